/* The geometry and the camera are from the Cornell Box data of Cornell University's Program of
 * Computer Graphics. The mirror and the ball are ours. */
#include "engine/validate/cornell.h"

#include "base/error.h"

/* Millimetres. The red wall is not quite flat. */
/* clang-format off */
static const exi_panel FLOOR   = {{{552.8f, 0, 0}, {0, 0, 0}, {0, 0, 559.2f}, {549.6f, 0, 559.2f}}};
static const exi_panel CEILING = {{{556, 548.8f, 0}, {556, 548.8f, 559.2f},
                                  {0, 548.8f, 559.2f}, {0, 548.8f, 0}}};
static const exi_panel LIGHT   = {{{343, 548.8f, 227}, {343, 548.8f, 332},
                                  {213, 548.8f, 332}, {213, 548.8f, 227}}};
static const exi_panel BACK    = {{{549.6f, 0, 559.2f}, {0, 0, 559.2f},
                                  {0, 548.8f, 559.2f}, {556, 548.8f, 559.2f}}};
static const exi_panel GREEN   = {{{0, 0, 559.2f}, {0, 0, 0}, {0, 548.8f, 0}, {0, 548.8f, 559.2f}}};
static const exi_panel RED     = {{{552.8f, 0, 0}, {549.6f, 0, 559.2f},
                                  {556, 548.8f, 559.2f}, {556, 548.8f, 0}}};
static const exi_panel FRONT   = {{{0, 0, 0}, {552.8f, 0, 0}, {556, 548.8f, 0}, {0, 548.8f, 0}}};
/* The blocks' tops. Their sides go straight down. */
static const exi_panel SHORT   = {{{130, 165, 65}, {82, 165, 225}, {240, 165, 272}, {290, 165, 114}}};
static const exi_panel TALL    = {{{423, 330, 247}, {265, 330, 296}, {314, 330, 456}, {472, 330, 406}}};
/* clang-format on */

static const float MILLIMETRE = 0.001f;

/* In metres. The ball rests where the short block stood. */
static const exi_vec3 BALL_CENTRE = {0.1855f, 0.09f, 0.169f};
static const double EYE[3] = {0.278, 0.273, -0.8}, FOCAL_LENGTH = 0.035, FILM_SIDE = 0.025;

static exi_cornell_face *add_face(exi_cornell *box, exi_panel quad, const float reflectance[3])
{
    for (int i = 0; i < 4; i++)
        quad.corners[i] = exi_scale(quad.corners[i], MILLIMETRE);
    exi_cornell_face *face = &box->faces[box->face_count++];
    *face = (exi_cornell_face){.quad = quad, .reflectance = exi_load3(reflectance)};
    return face;
}

static void add_block(exi_cornell *box, const exi_panel *top, const float reflectance[3],
                      bool mirror)
{
    add_face(box, *top, reflectance)->mirror = mirror;
    for (int i = 0; i < 4; i++) {
        const exi_vec3 a = top->corners[i], b = top->corners[(i + 1) % 4];
        add_face(box, (exi_panel){{b, a, {a.x, 0, a.z}, {b.x, 0, b.z}}}, reflectance)->mirror =
            mirror;
    }
}

exi_cornell exi_cornell_plan(exi_cornell_variant variant, const exi_palette *palette)
{
    static const float lossless[3] = {1, 1, 1};
    const float *white = palette->reflectance[EXI_PAINT_WHITE];
    exi_cornell box = {.variant = variant};
    add_face(&box, FLOOR, white);
    add_face(&box, BACK, white);
    add_face(&box, GREEN, palette->reflectance[EXI_PAINT_GREEN]);
    add_face(&box, RED, palette->reflectance[EXI_PAINT_RED]);
    add_face(&box, LIGHT, palette->reflectance[EXI_PAINT_LIGHT])->emission =
        exi_load3(palette->emission);
    /* The light fills a hole in the ceiling. */
    const exi_vec3 *outer = CEILING.corners, *inner = LIGHT.corners;
    for (int i = 0, next = 1; i < 4; i++, next = (i + 1) % 4)
        add_face(&box, (exi_panel){{outer[i], outer[next], inner[next], inner[i]}}, white);
    const bool measured = variant == EXI_CORNELL_MEASURED;
    add_block(&box, &TALL, measured ? white : lossless, !measured);
    if (measured)
        add_block(&box, &SHORT, white, false);
    return box;
}

void exi_cornell_close(exi_cornell *box)
{
    static const float black[3] = {0};
    add_face(box, FRONT, black);
}

static bool is_under(const exi_panel *top, exi_vec3 point)
{
    for (int i = 0; i < 4; i++) {
        const exi_vec3 from = top->corners[i], edge = exi_sub(top->corners[(i + 1) % 4], from);
        if (exi_cross(edge, exi_sub(point, from)).y < 0)
            return false;
    }
    return true;
}

bool exi_cornell_covers(const exi_cornell *box, exi_vec3 point)
{
    point = exi_scale(point, 1 / MILLIMETRE);
    return point.y == 0 && (is_under(&TALL, point) ||
                            (box->variant == EXI_CORNELL_MEASURED && is_under(&SHORT, point)));
}

const char *exi_cornell_name(exi_cornell_variant variant)
{
    return variant == EXI_CORNELL_MEASURED ? "cornell" : "cornell-mirror-glass";
}

exi_status exi_cornell_build(const exi_cornell *box, exi_scene **scene, exi_error *error)
{
    exi_scene_draft b = exi_build_start(exi_cornell_name(box->variant), error);
    for (const exi_cornell_face *face = box->faces; face < box->faces + box->face_count; face++) {
        const uint32_t material = face->mirror
                                      ? exi_build_mirror(&b)
                                      : exi_build_matte(&b, face->reflectance, face->emission);
        exi_build_quad(&b, material, &face->quad);
    }
    if (box->variant == EXI_CORNELL_MIRROR_AND_GLASS)
        exi_build_ball(&b, exi_build_glass(&b), BALL_CENTRE, BALL_CENTRE.y);
    exi_camera camera;
    exi_camera_init(&camera, sizeof camera);
    for (int axis = 0; axis < 3; axis++)
        camera.position[axis] = EYE[axis];
    camera.forward[2] = 1;
    camera.fov_y = (float)(2 * atan(FILM_SIDE / 2 / FOCAL_LENGTH));
    camera.aspect = 1;
    return exi_build_finish(&b, &camera, scene);
}

exi_status exi_cornell_box_create(exi_cornell_variant variant, exi_scene **scene, exi_error *error)
{
    *scene = NULL;
    if ((unsigned)variant > EXI_CORNELL_MIRROR_AND_GLASS)
        return exi_fail(error, EXI_ERROR_ARGUMENT, "there is no Cornell box %d", (int)variant);
    const exi_palette palette = exi_palette_rgb();
    const exi_cornell box = exi_cornell_plan(variant, &palette);
    return exi_cornell_build(&box, scene, error);
}
