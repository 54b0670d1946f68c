#include "io/obj/obj.h"

#include "base/memory.h"
#include "io/gltf/write/compose.h"
#include "io/obj/mtl.h"
#include "io/obj/polygon.h"
#include "io/obj/smooth.h"
#include "io/obj/text.h"

#include <float.h>
#include <string.h>

enum {
    MOST_CORNERS = 1 << 16, /* of one polygon; cutting a concave one takes quadratic time */
    STATEMENTS_PER_REPORT = 1 << 16
};

/* What each part of a corner's key indexes. */
static const char *const PART_NAMES[] = {"vertex", "texture coordinate", "normal"};
static const size_t PART_WIDTHS[] = {3, 2, 3};

/* Triangles that follow each other in the file with one name and material. */
typedef struct run {
    const char *name;
    uint32_t object, material; /* the name's number; an MTL entry or EXI_NONE */
    uint32_t first, count;
} run;

typedef struct obj_reader {
    exi_text text;
    exi_mtl_set materials;
    json_t *names;
    exi_obj_part parts[3];
    exi_obj_triangle *triangles;
    run *runs;
    run current;
    size_t triangle_room, run_count, run_room;
    uint32_t triangle_count, face_count;
    double origin[3]; /* is taken off each position, and put in the nodes' transforms */
    json_t *groups;   /* a table of the smoothing groups' names */
    uint32_t group;   /* the current one's number plus 1, or 0 */
    bool has_free_forms;

    /* The polygon being read. */
    exi_weld_key *corners;
    exi_vec3 *points;
    uint32_t *cuts;
    size_t corner_room, point_room, cut_room;
} obj_reader;

/* Map coordinates would lose their centimetres in a float. A model that starts that far out is
 * measured from its first vertex. */
static exi_status read_position(obj_reader *in, bool first, float *values)
{
    const double far = 8192; /* from here, floats lie a millimetre apart */
    double position[3] = {0};
    const exi_status status = exi_text_doubles(&in->text, 3, 3, position);
    for (int axis = 0; status == EXI_OK && axis < 3; axis++) {
        if (first && fabs(position[axis]) >= far)
            in->origin[axis] = round(position[axis]);
        values[axis] = (float)fmax(fmin(position[axis] - in->origin[axis], FLT_MAX), -FLT_MAX);
    }
    return status;
}

static exi_status read_vertex(obj_reader *in, int part)
{
    const size_t width = PART_WIDTHS[part], count = in->parts[part].count;
    if (count == EXI_MAX_VERTICES)
        return exi_fail_at(in->text.error, EXI_ERROR_LIMIT, in->text.path, in->text.line,
                           "a scene holds at most %d vertices", EXI_MAX_VERTICES);
    if (!exi_reserve(&in->parts[part].values, &in->parts[part].room, count + 1,
                     width * sizeof(float)))
        return exi_fail_memory(in->text.error);
    float *values = in->parts[part].values + width * in->parts[part].count++;
    memset(values, 0, width * sizeof *values);
    if (part == EXI_CORNER_POSITION)
        return read_position(in, count == 0, values);
    exi_status status = exi_text_numbers(&in->text, part == EXI_CORNER_UV ? 1 : 3, width, values);
    if (part == EXI_CORNER_UV)
        values[1] = 1 - values[1]; /* v runs up in OBJ and down in glTF */
    return status;
}

/* Reads v, v/vt, v//vn or v/vt/vn. */
static exi_status read_corner(obj_reader *in, const char *word, exi_weld_key *corner)
{
    *corner = (exi_weld_key){{EXI_NONE, EXI_NONE, EXI_NONE}};
    const char *at = word;
    for (int part = 0; part < 3 && (part == 0 || *at == '/'); part++) {
        at += part > 0;
        if (part > 0 && (*at == '/' || *at == 0))
            continue;
        char *end;
        const long long number = strtoll(at, &end, 10), count = (long long)in->parts[part].count;
        if (end == at)
            break;
        if (number == 0 || number > count || number < -count)
            return exi_text_fail(&in->text, "the face uses %s %lld, but %s", PART_NAMES[part],
                                 number,
                                 number ? "fewer have been given so far" : "they count from 1");
        corner->part[part] = (uint32_t)(number > 0 ? number - 1 : count + number);
        at = end;
    }
    if (*at || corner->part[EXI_CORNER_POSITION] == EXI_NONE)
        return exi_text_fail(&in->text, "\"%.40s\" is not a corner of a face", word);
    return EXI_OK;
}

static bool add_polygon(obj_reader *in, uint32_t count)
{
    const uint32_t added = count - 2;
    if (!exi_reserve(&in->points, &in->point_room, count, sizeof *in->points) ||
        !exi_reserve(&in->cuts, &in->cut_room, added, 3 * sizeof *in->cuts) ||
        !exi_reserve(&in->triangles, &in->triangle_room, (size_t)in->triangle_count + added,
                     sizeof *in->triangles))
        return false;
    const float *positions = in->parts[EXI_CORNER_POSITION].values;
    for (uint32_t i = 0; count > 3 && i < count; i++)
        in->points[i] = exi_load3(positions + 3 * (size_t)in->corners[i].part[EXI_CORNER_POSITION]);
    if (count > 3 && !exi_triangulate(in->points, count, in->cuts))
        return false;
    for (uint32_t t = 0; t < added; t++) {
        exi_obj_triangle *triangle = &in->triangles[in->triangle_count++];
        triangle->face = in->face_count;
        triangle->group = in->group;
        for (uint32_t k = 0; k < 3; k++)
            triangle->corners[k] = in->corners[count > 3 ? in->cuts[3 * t + k] : k];
    }
    in->face_count++;
    in->current.count += added;
    return true;
}

static exi_status read_face(obj_reader *in)
{
    exi_text *text = &in->text;
    uint32_t count = 0;
    for (const char *word = exi_text_word(text); word; word = exi_text_word(text)) {
        if (count == MOST_CORNERS || in->triangle_count + count > EXI_MAX_TRIANGLES)
            return exi_fail_at(text->error, EXI_ERROR_LIMIT, text->path, text->line,
                               "a face holds at most %d corners, and a scene %d triangles",
                               MOST_CORNERS, EXI_MAX_TRIANGLES);
        if (!exi_reserve(&in->corners, &in->corner_room, count + 1, sizeof *in->corners))
            return exi_fail_memory(text->error);
        exi_status status = read_corner(in, word, &in->corners[count++]);
        if (status != EXI_OK)
            return status;
    }
    if (count < 3)
        return exi_text_fail(text, "a face needs 3 corners, but this one has %u", count);
    return add_polygon(in, count) ? EXI_OK : exi_fail_memory(text->error);
}

static exi_status end_run(obj_reader *in)
{
    if (in->current.count == 0)
        return EXI_OK;
    if (!exi_json_intern(&in->names, in->current.name, &in->current.object) ||
        !exi_reserve(&in->runs, &in->run_room, in->run_count + 1, sizeof *in->runs))
        return exi_fail_memory(in->text.error);
    in->runs[in->run_count++] = in->current;
    in->current.first = in->triangle_count;
    in->current.count = 0;
    return EXI_OK;
}

static exi_status read_smoothing(obj_reader *in)
{
    const char *name = exi_text_keyword(&in->text);
    in->group = 0;
    if (!name || strcmp(name, "off") == 0 || strcmp(name, "0") == 0)
        return EXI_OK;
    if (!exi_json_intern(&in->groups, name, &in->group))
        return exi_fail_memory(in->text.error);
    in->group++;
    return EXI_OK;
}

static exi_status pass_over_free_form(obj_reader *in)
{
    if (in->has_free_forms)
        return EXI_OK;
    in->has_free_forms = true;
    exi_error cause;
    exi_fail_at(&cause, EXI_ERROR_INPUT, in->text.path, in->text.line,
                "free-form curves and surfaces are not supported, so export them as polygons");
    return exi_document_lack(in->materials.document, in->materials.job, &cause,
                             "they are left out");
}

static exi_status read_statement(obj_reader *in, const char *keyword)
{
    if (strcmp(keyword, "v") == 0)
        return read_vertex(in, EXI_CORNER_POSITION);
    if (strcmp(keyword, "f") == 0)
        return read_face(in);
    if (strcmp(keyword, "vt") == 0)
        return read_vertex(in, EXI_CORNER_UV);
    if (strcmp(keyword, "vn") == 0)
        return read_vertex(in, EXI_CORNER_NORMAL);
    if (strcmp(keyword, "s") == 0)
        return read_smoothing(in);
    if (strcmp(keyword, "mtllib") == 0)
        return exi_mtl_read(&in->materials, exi_text_rest(&in->text));
    if (strcmp(keyword, "surf") == 0 || strcmp(keyword, "curv") == 0)
        return pass_over_free_form(in);
    const bool is_material = strcmp(keyword, "usemtl") == 0;
    if (!is_material && strcmp(keyword, "o") != 0 && strcmp(keyword, "g") != 0)
        return EXI_OK;
    exi_status status = end_run(in);
    const char *name = exi_text_rest(&in->text);
    if (is_material && status == EXI_OK)
        return exi_mtl_find(&in->materials, name, &in->current.material);
    if (name[0])
        in->current.name = name;
    return status;
}

static exi_status read_statements(obj_reader *in, exi_document *document, exi_job *job)
{
    exi_status status = exi_text_open(&in->text, document->path, &document->file, job->error);
    const char *start = in->text.next;
    for (size_t count = 1; status == EXI_OK; count++) {
        const char *keyword = exi_text_statement(&in->text);
        if (!keyword)
            return end_run(in);
        status = read_statement(in, keyword);
        if (status == EXI_OK && count % STATEMENTS_PER_REPORT == 0)
            status = exi_job_progress(job, (double)(keyword - start) / (double)document->file.size);
    }
    return status;
}

static int compare_runs(const void *first, const void *second)
{
    const run *a = first, *b = second;
    if (a->object != b->object)
        return a->object < b->object ? -1 : 1;
    if (a->material != b->material)
        return a->material < b->material ? -1 : 1;
    return (a->first > b->first) - (a->first < b->first);
}

/* Makes one primitive of `count` triangles, whose corners have been gathered. */
static exi_status add_primitive(obj_reader *in, exi_builder *builder, json_t *node, uint32_t entry,
                                uint32_t count)
{
    static const exi_vec2 no_uvs[1];
    exi_vertex_arrays arrays = {.positions =
                                    (const exi_vec3 *)in->parts[EXI_CORNER_POSITION].values,
                                .normals = (const exi_vec3 *)in->parts[EXI_CORNER_NORMAL].values};
    uint32_t material = EXI_NONE;
    if (entry != EXI_NONE) {
        exi_status status = exi_mtl_use(&in->materials, entry, builder, &material);
        if (status != EXI_OK)
            return status;
        /* glTF wants coordinates under every texture, even if all are (0, 0). */
        if (in->materials.entries[entry].has_maps)
            arrays.uvs[0] = no_uvs;
    }
    for (uint32_t i = 0; i < 3 * count; i++)
        if (in->corners[i].part[EXI_CORNER_UV] != EXI_NONE)
            arrays.uvs[0] = (const exi_vec2 *)in->parts[EXI_CORNER_UV].values;
    exi_compose_primitive(builder, node, &arrays, in->corners, count, material);
    return EXI_OK;
}

static json_t *add_node(const obj_reader *in, exi_builder *builder, const char *name)
{
    json_t *node = exi_compose_node(builder, name);
    const double *at = in->origin;
    if (at[0] != 0 || at[1] != 0 || at[2] != 0)
        exi_builder_set(builder, node, "translation", json_pack("[fff]", at[0], at[1], at[2]));
    return node;
}

static exi_status compose(obj_reader *in, exi_builder *builder, exi_document *document)
{
    if (in->triangle_count == 0)
        return exi_fail_at(in->text.error, EXI_ERROR_INPUT, document->path, 0,
                           "the file holds no faces");
    document->faces = exi_alloc(in->triangle_count, sizeof *document->faces);
    if (!document->faces || !exi_reserve(&in->corners, &in->corner_room,
                                         3 * (size_t)in->triangle_count, sizeof *in->corners))
        return exi_fail_memory(in->text.error);
    if (!exi_obj_smooth(in->triangles, in->triangle_count,
                        (const exi_vec3 *)in->parts[EXI_CORNER_POSITION].values,
                        &in->parts[EXI_CORNER_NORMAL]))
        return exi_fail_memory(in->text.error);
    qsort(in->runs, in->run_count, sizeof *in->runs, compare_runs);
    exi_status status = EXI_OK;
    json_t *node = NULL;
    uint32_t *face = document->faces, gathered = 0;
    for (size_t i = 0; i < in->run_count && status == EXI_OK; i++) {
        const run *now = &in->runs[i];
        if (i == 0 || now[-1].object != now->object)
            node = add_node(in, builder, now->name);
        for (uint32_t t = now->first; t < now->first + now->count; t++) {
            memcpy(&in->corners[3 * (size_t)gathered++], in->triangles[t].corners,
                   sizeof in->triangles->corners);
            *face++ = in->triangles[t].face;
        }
        if (i + 1 == in->run_count || now[1].object != now->object ||
            now[1].material != now->material) {
            status = add_primitive(in, builder, node, now->material, gathered);
            gathered = 0;
        }
    }
    if (status == EXI_OK && !exi_compose_end(builder, document))
        return exi_fail_memory(in->text.error);
    return status;
}

exi_status exi_obj_read(exi_document *document, exi_job *job)
{
    obj_reader in = {.materials = {.document = document, .job = job},
                     .current = {.name = exi_path_name(document->path), .material = EXI_NONE}};
    exi_builder builder;
    exi_compose_begin(&builder);
    exi_job_span(job, 0, 0.5);
    exi_status status = read_statements(&in, document, job);
    exi_job_span(job, 0.5, 1);
    if (status == EXI_OK)
        status = compose(&in, &builder, document);

    exi_builder_free(&builder);
    exi_mtl_free(&in.materials);
    json_decref(in.names);
    json_decref(in.groups);
    void *arrays[] = {in.parts[0].values,
                      in.parts[1].values,
                      in.parts[2].values,
                      in.triangles,
                      in.runs,
                      in.corners,
                      in.points,
                      in.cuts};
    for (size_t i = 0; i < sizeof arrays / sizeof *arrays; i++)
        free(arrays[i]);
    exi_bytes_free(&document->file);
    return status;
}
