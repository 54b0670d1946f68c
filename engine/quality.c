#include "engine/quality.h"

#include <stdlib.h>

/* The levels are set for one page of 1024 x 1024. */
static const double REFERENCE_TEXELS = 1024.0 * 1024.0;

static const struct level {
    const char *name;
    exi_effort effort;
} LEVELS[] = {
    [EXI_QUALITY_DRAFT] = {"draft",
                           {.radiosity = {12000, 2, {0.5f, 6, 1}, NULL, 2e-3},
                            .gather = {0.03f, 6, 2},
                            .direct = {0.12f, 16, 3}}},
    [EXI_QUALITY_STANDARD] = {"standard",
                              {.radiosity = {48000, 3, {0.25f, 12, 1}, NULL, 2e-4},
                               .gather = {0.006f, 40, 3},
                               .direct = {0.03f, 96, 8}}},
    [EXI_QUALITY_HIGH] = {"high",
                          {.radiosity = {160000, 4, {0.12f, 32, 1}, NULL, 5e-5},
                           .gather = {0.002f, 200, 4},
                           .direct = {0.012f, 384, 21}}},
};

const char *exi_quality_name(exi_quality quality)
{
    return (size_t)quality < sizeof LEVELS / sizeof *LEVELS ? LEVELS[quality].name : NULL;
}

#define TUNE(x, name)                                                                              \
    if (getenv(name))                                                                              \
    x = (__typeof__(x))atof(getenv(name))
exi_effort exi_effort_for(exi_quality quality, double texels)
{
    exi_effort effort = LEVELS[quality].effort;
    /* A small page shows the same scene with fewer texels for the filter to average, so its work
     * shrinks more slowly than its area. */
    const double share = fmax(texels / REFERENCE_TEXELS, 1.0 / 64);
    const double work = share < 1 ? pow(share, 0.7) : share;
    effort.radiosity.patches = (uint32_t)fmin(effort.radiosity.patches * pow(share, 0.7), 1 << 22);
    effort.radiosity.solver = exi_solver_at(0);
    effort.gather.mean_rays *= (float)(work / share);
    TUNE(effort.radiosity.side, "FS");
    TUNE(effort.radiosity.direct.tolerance, "PT");
    TUNE(effort.radiosity.direct.most_rays, "PM");
    TUNE(effort.gather.tolerance, "GT");
    TUNE(effort.gather.mean_rays, "GM");
    TUNE(effort.gather.pilot_side, "GP");
    TUNE(effort.direct.tolerance, "DT");
    TUNE(effort.direct.most_rays, "DM");
    TUNE(effort.direct.edge_rays, "DE");
    return effort;
}
