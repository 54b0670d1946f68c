/* exitance validate */
#include "commands/commands.h"
#include "options/groups.h"
#include "options/values.h"
#include "runtime/console.h"
#include "runtime/folder.h"
#include "runtime/progress.h"

typedef struct validate_settings {
    const char *folder;
    exi_validate_options validate;
    cli_general general;
} validate_settings;

static const cli_option validate_options[] = {
    {.name = "--output",
     .alias = "-o",
     .value = "DIR",
     .help = "The folder to write, made if need be",
     .read = cli_read_path,
     .offset = offsetof(validate_settings, folder),
     .required = true},
    {.name = "--quality",
     .value = "LEVEL",
     .help = "What to test the engine at; each step up halves the tolerances. Default: standard",
     .read = cli_read_quality,
     .offset = offsetof(validate_settings, validate.quality),
     .choice = cli_quality_name},
    {.name = "--side",
     .value = "N",
     .help = "The width and height of the images. Default: 96, 192 or 384, by quality",
     .read = cli_read_count,
     .offset = offsetof(validate_settings, validate.side),
     .least = EXI_MIN_VALIDATION_SIDE,
     .most = EXI_MAX_VALIDATION_SIDE},
    {.name = "--seed",
     .value = "N",
     .help = "Picks the noise. Default: 0",
     .read = cli_read_seed,
     .offset = offsetof(validate_settings, validate.seed)},
    {0},
};

static const cli_group groups[] = {
    {"Validation", validate_options, 0},
    {"General", cli_general_options, offsetof(validate_settings, general)},
    {0},
};

/* Returns how many of the checks have a verdict. */
static uint32_t print_table(const exi_validation *validation)
{
    uint32_t judged = 0;
    printf("%-22s%-11s%-15s%9s%10s\n", "Scene", "Method", "Measure", "Result", "Limit");
    exi_check check;
    for (uint32_t i = 0; exi_validation_get_check(validation, i, &check, sizeof check); i++) {
        printf("%-22s%-11s%-15s%7.2f %%", check.scene, check.method, check.measure,
               100 * check.error);
        if (check.verdict == EXI_VERDICT_SHOWN) {
            printf("%10s  shown\n", "");
            continue;
        }
        printf("%8.2f %%  %s\n", 100 * (check.tolerance + check.allowance),
               check.verdict == EXI_VERDICT_PASSED ? "passed" : "FAILED");
        judged++;
    }
    return judged;
}

static void report_failures(const exi_validation *validation)
{
    exi_check check;
    for (uint32_t i = 0; exi_validation_get_check(validation, i, &check, sizeof check); i++)
        if (check.verdict == EXI_VERDICT_FAILED)
            cli_error("%s: the %s of %s is %.2f %%, and the limit %.2f %%", check.scene,
                      check.measure, check.method, 100 * check.error,
                      100 * (check.tolerance + check.allowance));
}

static int conclude(const validate_settings *settings, const exi_validation *validation,
                    double seconds)
{
    const uint32_t failures = exi_validation_failures(validation);
    if (!settings->general.quiet) {
        const uint32_t judged = print_table(validation);
        cli_print_line(stdout, "%u of %u checks passed in %.1f s; see validation.html in %s",
                       judged - failures, judged, seconds, settings->folder);
        puts("The references are computed. They are not Cornell's photographs.");
        fflush(stdout);
    }
    report_failures(validation);
    return failures ? CLI_FAILED : CLI_DONE;
}

static int run(char **arguments)
{
    validate_settings settings = {0};
    exi_validate_options_init(&settings.validate, sizeof settings.validate);
    const char *no_operand;
    if (!cli_parse(&cli_validate, arguments, &settings, &no_operand))
        return CLI_BAD_USAGE;
    if (!cli_check_folder(settings.folder))
        return CLI_FAILED;
    cli_progress progress;
    settings.validate.monitor = cli_progress_start(&progress, settings.general.quiet);
    settings.validate.threads = settings.general.threads;
    exi_error error;
    exi_validation *validation;
    exi_status status = exi_validate(&settings.validate, &validation, &error);
    if (status == EXI_OK)
        status = exi_validation_write(validation, settings.folder, &error);
    const double seconds = cli_progress_finish(&progress, false);
    if (status != EXI_OK)
        cli_report(&error);
    const int outcome = status == EXI_OK ? conclude(&settings, validation, seconds) : CLI_FAILED;
    exi_validation_free(validation);
    return outcome;
}

const cli_command cli_validate = {
    .name = "validate",
    .summary = "Check the engine's light in the Cornell box and against closed forms",
    .details = "Builds the Cornell box from its published measurements, and compares each "
               "method's image with a path-traced one, and RGB with a solution band by band. Also "
               "runs furnace, energy-balance and closed-form checks. Writes the images and "
               "validation.html, and exits with 1 if a check fails. The references are computed; "
               "they are not Cornell's photographs.",
    .example = "-o validation",
    .groups = groups,
    .run = run,
};
