/* Scenes whose light is known exactly. Each has the same floor, from -1 to 1 in x and z, and a
 * formula for its irradiance. The lightmap and each method's view from above must match that. */
#include "engine/validate/builder.h"
#include "engine/validate/compare.h"
#include "engine/validate/rig.h"

#include <string.h>

enum {
    CELLS = 8, /* along the floor */
    POINTS = 8 /* along a cell: pixels, and the points at which the formula is taken */
};

/* The path tracer is unbiased, so all that it may be off by is what the mean of the formula at a
 * cell's points differs from its integral. */
static const double QUADRATURE_TOLERANCE = 0.001;

/* Three reflectances at once. The last makes four fifths of a furnace's light indirect. */
static const exi_vec3 REFLECTANCE = {0.2f, 0.5f, 0.8f};
static const exi_vec3 BLACK = {0, 0, 0}, WHITE = {1, 1, 1};

static const exi_panel FLOOR = {{{-1, 0, -1}, {-1, 0, 1}, {1, 0, 1}, {1, 0, -1}}};
static const exi_panel PANEL = {
    {{-0.25f, 1, -0.5f}, {0.75f, 1, -0.5f}, {0.75f, 1, 0.25f}, {-0.25f, 1, 0.25f}}};
static const exi_vec3 LAMP = {0.3f, 1, -0.2f};
static const float WALL_HEIGHT = 1.5f;

typedef struct closed_form {
    const char *name;
    void (*build)(exi_scene_draft *b);
    double (*irradiance)(double x, double z, double reflectance);
    bool floor_glows, specular;
} closed_form;

static void add_wall(exi_scene_draft *b, uint32_t material, int edge)
{
    const exi_vec3 p = FLOOR.corners[edge], q = FLOOR.corners[(edge + 1) % 4];
    exi_build_quad(b, material,
                   &(exi_panel){{q, p, {p.x, WALL_HEIGHT, p.z}, {q.x, WALL_HEIGHT, q.z}}});
}

static void add_room(exi_scene_draft *b, uint32_t glowing, uint32_t last_wall)
{
    exi_panel ceiling;
    for (int i = 0; i < 4; i++) {
        add_wall(b, i < 3 ? glowing : last_wall, i);
        ceiling.corners[i] = FLOOR.corners[3 - i];
        ceiling.corners[i].y = WALL_HEIGHT;
    }
    exi_build_quad(b, glowing, &ceiling);
}

static void build_furnace(exi_scene_draft *b)
{
    const uint32_t glowing = exi_build_matte(b, REFLECTANCE, WHITE);
    add_room(b, glowing, glowing);
}

/* Whatever absorbs nothing leaves a furnace's light as it is. */
static void build_specular_furnace(exi_scene_draft *b)
{
    const uint32_t glowing = exi_build_matte(b, REFLECTANCE, WHITE);
    add_room(b, glowing, exi_build_mirror(b));
    exi_build_ball(b, exi_build_glass(b), exi_v3(0.1f, 0.6f, 0.2f), 0.45f);
}

/* L = 1 + reflectance x L everywhere, and E = pi L. */
static double in_furnace(double x, double z, double reflectance)
{
    (void)x, (void)z;
    return EXI_PI / (1 - reflectance);
}

static void build_lamp(exi_scene_draft *b)
{
    exi_lamp lamp;
    exi_lamp_init(&lamp, sizeof lamp);
    for (int axis = 0; axis < 3; axis++)
        lamp.position[axis] = exi_axis(LAMP, axis);
    if (b->status == EXI_OK)
        b->status = exi_scene_add_lamp(b->scene, &lamp, b->error);
}

static double under_lamp(double x, double z, double reflectance)
{
    (void)reflectance;
    return LAMP.y / pow(hypot(hypot(x - LAMP.x, z - LAMP.z), LAMP.y), 3);
}

static void build_panel(exi_scene_draft *b)
{
    exi_build_quad(b, exi_build_matte(b, BLACK, WHITE), &PANEL);
}

/* Lambert's formula for a polygon of radiance 1 ("Photometria", 1760): half the sum, over its
 * edges, of the angle that each subtends times the cosine between its plane's normal and the
 * floor's. */
static double under_panel(double x, double z, double reflectance)
{
    (void)reflectance;
    const exi_vec3 point = {(float)x, 0, (float)z};
    double sum = 0;
    for (int i = 0; i < 4; i++) {
        const exi_vec3 a = exi_sub(PANEL.corners[i], point);
        const exi_vec3 b = exi_sub(PANEL.corners[(i + 1) % 4], point), normal = exi_cross(a, b);
        sum += atan2f(exi_length(normal), exi_dot(a, b)) * normal.y / exi_length(normal);
    }
    return fabs(sum) / 2;
}

static void build_shaded_sky(exi_scene_draft *b)
{
    static const float radiance[3] = {1, 1, 1};
    exi_build_quad(b, exi_build_matte(b, BLACK, BLACK), &PANEL);
    if (b->status == EXI_OK)
        b->status = exi_scene_set_sky(b->scene, radiance, b->error);
}

static double under_shaded_sky(double x, double z, double reflectance)
{
    return EXI_PI - under_panel(x, z, reflectance);
}

/* The mirror stands upright at x = 1, so it sends none of the floor's own light back. */
static void build_mirrored_panel(exi_scene_draft *b)
{
    build_panel(b);
    add_wall(b, exi_build_mirror(b), 2);
}

static double under_mirrored_panel(double x, double z, double reflectance)
{
    return under_panel(x, z, reflectance) + under_panel(2 - x, z, reflectance);
}

static const closed_form FORMS[] = {
    {"furnace", build_furnace, in_furnace, true, false},
    {"furnace-mirror-glass", build_specular_furnace, in_furnace, true, true},
    {"point-lamp", build_lamp, under_lamp, false, false},
    {"area-light", build_panel, under_panel, false, false},
    {"area-light-mirror", build_mirrored_panel, under_mirrored_panel, false, true},
    {"shaded-sky", build_shaded_sky, under_shaded_sky, false, false}};

/* The camera hangs below everything else, and has x to the right and z down the image. */
static exi_status build(const closed_form *form, exi_scene **scene, exi_error *error)
{
    exi_scene_draft b = exi_build_start(form->name, error);
    exi_build_quad(&b, exi_build_matte(&b, REFLECTANCE, form->floor_glows ? WHITE : BLACK), &FLOOR);
    form->build(&b);
    exi_camera camera;
    exi_camera_init(&camera, sizeof camera);
    memcpy(camera.forward, (double[]){0, -1, 0}, sizeof camera.forward);
    memcpy(camera.up, (double[]){0, 0, -1}, sizeof camera.up);
    camera.position[1] = 0.1;
    camera.orthographic = true;
    camera.height = 2;
    return exi_build_finish(&b, &camera, scene);
}

/* The radiance that the floor reflects: by the lightmap, or by the formula if `bake` is NULL. */
static bool picture_floor(const closed_form *form, const exi_bake *bake, exi_image *image)
{
    const uint32_t side = CELLS * POINTS;
    if (!exi_image_create(image, side, side, EXI_IMAGE_RGB32F))
        return false;
    exi_vec3 *pixel = image->pixels;
    for (uint32_t row = 0; row < side; row++)
        for (uint32_t column = 0; column < side; column++) {
            const float u = ((float)column + 0.5f) / (float)side;
            const float v = ((float)row + 0.5f) / (float)side;
            float light[3];
            for (int c = 0; c < 3; c++)
                light[c] = (float)form->irradiance(2 * u - 1, 2 * v - 1, exi_axis(REFLECTANCE, c));
            const exi_vec3 irradiance = !bake   ? exi_load3(light)
                                        : v > u ? exi_read_lightmap(bake, 0, (exi_vec2){v - u, u})
                                                : exi_read_lightmap(bake, 1, (exi_vec2){v, u - v});
            *pixel++ = exi_scale(exi_mul(irradiance, REFLECTANCE), 1 / EXI_PI_F);
        }
    return true;
}

typedef struct trial {
    exi_rig *rig;
    const closed_form *form;
    exi_scene *scene;
    exi_image truth;
} trial;

static exi_status judge(const trial *t, const char *method, const exi_image *found,
                        double tolerance, double allowance)
{
    return exi_rig_record(t->rig, (exi_check){.scene = t->form->name,
                                              .method = method,
                                              .measure = "error",
                                              .error = exi_compare_error(found, &t->truth, POINTS),
                                              .tolerance = tolerance,
                                              .allowance = allowance});
}

static exi_status try_bake(const trial *t, double tolerance)
{
    exi_bake *bake;
    exi_status status = exi_rig_bake(t->rig, t->scene, &bake);
    if (status != EXI_OK)
        return status;
    exi_image found;
    status = picture_floor(t->form, bake, &found) ? judge(t, "bake", &found, tolerance, 0)
                                                  : exi_fail_memory(t->rig->job.error);
    exi_image_free(&found);
    exi_bake_free(bake);
    return status;
}

static exi_status try_render(const trial *t, exi_render_mode mode, double tolerance)
{
    const uint32_t side = t->truth.width;
    const uint32_t samples = t->rig->standard.form_samples / (POINTS * POINTS);
    exi_take take = {0}, noise = {0};
    exi_status status = mode == EXI_MODE_PATH
                            ? exi_rig_trace(t->rig, t->scene, side, samples, &take, &noise)
                            : exi_rig_render(t->rig, t->scene, mode, side, &take);
    if (status == EXI_OK)
        status = judge(t, exi_render_mode_name(mode), take.parts, tolerance,
                       mode == EXI_MODE_PATH
                           ? exi_compare_error_allowance(noise.parts, &t->truth, POINTS)
                           : 0);
    exi_take_free(&take);
    exi_take_free(&noise);
    return status;
}

static exi_status try_form(exi_rig *rig, const closed_form *form)
{
    const double tolerance = rig->standard.error * (form->specular ? 2 : 1);
    trial t = {.rig = rig, .form = form};
    exi_status status = build(form, &t.scene, rig->job.error);
    if (status == EXI_OK && !picture_floor(form, NULL, &t.truth))
        status = exi_fail_memory(rig->job.error);
    if (status == EXI_OK)
        status = try_bake(&t, tolerance);
    if (status == EXI_OK)
        status = try_render(&t, EXI_MODE_MULTIPASS, tolerance);
    if (status == EXI_OK)
        status = try_render(&t, EXI_MODE_RADIOSITY, rig->standard.patch_error);
    if (status == EXI_OK)
        status = try_render(&t, EXI_MODE_PATH, QUADRATURE_TOLERANCE);
    exi_image_free(&t.truth);
    exi_scene_free(t.scene);
    return status;
}

exi_status exi_check_closed_forms(exi_rig *rig, const char *only)
{
    const uint32_t count = sizeof FORMS / sizeof *FORMS, runs_a_form = 5;
    exi_status status = exi_rig_begin(rig, "closed forms", (only ? 1 : count) * runs_a_form, true);
    for (uint32_t i = 0; i < count && status == EXI_OK; i++)
        if (!only || strcmp(only, FORMS[i].name) == 0)
            status = try_form(rig, &FORMS[i]);
    return status;
}
