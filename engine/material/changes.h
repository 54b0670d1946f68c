/* A snapshot of a scene's objects, and what has become of them in a later scene. Objects are known
 * by their meshes, so they may be renamed or put in another order. */
#ifndef EXI_ENGINE_MATERIAL_CHANGES_H
#define EXI_ENGINE_MATERIAL_CHANGES_H

#include "base/arrays.h"
#include "engine/scene/scene.h"

typedef struct exi_snapshot_object {
    uint64_t mesh;   /* a hash of its triangles and settings, without the positions */
    uint64_t optics; /* and of what decides where rays go on to from it */
    uint32_t first_triangle, triangle_count, first_vertex, vertex_count;
} exi_snapshot_object;

typedef struct exi_snapshot {
    double *origin; /* three numbers */
    exi_snapshot_object *objects;
    exi_vec3 *positions;
    uint32_t object_count, vertex_count, triangle_count;
} exi_snapshot;

/* The functions that return bool give false if memory ran out. Free the result either way. */

/* With `instances`, an object that has become an instance of another shape counts as new. */
bool exi_snapshot_take(const exi_scene *scene, bool instances, exi_snapshot *snapshot);
void exi_snapshot_free(exi_snapshot *snapshot);

enum {
    EXI_SNAPSHOT_ARRAYS = 3
};

/* Lists its arrays for a record, and completes it once they have been recalled. */
void exi_snapshot_list(const exi_snapshot *snapshot, exi_array *arrays);
void exi_snapshot_complete(const exi_array *arrays, exi_snapshot *snapshot);

typedef struct exi_changes {
    const exi_snapshot *before;
    /* For each object of the later scene: */
    uint32_t *source; /* the earlier one of the same shape, or EXI_NONE */
    bool *moved;
    bool *same; /* it has not moved, and rays meet it as they did */
    /* Round the other objects, where they were and where they are. */
    exi_box *boxes;
    uint32_t box_count;
    exi_vec3 shift; /* from the earlier scene's local coordinates to the later's */
} exi_changes;

/* `now` is the scene's snapshot. The changes point to `before`. */
bool exi_changes_find(const exi_snapshot *before, const exi_snapshot *now, const exi_scene *scene,
                      exi_changes *changes);
void exi_changes_free(exi_changes *changes);

#endif
