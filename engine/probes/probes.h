/* Light probes: the light at points in the air, as second-order spherical harmonics. */
#ifndef EXI_ENGINE_PROBES_PROBES_H
#define EXI_ENGINE_PROBES_PROBES_H

#include "engine/light/direct.h"
#include "engine/radiosity/patch_radiance.h"

enum {
    EXI_PROBE_COEFFICIENTS = 9,
    EXI_MAX_PROBES = 1 << 21
};

static inline size_t exi_probes_count(const exi_probe_grid *grid)
{
    return (size_t)grid->counts[0] * grid->counts[1] * grid->counts[2];
}

/* Lays a dark grid through the scene's bounds. The caller frees its arrays. */
exi_status exi_probes_place(const exi_scene *scene, double spacing, exi_error *error,
                            exi_probe_grid *grid);

/* Adds one solution's light, from 2 x EXI_LANES x strata x strata rays a probe, and marks the
 * probes that are buried. */
exi_status exi_probes_light(const exi_surroundings *surroundings, const exi_direct_settings *direct,
                            uint32_t strata, uint64_t seed, exi_job *job,
                            const exi_probe_grid *grid);

#endif
