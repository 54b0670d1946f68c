/* Checkpoints, the cache, farms and the memory budget. Each must leave the bits as they were. */
#include "tests/support/command.h"
#include "tests/support/folders.h"
#include "tests/support/studio.h"

#include "base/memory.h"
#include "base/parallel.h"
#include "base/shared.h"
#include "io/support/file.h"

#include <pthread.h>
#include <stdio.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

static studio open_room(void)
{
    studio s = studio_open(40);
    const uint32_t grey = studio_grey(&s, 0.6f, 0), mirror = studio_grey(&s, 0.9f, 0);
    s.scene->materials[mirror].metallic = 1;
    s.scene->materials[mirror].roughness = 0;
    studio_room(&s, grey, exi_v3(0, 0, 0), exi_v3(2, 2, 2));
    studio_box(&s, mirror, exi_v3(0.6f, 0, 0.6f), exi_v3(1.2f, 0.8f, 1.2f));
    studio_quad(&s, studio_grey(&s, 0, 4), exi_v3(0.5f, 1.9f, 0.5f), exi_v3(1, 0, 0),
                exi_v3(0, 0, 0.8f));
    studio_lamp(&s, EXI_LAMP_POINT, exi_v3(1.6f, 1, 1.6f), exi_v3(0, -1, 0), 1);
    s.options.quality = EXI_QUALITY_DRAFT;
    studio_commit(&s);
    return s;
}

static uint64_t bits_of(const exi_bake *bake)
{
    uint64_t bits = bake->info.rays * !bake->options.cache;
    for (uint32_t i = 0; i < bake->info.layers; i++)
        for (uint32_t page = 0; page < bake->info.pages; page++)
            bits = exi_hash(bits, bake->layers[i].pages[page].pixels, exi_image_bytes(bake->pages));
    return EXI_HASH_NUMBERS(bits, bake->info.error, (double)bake->info.texels);
}

static void damage(const char *path)
{
    FILE *file = fopen(path, "r+b");
    require(file);
    assert_int_equal(fseek(file, -9, SEEK_END), 0);
    const int byte = fgetc(file);
    assert_int_equal(fseek(file, -9, SEEK_END), 0);
    fputc(byte ^ 1, file);
    fclose(file);
}

static bool stop_at_direct_light(void *user, const char *stage, double done)
{
    (void)user, (void)done;
    return strcmp(stage, "direct light") != 0;
}

static void interrupted_bake_resumes_to_the_same_bits(void **state)
{
    studio s = open_room();
    studio_bake(&s);
    const uint64_t whole = bits_of(s.bake);
    exi_store *store;
    assert_ok(exi_store_open(desk_path(*state, "deep/checkpoints"), &store, NULL), NULL);
    s.options.checkpoints = store;
    s.options.checkpoint_seconds = 0;
    s.options.monitor.progress = stop_at_direct_light;
    exi_bake *none;
    assert_int_equal(exi_bake_scene(s.scene, &s.options, &none, NULL), EXI_ERROR_CANCELLED);

    damage(desk_path(*state, "deep/checkpoints/loop-patch-light-1.existore"));
    s.options.monitor.progress = NULL;
    studio_bake(&s);
    assert_true(s.bake->info.resumed_steps >= 5);
    assert_true(bits_of(s.bake) == whole);

    s.scene->lamps[0].intensity[1] = 2;
    studio_bake(&s);
    assert_int_equal(s.bake->info.resumed_steps, 0);
    exi_store_clear(store);
    assert_int_not_equal(access(desk_path(*state, "deep/checkpoints"), F_OK), 0);
    exi_store_free(store);
    studio_close(&s);
}

/* A loop of several slices, whose task can be made to fail part of the way through. */
typedef struct counting {
    uint32_t values[5000];
    size_t fail_at;
    atomic_size_t calls;
} counting;

static bool count_up(void *context, exi_range range)
{
    counting *c = context;
    atomic_fetch_add(&c->calls, 1);
    c->values[range.begin] = (uint32_t)range.begin + 1;
    return range.begin != c->fail_at;
}

static void long_loop_resumes_part_of_the_way_through(void **state)
{
    exi_store *store;
    assert_ok(exi_store_open(desk_path(*state, "checkpoints"), &store, NULL), NULL);
    for (int again = 0; again < 2; again++) {
        counting c = {.fail_at = again ? SIZE_MAX : 3000};
        exi_job job;
        exi_job_init(&job, 2, 0, NULL, NULL);
        job.checkpoints = store;
        assert_int_equal(exi_parallel_shared(&job, 5000, 1, count_up, &c,
                                             &(exi_output){c.values, sizeof c.values}, 1),
                         again ? EXI_OK : EXI_ERROR_MEMORY);
        assert_true(!again || (c.calls >= 2000 && c.calls < 3000));
        for (uint32_t i = 0; again && i < 5000; i++)
            assert_int_equal(c.values[i], i + 1);
    }
    exi_store_free(store);
}

static void expect_reuse(studio *s, bool atlas, bool factors)
{
    studio_bake(s);
    assert_int_equal(s->bake->info.reused_atlas, atlas);
    assert_int_equal(s->bake->info.reused_form_factors, factors);
}

static void cache_survives_new_lamps_and_colours_only(void **state)
{
    studio s = open_room();
    exi_store *store;
    assert_ok(exi_store_open(desk_path(*state, "cache"), &store, NULL), NULL);
    s.options.cache = store;
    expect_reuse(&s, false, false);
    s.scene->lamps[0].position[0] = 0.3;
    s.scene->materials[0].base_color[2] = 0.1f;
    expect_reuse(&s, true, true);
    const uint64_t reused = bits_of(s.bake);

    damage(desk_path(*state, "cache/form-factors.existore"));
    assert_int_equal(truncate(desk_path(*state, "cache/atlas.existore"), 100), 0);
    expect_reuse(&s, false, false);
    assert_true(bits_of(s.bake) == reused);

    s.scene->materials[1].roughness = 0.3f;
    expect_reuse(&s, true, false);
    s.scene->positions[0].x -= 1e-3f;
    expect_reuse(&s, false, false);
    exi_store_free(store);
    studio_close(&s);
}

enum {
    RANKS = 3
};

/* A farm whose ranks are threads. */
typedef struct rank {
    struct rank *all;
    pthread_barrier_t *barrier;
    const studio *studio;
    exi_bake_options options;
    uint8_t *shown;
    exi_bake *bake;
    exi_status status;
} rank;

static bool merge_threads(void *user, void *data, size_t bytes)
{
    rank *self = user;
    self->shown = exi_duplicate(data, bytes, 1);
    pthread_barrier_wait(self->barrier);
    for (int other = 0; other < RANKS; other++)
        for (size_t i = 0; i < bytes; i++)
            ((uint8_t *)data)[i] |= self->all[other].shown[i];
    pthread_barrier_wait(self->barrier);
    free(self->shown);
    return true;
}

static void *run_rank(void *user)
{
    rank *self = user;
    self->status = exi_bake_scene(self->studio->scene, &self->options, &self->bake, NULL);
    return NULL;
}

/* More pages than ranks, and some left over. A ball has seams from page to page. */
static studio open_room_of_many_pages(void)
{
    studio s = studio_open(16);
    const uint32_t grey = studio_grey(&s, 0.6f, 0);
    studio_room(&s, grey, exi_v3(0, 0, 0), exi_v3(2, 2, 2));
    studio_sphere(&s, grey, exi_v3(0.8f, 0.6f, 0.8f), 0.6f, 8);
    studio_lamp(&s, EXI_LAMP_POINT, exi_v3(1.6f, 1.5f, 1.6f), exi_v3(0, -1, 0), 1);
    s.options.quality = EXI_QUALITY_DRAFT;
    s.options.texel_size = 0.14f;
    return s;
}

static void pages_on_disk_have_the_same_bits(void **state)
{
    studio s = open_room_of_many_pages();
    s.options.groups = true;
    studio_bake(&s);
    const uint64_t in_memory = bits_of(s.bake);
    exi_store *store;
    assert_ok(exi_store_open(desk_path(*state, "deep/scratch"), &store, NULL), NULL);
    s.options.scratch = store;
    s.options.memory = 1 << 30;
    studio_bake(&s);
    exi_store_free(store);
    assert_non_null(s.bake->layers[0].on_disk.data);
    assert_true(bits_of(s.bake) == in_memory);
    assert_int_equal(desk_count_files(*state, ""), 0);
    studio_close(&s);
}

static void bake_on_a_farm(studio s)
{
    for (uint64_t odd_seed = 0; odd_seed < 2; odd_seed++) {
        pthread_barrier_t barrier;
        pthread_barrier_init(&barrier, NULL, RANKS);
        pthread_t threads[RANKS];
        rank ranks[RANKS];
        for (uint32_t i = 0; i < RANKS; i++) {
            ranks[i] = (rank){ranks, &barrier, &s, .options = s.options};
            ranks[i].options.threads = 1;
            ranks[i].options.seed = i == 1 ? odd_seed : 0;
            ranks[i].options.farm = (exi_farm){i, RANKS, merge_threads, &ranks[i]};
            assert_int_equal(pthread_create(&threads[i], NULL, run_rank, &ranks[i]), 0);
        }
        for (int i = 0; i < RANKS; i++) {
            pthread_join(threads[i], NULL);
            assert_int_equal(ranks[i].status, odd_seed ? EXI_ERROR_INPUT : EXI_OK);
            assert_true(odd_seed || bits_of(ranks[i].bake) == bits_of(s.bake));
            exi_bake_free(ranks[i].bake);
        }
        pthread_barrier_destroy(&barrier);
    }
    studio_close(&s);
}

static void farm_gives_every_rank_the_same_bits(void **state)
{
    (void)state;
    studio s = open_room();
    studio_bake(&s);
    bake_on_a_farm(s);
    s = open_room_of_many_pages();
    studio_bake(&s);
    assert_true(s.bake->info.pages > RANKS && s.bake->info.pages % RANKS != 0);
    bake_on_a_farm(s);
}

/* Runs a bake of the Cornell box through a shell script's `launcher`, and returns its status. */
static int launch(desk *d, const char *launcher)
{
    const pid_t child = fork();
    if (child == 0) {
        /* Open MPI leaks by design. */
        setenv("ASAN_OPTIONS", "detect_leaks=0", 1);
        setenv("OMPI_ALLOW_RUN_AS_ROOT", "1", 1);
        setenv("OMPI_ALLOW_RUN_AS_ROOT_CONFIRM", "1", 1);
        setenv("OMPI_MCA_rmaps_base_oversubscribe", "1", 1);
        setenv("OMPI_MCA_btl", "self,vader", 1);
        execl("/bin/sh", "sh", "-c", launcher, "sh", EXI_BINARY_DIR "/exitance", "bake",
              EXI_SOURCE_DIR "/bench/cases/cornell/scene.glb", "--resolution=64", "--quality=draft",
              "--checkpoint=0", "-q", "-o", d->path, (char *)NULL);
        _exit(127);
    }
    int status = -1;
    waitpid(child, &status, 0);
    return WEXITSTATUS(status);
}

static void expect_text(desk *d, const char *name, const char *text)
{
    exi_bytes bytes = {0};
    assert_ok(exi_file_read(desk_path(d, name), NULL, &bytes, NULL), NULL);
    assert_non_null(strstr((const char *)bytes.data, text));
    exi_bytes_free(&bytes);
}

static void mpirun_job_resumes_after_a_rank_dies(void **state)
{
    desk *d = *state;
    if (access(EXI_BINARY_DIR "/exitance-mpi.so", R_OK) != 0 ||
        launch(d, "command -v mpirun >/dev/null")) {
        print_message("skipped: Open MPI is not installed\n");
        skip();
    }
    desk_path(d, "alone");
    assert_int_equal(launch(d, "\"$@\""), 0);
    /* Rank 1 is killed once the second checkpoint is there. */
    desk_path(d, "farm");
    assert_int_not_equal(
        launch(
            d,
            "mpirun -n 2 sh -c '[ $OMPI_COMM_WORLD_RANK = 0 ] && exec \"$@\"; \"$@\" & "
            "until [ -e \"$9/.checkpoints/loop-survey-2.existore\" ] || ! kill -0 $!; do :; done; "
            "kill -9 $!; exit 137' sh \"$@\" >/dev/null 2>&1"),
        0);
    assert_int_not_equal(access(desk_path(d, "farm/report.json"), F_OK), 0);
    desk_path(d, "farm");
    assert_int_equal(
        launch(d,
               "mpirun -n 2 \"$@\" && cmp \"$9/lightmap_0.exr\" \"$9/../alone/lightmap_0.exr\" && "
               "! grep -q '\"resumed_steps\": 0' \"$9/report.json\""),
        0);
    expect_text(d, "farm/report.json", "\"ranks\": 2");
    assert_int_not_equal(access(desk_path(d, "farm/.checkpoints"), F_OK), 0);
}

static void bake_over_its_memory_budget_is_refused(void **state)
{
    const char *scene = EXI_SOURCE_DIR "/bench/cases/cornell/scene.glb";
    command_result result;
    run_exitance(&result, "bake", scene, "-o", desk_path(*state, "out"), "--resolution", "8192",
                 "--memory", "2G");
    assert_int_equal(result.status, 1);
    assert_non_null(strstr(result.err, "the budget is 2048 MiB"));
    run_exitance(&result, "bake", scene, "-o", desk_path(*state, "out"), "--resolution", "32",
                 "--quality", "draft", "--memory", "200MiB");
    assert_int_equal(result.status, 0);
    run_exitance(&result, "bake", scene, "-o", desk_path(*state, "out"), "--memory", "200");
    assert_int_equal(result.status, 2);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        desk_test(interrupted_bake_resumes_to_the_same_bits),
        desk_test(long_loop_resumes_part_of_the_way_through),
        desk_test(cache_survives_new_lamps_and_colours_only),
        cmocka_unit_test(farm_gives_every_rank_the_same_bits),
        desk_test(mpirun_job_resumes_after_a_rank_dies),
        desk_test(pages_on_disk_have_the_same_bits),
        desk_test(bake_over_its_memory_budget_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
