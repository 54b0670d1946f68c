#include "engine/factors/count.h"

#include "engine/factors/tally.h"

enum {
    PACKETS_A_BUNDLE = 8 /* new points cost about as much as tracing a packet */
};

typedef struct counting {
    const exi_tracer *tracer;
    const exi_pieces *pieces;
    const uint32_t *rays;
    uint64_t seed;
    exi_job *job;
} counting;

static uint32_t count_row(void *context, uint32_t patch, uint32_t thread, exi_histogram *tally)
{
    (void)thread;
    const counting *c = context;
    if (c->rays[patch] == 0 || !(c->pieces->area[patch] > 0))
        return 0;
    const uint32_t side = (uint32_t)fmax(round(sqrt((double)c->rays[patch] / EXI_LANES)), 1);
    const uint32_t rays = EXI_LANES * side * side;
    const uint64_t seed = exi_subseed(c->seed, patch);
    exi_bundle bundle;
    for (uint32_t cell = 0; cell < side * side; cell++) {
        if (cell % PACKETS_A_BUNDLE == 0)
            exi_pieces_bundle(c->pieces, patch, 0, EXI_LANES, exi_subseed(~seed, cell), &bundle);
        exi_packet packet;
        exi_packet_hits hits;
        uint32_t found[EXI_LANES];
        exi_bundle_aim(&bundle, side, cell, seed, &packet);
        exi_trace_packet(c->tracer, &packet, &hits);
        exi_patches_at_hits(c->pieces->patches, &hits, 1, &found);
        for (int i = 0; i < EXI_LANES; i++)
            exi_histogram_add(tally, found[i], 1.0 / rays);
    }
    exi_job_count_rays(c->job, rays);
    return rays;
}

exi_status exi_factors_by_counting(const exi_tracer *tracer, const exi_pieces *pieces,
                                   const uint32_t *rays, uint64_t seed, exi_job *job,
                                   exi_factors *factors)
{
    counting c = {tracer, pieces, rays, seed, job};
    return exi_factors_from_rows(pieces->patches->count, count_row, &c, job, factors);
}
