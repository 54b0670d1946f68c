/* Writing a bake's folder. */
#include <exitance/exitance.h>

#include "base/memory.h"
#include "base/parallel.h"
#include "engine/render/preview.h"
#include "io/folder.h"
#include "io/image/encode.h"
#include "io/report.h"

static const char SCENE_FILE[] = "scene.glb", PREVIEW_FILE[] = "preview.png",
                  REPORT_FILE[] = "report.json";

typedef struct bake_writer {
    const exi_bake *bake;
    const exi_document *document;
    exi_folder folder;
    exi_image preview;
    exi_baked glb;
    exi_baked_page *pages;
    exi_error *faults; /* for each task */
} bake_writer;

void exi_write_options_init(exi_write_options *options, size_t size)
{
    const exi_write_options defaults = {0};
    exi_struct_write(options, size, &defaults, sizeof defaults);
}

/* Only the pages that the folder's own report lists are known to be ours to remove. */
static exi_status retire_old_pages(exi_folder *folder, uint32_t page_count, exi_error *error)
{
    exi_bytes report = {0};
    exi_status status = exi_folder_read(folder, REPORT_FILE, &report, NULL);
    if (status != EXI_OK)
        return status == EXI_ERROR_MEMORY ? exi_fail_memory(error) : EXI_OK;
    const uint32_t old_count = exi_report_page_count(exi_bytes_span(&report));
    exi_bytes_free(&report);
    for (uint32_t i = 2 * page_count; i < 2 * old_count && status == EXI_OK; i++)
        status = exi_folder_retire(folder, exi_name_page(i / 2, i % 2 ? "png" : "exr").text, error);
    return status;
}

static exi_status claim_files(exi_folder *folder, uint32_t page_count, exi_error *error)
{
    exi_status status = retire_old_pages(folder, page_count, error);
    for (uint32_t i = 0; i < 2 * page_count && status == EXI_OK; i++)
        status = exi_folder_claim(folder, exi_name_page(i / 2, i % 2 ? "png" : "exr").text, error);
    const char *const others[] = {SCENE_FILE, PREVIEW_FILE, REPORT_FILE};
    for (size_t i = 0; i < sizeof others / sizeof *others && status == EXI_OK; i++)
        status = exi_folder_claim(folder, others[i], error);
    return status;
}

/* Writes what an encoder made, or reports that it ran out of memory. */
static exi_status put_file(const bake_writer *writer, const char *name, bool encoded,
                           const exi_bytes *bytes, exi_error *error)
{
    const exi_span content = exi_bytes_span(bytes);
    return encoded ? exi_folder_write(&writer->folder, name, &content, 1, error)
                   : exi_fail_memory(error);
}

static void put_page_png(bake_writer *writer, uint32_t index, exi_error *error)
{
    const exi_image *image = &writer->bake->pages[index];
    const exi_image_range range = exi_image_measure(image);
    exi_baked_page *page = &writer->pages[index];
    page->intensity = range.white;
    page->clipped = range.clipped;
    put_file(writer, exi_name_page(index, "png").text,
             exi_png_encode(image, range.white, &page->png), &page->png, error);
}

/* The tasks, with the longest first: the meshes, each page's PNG, the preview, each page's EXR. */
static bool encode_task(void *context, exi_range range)
{
    bake_writer *writer = context;
    const exi_bake *bake = writer->bake;
    const uint32_t task = (uint32_t)range.index, page_count = bake->atlas.page_count;
    exi_error *error = &writer->faults[task];
    exi_bytes file = {0};
    if (task == 0) {
        exi_baked_begin(&writer->glb, writer->document, bake->scene, &bake->atlas, error);
    } else if (task <= page_count) {
        put_page_png(writer, task - 1, error);
    } else if (task == page_count + 1) {
        put_file(writer, PREVIEW_FILE, exi_png_encode(&writer->preview, 1, &file), &file, error);
    } else {
        const uint32_t page = task - page_count - 2;
        put_file(writer, exi_name_page(page, "exr").text, exi_exr_encode(&bake->pages[page], &file),
                 &file, error);
    }
    exi_bytes_free(&file);
    return error->status != EXI_ERROR_MEMORY;
}

static exi_status put_images_and_meshes(bake_writer *writer, exi_job *job)
{
    const size_t tasks = 2 + 2 * (size_t)writer->bake->atlas.page_count;
    writer->faults = exi_alloc_zero(tasks, sizeof *writer->faults);
    if (!writer->faults)
        return exi_fail_memory(job->error);
    exi_status status = exi_parallel(job, tasks, 1, encode_task, writer);
    for (size_t i = 0; i < tasks && status == EXI_OK; i++) {
        status = writer->faults[i].status;
        if (status != EXI_OK && job->error)
            *job->error = writer->faults[i];
    }
    return status;
}

static exi_status put_scene_and_report(bake_writer *writer, exi_error *error)
{
    exi_bytes head = {0}, report = {0};
    exi_status status = exi_baked_end(&writer->glb, writer->pages, &head, error);
    const exi_span parts[] = {exi_bytes_span(&head), exi_bytes_span(&writer->glb.builder.binary)};
    if (status == EXI_OK)
        status = exi_folder_write(&writer->folder, SCENE_FILE, parts, 2, error);
    if (status == EXI_OK)
        status = put_file(writer, REPORT_FILE,
                          exi_report_write(writer->bake, writer->pages, &report), &report, error);
    exi_bytes_free(&head);
    exi_bytes_free(&report);
    return status;
}

static exi_status write_folder(bake_writer *writer, const char *path, exi_job *job)
{
    exi_status status =
        exi_folder_open(&writer->folder, path, &writer->document->inputs, job->error);
    if (status == EXI_OK)
        status = claim_files(&writer->folder, writer->bake->atlas.page_count, job->error);
    if (status == EXI_OK)
        status = exi_job_begin(job, "preview");
    if (status == EXI_OK)
        status = exi_preview(writer->bake, job, &writer->preview);
    if (status == EXI_OK)
        status = exi_job_begin(job, "write");
    if (status == EXI_OK)
        status = put_images_and_meshes(writer, job);
    if (status == EXI_OK)
        status = put_scene_and_report(writer, job->error);
    /* The last chance to cancel comes while the old files are still in place. */
    if (status == EXI_OK)
        status = exi_job_end(job);
    return status == EXI_OK ? exi_folder_commit(&writer->folder, job->error) : status;
}

exi_status exi_bake_write(const exi_bake *bake, const char *folder,
                          const exi_write_options *options, exi_error *error)
{
    if (!bake || !folder)
        return exi_fail(error, EXI_ERROR_ARGUMENT, "writing needs a bake and a folder");
    exi_write_options ours;
    exi_write_options_init(&ours, sizeof ours);
    exi_struct_read(&ours, sizeof ours, options);
    exi_job job;
    exi_job_init(&job, ours.threads, bake->options.seed, &ours.monitor, error);

    bake_writer writer = {.bake = bake, .document = bake->scene->source};
    exi_document *exported = NULL;
    exi_status status = EXI_OK;
    if (!writer.document) {
        status = exi_document_export(bake->scene, &exported, error);
        writer.document = exported;
    }
    writer.pages = exi_alloc_zero(bake->atlas.page_count, sizeof *writer.pages);
    if (status == EXI_OK)
        status = writer.pages ? write_folder(&writer, folder, &job) : exi_fail_memory(error);

    exi_folder_close(&writer.folder);
    for (uint32_t i = 0; writer.pages && i < bake->atlas.page_count; i++)
        exi_bytes_free(&writer.pages[i].png);
    free(writer.pages);
    free(writer.faults);
    exi_image_free(&writer.preview);
    exi_baked_free(&writer.glb);
    exi_document_free(exported);
    return status;
}
