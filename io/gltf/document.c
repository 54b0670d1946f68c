#include "io/gltf/document.h"

#include "base/memory.h"
#include "io/image/image.h"

exi_document *exi_document_create(const char *path)
{
    exi_document *document = exi_alloc_zero(1, sizeof *document);
    if (!document)
        return NULL;
    document->path = exi_duplicate_text(path);
    if (document->path)
        return document;
    free(document);
    return NULL;
}

static void free_resources(exi_resources *resources)
{
    for (size_t i = 0; i < resources->count; i++) {
        exi_bytes_free(&resources->items[i].owned);
        free(resources->items[i].path);
    }
    free(resources->items);
}

void exi_document_free(exi_document *document)
{
    if (!document)
        return;
    json_decref(document->json);
    exi_bytes_free(&document->file);
    free_resources(&document->buffers);
    free_resources(&document->images);
    free(document->inputs.files);
    free(document->faces);
    free(document->placements);
    free(document->path);
    free(document);
}

exi_resource *exi_resources_add(exi_resources *resources)
{
    if (!exi_reserve(&resources->items, &resources->room, resources->count + 1,
                     sizeof *resources->items))
        return NULL;
    exi_resource *added = &resources->items[resources->count++];
    *added = (exi_resource){0};
    return added;
}

exi_status exi_document_read_image(exi_document *document, exi_resource *image, exi_job *job)
{
    exi_error cause;
    exi_status status = exi_file_read(image->path, &document->inputs, &image->owned, &cause);
    if (status == EXI_ERROR_MEMORY)
        return exi_fail_memory(job->error);
    if (status == EXI_OK && !exi_image_media_type(exi_bytes_span(&image->owned)))
        status = exi_fail_at(&cause, EXI_ERROR_UNSUPPORTED, image->path, 0, "not a PNG or a JPEG");
    if (status != EXI_OK) {
        exi_job_warn(job, "%s; a plain texture stands in", cause.message);
        exi_bytes_free(&image->owned);
    }
    image->content = exi_bytes_span(&image->owned);
    return EXI_OK;
}
