#include "engine/quality.h"

/* The levels are set for one page of 1024 x 1024. */
static const double REFERENCE_TEXELS = 1024.0 * 1024.0;

/* Below this share of those texels, a bake is so quick that nothing is gained by doing less. */
static const double LEAST_SHARE = 1.0 / 64;

static const double MOST_BOOST = 32, MOST_PATCHES = 1 << 22;

static const struct level {
    const char *name;
    exi_effort effort;
} LEVELS[] = {
    [EXI_QUALITY_DRAFT] =
        {"draft",
         {.radiosity = {.patches = 12000, .side = 2, .direct = {0.3f, 8, 1}, .tolerance = 2e-3},
          .gather = {.tolerance = 0.03f, .mean_rays = 6, .pilot_side = 2},
          .direct = {.tolerance = 0.08f, .most_rays = 10, .edge_rays = 3}}},
    [EXI_QUALITY_STANDARD] =
        {"standard",
         {.radiosity = {.patches = 40000, .side = 3, .direct = {0.15f, 12, 1}, .tolerance = 2e-4},
          .gather = {.tolerance = 0.006f, .mean_rays = 32, .pilot_side = 3},
          .direct = {.tolerance = 0.005f, .most_rays = 40, .edge_rays = 8}}},
    [EXI_QUALITY_HIGH] =
        {"high",
         {.radiosity = {.patches = 160000, .side = 4, .direct = {0.05f, 32, 1}, .tolerance = 5e-5},
          .gather = {.tolerance = 0.002f, .mean_rays = 200, .pilot_side = 4},
          .direct = {.tolerance = 0.002f, .most_rays = 160, .edge_rays = 21}}},
};

const char *exi_quality_name(exi_quality quality)
{
    return (size_t)quality < sizeof LEVELS / sizeof *LEVELS ? LEVELS[quality].name : NULL;
}

exi_effort exi_effort_for(exi_quality quality, double texels)
{
    exi_effort effort = LEVELS[quality].effort;
    /* A small page shows the same scene with fewer texels for the filter to average, so its work
     * shrinks more slowly than its area. */
    const double share = texels / REFERENCE_TEXELS, work = pow(fmax(share, LEAST_SHARE), 0.7);
    const double boost = fmin(fmax(work / share, 1), MOST_BOOST);
    effort.radiosity.patches = (uint32_t)fmin(effort.radiosity.patches * work, MOST_PATCHES);
    effort.radiosity.solver = exi_solver_at(0);
    effort.gather.mean_rays *= (float)boost;
    effort.direct.most_rays = (uint32_t)(effort.direct.most_rays * boost);
    return effort;
}
