#include "engine/atlas/flatten.h"

#include "base/memory.h"
#include "base/random.h"

#include <complex.h>
#include <cs.h>
#include <errno.h>
#include <string.h>

/* A triangle's row has a weight near 1. This one leaves a T-junction open by about 1e-8 of its
 * length, which is below rounding, and still leaves half of a double's digits. */
static const double JUNCTION_WEIGHT = 1e4;

/* The normal equations, upper triangle, for one unknown u + iv a vertex. */
typedef struct equations {
    uint32_t (*unknowns)[3]; /* for each member's corners */
    uint32_t count;
    uint32_t pins[2]; /* held at 0 and 1 */
    cs_ci *entries;
    cs_complex_t *values; /* the right-hand side, then the solution */
} equations;

static void restore_area(const exi_piece *piece)
{
    double area = 0, flat_area = 0;
    for (uint32_t m = 0; m < piece->count; m++) {
        const exi_vec2 *flat = piece->flat[piece->triangles[m]];
        area += exi_piece_facet(piece, m)->area;
        flat_area += exi_turn(flat[0], flat[1], flat[2]) / 2;
    }
    const float factor = flat_area > 0 ? (float)sqrt(area / flat_area) : 1;
    for (uint32_t m = 0; m < piece->count; m++)
        for (int corner = 0; corner < 3; corner++) {
            exi_vec2 *p = &piece->flat[piece->triangles[m]][corner];
            *p = (exi_vec2){p->x * factor, p->y * factor};
        }
}

exi_vec2 exi_piece_lay_triangle(const exi_piece *piece)
{
    const uint32_t t = piece->triangles[0];
    exi_vec3 edges[3];
    int base = 0;
    for (int i = 0; i < 3; i++) {
        edges[i] = exi_sub(exi_scene_corner(piece->graph->scene, t, (i + 1) % 3),
                           exi_scene_corner(piece->graph->scene, t, i));
        base = exi_length(edges[i]) > exi_length(edges[base]) ? i : base;
    }
    const int apex = (base + 2) % 3;
    const float length = exi_length(edges[base]);
    const float height = 2 * exi_piece_facet(piece, 0)->area / length;
    const float foot = exi_clamp(-exi_dot(edges[apex], edges[base]) / length, 0, length);
    piece->flat[t][base] = (exi_vec2){0, 0};
    piece->flat[t][(base + 1) % 3] = (exi_vec2){length, 0};
    piece->flat[t][apex] = (exi_vec2){foot, height};
    return (exi_vec2){length, height};
}

void exi_piece_project(const exi_piece *piece, exi_vec3 normal)
{
    exi_vec3 u, v;
    exi_frame(normal, &u, &v);
    const exi_vec3 origin = exi_graph_corner(piece->graph, piece->triangles[0], 0);
    for (uint32_t m = 0; m < piece->count; m++)
        for (int corner = 0; corner < 3; corner++) {
            const uint32_t t = piece->triangles[m];
            const exi_vec3 p = exi_sub(exi_graph_corner(piece->graph, t, corner), origin);
            piece->flat[t][corner] = (exi_vec2){exi_dot(p, u), exi_dot(p, v)};
        }
    restore_area(piece);
}

static bool number_unknowns(const exi_piece *piece, equations *system)
{
    size_t size = 16;
    while (size < 4 * (size_t)piece->count)
        size *= 2;
    struct {
        uint32_t vertex, unknown;
    } *table = exi_alloc(size, sizeof *table);
    if (!table)
        return false;
    memset(table, 0xff, size * sizeof *table);
    for (uint32_t m = 0; m < piece->count; m++)
        for (int corner = 0; corner < 3; corner++) {
            const uint32_t vertex = piece->graph->vertices[piece->triangles[m]][corner];
            size_t s = exi_subseed(0, vertex) & (size - 1);
            while (table[s].vertex != vertex && table[s].vertex != EXI_NONE)
                s = (s + 1) & (size - 1);
            if (table[s].vertex == EXI_NONE) {
                table[s].vertex = vertex;
                table[s].unknown = system->count++;
            }
            system->unknowns[m][corner] = table[s].unknown;
        }
    free(table);
    return true;
}

/* Two border vertices far apart. Returns false if the piece has no border. */
static bool choose_pins(const exi_piece *piece, equations *system)
{
    exi_vec3 from = exi_graph_corner(piece->graph, piece->triangles[0], 0);
    for (int pin = 0; pin < 2; pin++) {
        exi_vec3 furthest = from;
        float best = 0;
        for (uint32_t m = 0; m < piece->count; m++) {
            const unsigned border = exi_piece_border(piece, m);
            for (int corner = 0; corner < 3; corner++) {
                const exi_vec3 p = exi_graph_corner(piece->graph, piece->triangles[m], corner);
                if (border >> corner & 1 && exi_distance(p, from) > best) {
                    best = exi_distance(p, from);
                    furthest = p;
                    system->pins[pin] = system->unknowns[m][corner];
                }
            }
        }
        if (best == 0)
            return false;
        from = furthest;
    }
    return true;
}

/* Adds |sum of weight x unknown|^2 to the energy. */
static bool add_row(equations *system, const uint32_t unknowns[3], const cs_complex_t weights[3])
{
    for (int i = 0; i < 3; i++) {
        const uint32_t row = unknowns[i];
        if (row == system->pins[0] || row == system->pins[1])
            continue;
        for (int j = 0; j < 3; j++) {
            const uint32_t column = unknowns[j];
            const cs_complex_t product = conj(weights[i]) * weights[j];
            if (column == system->pins[1])
                system->values[row] -= product;
            else if (column != system->pins[0] && row <= column &&
                     !cs_ci_entry(system->entries, (int)row, (int)column, product))
                return false;
        }
    }
    return true;
}

/* With the corners z in the triangle's own plane, the map is conformal where
 * (z2 - z1) U0 + (z0 - z2) U1 + (z1 - z0) U2 = 0. */
static bool add_triangle(const exi_piece *piece, uint32_t member, equations *system)
{
    const uint32_t t = piece->triangles[member];
    const exi_vec3 origin = exi_graph_corner(piece->graph, t, 0);
    const exi_vec3 a = exi_sub(exi_graph_corner(piece->graph, t, 1), origin);
    const exi_vec3 b = exi_sub(exi_graph_corner(piece->graph, t, 2), origin);
    const double base = exi_length(a), twice_area = 2.0 * exi_piece_facet(piece, member)->area;
    const cs_complex_t z2 = (exi_dot(a, b) + twice_area * I) / base;
    const double weight = 1 / sqrt(twice_area);
    const cs_complex_t weights[3] = {(z2 - base) * weight, -z2 * weight, base * weight};
    return add_row(system, system->unknowns[member], weights);
}

/* Keeps the three vertices of a T-junction in line, and in proportion. */
static bool add_junctions(const exi_piece *piece, uint32_t member, equations *system)
{
    const exi_graph *graph = piece->graph;
    const exi_links links = exi_piece_links(piece, member);
    for (const exi_link *link = links.begin; link < links.end; link++) {
        const uint32_t other = exi_piece_member(piece, link->triangle);
        if (!link->partial || other >= piece->count)
            continue;
        const uint32_t unknowns[3] = {system->unknowns[member][link->edge],
                                      system->unknowns[member][(link->edge + 1) % 3],
                                      system->unknowns[other][link->neighbour_edge]};
        if (unknowns[0] != system->unknowns[other][(link->neighbour_edge + 1) % 3])
            continue; /* the neighbour adds this one */
        const double ours = exi_graph_edge_length(graph, piece->triangles[member], link->edge);
        const double theirs = exi_graph_edge_length(graph, link->triangle, link->neighbour_edge);
        const double weight = JUNCTION_WEIGHT / fmax(ours, theirs);
        const cs_complex_t weights[3] = {(theirs - ours) * weight, -theirs * weight, ours * weight};
        if (!add_row(system, unknowns, weights))
            return false;
    }
    return true;
}

static bool solve(const exi_piece *piece, equations *system, bool *solved)
{
    const int count = (int)system->count;
    system->values = exi_alloc_zero(system->count, sizeof *system->values);
    system->entries = cs_ci_spalloc(count, count, 6 * (int)piece->count + 2, 1, 1);
    bool ok = system->values && system->entries;
    for (uint32_t m = 0; ok && m < piece->count; m++)
        ok = add_triangle(piece, m, system) && add_junctions(piece, m, system);
    for (int pin = 0; ok && pin < 2; pin++) {
        system->values[system->pins[pin]] = pin;
        ok = cs_ci_entry(system->entries, (int)system->pins[pin], (int)system->pins[pin], 1);
    }
    cs_ci *matrix = ok ? cs_ci_compress(system->entries) : NULL;
    ok = matrix && cs_ci_dupl(matrix);
    const int minimum_degree_order = 1;
    /* CXSparse fails alike for a singular matrix and for want of memory. Only the first may change
     * the charts. */
    errno = 0;
    *solved = ok && cs_ci_cholsol(minimum_degree_order, matrix, system->values);
    ok = ok && (*solved || errno != ENOMEM);
    cs_ci_spfree(matrix);
    return ok;
}

bool exi_piece_conform(const exi_piece *piece, bool *solved)
{
    *solved = false;
    equations system = {.unknowns = exi_alloc(piece->count, sizeof *system.unknowns)};
    bool ok = system.unknowns && number_unknowns(piece, &system);
    if (ok && choose_pins(piece, &system))
        ok = solve(piece, &system, solved);
    if (*solved) {
        for (uint32_t m = 0; m < piece->count; m++)
            for (int corner = 0; corner < 3; corner++) {
                const cs_complex_t value = system.values[system.unknowns[m][corner]];
                piece->flat[piece->triangles[m]][corner] =
                    (exi_vec2){(float)creal(value), (float)cimag(value)};
            }
        restore_area(piece);
    }
    free(system.unknowns);
    free(system.values);
    cs_ci_spfree(system.entries);
    return ok;
}
