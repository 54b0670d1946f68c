/* The search for the scale that fills one page. It runs on the load, the share of the page that
 * the charts' shapes are reckoned to take, since the answer in those terms varies little from
 * scene to scene. Each round packs two layouts at once, however many threads there are. */
#ifndef EXI_ENGINE_ATLAS_FIT_H
#define EXI_ENGINE_ATLAS_FIT_H

#include "engine/atlas/pack.h"

/* fit.c: sets the largest scale, up to `limit`, at which the charts fit one page, and packs them.
 * There must be no more charts than exi_page_capacity. */
exi_status exi_pack_one_page(const exi_charts *charts, const uint64_t *orders, float limit,
                             exi_job *job, exi_packing *packing);

#endif
