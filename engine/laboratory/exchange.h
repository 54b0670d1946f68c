/* View factors between the fronts of objects, or of materials. */
#ifndef EXI_ENGINE_LABORATORY_EXCHANGE_H
#define EXI_ENGINE_LABORATORY_EXCHANGE_H

#include "engine/radiosity/equations.h"

typedef struct exi_exchange {
    uint32_t count; /* 0 if there are too many even of materials */
    bool by_material;
    const char **names; /* the scene's */
    double *factors;    /* count x count, row by row */
} exi_exchange;

/* Sums the equations' own F, which must have no clusters, if no patch spans two objects. Otherwise
 * it casts about `rays`. Too many objects go by material. Free the result even after a failure. */
exi_status exi_exchange_find(const exi_tracer *tracer, const exi_equations *q, bool by_material,
                             double rays, exi_job *job, exi_exchange *x);
void exi_exchange_free(exi_exchange *exchange);

/* An object's name, or its material's if it has none or that is asked for; never NULL. */
const char *exi_object_label(const exi_scene *scene, uint32_t object, bool by_material);

#endif
