#include "engine/atlas/cache.h"

#include "base/memory.h"

enum {
    MOST_PARTS = 5
};

typedef struct atlas_figures {
    uint64_t resolution, page_count, chart_count, overlapping_texels;
    double coverage, texel_size;
} atlas_figures;

static exi_record atlas_record(uint64_t hash, size_t triangles, const exi_atlas *atlas,
                               atlas_figures *figures, exi_output *parts)
{
    parts[0] = (exi_output){figures, sizeof *figures};
    parts[1] = (exi_output){atlas->uvs, triangles * sizeof *atlas->uvs};
    parts[2] = (exi_output){atlas->chart, triangles * sizeof *atlas->chart};
    parts[3] = (exi_output){atlas->page, triangles * sizeof *atlas->page};
    parts[4] = (exi_output){atlas->borders, triangles * sizeof *atlas->borders};
    return (exi_record){"atlas", hash, parts, 5};
}

exi_status exi_cache_recall_atlas(exi_job *job, const exi_store *store, uint64_t hash,
                                  uint32_t triangles, exi_atlas *atlas, bool *found)
{
    *found = false;
    if (!store)
        return EXI_OK;
    *atlas = (exi_atlas){.uvs = exi_alloc_zero(triangles, sizeof *atlas->uvs),
                         .chart = exi_alloc_zero(triangles, sizeof *atlas->chart),
                         .page = exi_alloc_zero(triangles, sizeof *atlas->page),
                         .borders = exi_alloc_zero(triangles, sizeof *atlas->borders)};
    atlas_figures figures = {0};
    exi_output parts[MOST_PARTS];
    const exi_record record = atlas_record(hash, triangles, atlas, &figures, parts);
    exi_status status = atlas->uvs && atlas->chart && atlas->page && atlas->borders
                            ? exi_job_recall(job, store, &record, found)
                            : exi_fail_memory(job->error);
    atlas->resolution = (uint32_t)figures.resolution;
    atlas->page_count = (uint32_t)figures.page_count;
    atlas->chart_count = (uint32_t)figures.chart_count;
    atlas->overlapping_texels = figures.overlapping_texels;
    atlas->coverage = figures.coverage;
    atlas->texel_size = figures.texel_size;
    if (status != EXI_OK || !*found)
        exi_atlas_free(atlas);
    return status;
}

void exi_cache_keep_atlas(exi_job *job, const exi_store *store, uint64_t hash, uint32_t triangles,
                          const exi_atlas *atlas)
{
    atlas_figures figures = {atlas->resolution,         atlas->page_count, atlas->chart_count,
                             atlas->overlapping_texels, atlas->coverage,   atlas->texel_size};
    exi_output parts[MOST_PARTS];
    const exi_record record = atlas_record(hash, triangles, atlas, &figures, parts);
    exi_job_keep(job, store, &record);
}
