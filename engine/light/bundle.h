/* Sixteen nearby surface points that are lit together, one to each lane of a ray packet. */
#ifndef EXI_ENGINE_BUNDLE_H
#define EXI_ENGINE_BUNDLE_H

#include "base/random.h"
#include "engine/trace/trace.h"

/* The error of n stratified rays falls with n to this power. */
#define EXI_CONVERGENCE 0.7f

typedef struct exi_bundle {
    exi_lanes3 position;   /* already clear of the surface */
    exi_lanes3 normal;     /* for shading */
    exi_lanes3 plane;      /* the normal of the triangle */
    float live[EXI_LANES]; /* 1, or 0 for a lane with no point, whose vectors are still finite */
    /* Added to each random pair that a lane draws. Phases that are evenly spread over nearby
     * points make the points' errors cancel when they are averaged or filtered. */
    uint32_t phase_x[EXI_LANES], phase_y[EXI_LANES];
    uint32_t level; /* the level of detail that all the points lie on; see exi_tracer_for_level */
} exi_bundle;

/* For points on a grid: the way from each to its neighbour, or zero where there is none. Hard
 * shadows are averaged over these. */
typedef struct exi_footprint {
    exi_lanes3 left, right, up, down;
    bool is_block; /* the lanes are 4 x 4 neighbours, row by row */
} exi_footprint;

EXI_INLINE exi_vec2 exi_bundle_sample(const exi_bundle *bundle, int lane, uint64_t seed)
{
    return (exi_vec2){exi_fraction((uint32_t)seed + bundle->phase_x[lane]),
                      exi_fraction((uint32_t)(seed >> 32) + bundle->phase_y[lane])};
}

/* Sets the phase of a point at (x, y) on a grid. The lattice came from a search for the one whose
 * low harmonics a blur of 1 to 3 cells removes best. */
EXI_INLINE void exi_bundle_set_grid_phase(exi_bundle *bundle, int lane, uint32_t x, uint32_t y)
{
    bundle->phase_x[lane] = x * 0xe00d9b89u + y * 0x847ac275u;
    bundle->phase_y[lane] = x * 0x788b1f83u + y * 0xa9572b5du;
}

uint32_t exi_bundle_live_count(const exi_bundle *bundle);

/* A part of the unit square, which stands for the hemisphere: equal areas bring equal shares of
 * the irradiance from a uniform radiance. */
typedef struct exi_cell {
    float left, top, width, height;
} exi_cell;

#define EXI_HEMISPHERE ((exi_cell){0, 0, 1, 1})

/* Part `index`, row by row, of a cell that is cut into a grid. */
EXI_INLINE exi_cell exi_cell_of(exi_cell whole, uint32_t columns, uint32_t rows, uint32_t index)
{
    const uint32_t row = index / columns, column = index % columns;
    const float width = whole.width / (float)columns, height = whole.height / (float)rows;
    return (exi_cell){whole.left + (float)column * width, whole.top + (float)row * height, width,
                      height};
}

/* Shirley and Chiu, "A Low Distortion Map Between Disk and Square", 1997, from -1..1 squared. */
EXI_INLINE exi_vec2 exi_square_to_disc(float x, float y)
{
    bool wide = fabsf(x) > fabsf(y);
    float radius = wide ? x : y;
    exi_vec2 turn = exi_small_turn(EXI_PI_F / 4 * (wide ? y : x) / (radius != 0 ? radius : 1));
    return (exi_vec2){radius * (wide ? turn.x : turn.y), radius * (wide ? turn.y : turn.x)};
}

/* All lanes use the same cell, which keeps the packet coherent, and a different direction in it. */
void exi_bundle_aim_through(const exi_bundle *bundle, exi_cell cell, uint64_t seed,
                            exi_packet *packet);

/* Aims through one of strata x strata equal cells, so that the mean radiance over all of them,
 * times pi, estimates irradiance. */
EXI_INLINE void exi_bundle_aim(const exi_bundle *bundle, uint32_t strata, uint32_t cell,
                               uint64_t seed, exi_packet *packet)
{
    exi_bundle_aim_through(bundle, exi_cell_of(EXI_HEMISPHERE, strata, strata, cell),
                           exi_subseed(seed, cell), packet);
}

/* Adds to the vector irradiance: the integral of radiance times direction, whose component along
 * the normal is the irradiance. `irradiance` x `weight` arrived along each of `rays`. */
void exi_add_vector(const exi_bundle *bundle, const exi_packet *rays, const exi_lanes3 *irradiance,
                    float weight, exi_lanes3 vector[3]);

#endif
