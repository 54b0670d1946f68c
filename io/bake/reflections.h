/* The reflection probes of a bake's folder. */
#ifndef EXI_IO_BAKE_REFLECTIONS_H
#define EXI_IO_BAKE_REFLECTIONS_H

#include "io/bake/names.h"
#include "io/support/folder.h"
#include "io/support/json.h"

/* Fails if a point that the options name is of no use to the scene. */
exi_status exi_reflections_check(const exi_scene *scene, const exi_write_options *options,
                                 exi_error *error);

/* Places the probes where the options say; or else where the bake had them, if it was read from a
 * folder; or else where the scene needs them. The caller frees the sites' items. */
exi_status exi_reflections_place(const exi_bake *bake, const exi_write_options *options,
                                 exi_job *job, exi_probe_sites *sites);

/* Draws them into their files, which must have been claimed. */
exi_status exi_reflections_write(const exi_bake *bake, const exi_write_options *options,
                                 const exi_probe_sites *sites, const exi_folder *folder,
                                 exi_job *job);

/* The report's list of them, or NULL if memory ran out. */
json_t *exi_reflections_describe(const exi_scene *scene, const exi_probe_sites *sites);

/* Takes their points back from a report. Returns false if memory ran out. */
bool exi_reflections_restore(const json_t *report, exi_bake *bake);

#endif
