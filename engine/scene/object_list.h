/* Naming the objects that a warning is about, in one short phrase however many there are. */
#ifndef EXI_ENGINE_SCENE_OBJECT_LIST_H
#define EXI_ENGINE_SCENE_OBJECT_LIST_H

#include "engine/scene/scene.h"

typedef struct exi_blame {
    double total;
    char names[256]; /* such as: "Wall", "Floor", object 7 and 12 more */
} exi_blame;

/* Names the objects whose share is above 0, the largest first. `shares` is for each object. */
exi_blame exi_blame_objects(const exi_scene *scene, const double *shares);

#endif
