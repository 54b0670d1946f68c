#include "io/image/exr_layer.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

enum {
    MOST_CHANNELS_SEARCHED = 1024
};

/* What Blender, Nuke, Arnold, V-Ray, RenderMan, Houdini and Unreal call the finished picture. */
static const char *const MAIN_NAMES[] = {"Combined", "Composite",  "Image", "rgba",
                                         "rgb",      "beauty",     "main",  "color",
                                         "Ci",       "FinalImage", "C"};

/* The channel with the same layer as `whole`, whose first `length` bytes are that and its dot. */
static int find_channel(const exr_attr_chlist_t *list, const char *whole, size_t length,
                        const char *name)
{
    for (int i = 0; i < list->num_channels; i++) {
        const char *other = list->entries[i].name.str;
        if (strncmp(other, whole, length) == 0 && strcasecmp(other + length, name) == 0)
            return i;
    }
    return -1;
}

/* Describes the layer whose red or luminance is channel `i`, if there is one. */
static bool describe(const exr_attr_chlist_t *list, int i, const char *part, exi_exr_layer *layer)
{
    const char *whole = list->entries[i].name.str, *dot = strrchr(whole, '.');
    const size_t length = dot ? (size_t)(dot + 1 - whole) : 0;
    const bool grey = strcmp(whole + length, "Y") == 0;
    if (!grey && strcasecmp(whole + length, "R") != 0)
        return false;
    layer->channels[0] = i;
    layer->channels[1] = grey ? i : find_channel(list, whole, length, "G");
    layer->channels[2] = grey ? i : find_channel(list, whole, length, "B");
    snprintf(layer->name, sizeof layer->name, "%.*s", dot ? (int)length - 1 : (int)strlen(part),
             dot ? whole : part);
    /* Beside an X, a Y is part of a vector. */
    return layer->channels[1] >= 0 && layer->channels[2] >= 0 &&
           !(grey && find_channel(list, whole, length, "X") >= 0 && dot);
}

/* A layer without a name comes first, then one with a main name; and of those, one in colour. */
static int rank_of(const exi_exr_layer *layer)
{
    const char *dot = strrchr(layer->name, '.');
    int rank = layer->name[0] ? 1 : 3;
    for (size_t i = 0; i < sizeof MAIN_NAMES / sizeof *MAIN_NAMES; i++)
        rank = strcasecmp(dot ? dot + 1 : layer->name, MAIN_NAMES[i]) == 0 ? 2 : rank;
    return 2 * rank + (layer->channels[0] != layer->channels[1]);
}

bool exi_exr_choose_layer(exr_const_context_t exr, exi_exr_layer *layer)
{
    int parts = 0, best = 0;
    exr_get_count(exr, &parts);
    for (int part = 0; part < parts; part++) {
        const exr_attr_chlist_t *list;
        const char *name = NULL;
        if (exr_get_channels(exr, part, &list) != EXR_ERR_SUCCESS ||
            list->num_channels > MOST_CHANNELS_SEARCHED)
            continue;
        if (parts > 1)
            exr_get_name(exr, part, &name);
        for (int i = 0; i < list->num_channels; i++) {
            exi_exr_layer found = {.part = part};
            const int rank = describe(list, i, name ? name : "", &found) ? rank_of(&found) : -1;
            if (rank > best)
                *layer = found;
            layer->guessed |= rank == best;
            best = rank > best ? rank : best;
        }
    }
    return best > 0;
}
