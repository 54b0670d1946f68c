/* Telling the user of faults in the meshes. */
#ifndef EXI_ENGINE_BAKE_FAULTS_H
#define EXI_ENGINE_BAKE_FAULTS_H

#include "engine/radiosity/radiosity.h"

/* Warns, at most once for each, of faces without area, of doubled faces, and of objects that seem
 * to be wound inside out. */
exi_status exi_warn_of_faults(const exi_scene *scene, const exi_radiosity *radiosity, exi_job *job);

#endif
