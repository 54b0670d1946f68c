/* A temporary folder in which a test writes scene files and loads them. */
#ifndef EXI_TESTS_SCENE_FILES_H
#define EXI_TESTS_SCENE_FILES_H

#include "engine/scene/scene.h"
#include "io/support/bytes.h"
#include "tests/support/testing.h"

typedef struct desk {
    char folder[256];
    char path[512];   /* the last that desk_path made */
    exi_scene *scene; /* the last that was loaded */
    exi_error error;
    char warnings[4096]; /* of the last load */
    int warning_count;
} desk;

/* A cmocka test whose state is a fresh desk. */
#define desk_test(function) cmocka_unit_test_setup_teardown(function, desk_open, desk_close)
int desk_open(void **state);
int desk_close(void **state);

const char *desk_path(desk *d, const char *name);
void desk_write(desk *d, const char *name, const void *data, size_t size);
void desk_write_text(desk *d, const char *name, const char *text);

/* Writes a glTF file from the members that follow "asset", with ' standing for ". */
__attribute__((format(printf, 3, 4))) void desk_write_gltf(desk *d, const char *name,
                                                           const char *format, ...);

/* Writes a PNG of one row from RGBA bytes. */
void desk_write_png(desk *d, const char *name, uint32_t width, const uint8_t *pixels);

/* The caller frees the bytes. */
exi_bytes desk_read(desk *d, const char *name);

/* The scene lasts until the next load. */
const exi_scene *desk_load(desk *d, const char *name);

/* Loading must fail with `status`, and a message that starts in the folder and holds `words`. */
void desk_refuse(desk *d, const char *name, exi_status status, const char *words);

void assert_holds(const char *text, const char *words);
void assert_vector(exi_vec3 value, double x, double y, double z);

/* A corner in world space. */
exi_vec3 world_corner(const exi_scene *scene, uint32_t triangle, int corner);

#endif
