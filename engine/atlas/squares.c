#include "engine/atlas/squares.h"

#include "base/memory.h"

bool exi_squares_list(const exi_scene *scene, exi_squares *squares)
{
    squares->items = exi_alloc(scene->object_count, sizeof *squares->items);
    squares->count = 0;
    for (uint32_t first = 0, end = 0; squares->items && first < scene->object_count; first = end) {
        const exi_object *object = &scene->objects[first];
        exi_square square = {first, .first_triangle = object->first_triangle};
        bool mapped = false;
        do {
            square.triangle_count += scene->objects[end].triangle_count;
            mapped |= scene->objects[end].area > 0 && !scene->objects[end].shadows_only;
            end++;
        } while (end < scene->object_count && object->placement > 0 &&
                 scene->objects[end].placement == object->placement);
        square.object_count = end - first;
        if (mapped)
            squares->items[squares->count++] = square;
    }
    return squares->items != NULL;
}

void exi_squares_free(exi_squares *squares)
{
    free(squares->items);
    exi_atlas_free(&squares->inner);
    *squares = (exi_squares){0};
}
