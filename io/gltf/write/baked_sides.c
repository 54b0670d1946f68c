#include "io/gltf/write/baked_sides.h"

#include "base/memory.h"

#include <string.h>

/* The name ends with the version. The sides come in runs of two words: the first side, and then 4 x
 * the run's length + the step from each side to the next. A word is four bytes, the lowest first,
 * because glTF allows 32-bit integers only as indices. */
static const char NAME[] = "exitance_source_sides_1";

enum {
    STEPS = 4
};

static uint32_t find_sides(const json_t *root)
{
    const json_t *accessors = json_object_get(root, "accessors");
    for (size_t i = 0; i < json_array_size(accessors); i++) {
        const char *name = json_string_value(json_object_get(json_array_get(accessors, i), "name"));
        if (name && strcmp(name, NAME) == 0)
            return (uint32_t)i;
    }
    return EXI_NONE;
}

void exi_write_sides(exi_builder *builder, const uint32_t *sides, uint32_t count)
{
    uint32_t *words = exi_alloc(count, 2 * sizeof *words), word_count = 0;
    builder->failed |= !words;
    if (!words)
        return;
    for (uint32_t first = 0, end; first < count; first = end) {
        end = first + 1;
        const uint32_t step = end < count ? (sides[end] - sides[first]) % STEPS : 0;
        while (end < count && sides[end] - sides[end - 1] == step)
            end++;
        words[word_count++] = sides[first];
        words[word_count++] = STEPS * (end - first) + step;
    }
    const exi_accessor from = exi_accessor_over(words, word_count, EXI_GL_UNSIGNED_BYTE, 4);
    json_t *entry = json_pack("{ss}", "name", NAME);
    exi_builder_pack(builder, entry, &from, NULL, word_count, 0);
    free(words);
    const uint32_t old = find_sides(builder->json);
    if (old == EXI_NONE)
        exi_builder_append(builder, builder->json, "accessors", entry);
    else
        exi_builder_replace(builder, "accessors", old, entry);
}

bool exi_read_sides(exi_reader *reader, uint32_t *sides, uint32_t count)
{
    const uint32_t index = find_sides(reader->document->json);
    exi_accessor words;
    if (index == EXI_NONE ||
        !exi_accessor_open(exi_reader_item(reader, "accessors", index), &words))
        return false;
    bool fits = words.element_size == sizeof(uint32_t);
    uint32_t read = 0;
    for (size_t i = 0; fits && i + 1 < words.count; i += 2) {
        uint32_t side, run;
        memcpy(&side, words.data + i * words.stride, sizeof side);
        memcpy(&run, words.data + (i + 1) * words.stride, sizeof run);
        fits = run / STEPS <= count - read;
        for (uint32_t k = 0; fits && k < run / STEPS; k++)
            sides[read++] = side + k * (run % STEPS);
    }
    exi_accessor_close(&words);
    return fits && read == count;
}
