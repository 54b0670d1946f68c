/* A luminaire's table of intensities; see exi_profile_create. */
#ifndef EXI_ENGINE_SCENE_PROFILE_H
#define EXI_ENGINE_SCENE_PROFILE_H

#include "base/vector.h"

#include <exitance/scene.h>

enum {
    EXI_MAX_PROFILE_ANGLES = 4096
};

/* One block without padding, so it can be copied, compared and hashed as bytes. */
struct exi_profile {
    uint32_t vertical_count, horizontal_count;
    float peak;      /* candela */
    float numbers[]; /* the vertical angles, the horizontal ones, and then the candela */
};

size_t exi_profile_bytes(const exi_profile *profile);

/* What is wrong with a list of angles, or NULL. */
const char *exi_profile_check_angles(const float *angles, uint32_t count, bool horizontal);

/* The share of the peak that goes in a direction of any length, whose x, y and z lie along the
 * horizontal angles 0 and 90 and the vertical angle 0. */
float exi_profile_share(const exi_profile *profile, exi_vec3 direction);

#endif
