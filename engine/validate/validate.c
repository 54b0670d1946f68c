#include "engine/validate/validate.h"

#include "base/memory.h"
#include "engine/validate/box.h"
#include "engine/validate/energy.h"
#include "engine/validate/rig.h"
#include "engine/validate/spectral.h"

void exi_validate_options_init(exi_validate_options *options, size_t size)
{
    const exi_validate_options defaults = {.quality = EXI_QUALITY_STANDARD};
    exi_struct_write(options, size, &defaults, sizeof defaults);
}

exi_status exi_validate(const exi_validate_options *options, exi_validation **validation,
                        exi_error *error)
{
    *validation = NULL;
    exi_rig rig;
    exi_status status =
        exi_rig_open(&rig, (exi_engine_calls){exi_bake_scene, exi_render_scene}, options, error);
    if (status == EXI_OK)
        status = exi_check_closed_forms(&rig, NULL);
    if (status == EXI_OK)
        status = exi_check_energy(&rig);
    if (status == EXI_OK)
        status = exi_check_box(&rig, EXI_CORNELL_MEASURED);
    if (status == EXI_OK)
        status = exi_check_box(&rig, EXI_CORNELL_MIRROR_AND_GLASS);
    if (status == EXI_OK)
        status = exi_check_spectrum(&rig);
    if (status == EXI_OK)
        status = exi_job_end(&rig.job);
    if (status == EXI_OK)
        *validation = rig.result;
    else
        exi_rig_close(&rig);
    return status;
}

void exi_validation_free(exi_validation *validation)
{
    if (!validation)
        return;
    for (int s = 0; s < EXI_STUDIES; s++)
        for (uint32_t p = 0; p < validation->studies[s].plate_count; p++) {
            exi_plate *plate = &validation->studies[s].plates[p];
            exi_image_free(&plate->radiance);
            exi_image_free(&plate->picture);
            exi_image_free(&plate->difference);
        }
    free(validation->checks);
    free(validation);
}

uint32_t exi_validation_failures(const exi_validation *validation)
{
    uint32_t failures = 0;
    for (size_t i = 0; i < validation->check_count; i++)
        failures += validation->checks[i].verdict == EXI_VERDICT_FAILED;
    return failures;
}

bool exi_validation_get_check(const exi_validation *validation, uint32_t index, exi_check *check,
                              size_t size)
{
    if (index >= validation->check_count)
        return false;
    exi_struct_write(check, size, &validation->checks[index], sizeof *validation->checks);
    return true;
}

const char *exi_verdict_name(exi_verdict verdict)
{
    static const char *const names[] = {"passed", "failed", "shown"};
    return names[verdict];
}
