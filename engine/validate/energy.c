#include "engine/validate/energy.h"

#include "base/random.h"
#include "engine/validate/compare.h"
#include "engine/validate/cornell.h"

/* Evenly spread, this many find a triangle's mean to a few parts in ten thousand. */
enum {
    POINTS_A_TRIANGLE = 4096
};

typedef struct balance {
    double emitted[3], absorbed[3];
} balance;

static void weigh_triangle(const exi_cornell *box, const exi_bake *bake, uint32_t triangle,
                           balance *sum)
{
    const exi_cornell_face *face = &box->faces[triangle / 2];
    const exi_vec3 *corners = face->quad.corners;
    const exi_vec3 a = corners[0], b = corners[1 + triangle % 2], c = corners[2 + triangle % 2];
    const double area = exi_length(exi_cross(exi_sub(b, a), exi_sub(c, a))) / 2;
    for (int k = 0; k < 3; k++)
        sum->emitted[k] += EXI_PI * exi_axis(face->emission, k) * area;
    for (uint32_t i = 0; i < POINTS_A_TRIANGLE; i++) {
        const exi_vec2 at = exi_sample_triangle(exi_sample_2d(exi_subseed(0, triangle), i));
        if (exi_cornell_covers(box, exi_barycentric(a, b, c, at.x, at.y)))
            continue;
        const exi_vec3 irradiance = exi_read_lightmap(bake, triangle, at);
        for (int k = 0; k < 3; k++)
            sum->absorbed[k] += (1 - exi_axis(face->reflectance, k)) * exi_axis(irradiance, k) *
                                area / POINTS_A_TRIANGLE;
    }
}

/* In the channel where it is largest. */
static double imbalance(const exi_cornell *box, const exi_bake *bake)
{
    balance sum = {0};
    for (uint32_t triangle = 0; triangle < 2 * box->face_count; triangle++)
        weigh_triangle(box, bake, triangle, &sum);
    double worst = 0;
    for (int k = 0; k < 3; k++)
        worst = exi_worse(worst, sum.absorbed[k] / sum.emitted[k] - 1);
    return worst;
}

static exi_status check_balance(exi_rig *rig, exi_cornell_variant variant)
{
    const exi_palette palette = exi_palette_rgb();
    exi_cornell box = exi_cornell_plan(variant, &palette);
    exi_cornell_close(&box);
    exi_scene *scene;
    exi_bake *bake = NULL;
    exi_status status = exi_cornell_build(&box, &scene, rig->job.error);
    if (status == EXI_OK)
        status = exi_rig_bake(rig, scene, &bake);
    if (status == EXI_OK)
        status = exi_rig_record(rig, (exi_check){.scene = exi_cornell_name(variant),
                                                 .method = "bake",
                                                 .measure = "energy balance",
                                                 .error = imbalance(&box, bake),
                                                 .tolerance = rig->standard.bias});
    exi_bake_free(bake);
    exi_scene_free(scene);
    return status;
}

exi_status exi_check_energy(exi_rig *rig)
{
    exi_status status = exi_rig_begin(rig, "energy", 2, false);
    if (status == EXI_OK)
        status = check_balance(rig, EXI_CORNELL_MEASURED);
    return status == EXI_OK ? check_balance(rig, EXI_CORNELL_MIRROR_AND_GLASS) : status;
}
