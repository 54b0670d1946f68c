/* A chart's size in texels, and the texels that it needs: those within reach of its outline, and
 * those inside it by the even-odd rule. A dense chart so costs no more than its border. */
#ifndef EXI_ENGINE_ATLAS_SHAPE_H
#define EXI_ENGINE_ATLAS_SHAPE_H

#include "engine/atlas/pack.h"

/* The chart turned and sized for the layout, at the corner of the first page. */
exi_place exi_place_chart(const exi_chart *chart, const exi_layout *layout, uint32_t turns);

/* Takes a point of the chart's rectangle to texels on the page. */
exi_vec2 exi_place_point(const exi_place *place, exi_vec2 flat);

/* Whether the chart is so thin or so full that its shape is its whole rectangle. */
bool exi_is_block(const exi_chart *chart, const exi_place *place);

/* The texels that the chart needs, with the padding on their right and below. `canvas` is scratch
 * space, whose words the caller frees. */
bool exi_shape_draw(const exi_charts *charts, const exi_chart *chart, const exi_place *place,
                    uint32_t padding, exi_canvas *canvas, exi_shape *shape);

/* The same for the chart turned by two more quarters. */
bool exi_shape_reverse(const exi_shape *shape, exi_shape *reversed);

#endif
