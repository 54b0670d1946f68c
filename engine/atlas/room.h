/* Room on the pages for objects that come later. It is counted in cells: squares on a grid that
 * starts from a page's far corner. */
#ifndef EXI_ENGINE_ATLAS_ROOM_H
#define EXI_ENGINE_ATLAS_ROOM_H

#include "engine/atlas/build.h"

/* exi_atlas_build, but a single page keeps a row and a column of cells free, if it can spare them.
 */
exi_status exi_atlas_build_with_room(const exi_scene *scene, const exi_atlas_settings *settings,
                                     exi_job *job, exi_atlas *atlas);

/* An atlas of the objects that `wanted` marks, whose charts lie in cells that `taken` leaves free,
 * or with a texel size on further pages. It stays empty if there is too little room. */
exi_status exi_atlas_build_in_room(const exi_scene *scene, const bool *wanted,
                                   const exi_atlas *taken, const exi_atlas_settings *settings,
                                   exi_job *job, exi_atlas *atlas);

#endif
