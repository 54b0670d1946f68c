/* Two groups of patches that are far apart for their size are joined by one link, as in Hanrahan,
 * Salzman and Aupperle, "A Rapid Hierarchical Radiosity Algorithm", 1991.
 *
 * There, a link treats all of a group alike. Here each patch keeps its own total with the far
 * group: with S_ij = A_i F_ij, the block between the groups becomes
 *
 *     S'_ij = (sum over j of S_ij) (sum over i of S_ij) / (sum of the whole block)
 *
 * So shadows stay, and so do reciprocity and the row sums. Parts of a block that no factor joins,
 * such as two sealed rooms, get a link each, and trade no light. */
#include "engine/factors/distant.h"

#include "base/memory.h"
#include "base/order.h"
#include "engine/factors/cluster_tree.h"

/* Groups are distant if neither is wider than this share of the way between their middles. */
static const float OPENING = 0.6f;

typedef struct entry_list {
    exi_sparse_entry *items;
    size_t count, room;
} entry_list;

/* A patch, within the block in hand. The last four fields count only at a set's root. */
typedef struct member {
    double exchange; /* its sum of S with the other group */
    uint32_t parent; /* in the sets that factors join */
    uint32_t patches, factors;
    uint32_t cluster; /* the first of the set's two, or EXI_NONE */
    double total;
} member;

typedef struct clustering {
    const double *areas;
    const bool *bright;
    exi_sparse *f; /* a factor that has been moved is 0 */
    const exi_cluster_node *tree;
    member *members; /* for each row */
    entry_list block, links, shares;
    uint32_t cluster_count;
} clustering;

static bool push(entry_list *list, uint32_t row, uint32_t column, double value)
{
    if (!exi_reserve(&list->items, &list->room, list->count + 1, sizeof *list->items))
        return false;
    list->items[list->count++] = (exi_sparse_entry){row, column, value};
    return true;
}

static member *set_of(member *members, uint32_t i)
{
    while (members[i].parent != i)
        i = members[i].parent = members[members[i].parent].parent;
    return &members[i];
}

/* NULL if F has no such entry. */
static float *factor_at(const exi_sparse *f, uint32_t row, uint32_t column)
{
    const size_t k = exi_sparse_seek(f, row, column);
    return k < f->start[row + 1] && f->column[k] == column ? &f->value[k] : NULL;
}

/* Lists the exchanges between two runs, and sums them by patch and by set. */
static bool read_block(clustering *c, const exi_cluster_node *const pair[2])
{
    const exi_sparse *f = c->f;
    for (int side = 0; side < 2; side++)
        for (uint32_t i = pair[side]->begin; i < pair[side]->end; i++)
            c->members[i] = (member){.parent = i, .patches = 1, .cluster = EXI_NONE};
    c->block.count = 0;
    for (uint32_t i = pair[0]->begin; i < pair[0]->end; i++) {
        for (size_t k = exi_sparse_seek(f, i, pair[1]->begin);
             k < f->start[i + 1] && f->column[k] < pair[1]->end; k++) {
            const uint32_t j = f->column[k];
            const double exchange = c->areas[i] * f->value[k];
            if (c->bright[i] || c->bright[j] || !factor_at(f, j, i))
                continue;
            if (!push(&c->block, i, j, exchange))
                return false;
            c->members[i].exchange += exchange;
            c->members[j].exchange += exchange;
            member *set = set_of(c->members, i), *other = set_of(c->members, j);
            if (other != set) {
                other->parent = set->parent;
                set->patches += other->patches;
                set->factors += other->factors;
                set->total += other->total;
            }
            set->factors++;
            set->total += exchange;
        }
    }
    return true;
}

/* Makes two clusters of each set whose factors outnumber its patches. */
static bool link_runs(clustering *c, const exi_cluster_node *const pair[2])
{
    if (!read_block(c, pair))
        return false;
    for (uint32_t side = 0; side < 2; side++) {
        for (uint32_t i = pair[side]->begin; i < pair[side]->end; i++) {
            member *set = set_of(c->members, i);
            if (set->factors <= set->patches)
                continue;
            if (set->cluster == EXI_NONE) {
                set->cluster = c->cluster_count;
                c->cluster_count += 2;
            }
            const double exchange = c->members[i].exchange;
            if (!push(&c->shares, set->cluster + side, i, exchange / set->total) ||
                !push(&c->links, i, set->cluster + 1 - side, exchange / c->areas[i]))
                return false;
        }
    }
    for (size_t k = 0; k < c->block.count; k++) {
        const uint32_t i = c->block.items[k].row, j = c->block.items[k].column;
        if (set_of(c->members, i)->cluster != EXI_NONE)
            *factor_at(c->f, i, j) = *factor_at(c->f, j, i) = 0;
    }
    return true;
}

/* Whether enough factors join two runs for any link between them to save room. */
static bool is_worth_a_look(const exi_sparse *f, const exi_cluster_node *a,
                            const exi_cluster_node *b)
{
    const size_t fewest = 6; /* between two patches and three */
    if (a->end - a->begin < 2 || b->end - b->begin < 2)
        return false;
    size_t count = 0;
    for (uint32_t i = a->begin; i < a->end && count < fewest; i++)
        count += exi_sparse_seek(f, i, b->end) - exi_sparse_seek(f, i, b->begin);
    return count >= fewest;
}

/* `a` is `b`, or comes before it. */
static bool visit(clustering *c, const exi_cluster_node *a, const exi_cluster_node *b)
{
    if (!is_worth_a_look(c->f, a, b))
        return true;
    const exi_cluster_node *of_a = &c->tree[a->child], *of_b = &c->tree[b->child];
    if (a == b)
        return visit(c, of_a, of_a) && visit(c, of_a, of_a + 1) && visit(c, of_a + 1, of_a + 1);
    const float width_a = exi_distance(a->low, a->high), width_b = exi_distance(b->low, b->high);
    const float apart = exi_distance(exi_add(a->low, a->high), exi_add(b->low, b->high)) / 2;
    if (exi_max(width_a, width_b) < OPENING * apart)
        return link_runs(c, (const exi_cluster_node *const[]){a, b});
    return width_a > width_b ? visit(c, of_a, b) && visit(c, of_a + 1, b)
                             : visit(c, a, of_b) && visit(c, a, of_b + 1);
}

static bool number_by_last_member(clustering *c)
{
    uint64_t *order = exi_alloc(c->cluster_count, 2 * sizeof *order);
    if (!order)
        return false;
    uint64_t *number = order + c->cluster_count;
    const exi_sparse_entry *end = c->shares.items + c->shares.count;
    for (const exi_sparse_entry *share = c->shares.items; share < end; share++)
        order[share->row] = (uint64_t)share->column << 32 | share->row;
    exi_sort_by_key(order, number, c->cluster_count);
    for (uint32_t i = 0; i < c->cluster_count; i++)
        number[(uint32_t)order[i]] = i;
    for (size_t k = 0; k < c->shares.count; k++) {
        c->shares.items[k].row = (uint32_t)number[c->shares.items[k].row];
        c->links.items[k].column = (uint32_t)number[c->links.items[k].column];
    }
    free(order);
    return true;
}

static exi_status assemble(const clustering *c, exi_clusters *clusters, exi_error *error)
{
    /* Each is made square, and then cut down to its rows. */
    const uint32_t size = c->cluster_count > c->f->rows ? c->cluster_count : c->f->rows;
    exi_status status =
        exi_sparse_assemble(size, c->links.items, c->links.count, &clusters->links, error);
    if (status == EXI_OK)
        status =
            exi_sparse_assemble(size, c->shares.items, c->shares.count, &clusters->members, error);
    clusters->links.rows = c->f->rows;
    clusters->members.rows = c->cluster_count;
    return status;
}

exi_status exi_factors_cluster(const exi_pieces *pieces, const bool *bright, exi_job *job,
                               exi_sparse *f, exi_clusters *clusters)
{
    *clusters = (exi_clusters){0};
    exi_cluster_node *tree = exi_cluster_tree_build(pieces, f->rows);
    clustering c = {pieces->area, bright, f, tree,
                    .members = exi_alloc(f->rows, sizeof *c.members)};
    const bool linked = tree && c.members && visit(&c, tree, tree);
    exi_status status = linked ? EXI_OK : exi_fail_memory(job->error);
    if (linked && c.cluster_count > 0)
        status = number_by_last_member(&c) ? assemble(&c, clusters, job->error)
                                           : exi_fail_memory(job->error);
    if (status == EXI_OK)
        exi_sparse_drop(f, f->rows);
    else
        exi_clusters_free(clusters);
    free(tree);
    free(c.members);
    free(c.block.items);
    free(c.links.items);
    free(c.shares.items);
    return status;
}
