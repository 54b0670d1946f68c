/* Small bakes, for tests of what is written. Any failure fails the test. */
#ifndef EXI_TESTS_FOLDERS_H
#define EXI_TESTS_FOLDERS_H

#include "engine/bake/result.h"
#include "io/support/json.h"
#include "tests/support/scene_files.h"

/* As cheap as a bake gets: one thread, and pages of 16 x 16. */
exi_bake_options tiny_bake_options(void);

/* Writes yard.gltf: a floor with two triangles over it. One glows, as the group "Glow"; the lamps
 * "Left" and "Right" share one light. Its camera makes for a small preview. */
void desk_write_yard(desk *d);

/* The number of entries in a folder, hidden ones included. */
int desk_count_files(desk *d, const char *folder);

/* The caller releases it. */
json_t *desk_read_json(desk *d, const char *name);

/* A monitor that adds warnings to the desk's. */
exi_monitor desk_monitor(desk *d);

#endif
