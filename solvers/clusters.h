/* The far part of a matrix, held as links to clusters of its columns. The whole matrix is
 *
 *     F = near + links x members
 *
 * so a product first finds each cluster's mean, and a row then reads one mean in place of many
 * columns. */
#ifndef EXI_SOLVERS_CLUSTERS_H
#define EXI_SOLVERS_CLUSTERS_H

#include "solvers/sparse.h"

/* Clusters are numbered in the order of their last members. The members of one that a row links to
 * are all before that row or all after it, and the row reaches them in no other way. */
typedef struct exi_clusters {
    exi_sparse links;   /* a row for each of F, and a column for each cluster */
    exi_sparse members; /* a row for each cluster, which sums to 1, and a column for each of F */
} exi_clusters;

static inline uint32_t exi_cluster_last(const exi_clusters *clusters, size_t cluster)
{
    return clusters->members.column[clusters->members.start[cluster + 1] - 1];
}

/* The entries that F would have as one matrix. */
size_t exi_clusters_flat_size(const exi_sparse *near, const exi_clusters *clusters);

/* Makes that matrix. On failure `flat` is left empty, and safe to free. */
exi_status exi_clusters_flatten(const exi_sparse *near, const exi_clusters *clusters,
                                exi_sparse *flat, exi_error *error);

void exi_clusters_free(exi_clusters *clusters);

#endif
