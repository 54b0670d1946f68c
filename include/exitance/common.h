/* Errors, progress and the conventions that the whole API shares.
 *
 * Units follow glTF: right-handed, Y up, metres. Colours are linear RGB.
 *
 * A struct that starts with `size` may gain fields at its end in later releases. Set it up with
 * its init function, as in `exi_lamp_init(&lamp, sizeof lamp)`, then change the fields you need.
 * If its `size` is left at 0, the fields that release 0.1.0 had are taken as they are, zeros
 * included, and any later ones keep their defaults; one that is all zeros stands for the defaults.
 *
 * These rules hold for every declaration, and each states only what it adds to them.
 *
 * Ownership. The library copies what it is given, and keeps no pointer to it unless a declaration
 * says so. An object that comes back through a pointer to a pointer is the caller's, to release
 * with its free function, which accepts NULL. Any other pointer that comes back belongs to the
 * object that was asked, and lasts until that object is changed or freed.
 *
 * Threads. The library never exits, prints or keeps global state, so calls on separate objects may
 * run at once. Any number of threads may use one object at once through functions that take it as
 * const. A function that takes it without const needs it to itself. Calls return when their work
 * is done, and `threads` in their options says how many share it. */
#ifndef EXITANCE_COMMON_H
#define EXITANCE_COMMON_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#if defined(__GNUC__)
#define EXI_API __attribute__((visibility("default")))
#else
#define EXI_API
#endif

/* The version of these headers; exi_version gives that of the library in use. */
#define EXI_VERSION_MAJOR 0
#define EXI_VERSION_MINOR 2
#define EXI_VERSION_PATCH 0

#ifdef __cplusplus
extern "C" {
#endif

typedef enum exi_status {
    EXI_OK = 0,
    EXI_ERROR_ARGUMENT,       /* the caller passed a value that is out of range */
    EXI_ERROR_INPUT,          /* a file or scene is malformed, or cannot be used as it is */
    EXI_ERROR_UNSUPPORTED,    /* the input is valid, but needs something that Exitance lacks */
    EXI_ERROR_FILE,           /* the system refused a read or a write */
    EXI_ERROR_MEMORY,         /* an allocation failed */
    EXI_ERROR_LIMIT,          /* the job is past a stated limit, or does not fit its page */
    EXI_ERROR_NO_LIGHT,       /* the scene has no emitter, lamp or sky */
    EXI_ERROR_NO_CONVERGENCE, /* the system has no solution, or the iteration limit was reached */
    EXI_ERROR_CANCELLED,      /* the progress callback returned false */
    EXI_ERROR_INTERNAL        /* a library that Exitance uses failed */
} exi_status;

/* Filled in when a call fails. Every `exi_error *` parameter may be NULL. */
typedef struct exi_error {
    exi_status status;
    uint32_t line;      /* 1-based line in `file`, or 0 */
    char file[1024];    /* the file at fault, or "" */
    char message[2048]; /* one line for the user: the file, the place and the cause */
} exi_error;

/* Both callbacks are optional, and run only on the thread that called into the library.
 * This struct lies inside others, so it will never gain a field. */
typedef struct exi_monitor {
    /* `done` rises from 0 to 1 within each stage. Return false to cancel. */
    bool (*progress)(void *user, const char *stage, double done);
    void (*warning)(void *user, const char *message);
    void *user;
} exi_monitor;

/* Several processes, the ranks, that each make the same call and share out its work. If the call
 * fails on one rank, the others may wait in `merge` for ever: the caller has to end them.
 * This struct lies inside others, so it will never gain a field. */
typedef struct exi_farm {
    uint32_t rank, ranks; /* from 0; no more than one rank means no farm */
    /* Leaves in `data` the bitwise OR of what every rank passed. Called on the thread that called
     * into the library. Returns false if it failed. */
    bool (*merge)(void *user, void *data, size_t bytes);
    void *user;
} exi_farm;

typedef enum exi_quality {
    EXI_QUALITY_DRAFT,
    EXI_QUALITY_STANDARD,
    EXI_QUALITY_HIGH
} exi_quality;

/* The most patches that a bake or a render can be asked for. */
#define EXI_MOST_PATCHES (1 << 26)

typedef enum exi_factor_method {
    EXI_FACTORS_RAYS,
    EXI_FACTORS_HEMICUBE
} exi_factor_method;

/* The library's version as "major.minor.patch", in static storage. */
EXI_API const char *exi_version(void);

/* "draft", "standard" or "high", in static storage; NULL for any other value. */
EXI_API const char *exi_quality_name(exi_quality quality);

#ifdef __cplusplus
}
#endif

#endif
