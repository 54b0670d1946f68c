#include "io/gltf/read/meshopt.h"

#ifdef EXI_HAVE_MESHOPT
#include <meshoptimizer.h>
#include <string.h>

/* The vertex codec spends at least two bits on sixteen bytes; the index codecs spend more. */
static const uint64_t MOST_BYTES_A_BYTE = 64;

typedef int decoder(void *to, size_t count, size_t stride, const unsigned char *from, size_t size);
typedef void filter(void *values, size_t count, size_t stride);

static bool says(exi_item packed, const char *key, const char *word)
{
    const char *text = exi_item_text(packed, key);
    return text && strcmp(text, word) == 0;
}

static decoder *choose_decoder(exi_item packed, uint32_t count, uint32_t stride)
{
    const bool indices = stride == 2 || stride == 4;
    if (says(packed, "mode", "ATTRIBUTES") && stride > 0 && stride % 4 == 0 && stride <= 256)
        return meshopt_decodeVertexBuffer;
    if (says(packed, "mode", "TRIANGLES") && indices && count % 3 == 0)
        return meshopt_decodeIndexBuffer;
    if (says(packed, "mode", "INDICES") && indices)
        return meshopt_decodeIndexSequence;
    exi_item_fail(packed, EXI_ERROR_INPUT, "meshopt's \"mode\" does not suit its count and stride");
    return NULL;
}

static filter *choose_filter(exi_item packed, uint32_t stride)
{
    if (says(packed, "filter", "OCTAHEDRAL") && (stride == 4 || stride == 8))
        return meshopt_decodeFilterOct;
    if (says(packed, "filter", "QUATERNION") && stride == 8)
        return meshopt_decodeFilterQuat;
    if (says(packed, "filter", "EXPONENTIAL") && stride % 4 == 0)
        return meshopt_decodeFilterExp;
    if (exi_item_text(packed, "filter") && !says(packed, "filter", "NONE"))
        exi_item_fail(packed, EXI_ERROR_INPUT, "meshopt's \"filter\" does not suit its stride");
    return NULL;
}

static void decode_view(exi_document *document, exi_item view)
{
    const exi_item packed = exi_item_extension(view, EXI_MESHOPT);
    if (!packed.json)
        return;
    const exi_span from = exi_view_content(packed);
    const uint32_t count = exi_item_whole(packed, "count", 0);
    const uint32_t stride = exi_item_whole(packed, "byteStride", 0);
    const uint64_t size = (uint64_t)count * stride;
    decoder *decode = choose_decoder(packed, count, stride);
    filter *finish = choose_filter(packed, stride);
    if (size == 0 || size >= UINT32_MAX || size > MOST_BYTES_A_BYTE * from.size)
        exi_item_fail(view, EXI_ERROR_INPUT, "%zu bytes of meshopt data cannot hold %u elements",
                      from.size, count);
    uint8_t *to = exi_item_ok(view) ? exi_view_renew(view.reader, document, view.json, size) : NULL;
    if (!to || !decode)
        return;
    if (decode(to, count, stride, from.data, from.size) != 0)
        exi_item_fail(view, EXI_ERROR_INPUT, "its meshopt data is damaged");
    else if (finish)
        finish(to, count, stride);
}
#endif

void exi_unpack_meshopt(exi_reader *reader, exi_document *document)
{
    for (uint32_t i = 0; i < exi_reader_count(reader, "bufferViews"); i++) {
        const exi_item view = exi_reader_item(reader, "bufferViews", i);
#ifdef EXI_HAVE_MESHOPT
        decode_view(document, view);
#endif
        exi_extension_drop(view.json, EXI_MESHOPT);
    }
    exi_extension_undeclare(document->json, EXI_MESHOPT);
}
