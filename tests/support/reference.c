#include "tests/support/reference.h"

#include "base/random.h"

static double corner_irradiance(double x, double z, double height)
{
    double a = hypot(x, height), b = hypot(z, height);
    return (x / a * atan(z / a) + z / b * atan(x / b)) / 2;
}

double rectangle_irradiance(double x0, double x1, double z0, double z1, double height)
{
    return corner_irradiance(x1, z1, height) - corner_irradiance(x0, z1, height) -
           corner_irradiance(x1, z0, height) + corner_irradiance(x0, z0, height);
}

static exi_vec3 from_lamps(const exi_tracer *tracer, exi_vec3 point, exi_vec3 normal)
{
    const exi_scene *scene = exi_tracer_scene(tracer);
    exi_vec3 sum = exi_v3(0, 0, 0);
    for (uint32_t i = 0; i < scene->lamp_count; i++) {
        const exi_lamp *lamp = &scene->lamps[i];
        const bool sun = lamp->kind == EXI_LAMP_SUN;
        exi_vec3 to = sun ? exi_scale(exi_direction(lamp->direction), -1)
                          : exi_sub(exi_scene_local(scene, lamp->position), point);
        float amount = exi_dot(exi_normalize(to), normal) / exi_dot(to, to);
        if (lamp->kind == EXI_LAMP_SPOT) {
            float cosine = -exi_dot(exi_normalize(to), exi_direction(lamp->direction));
            float outer = cosf(lamp->outer_angle);
            amount *=
                powf(exi_clamp((cosine - outer) / (cosf(lamp->inner_angle) - outer), 0, 1), 2);
        }
        if (amount > 0 && !exi_occluded(tracer, point, to, sun ? 1e30f : 1))
            sum = exi_add_scaled(sum, exi_load3(lamp->intensity), amount);
    }
    return sum;
}

static double follow_path(const exi_tracer *tracer, exi_vec3 point, exi_vec3 normal, uint32_t path)
{
    const exi_scene *scene = exi_tracer_scene(tracer);
    const float lift = 1e-5f * scene->extent, faint = 0.05f;
    exi_vec3 weight = exi_v3(1, 1, 1);
    double sum = 0;
    for (uint32_t bounce = 0;; bounce++) {
        point = exi_add_scaled(point, normal, lift);
        sum += exi_dot(weight, from_lamps(tracer, point, normal));
        /* The normal plus a uniform unit vector is cosine-distributed. */
        exi_vec2 random = exi_sample_2d(bounce ? exi_subseed(path, bounce) : 1, path);
        float y = 1 - 2 * random.x, out = sqrtf(1 - y * y), turn = 2 * EXI_PI_F * random.y;
        exi_vec3 direction = exi_add(normal, exi_v3(out * cosf(turn), y, out * sinf(turn)));
        exi_hit hit = exi_trace(tracer, point, direction, 1e30f);
        if (hit.side == EXI_NONE)
            return sum + EXI_PI * exi_dot(weight, scene->sky);
        sum += EXI_PI * exi_dot(weight, exi_scene_emission(scene, hit.side, hit.at));
        weight = exi_mul(weight, exi_scene_albedo(scene, hit.side / 2, hit.at));
        float survival = exi_min(exi_largest(weight) / faint, 1);
        if (exi_fraction((uint32_t)exi_subseed(~(uint64_t)path, bounce)) >= survival)
            return sum;
        weight = exi_scale(weight, 1 / survival);
        point = exi_scene_point(scene, hit.side / 2, hit.at);
        normal = exi_side_normal(scene, hit.side);
    }
}

double traced_irradiance(const exi_tracer *tracer, exi_vec3 point, exi_vec3 normal, uint32_t paths)
{
    point = exi_scene_local(exi_tracer_scene(tracer), (double[3]){point.x, point.y, point.z});
    double sum = 0;
#pragma omp parallel for reduction(+ : sum)
    for (uint32_t path = 0; path < paths; path++)
        sum += follow_path(tracer, point, normal, path);
    return sum / paths;
}
