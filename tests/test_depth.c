/* The rasterizer's 3D layer, against rays. */
#include "base/random.h"
#include "engine/raster/cull.h"
#include "engine/trace/trace.h"
#include "tests/support/studio.h"

enum {
    WIDTH = 48,
    HEIGHT = 40,
    TRIANGLES = 300
};

static exi_vec3 random_offset(uint64_t item, float size)
{
    const exi_vec3 unit = exi_v3(exi_fraction((uint32_t)exi_subseed(1, item)),
                                 exi_fraction((uint32_t)exi_subseed(2, item)),
                                 exi_fraction((uint32_t)exi_subseed(3, item)));
    return exi_scale(exi_sub(unit, exi_v3(0.5f, 0.5f, 0.5f)), size);
}

/* Triangles all round the eye, so that every plane has some to cut. */
static studio open_thicket(void)
{
    studio s = studio_open(16);
    exi_vec3 points[3 * TRIANGLES];
    uint32_t indices[3 * TRIANGLES];
    for (uint32_t k = 0; k < 3 * TRIANGLES; k++) {
        points[k] = exi_add(random_offset(k / 3, 4), random_offset(1000 + k, k < 30 ? 3 : 1));
        indices[k] = k;
    }
    studio_mesh(&s, studio_grey(&s, 0.5f, 0), points, NULL, NULL, 3 * TRIANGLES, indices,
                TRIANGLES);
    studio_commit(&s);
    return s;
}

static void check_against_rays(const exi_tracer *tracer, const exi_depth_buffer *buffer)
{
    int wrong = 0, drawn = 0;
    for (size_t pixel = 0; pixel < (size_t)WIDTH * HEIGHT; pixel++) {
        const size_t row = pixel / WIDTH;
        const exi_vec2 at = {(float)(pixel % WIDTH) + 0.5f, (float)row + 0.5f};
        const float near = buffer->view.near;
        const exi_vec3 from = exi_raster_unproject(&buffer->view, at, near);
        const exi_vec3 way = exi_sub(exi_raster_unproject(&buffer->view, at, near + 1), from);
        const exi_hit hit = exi_trace(tracer, from, way, 100);
        assert_near(exi_raster_project(&buffer->view, from).y, at.y, 1e-3);
        wrong += hit.side != buffer->item[pixel];
        if (hit.side == buffer->item[pixel] && hit.side != EXI_NONE) {
            assert_near(exi_depth_at(buffer, pixel), near + hit.t, 1e-3);
            drawn++;
        }
    }
    assert_in_range(wrong, 0, 1); /* a centre can lie within rounding of an edge */
    assert_in_range(drawn, WIDTH * HEIGHT / 4, WIDTH * HEIGHT - 1);
}

static void bands_show_what_rays_hit(void **state)
{
    (void)state;
    studio s = open_thicket();
    exi_job job;
    exi_job_init(&job, 1, 0, NULL, NULL);
    exi_tracer *tracer;
    exi_cull_tree tree;
    require(exi_tracer_create(s.scene, &job, &tracer) == EXI_OK);
    require(exi_cull_build(s.scene, &job, &tree) == EXI_OK);
    float nearness[WIDTH * HEIGHT];
    uint32_t item[WIDTH * HEIGHT];
    for (uint64_t k = 0; k < 6; k++) {
        exi_depth_buffer buffer = {.view = {.forward = exi_normalize(random_offset(5000 + k, 1)),
                                            .orthographic = k % 2,
                                            .low = {-1.5f, -0.7f},
                                            .high = {1, 1.2f},
                                            .near = 0.3f,
                                            .width = WIDTH,
                                            .height = HEIGHT},
                                   .nearness = nearness,
                                   .item = item};
        exi_frame(buffer.view.forward, &buffer.view.right, &buffer.view.up);
        for (int32_t top = 0; top < HEIGHT; top += HEIGHT / 4) {
            buffer.clip = (exi_rect){0, top, WIDTH, top + HEIGHT / 4};
            exi_depth_clear(&buffer);
            exi_cull_draw(&tree, &buffer);
        }
        check_against_rays(tracer, &buffer);
    }
    exi_cull_free(&tree);
    exi_tracer_free(tracer);
    studio_close(&s);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(bands_show_what_rays_hit)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
