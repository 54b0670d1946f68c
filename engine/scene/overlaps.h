/* Faces that lie in one another's plane: a wall with a face for each room, or a window drawn on a
 * wall. Rounding would decide which of them a ray meets. Instead, one side shows at each point,
 * from each way, and the others are hidden. */
#ifndef EXI_ENGINE_SCENE_OVERLAPS_H
#define EXI_ENGINE_SCENE_OVERLAPS_H

#include "engine/scene/scene.h"

/* For an exi_box_tree over the triangles of `scene`. */
exi_box exi_triangle_box(const void *scene, uint32_t triangle);

/* The area that two triangles share; 0 unless they lie in one plane. */
float exi_shared_area(const exi_scene *scene, uint32_t t, uint32_t other);

/* A step of the commit, after the doubles: sets `overlaps`, and each facet's `backed` and `yields`.
 * Returns false if it ran out of memory. */
bool exi_scene_find_overlaps(exi_scene *scene);

/* Moves a point to the side that shows there, if that is another. Returns whether it was. */
bool exi_move_to_shown_side(const exi_scene *scene, uint32_t *side, exi_vec2 *at);

EXI_INLINE bool exi_side_may_be_hidden(const exi_scene *scene, uint32_t side)
{
    return scene->overlaps.boxes && scene->facets[side / 2].yields >> side % 2 & 1;
}

/* No light reaches or leaves a hidden point. */
EXI_INLINE bool exi_side_is_hidden(const exi_scene *scene, uint32_t side, exi_vec2 at)
{
    return exi_side_may_be_hidden(scene, side) && exi_move_to_shown_side(scene, &side, &at);
}

#endif
