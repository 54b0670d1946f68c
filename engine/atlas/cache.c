/* The atlas is two records, since the size of the second must be known before it is read. */
#include "engine/atlas/cache.h"

#include "base/memory.h"

enum {
    FACE_PARTS = 6
};

typedef struct atlas_figures {
    uint64_t resolution, page_count, chart_count, face_count, object_count, overlapping_texels;
    double coverage, texel_size;
} atlas_figures;

static exi_record face_record(uint64_t hash, const exi_atlas *atlas, exi_output *parts)
{
    const size_t count = atlas->faces.count;
    parts[0] = (exi_output){atlas->faces.items, count * sizeof *atlas->faces.items};
    parts[1] = (exi_output){atlas->uvs, count * sizeof *atlas->uvs};
    parts[2] = (exi_output){atlas->chart, count * sizeof *atlas->chart};
    parts[3] = (exi_output){atlas->page, count * sizeof *atlas->page};
    parts[4] = (exi_output){atlas->borders, count * sizeof *atlas->borders};
    parts[5] = (exi_output){atlas->instances, atlas->object_count * sizeof *atlas->instances};
    return (exi_record){"atlas", hash, parts, atlas->object_count ? FACE_PARTS : FACE_PARTS - 1};
}

static exi_status recall_faces(exi_job *job, const exi_store *store, uint64_t hash,
                               const atlas_figures *figures, exi_atlas *atlas, bool *found)
{
    const uint32_t count = (uint32_t)figures->face_count;
    *atlas = (exi_atlas){.resolution = (uint32_t)figures->resolution,
                         .page_count = (uint32_t)figures->page_count,
                         .chart_count = (uint32_t)figures->chart_count,
                         .faces = {exi_alloc_zero(count, sizeof(exi_face)), .count = count},
                         .uvs = exi_alloc_zero(count, sizeof *atlas->uvs),
                         .chart = exi_alloc_zero(count, sizeof *atlas->chart),
                         .page = exi_alloc_zero(count, sizeof *atlas->page),
                         .borders = exi_alloc_zero(count, sizeof *atlas->borders),
                         .coverage = figures->coverage,
                         .texel_size = figures->texel_size,
                         .overlapping_texels = figures->overlapping_texels,
                         .object_count = (uint32_t)figures->object_count};
    if (atlas->object_count > 0 &&
        !(atlas->instances = exi_alloc_zero(atlas->object_count, sizeof *atlas->instances)))
        return exi_fail_memory(job->error);
    exi_output parts[FACE_PARTS];
    const exi_record record = face_record(hash, atlas, parts);
    return atlas->faces.items && atlas->uvs && atlas->chart && atlas->page && atlas->borders
               ? exi_job_recall(job, store, &record, found)
               : exi_fail_memory(job->error);
}

exi_status exi_cache_recall_atlas(exi_job *job, const exi_store *store, uint64_t hash,
                                  uint32_t triangles, exi_atlas *atlas, bool *found)
{
    *found = false;
    if (!store)
        return EXI_OK;
    *atlas = (exi_atlas){0};
    atlas_figures figures = {0};
    const exi_record head = {"atlas-figures", hash, &(exi_output){&figures, sizeof figures}, 1};
    exi_status status = exi_job_recall(job, store, &head, found);
    if (status == EXI_OK && *found)
        status = recall_faces(job, store, hash, &figures, atlas, found);
    if (status == EXI_OK && *found && !exi_faces_index(triangles, &atlas->faces))
        status = exi_fail_memory(job->error);
    if (status != EXI_OK || !*found)
        exi_atlas_free(atlas);
    return status;
}

void exi_cache_keep_atlas(exi_job *job, const exi_store *store, uint64_t hash,
                          const exi_atlas *atlas)
{
    atlas_figures figures = {atlas->resolution,  atlas->page_count,   atlas->chart_count,
                             atlas->faces.count, atlas->object_count, atlas->overlapping_texels,
                             atlas->coverage,    atlas->texel_size};
    exi_output parts[FACE_PARTS];
    const exi_record record = face_record(hash, atlas, parts);
    const exi_record head = {"atlas-figures", hash, &(exi_output){&figures, sizeof figures}, 1};
    if (exi_job_keep(job, store, &record))
        exi_job_keep(job, store, &head);
}
