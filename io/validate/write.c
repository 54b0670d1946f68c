/* A validation's folder, whose files docs/validation.md lists. */
#include "engine/validate/validate.h"
#include "io/image/encode.h"
#include "io/image/encode_exr.h"
#include "io/image/encode_png.h"
#include "io/support/folder.h"
#include "io/support/json.h"
#include "io/validate/page.h"

#include <inttypes.h>
#include <stdio.h>

enum {
    FORMAT_VERSION = 1,
    DIGITS = 6
};

static json_t *describe_check(const exi_check *check)
{
    return json_pack("{ss ss ss so so so ss}", "scene", check->scene, "method", check->method,
                     "measure", check->measure, "error", exi_json_number(check->error), "tolerance",
                     exi_json_number(check->tolerance), "allowance",
                     exi_json_number(check->allowance), "verdict",
                     exi_verdict_name(check->verdict));
}

static bool describe(const exi_validation *v, exi_bytes *text)
{
    /* As text, since many readers of JSON would round a number of 64 bits. */
    char seed[24];
    snprintf(seed, sizeof seed, "%" PRIu64, v->seed);
    json_t *report = json_pack("{ss si ss ss ss si si sb s[]}", "format", "exitance-validation",
                               "format_version", FORMAT_VERSION, "version", exi_version(),
                               "quality", exi_quality_name(v->quality), "seed", seed, "side",
                               (int)v->side, "reference_samples", (int)v->reference_samples,
                               "passed", exi_validation_failures(v) == 0, "checks");
    json_t *checks = json_object_get(report, "checks");
    bool done = report != NULL;
    for (size_t i = 0; done && i < v->check_count; i++)
        done = json_array_append_new(checks, describe_check(&v->checks[i])) == 0;
    done = done && exi_json_dump(report, JSON_INDENT(2) | JSON_REAL_PRECISION(DIGITS), text) &&
           exi_bytes_append(text, "\n", 1);
    json_decref(report);
    return done;
}

/* Writes and empties `file`; or reports that memory ran out before it was `made`. */
static exi_status put_file(exi_folder *folder, const char *name, bool made, exi_bytes *file,
                           exi_error *error)
{
    const exi_span whole = exi_bytes_span(file);
    exi_status status = made ? exi_folder_claim(folder, name, error) : exi_fail_memory(error);
    if (status == EXI_OK)
        status = exi_folder_write(folder, name, &whole, 1, error);
    exi_bytes_free(file);
    return status;
}

static exi_status put_plate(exi_folder *folder, const char *scene, const exi_plate *plate,
                            exi_error *error)
{
    const exi_image *images[] = {&plate->radiance, &plate->picture, &plate->difference};
    static const char *const endings[] = {".exr", ".png", "_difference.png"};
    exi_status status = EXI_OK;
    for (int i = 0; i < 3 && images[i]->pixels && status == EXI_OK; i++) {
        char name[128];
        snprintf(name, sizeof name, "%s_%s%s", scene, plate->name, endings[i]);
        exi_bytes file = {0};
        const bool made =
            i == 0 ? exi_exr_encode(images[i], &file) : exi_png_encode(images[i], 1, &file);
        status = put_file(folder, name, made, &file, error);
    }
    return status;
}

exi_status exi_validation_write(const exi_validation *validation, const char *folder,
                                exi_error *error)
{
    exi_folder out;
    exi_status status = exi_folder_open(&out, folder, NULL, error);
    for (int s = 0; s < EXI_STUDIES; s++) {
        const exi_exhibit *study = &validation->studies[s];
        for (uint32_t p = 0; p < study->plate_count && status == EXI_OK; p++)
            status = put_plate(&out, study->scene, &study->plates[p], error);
    }
    exi_bytes page = {0}, report = {0};
    if (status == EXI_OK)
        status =
            put_file(&out, "validation.html", exi_validation_page(validation, &page), &page, error);
    if (status == EXI_OK)
        status = put_file(&out, "validation.json", describe(validation, &report), &report, error);
    if (status == EXI_OK)
        status = exi_folder_commit(&out, error);
    exi_folder_close(&out);
    return status;
}
