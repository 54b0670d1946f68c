#include "engine/bake/page_sharing.h"

#include "base/memory.h"

void exi_page_yield_free(exi_page_yield *yield)
{
    free(yield->tally);
    exi_repair_plan_free(&yield->repairs);
    *yield = (exi_page_yield){0};
}

static exi_status begin_yield(const exi_baking *b, exi_page_yield *yield)
{
    *yield = (exi_page_yield){.tally = exi_alloc_zero(b->plan.regions.count, sizeof *yield->tally)};
    return yield->tally ? EXI_OK : exi_fail_memory(b->job.error);
}

static exi_status add_yield(const exi_baking *b, const exi_page_yield *part, exi_page_yield *sum)
{
    exi_repair_plan *repairs = &sum->repairs;
    if (part->repairs.copy_count > 0 &&
        !exi_reserve(&repairs->copies, &repairs->copy_room,
                     repairs->copy_count + part->repairs.copy_count, sizeof *repairs->copies))
        return exi_fail_memory(b->job.error);
    for (size_t i = 0; i < part->repairs.copy_count; i++)
        repairs->copies[repairs->copy_count++] = part->repairs.copies[i];
    sum->counts.texels += part->counts.texels;
    sum->counts.reused += part->counts.reused;
    for (uint32_t i = 0; i < b->plan.regions.count; i++) {
        sum->tally[i].texels += part->tally[i].texels;
        sum->tally[i].area += part->tally[i].area;
        sum->tally[i].error += part->tally[i].error;
    }
    return EXI_OK;
}

/* A page's loops are known by the page, so its checkpoints hold whoever lights it, and whatever
 * that rank has lit before. */
static exi_status light_page(exi_baking *b, exi_page_task *task, uint32_t page, bool alone,
                             exi_page_yield *yield)
{
    exi_job *job = &b->job;
    const exi_farm farm = job->farm;
    const uint64_t hash = job->hash;
    const double shared = job->shared_seconds, start = exi_clock();
    uint32_t loops[EXI_MAX_STAGES];
    for (size_t i = 0; i < EXI_MAX_STAGES; i++)
        loops[i] = job->stages[i].loops;
    job->part = b->pages_lit + page + 1;
    if (alone)
        job->farm = (exi_farm){.ranks = 1};
    exi_status status = task(b, page, yield);
    if (status == EXI_OK)
        status = exi_job_end(job);
    if (alone)
        job->shared_seconds = shared + exi_clock() - start;
    for (size_t i = 0; i < EXI_MAX_STAGES; i++)
        job->stages[i].loops = loops[i];
    job->part = 0;
    job->farm = farm;
    job->hash = hash;
    exi_bake_rest(b->bake);
    return status;
}

/* Gives every rank a page, its yield and its rays, which are all zeros but on the one that lit it.
 */
static exi_status hand_round(exi_baking *b, uint32_t page, uint64_t *rays, exi_page_yield *yield)
{
    const exi_bake *bake = b->bake;
    exi_repair_plan *repairs = &yield->repairs;
    const exi_output sizes[] = {{&yield->counts, sizeof yield->counts},
                                {&repairs->copy_count, sizeof repairs->copy_count},
                                {rays, EXI_MAX_STAGES * sizeof *rays},
                                {yield->tally, b->plan.regions.count * sizeof *yield->tally}};
    exi_status status = exi_job_merge(&b->job, sizes, sizeof sizes / sizeof *sizes);
    if (status == EXI_OK && !repairs->copies &&
        !(repairs->copies = exi_alloc_zero(repairs->copy_count, sizeof *repairs->copies)))
        status = exi_fail_memory(b->job.error);
    if (status == EXI_OK)
        status = exi_job_merge(
            &b->job, &(exi_output){repairs->copies, repairs->copy_count * sizeof *repairs->copies},
            1);
    for (uint32_t i = 0; status == EXI_OK && i < bake->info.layers; i++) {
        const exi_image *image = &bake->layers[i].pages[page];
        status = exi_job_merge(&b->job, &(exi_output){image->pixels, exi_image_bytes(image)}, 1);
        exi_bake_rest(bake);
    }
    return status;
}

static exi_status light_a_page_each(exi_baking *b, exi_page_task *task, uint32_t first,
                                    exi_page_yield *sum)
{
    exi_job *job = &b->job;
    uint64_t own_rays[EXI_MAX_STAGES];
    exi_page_yield own = {0};
    exi_status status = exi_job_end(job);
    for (size_t i = 0; i < EXI_MAX_STAGES; i++)
        own_rays[i] = job->stages[i].rays;
    if (status == EXI_OK)
        status = begin_yield(b, &own);
    if (status == EXI_OK)
        status = light_page(b, task, first + job->farm.rank, true, &own);
    for (size_t i = 0; i < EXI_MAX_STAGES; i++)
        own_rays[i] = job->stages[i].rays - own_rays[i];
    for (uint32_t rank = 0; status == EXI_OK && rank < job->farm.ranks; rank++) {
        const bool mine = rank == job->farm.rank;
        uint64_t rays[EXI_MAX_STAGES] = {0};
        exi_page_yield other = {0};
        status = mine ? EXI_OK : begin_yield(b, &other);
        if (status == EXI_OK)
            status = hand_round(b, first + rank, mine ? own_rays : rays, mine ? &own : &other);
        if (status == EXI_OK)
            status = add_yield(b, mine ? &own : &other, sum);
        for (size_t i = 0; i < EXI_MAX_STAGES; i++)
            job->stages[i].rays += rays[i];
        exi_page_yield_free(&other);
    }
    exi_page_yield_free(&own);
    return status;
}

exi_status exi_share_pages(exi_baking *b, exi_page_task *task, exi_page_yield *sum)
{
    const uint32_t count = b->bake->atlas.page_count, ranks = b->job.farm.ranks;
    exi_status status = begin_yield(b, sum);
    uint32_t page = 0;
    for (; status == EXI_OK && count > 1 && count - page >= ranks; page += ranks)
        status = light_a_page_each(b, task, page, sum);
    for (; status == EXI_OK && page < count; page++) {
        exi_page_yield yield;
        status = begin_yield(b, &yield);
        if (status == EXI_OK)
            status = light_page(b, task, page, false, &yield);
        if (status == EXI_OK)
            status = add_yield(b, &yield, sum);
        exi_page_yield_free(&yield);
    }
    b->pages_lit += count;
    return status;
}
