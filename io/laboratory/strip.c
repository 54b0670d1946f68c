/* The scene after each solver's first steps. */
#include "engine/render/strip.h"

#include "io/image/encode_png.h"
#include "io/laboratory/pages.h"
#include "io/support/base64.h"

/* In pixels. */
enum {
    LEFT = 34,
    TOP = 28,
    LEGEND = 56,
    WIDTH = (EXI_SNAPSHOTS + 1) * EXI_TILE_WIDTH,
    SWATCHES_A_DECADE = 20,
    SWATCH = 5
};

exi_status exi_encode_strip(const exi_problem *problem, const exi_case *record, exi_bytes *png,
                            exi_error *error)
{
    const exi_vec3 *series[EXI_STUDY_SOLVERS];
    exi_strip strip = {&problem->equations, series, 0, EXI_SNAPSHOTS, record->info.solution};
    for (uint32_t i = 0; i < record->info.results; i++)
        if (record->trials[i].snapshots)
            series[strip.count++] = record->trials[i].snapshots;
    if (!problem->scene || !strip.radiosity || strip.count == 0)
        return EXI_OK;
    exi_job job;
    exi_job_init(&job, record->options.threads, 0, NULL, error);
    exi_image picture;
    exi_status status = exi_draw_strip(problem->tracer, &strip, &job, &picture);
    if (status == EXI_OK && !exi_png_encode(&picture, 1, png))
        status = exi_fail_memory(error);
    exi_image_free(&picture);
    return status;
}

static void print_legend(exi_printer *out, int top)
{
    const int left = LEFT + 2 * EXI_TILE_WIDTH;
    exi_print(out, "<text x='%d' y='%d' text-anchor='end'>Error of each patch</text>\n", left - 12,
              top + 12);
    for (int i = 0; i <= SWATCHES_A_DECADE * EXI_ERROR_DECADES; i++) {
        const float error = powf(10, (float)i / SWATCHES_A_DECADE - EXI_ERROR_DECADES);
        const exi_vec3 c = exi_error_color(error);
        exi_print(out, "<rect x='%d' y='%d' width='%d' height='14' fill='rgb(%.0f,%.0f,%.0f)'/>",
                  left + SWATCH * i, top, SWATCH + 1, c.x, c.y, c.z);
        if (i % SWATCHES_A_DECADE == 0)
            exi_print(out, "<text x='%d' y='%d'>%.3g %%</text>\n", left + SWATCH * i, top + 30,
                      100 * error);
    }
}

void exi_print_strip(exi_printer *out, const exi_case *record, exi_span png)
{
    int height = 0;
    for (uint32_t i = 0; i < record->info.results; i++)
        height += record->trials[i].snapshots ? 2 * EXI_TILE_HEIGHT : 0;
    exi_print(out,
              "<svg xmlns='http://www.w3.org/2000/svg' width='%d' height='%d' viewBox='0 0 %d %d' "
              "font-family='Helvetica, Arial, sans-serif' font-size='13' text-anchor='middle'>\n"
              "<title>Each solver's first steps</title>\n"
              "<rect width='100%%' height='100%%' fill='#fff'/>\n"
              "<image x='%d' y='%d' width='%d' height='%d' href='data:image/png;base64,",
              LEFT + WIDTH, TOP + height + LEGEND, LEFT + WIDTH, TOP + height + LEGEND, LEFT, TOP,
              WIDTH, height);
    exi_bytes text = {0};
    out->failed |=
        !exi_base64_encode(png, &text) || !exi_bytes_append(&out->text, text.data, text.size);
    exi_bytes_free(&text);
    exi_print(out, "'/>\n");
    for (int step = 0; step <= EXI_SNAPSHOTS; step++) {
        exi_print(out, "<text x='%d' y='19'>", LEFT + (2 * step + 1) * EXI_TILE_WIDTH / 2);
        if (step < EXI_SNAPSHOTS)
            exi_print(out, "%d iteration%s</text>\n", 1 << step, step ? "s" : "");
        else
            exi_print(out, "Answer and mesh</text>\n");
    }
    for (uint32_t i = 0, row = 0; i < record->info.results; i++)
        if (record->trials[i].snapshots)
            exi_print(out, "<text transform='translate(22 %u) rotate(-90)'>%s</text>\n",
                      TOP + (2 * row++ + 1) * EXI_TILE_HEIGHT, record->trials[i].name);
    print_legend(out, TOP + height + 14);
    exi_print(out, "</svg>\n");
}
