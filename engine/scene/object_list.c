#include "engine/scene/object_list.h"

#include <stdio.h>
#include <string.h>

enum {
    MOST_NAMES = 3,
    LONGEST_NAME = 64 /* bytes */
};

static void append_name(const exi_scene *scene, uint32_t object, const char *before,
                        exi_object_list *list)
{
    const char *name = scene->objects[object].name;
    const size_t used = strlen(list->names), room = sizeof list->names - used;
    size_t length = strlen(name) < LONGEST_NAME ? strlen(name) : LONGEST_NAME;
    while (length > 0 && ((unsigned char)name[length] & 0xc0) == 0x80)
        length--; /* to the start of a UTF-8 character */
    if (length == 0)
        snprintf(list->names + used, room, "%sobject %u", before, object);
    else
        snprintf(list->names + used, room, "%s\"%.*s%s\"", before, (int)length, name,
                 name[length] ? "..." : "");
}

static bool have_one_name(const exi_scene *scene, uint32_t a, uint32_t b)
{
    return scene->objects[a].name[0] && strcmp(scene->objects[a].name, scene->objects[b].name) == 0;
}

/* The parts of a node follow one another and share its name, as its instances do. */
exi_object_list exi_list_objects(const exi_scene *scene, const double *shares)
{
    exi_object_list list = {0};
    uint32_t worst[MOST_NAMES + 1] = {0}, count = 0;
    double sums[MOST_NAMES + 1] = {0};
    for (uint32_t first = 0, end = 0; first < scene->object_count; first = end) {
        double sum = 0;
        for (; end < scene->object_count && (end == first || have_one_name(scene, first, end));
             end++)
            sum += shares[end] > 0 ? shares[end] : 0;
        list.total += sum;
        uint32_t at = 0;
        while (at < count && at < MOST_NAMES && !have_one_name(scene, worst[at], first))
            at++;
        if (at < count && at < MOST_NAMES)
            sum += sums[at];
        else if (sum > 0)
            count++;
        for (; at > 0 && sums[at - 1] < sum; at--) {
            worst[at] = worst[at - 1];
            sums[at] = sums[at - 1];
        }
        worst[at] = first;
        sums[at] = sum;
    }
    for (uint32_t i = 0; i < count && i < MOST_NAMES; i++) {
        const char *joint = i + 1 == count ? " and " : ", ";
        append_name(scene, worst[i], i == 0 ? "" : joint, &list);
    }
    const size_t used = strlen(list.names);
    if (count > MOST_NAMES)
        snprintf(list.names + used, sizeof list.names - used, " and %u more", count - MOST_NAMES);
    return list;
}
