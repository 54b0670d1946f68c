/* Zones: the parts of a chart that get densities of their own. Each chart is split by straight
 * lines again and again, as a k-d tree, and the splits that are worth their triangles are kept. */
#ifndef EXI_ENGINE_ATLAS_ZONES_H
#define EXI_ENGINE_ATLAS_ZONES_H

#include "engine/atlas/charts.h"
#include "engine/atlas/polygons.h"
#include "engine/atlas/surface.h"

typedef struct exi_zone {
    uint32_t first, count; /* its polygons, in the tree's list */
    float density;
    float aspect;    /* its density along x over that along y */
    uint32_t halves; /* the first of its two, or 0 */
    float gain;      /* texels that splitting it is worth; infinite if it is too long for a page */
    float triangles; /* that splitting it adds */
    float worth;     /* of all the splits from here down, at the last price; 0 to keep it whole */
} exi_zone;

/* Zone i is the whole of chart i, and halves come after their parents. */
typedef struct exi_zones {
    exi_zone *items;
    exi_polygons polygons;
    uint32_t *listed;
    size_t count, room, listed_count, listed_room;
} exi_zones;

/* Returns false if memory ran out. The zones must be freed either way. */
bool exi_zones_grow(const exi_surface *surface, const exi_charts *charts,
                    const exi_chart_settings *settings, exi_zones *zones);

/* Sets each zone's worth, for the lowest price of a triangle at which the splits that are kept add
 * about so many at most. */
void exi_zones_prune(exi_zones *zones, double triangles);

void exi_zones_free(exi_zones *zones);

#endif
