#include "tests/support/scene_files.h"

#include "io/image/encode.h"
#include "io/image/encode_png.h"
#include "io/image/image.h"
#include "io/support/file.h"

#include <ftw.h>
#include <stdio.h>
#include <string.h>

int desk_open(void **state)
{
    desk *d = calloc(1, sizeof *d);
    require(d);
    *state = d;
    const char *temporary = getenv("TMPDIR");
    snprintf(d->folder, sizeof d->folder, "%s/exitance-XXXXXX", temporary ? temporary : "/tmp");
    return mkdtemp(d->folder) ? 0 : -1;
}

static int remove_entry(const char *path, const struct stat *about, int kind, struct FTW *place)
{
    (void)about;
    (void)kind;
    (void)place;
    return remove(path);
}

int desk_close(void **state)
{
    desk *d = *state;
    exi_scene_free(d->scene);
    int outcome = nftw(d->folder, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
    free(d);
    return outcome;
}

const char *desk_path(desk *d, const char *name)
{
    require(snprintf(d->path, sizeof d->path, "%s/%s", d->folder, name) < (int)sizeof d->path);
    return d->path;
}

void desk_write(desk *d, const char *name, const void *data, size_t size)
{
    remove(desk_path(d, name));
    FILE *file = fopen(d->path, "wb");
    require(file);
    assert_int_equal(fwrite(data, 1, size, file), size);
    assert_int_equal(fclose(file), 0);
}

void desk_write_text(desk *d, const char *name, const char *text)
{
    desk_write(d, name, text, strlen(text));
}

void desk_write_gltf(desk *d, const char *name, const char *format, ...)
{
    char members[8000], text[sizeof members + 64];
    va_list arguments;
    va_start(arguments, format);
    int length = vsnprintf(members, sizeof members, format, arguments);
    va_end(arguments);
    require(length < (int)sizeof members);
    snprintf(text, sizeof text, "{'asset':{'version':'2.0'},%s}", members);
    for (char *c = strchr(text, '\''); c; c = strchr(c, '\''))
        *c = '"';
    desk_write_text(d, name, text);
}

void desk_write_png(desk *d, const char *name, uint32_t width, const uint8_t *pixels)
{
    const exi_image image = {width, 1, EXI_IMAGE_RGBA8, (void *)pixels, NULL};
    exi_bytes file = {0};
    require(exi_png_encode(&image, 1, &file));
    desk_write(d, name, file.data, file.size);
    exi_bytes_free(&file);
}

exi_bytes desk_read(desk *d, const char *name)
{
    exi_bytes bytes = {0};
    assert_ok(exi_file_read(desk_path(d, name), NULL, &bytes, &d->error), &d->error);
    return bytes;
}

static void note_warning(void *user, const char *message)
{
    desk *d = user;
    size_t used = strlen(d->warnings);
    snprintf(d->warnings + used, sizeof d->warnings - used, "%s\n", message);
    d->warning_count++;
}

static exi_status load(desk *d, const char *name)
{
    exi_scene_free(d->scene);
    d->warnings[0] = 0;
    d->warning_count = 0;
    d->error = (exi_error){0};
    exi_load_options options;
    exi_load_options_init(&options, sizeof options);
    options.threads = 1;
    options.monitor = (exi_monitor){.warning = note_warning, .user = d};
    return exi_scene_load(desk_path(d, name), &options, &d->scene, &d->error);
}

const exi_scene *desk_load(desk *d, const char *name)
{
    assert_ok(load(d, name), &d->error);
    require(d->scene);
    return d->scene;
}

void desk_refuse(desk *d, const char *name, exi_status status, const char *words)
{
    exi_status outcome = load(d, name);
    assert_holds(d->error.message, words);
    assert_int_equal(outcome, status);
    assert_memory_equal(d->error.message, d->folder, strlen(d->folder));
    assert_null(d->scene);
}

void assert_holds(const char *text, const char *words)
{
    if (!strstr(text, words))
        fail_msg("\"%s\" does not hold \"%s\"", text, words);
}

void assert_vector(exi_vec3 value, double x, double y, double z)
{
    const double tolerance = 1e-5 * (1 + fabs(x) + fabs(y) + fabs(z));
    if (!(fabs(value.x - x) + fabs(value.y - y) + fabs(value.z - z) <= tolerance))
        fail_msg("(%g, %g, %g) is not (%g, %g, %g)", value.x, value.y, value.z, x, y, z);
}

exi_vec3 world_corner(const exi_scene *scene, uint32_t triangle, int corner)
{
    return exi_add(exi_scene_corner(scene, triangle, corner), exi_direction(scene->origin));
}
