#include "io/gltf/read/draco_decoder.h"

#include <draco/compression/decode.h>

#include <new>

struct exi_draco {
    draco::Mesh mesh;
};

exi_status exi_draco_decode(const uint8_t *data, size_t size, exi_draco **mesh,
                            uint32_t *vertex_count, uint32_t *triangle_count)
{
    *mesh = nullptr;
    try {
        auto made = std::make_unique<exi_draco>();
        draco::DecoderBuffer buffer;
        buffer.Init(reinterpret_cast<const char *>(data), size);
        if (!draco::Decoder().DecodeBufferToGeometry(&buffer, &made->mesh).ok())
            return EXI_ERROR_INPUT;
        *vertex_count = made->mesh.num_points();
        *triangle_count = made->mesh.num_faces();
        *mesh = made.release();
        return EXI_OK;
    } catch (const std::bad_alloc &) {
        return EXI_ERROR_MEMORY;
    } catch (const std::exception &) {
        return EXI_ERROR_INPUT;
    }
}

void exi_draco_free(exi_draco *mesh)
{
    delete mesh;
}

void exi_draco_indices(const exi_draco *mesh, void *to)
{
    auto *index = static_cast<uint32_t *>(to);
    for (draco::FaceIndex face(0); face < mesh->mesh.num_faces(); ++face)
        for (const draco::PointIndex corner : mesh->mesh.face(face))
            *index++ = corner.value();
}

template <typename T>
static bool convert(const draco::Mesh &mesh, uint32_t id, uint32_t width, void *to)
{
    const draco::PointAttribute *attribute = mesh.GetAttributeByUniqueId(id);
    bool done = attribute != nullptr;
    T *values = static_cast<T *>(to);
    for (draco::PointIndex point(0); done && point < mesh.num_points(); ++point, values += width) {
        const draco::AttributeValueIndex at = attribute->mapped_index(point);
        done = at.value() < attribute->size() &&
               attribute->ConvertValue<T>(at, static_cast<int8_t>(width), values);
    }
    return done;
}

bool exi_draco_attribute(const exi_draco *mesh, uint32_t id, uint32_t component, uint32_t width,
                         void *to)
{
    /* In the order of OpenGL's numbers, from that of a signed byte. */
    static const decltype(&convert<float>) converters[] = {
        convert<int8_t>,  convert<uint8_t>,  convert<int16_t>, convert<uint16_t>,
        convert<int32_t>, convert<uint32_t>, convert<float>};
    const uint32_t kind = component - 5120;
    return kind < sizeof converters / sizeof *converters &&
           converters[kind](mesh->mesh, id, width, to);
}
