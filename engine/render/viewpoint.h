/* Choosing a camera for a scene that has none. */
#ifndef EXI_ENGINE_VIEWPOINT_H
#define EXI_ENGINE_VIEWPOINT_H

#include "engine/bake/result.h"

/* Finds a view that a person might choose: in through an open side, from within a room, or down on
 * an object from three quarters. The horizon is level. The seed plays no part. */
exi_status exi_find_viewpoint(const exi_bake *bake, exi_job *job, exi_camera *camera);

/* The same from the geometry alone, so that every mode of the renderer agrees on it. */
exi_status exi_find_unlit_viewpoint(const exi_tracer *tracer, exi_job *job, exi_camera *camera);

#endif
