/* Naming the objects that a warning is about, in one short phrase however many there are. */
#ifndef EXI_ENGINE_SCENE_OBJECT_LIST_H
#define EXI_ENGINE_SCENE_OBJECT_LIST_H

#include "engine/scene/scene.h"

typedef struct exi_object_list {
    double total;
    char names[256]; /* such as: "Wall", "Floor", object 7 and 12 more */
} exi_object_list;

/* Names the objects whose share is above 0, the largest first. `shares` is for each object. */
exi_object_list exi_list_objects(const exi_scene *scene, const double *shares);

#endif
