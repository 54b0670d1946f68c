/* Letting distant patches act as clusters. */
#ifndef EXI_ENGINE_FACTORS_DISTANT_H
#define EXI_ENGINE_FACTORS_DISTANT_H

#include "engine/factors/pieces.h"
#include "solvers/clusters.h"

/* Moves the factors between distant groups of patches out of `f`, into links to clusters. `f` must
 * be reciprocal, and the whole stays so, with the same row sums. Rows that are `bright` keep their
 * own factors. Patches with near numbers should lie near each other, as splitting leaves them.
 *
 * On failure `clusters` is left empty, and `f` is fit only to be freed. */
exi_status exi_factors_cluster(const exi_pieces *pieces, const bool *bright, exi_job *job,
                               exi_sparse *f, exi_clusters *clusters);

#endif
