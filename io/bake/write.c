#include "io/bake/write.h"

#include "base/memory.h"
#include "base/parallel.h"
#include "engine/render/preview.h"
#include "io/bake/ktx2.h"
#include "io/bake/probes.h"
#include "io/bake/reflections.h"
#include "io/bake/replace.h"
#include "io/gltf/write/compress.h"
#include "io/gltf/write/edits.h"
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
    exi_probe_sites reflections;
    exi_error *faults; /* for each thread */
} bake_writer;

void exi_write_options_init(exi_write_options *options, size_t size)
{
    const exi_write_options defaults = {0};
    exi_struct_write(options, size, &defaults, sizeof defaults);
}

/* The library that the options need and this build lacks, or NULL. */
static const char *find_lack(const exi_write_options *options)
{
#ifndef EXI_HAVE_ASTCENC
    if (options->encoding == EXI_ENCODING_KTX2_ASTC)
        return "astcenc, so it cannot write ASTC";
#endif
#ifndef EXI_HAVE_MESHOPT
    if (options->meshopt)
        return "meshoptimizer, so it cannot compress scene.glb";
#endif
    (void)options;
    return NULL;
}

exi_status exi_write_options_read(const exi_write_options *theirs, exi_write_options *ours,
                                  exi_error *error)
{
    exi_write_options_init(ours, sizeof *ours);
    exi_struct_read(ours, sizeof *ours, theirs);
    if ((unsigned)ours->encoding > EXI_ENCODING_KTX2_ASTC || (unsigned)ours->png > EXI_PNG_RGBM ||
        (unsigned)ours->embed > EXI_EMBED_PNG)
        return exi_fail(error, EXI_ERROR_ARGUMENT, "there is no such encoding");
    if (ours->reflection_count > (ours->reflection_points ? EXI_MAX_REFLECTION_PROBES : 0))
        return exi_fail(error, EXI_ERROR_ARGUMENT,
                        "there can be at most %d reflection probes, each with its point",
                        EXI_MAX_REFLECTION_PROBES);
    const uint32_t side = ours->reflection_size;
    if (side > 0 &&
        (side < EXI_MIN_REFLECTION_SIZE || side > EXI_MAX_REFLECTION_SIZE || side & (side - 1)))
        return exi_fail(error, EXI_ERROR_ARGUMENT,
                        "the size of a reflection probe must be a power of two from %d to %d",
                        EXI_MIN_REFLECTION_SIZE, EXI_MAX_REFLECTION_SIZE);
    return find_lack(ours)
               ? exi_fail(error, EXI_ERROR_UNSUPPORTED, "this build has no %s", find_lack(ours))
               : EXI_OK;
}

static exi_status claim_files(bake_writer *writer, exi_error *error)
{
    exi_status status = EXI_OK;
    for (size_t i = 0; i < writer->page_count && status == EXI_OK; i++)
        status =
            exi_folder_claim(&writer->folder, exi_name_page(writer->pages[i].file).text, error);
    for (uint32_t i = 0; i < writer->reflections.count && status == EXI_OK; i++)
        status = exi_folder_claim(&writer->folder, exi_name_reflection(i).text, error);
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
        if (page->file.type != EXI_FILE_KTX2)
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
    exi_bake_rest(bake);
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

/* These take long enough for each to need every thread. */
static exi_status put_ktx2_pages(bake_writer *writer, exi_job *job)
{
    const double count = writer->bake->atlas.page_count;
    exi_status status = EXI_OK;
    for (size_t i = 0; i < writer->page_count && status == EXI_OK; i++) {
        exi_output_page *page = &writer->pages[i];
        if (page->file.type != EXI_FILE_KTX2)
            continue;
        exi_bytes file = {0};
        status = page->file.page == 0 ? exi_job_begin(job, "compress") : EXI_OK;
        exi_job_span(job, page->file.page / count, (page->file.page + 1) / count);
        if (status == EXI_OK)
            status = exi_encode_ktx2_page(writer->bake, writer->options, page, job, &file);
        if (status == EXI_OK)
            status = put_file(writer, exi_name_page(page->file).text, true, &file, job->error);
        exi_bytes_free(&file);
    }
    return status;
}

static void warn_of_later_sets(const exi_baked *glb, exi_job *job)
{
    const json_t *materials = json_object_get(glb->builder.json, "materials");
    for (size_t i = 0; i < json_array_size(materials); i++) {
        const json_t *material = json_array_get(materials, i);
        const json_int_t set = json_integer_value(
            exi_json_find(material, "extensions", "MOZ_lightmap", "texCoord", NULL));
        const char *name = json_string_value(json_object_get(material, "name"));
        if (set <= 1)
            continue;
        exi_job_warn(
            job,
            "%s: a texture of material %zu, \"%s\", reads TEXCOORD_1, so its lightmap is in "
            "TEXCOORD_%d. The web loaders follow that, but Hubs and Bevy cannot",
            glb->scene->name, i, name ? name : "", (int)set);
        return;
    }
}

static exi_status put_report(const bake_writer *writer, json_t *amendments, exi_error *error)
{
    const exi_scene *scene = writer->bake->scene;
    json_t *more =
        json_pack("{sf}", "sky_rotation", scene->sky_image ? 360.0 * scene->sky_image->turn : 0);
    exi_bytes report = {0};
    const bool made =
        json_object_set_new(more, "reflections",
                            exi_reflections_describe(scene, &writer->reflections)) == 0 &&
        (!amendments || json_object_update(more, amendments) == 0) &&
        exi_report_write(writer->bake, writer->options, writer->pages, writer->page_count, more,
                         &report);
    const exi_status status = put_file(writer, EXI_REPORT_FILE, made, &report, error);
    exi_bytes_free(&report);
    json_decref(more);
    return status;
}

static exi_status put_scene(bake_writer *writer, exi_error *error)
{
    exi_bytes head = {0};
    exi_status status = exi_baked_end(&writer->glb, writer->embedded, error);
    /* Coordinates are kept to a 64th of a texel, and of a page of at least 1024. */
    if (status == EXI_OK && writer->options->meshopt)
        exi_builder_compress(&writer->glb.builder,
                             6 + (int)ceil(log2(fmax(writer->bake->atlas.resolution, 1024))));
    if (status == EXI_OK)
        status = exi_baked_head(&writer->glb.builder, &head, error);
    const exi_span parts[] = {exi_bytes_span(&head), exi_bytes_span(&writer->glb.builder.binary)};
    if (status == EXI_OK)
        status = exi_folder_write(&writer->folder, EXI_SCENE_FILE, parts, 2, error);
    exi_bytes_free(&head);
    return status;
}

static exi_status write_folder(bake_writer *writer, const char *path, json_t *amendments,
                               exi_job *job)
{
    exi_status status =
        exi_folder_open(&writer->folder, path, &writer->document->inputs, job->error);
    if (status == EXI_OK)
        status = exi_reflections_place(writer->bake, writer->options, job, &writer->reflections);
    if (status == EXI_OK)
        status = claim_files(writer, job->error);
    if (status == EXI_OK)
        status = exi_job_begin(job, "preview");
    if (status == EXI_OK)
        status = exi_preview(writer->bake, job, &writer->preview);
    if (status == EXI_OK)
        status = exi_reflections_write(writer->bake, writer->options, &writer->reflections,
                                       &writer->folder, job);
    if (status == EXI_OK)
        status = put_ktx2_pages(writer, job);
    if (status == EXI_OK)
        status = exi_job_begin(job, "write");
    if (status == EXI_OK)
        status = put_images_and_meshes(writer, job);
    if (status == EXI_OK)
        status = put_scene(writer, job->error);
    if (status == EXI_OK) {
        warn_of_later_sets(&writer->glb, job);
        status = put_report(writer, amendments, job->error);
    }
    /* The last chance to cancel comes while the old files are still in place. */
    if (status == EXI_OK)
        status = exi_job_end(job);
    if (status == EXI_OK)
        status = exi_retire_old_bake(&writer->folder, job->error);
    return status == EXI_OK ? exi_folder_commit(&writer->folder, job->error) : status;
}

/* The preview and the encoders read every page, and those on disk must not pile up in memory. */
typedef struct resting {
    const exi_bake *bake;
    exi_monitor monitor;
} resting;

static bool rest_and_report(void *user, const char *stage, double done)
{
    const resting *r = user;
    exi_bake_rest(r->bake);
    return !r->monitor.progress || r->monitor.progress(r->monitor.user, stage, done);
}

static void pass_warning(void *user, const char *message)
{
    const resting *r = user;
    if (r->monitor.warning)
        r->monitor.warning(r->monitor.user, message);
}

exi_status exi_write_bake(const exi_bake *bake, const char *folder,
                          const exi_write_options *options, json_t *amendments, exi_job *job)
{
    bake_writer writer = {.bake = bake, .options = options, .document = bake->scene->source};
    exi_document *exported = NULL, edited = {0};
    exi_status status = EXI_OK;
    if (writer.document) {
        edited = *writer.document;
        edited.json = exi_follow_edits(bake->scene);
        writer.document = &edited;
        status = edited.json ? EXI_OK : exi_fail_memory(job->error);
    } else {
        status = exi_document_export(bake->scene, &exported, job->error);
        writer.document = exported;
    }
    resting rest = {bake, job->monitor};
    job->monitor = (exi_monitor){rest_and_report, pass_warning, &rest};
    writer.embedded = exi_alloc_zero(bake->atlas.page_count, sizeof *writer.embedded);
    writer.pages = exi_list_pages(bake, options->encoding, &writer.page_count);
    writer.faults = exi_alloc_zero(job->threads, sizeof *writer.faults);
    if (status == EXI_OK)
        status = writer.embedded && writer.pages && writer.faults
                     ? write_folder(&writer, folder, amendments, job)
                     : exi_fail_memory(job->error);

    job->monitor = rest.monitor;
    exi_folder_close(&writer.folder);
    for (uint32_t i = 0; writer.embedded && i < bake->atlas.page_count; i++) {
        exi_bytes_free(&writer.embedded[i].png);
        exi_bytes_free(&writer.embedded[i].hdr);
    }
    free(writer.reflections.items);
    free(writer.embedded);
    free(writer.pages);
    free(writer.faults);
    exi_image_free(&writer.preview);
    exi_baked_free(&writer.glb);
    exi_document_free(exported);
    json_decref(edited.json);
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
