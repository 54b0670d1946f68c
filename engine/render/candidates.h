/* Places where a camera might stand, found from the geometry alone. viewpoint.c judges them. */
#ifndef EXI_ENGINE_CANDIDATES_H
#define EXI_ENGINE_CANDIDATES_H

#include "engine/trace/trace.h"

typedef enum exi_stance {
    EXI_STANCE_THREE_QUARTER, /* outside and above, with the whole subject in frame */
    EXI_STANCE_OPEN_SIDE,     /* outside and level, with one side filling the frame */
    EXI_STANCE_INSIDE         /* on a floor, with a wall behind */
} exi_stance;

typedef struct exi_candidate {
    exi_stance stance;
    exi_vec3 eye, forward; /* in local space; Y is up */
    float fov_y, aspect;
} exi_candidate;

/* The box round what is worth framing, turned about Y to line up with its walls. */
typedef struct exi_subject {
    float heading; /* of its own +Z, in radians from the scene's toward +X */
    exi_vec3 centre, half_size;
} exi_subject;

enum {
    EXI_OUTSIDE_CANDIDATES = 12,
    EXI_SPOT_CANDIDATES = 8
};

exi_subject exi_find_subject(const exi_scene *scene);

/* The first is the three-quarter view of the front, which glTF puts at +Z. */
exi_candidate exi_outside_candidate(const exi_subject *subject, uint32_t index);

/* Moves a view from outside, without turning it, until the subject itself, rather than its box, is
 * centred and nearly fills the frame. This visits every triangle. */
void exi_close_in(const exi_scene *scene, exi_candidate *view);

/* Finds a spot to stand on near a triangle's front, and writes EXI_SPOT_CANDIDATES views from
 * round it. Returns false if that front is not indoors. */
bool exi_inside_candidates(const exi_tracer *tracer, const exi_subject *subject, uint32_t triangle,
                           uint64_t seed, exi_candidate *candidates);

#endif
