#include "io/bake/write.h"

#include "base/memory.h"
#include "base/parallel.h"
#include "engine/render/preview.h"
#include "io/bake/probes.h"
#include "io/bake/replace.h"
#include "io/gltf/write/export.h"
#include "io/image/encode.h"
#include "io/image/encode_png.h"

/* The tasks that come before those of the pages, the longest first. */
enum {
    TASK_MESHES,
    TASK_PREVIEW,
    TASK_PROBES,
    TASK_FIRST_PAGE
};

typedef struct bake_writer {
    const exi_bake *bake;
    const exi_write_options *options;
    const exi_document *document;
    exi_folder folder;
    exi_image preview;
    exi_baked glb;
    exi_baked_page *embedded; /* for each page of the lightmap */
    exi_output_page *pages;
    size_t page_count;
    exi_error *faults; /* for each thread */
} bake_writer;

void exi_write_options_init(exi_write_options *options, size_t size)
{
    const exi_write_options defaults = {0};
    exi_struct_write(options, size, &defaults, sizeof defaults);
}

exi_status exi_write_options_read(const exi_write_options *theirs, exi_write_options *ours,
                                  exi_error *error)
{
    exi_write_options_init(ours, sizeof *ours);
    exi_struct_read(ours, sizeof *ours, theirs);
    if ((unsigned)ours->encoding > EXI_ENCODING_HDR || (unsigned)ours->png > EXI_PNG_RGBM)
        return exi_fail(error, EXI_ERROR_ARGUMENT, "there is no such encoding");
    return EXI_OK;
}

static exi_status claim_files(bake_writer *writer, exi_error *error)
{
    exi_status status = EXI_OK;
    for (size_t i = 0; i < writer->page_count && status == EXI_OK; i++)
        status =
            exi_folder_claim(&writer->folder, exi_name_page(writer->pages[i].file).text, error);
    const char *const others[] = {EXI_PROBES_FILE, EXI_SCENE_FILE, EXI_PREVIEW_FILE,
                                  EXI_REPORT_FILE};
    for (size_t i = exi_probes_count(&writer->bake->probes) ? 0 : 1;
         i < sizeof others / sizeof *others && status == EXI_OK; i++)
        status = exi_folder_claim(&writer->folder, others[i], error);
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

static bool encode_task(void *context, exi_range range)
{
    bake_writer *writer = context;
    const exi_bake *bake = writer->bake;
    exi_error *error = &writer->faults[range.thread];
    if (error->status != EXI_OK)
        return true;
    exi_bytes file = {0};
    if (range.index >= TASK_FIRST_PAGE) {
        exi_output_page *page = &writer->pages[range.index - TASK_FIRST_PAGE];
        put_file(writer, exi_name_page(page->file).text,
                 exi_encode_page(bake, writer->options, page, writer->embedded, &file), &file,
                 error);
    } else if (range.index == TASK_MESHES) {
        exi_baked_begin(&writer->glb, writer->document, bake->scene, &bake->atlas, error);
    } else if (range.index == TASK_PREVIEW) {
        put_file(writer, EXI_PREVIEW_FILE, exi_png_encode(&writer->preview, 1, &file), &file,
                 error);
    } else if (exi_probes_count(&bake->probes) > 0) {
        put_file(writer, EXI_PROBES_FILE, exi_probes_encode(&bake->probes, &file), &file, error);
    }
    exi_bytes_free(&file);
    return error->status != EXI_ERROR_MEMORY;
}

static exi_status put_images_and_meshes(bake_writer *writer, exi_job *job)
{
    exi_status status =
        exi_parallel(job, TASK_FIRST_PAGE + writer->page_count, 1, encode_task, writer);
    for (size_t i = 0; i < job->threads && status == EXI_OK; i++) {
        status = writer->faults[i].status;
        if (status != EXI_OK && job->error)
            *job->error = writer->faults[i];
    }
    for (size_t i = 0; i < writer->page_count && status == EXI_OK; i++)
        if (writer->pages[i].overflow > 0)
            exi_job_warn(job,
                         "%s: light of up to %.4g is clipped to 65504, the largest half float; "
                         "the float and HDR encodings would keep it",
                         exi_name_page(writer->pages[i].file).text, writer->pages[i].overflow);
    return status;
}

static exi_status put_scene_and_report(bake_writer *writer, json_t *amendments, exi_error *error)
{
    exi_bytes head = {0}, report = {0};
    exi_status status = exi_baked_end(&writer->glb, writer->embedded, &head, error);
    const exi_span parts[] = {exi_bytes_span(&head), exi_bytes_span(&writer->glb.builder.binary)};
    if (status == EXI_OK)
        status = exi_folder_write(&writer->folder, EXI_SCENE_FILE, parts, 2, error);
    if (status == EXI_OK)
        status = put_file(writer, EXI_REPORT_FILE,
                          exi_report_write(writer->bake, writer->options, writer->pages,
                                           writer->page_count, amendments, &report),
                          &report, error);
    exi_bytes_free(&head);
    exi_bytes_free(&report);
    return status;
}

static exi_status write_folder(bake_writer *writer, const char *path, json_t *amendments,
                               exi_job *job)
{
    exi_status status =
        exi_folder_open(&writer->folder, path, &writer->document->inputs, job->error);
    if (status == EXI_OK)
        status = claim_files(writer, job->error);
    if (status == EXI_OK)
        status = exi_job_begin(job, "preview");
    if (status == EXI_OK)
        status = exi_preview(writer->bake, job, &writer->preview);
    if (status == EXI_OK)
        status = exi_job_begin(job, "write");
    if (status == EXI_OK)
        status = put_images_and_meshes(writer, job);
    if (status == EXI_OK)
        status = put_scene_and_report(writer, amendments, job->error);
    /* The last chance to cancel comes while the old files are still in place. */
    if (status == EXI_OK)
        status = exi_job_end(job);
    if (status == EXI_OK)
        status = exi_retire_old_bake(&writer->folder, job->error);
    return status == EXI_OK ? exi_folder_commit(&writer->folder, job->error) : status;
}

exi_status exi_write_bake(const exi_bake *bake, const char *folder,
                          const exi_write_options *options, json_t *amendments, exi_job *job)
{
    bake_writer writer = {.bake = bake, .options = options, .document = bake->scene->source};
    exi_document *exported = NULL;
    exi_status status = EXI_OK;
    if (!writer.document) {
        status = exi_document_export(bake->scene, &exported, job->error);
        writer.document = exported;
    }
    writer.embedded = exi_alloc_zero(bake->atlas.page_count, sizeof *writer.embedded);
    writer.pages = exi_list_pages(bake, options->encoding, &writer.page_count);
    writer.faults = exi_alloc_zero(job->threads, sizeof *writer.faults);
    if (status == EXI_OK)
        status = writer.embedded && writer.pages && writer.faults
                     ? write_folder(&writer, folder, amendments, job)
                     : exi_fail_memory(job->error);

    exi_folder_close(&writer.folder);
    for (uint32_t i = 0; writer.embedded && i < bake->atlas.page_count; i++)
        exi_bytes_free(&writer.embedded[i].png);
    free(writer.embedded);
    free(writer.pages);
    free(writer.faults);
    exi_image_free(&writer.preview);
    exi_baked_free(&writer.glb);
    exi_document_free(exported);
    return status;
}

exi_status exi_bake_write(const exi_bake *bake, const char *folder,
                          const exi_write_options *options, exi_error *error)
{
    if (!bake || !folder)
        return exi_fail(error, EXI_ERROR_ARGUMENT, "writing needs a bake and a folder");
    exi_write_options ours;
    const exi_status status = exi_write_options_read(options, &ours, error);
    if (status != EXI_OK)
        return status;
    exi_job job;
    exi_job_init(&job, ours.threads, bake->options.seed, &ours.monitor, error);
    return exi_write_bake(bake, folder, &ours, NULL, &job);
}
