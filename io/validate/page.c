/* Every word on the page is the library's own, so nothing needs escaping. */
#include "io/validate/page.h"

#include "engine/validate/compare.h"
#include "engine/validate/spectra.h"
#include "engine/validate/validate.h"
#include "io/image/encode.h"
#include "io/image/encode_png.h"
#include "io/support/base64.h"
#include "io/support/printer.h"

#include <inttypes.h>
#include <string.h>

static const char HEAD[] =
    "<!DOCTYPE html>\n<html lang=en-GB>\n<meta charset=utf-8>\n"
    "<meta name=viewport content='width=device-width,initial-scale=1'>\n"
    "<title>Exitance validation</title>\n<style>\n"
    "body{font:16px/1.5 system-ui,sans-serif;color:#1c1c1c;background:#fff;max-width:1320px;"
    "margin:2em auto;padding:0 1em}\n"
    "p{max-width:52em}h2{margin-top:2em}\n"
    ".plates{display:grid;grid-template-columns:repeat(auto-fill,minmax(200px,1fr));gap:10px}\n"
    "@media(min-width:1100px){.plates{grid-template-columns:repeat(5,1fr)}}\n"
    "figure{margin:0}figcaption{min-height:3em}small{color:#555}\n"
    "img{display:block;width:100%;margin-bottom:8px;outline:1px solid #ccc}\n"
    ".scale{height:14px;outline:1px solid #ccc}.ends{display:flex;justify-content:space-between}\n"
    ".table{overflow-x:auto;margin-top:1em}table{border-collapse:collapse;white-space:nowrap}\n"
    "th,td{padding:2px 14px;text-align:left;border-bottom:1px solid #ddd}\n"
    ".n{text-align:right;font-variant-numeric:tabular-nums}\n"
    ".passed{color:#14692e}.failed{color:#b3141e;font-weight:bold}.shown{color:#666}\n"
    "</style>\n<h1>Exitance validation</h1>\n";

static const char METHOD[] =
    "<p><b>Every reference here is computed</b>: a formula, Exitance's own path tracer, or its "
    "solution band by band. Nothing is compared with Cornell's photographs.\n"
    "<p><i>Error</i> is the sum of the absolute differences over cells of 8 &times; 8 pixels, as a "
    "share of the reference. <i>Bias</i> is the difference of the totals, in the worst channel. "
    "Both leave out the light source in plain view. A check passes if its result is within the "
    "tolerance plus the allowance for the path tracer's noise, which is measured from two "
    "independent halves.\n";

static const char *const INTRODUCTIONS[EXI_STUDIES] = {
    "<h2>The measured Cornell box</h2>\n<p>Raytrace and raster put a constant in place of indirect "
    "light. They are shown for comparison, and are not expected to match. For the energy balance, "
    "a black wall closes the front, and the power absorbed is set against that emitted.\n",
    "<h2>With a mirror and glass</h2>\n<p>The tall block is a perfect mirror, and a glass ball "
    "takes the short one's place. Only multipass is expected to match: radiosity alone shows no "
    "reflection or refraction. A path tracer finds caustics by chance, so this reference is noisy, "
    "and mottles the difference images.\n",
    "<h2>What RGB loses</h2>\n<p>The measured box by multipass: in bands of 4&nbsp;nm from 400 to "
    "700&nbsp;nm, added up through CIE XYZ, and in RGB. The RGB colours make the first bounce "
    "exact, which is checked. What differs comes from the later ones.\n"};

static const char CLOSED_FORMS[] =
    "<h2>Furnaces and closed forms</h2>\n<p>The light on a floor, against its formula. In a "
    "furnace every surface emits 1, so the radiance is 1 / (1 &minus; reflectance). These checks "
    "hold the path tracer to account too.\n";

static const char CREDITS[] =
    "<p>The geometry, camera and spectra are the Cornell Box data of Cornell University's Program "
    "of Computer Graphics. The emission was measured at only four wavelengths, in no stated unit, "
    "and is interpolated in straight lines. The observer is the CIE's of 1931, for 2 degrees.\n"
    "</html>\n";

static void put(exi_printer *out, const char *words)
{
    exi_print(out, "%s", words);
}

static void put_image(exi_printer *out, const exi_image *image, const char *what, const char *name)
{
    exi_bytes png = {0};
    out->failed = out->failed || !exi_png_encode(image, 1, &png);
    exi_print(out, "<img alt='%s %s' src='data:image/png;base64,", what, name);
    out->failed = out->failed || !exi_base64_encode(exi_bytes_span(&png), &out->text);
    put(out, "'>\n");
    exi_bytes_free(&png);
}

static void put_scale(exi_printer *out)
{
    put(out,
        "<small>Each image's difference from this one, over 5 &times; 5 pixels and in the worst "
        "channel:</small>"
        "<div class=scale style='background:linear-gradient(to right");
    for (int end = -1; end <= 1; end++) {
        uint8_t color[4];
        exi_false_color((float)end * EXI_DIFFERENCE_RANGE, color);
        exi_print(out, ",#%02x%02x%02x", color[0], color[1], color[2]);
    }
    exi_print(out,
              ")'></div><small class=ends><span>&minus;%.0f %%</span><span>0</span>"
              "<span>+%.0f %%</span></small>\n",
              100 * EXI_DIFFERENCE_RANGE, 100 * EXI_DIFFERENCE_RANGE);
}

static void put_plates(exi_printer *out, const exi_exhibit *study)
{
    put(out, "<div class=plates>\n");
    for (uint32_t i = 0; i < study->plate_count; i++) {
        const exi_plate *plate = &study->plates[i];
        exi_print(out, "<figure><figcaption><b>%s</b>%s<br>", plate->name,
                  i ? "" : " (the reference)");
        if (plate->pixel_error != 0)
            exi_print(out, "<small>%s %.2f %% pixel by pixel</small>",
                      i ? "differs by" : "noise of", 100 * plate->pixel_error);
        put(out, "</figcaption>\n");
        put_image(out, &plate->picture, "The box by", plate->name);
        if (i == 0)
            put_scale(out);
        else
            put_image(out, &plate->difference, "The difference of", plate->name);
        put(out, "</figure>\n");
    }
    put(out, "</div>\n");
}

/* EXI_STUDIES for a closed form. */
static int study_of(const exi_validation *validation, const exi_check *check)
{
    for (int s = 0; s < EXI_STUDIES; s++)
        if (validation->studies[s].scene && strcmp(validation->studies[s].scene, check->scene) == 0)
            return s;
    return EXI_STUDIES;
}

static void put_checks(exi_printer *out, const exi_validation *validation, int study)
{
    put(out, "<div class=table><table>\n<tr><th>Scene<th>Method<th>Measure<th class=n>Result"
             "<th class=n>Tolerance<th class=n>For noise<th>Verdict\n");
    for (size_t i = 0; i < validation->check_count; i++) {
        const exi_check *check = &validation->checks[i];
        if (study_of(validation, check) != study)
            continue;
        exi_print(out, "<tr><td>%s<td>%s<td>%s<td class=n>%.2f %%", check->scene, check->method,
                  check->measure, 100 * check->error);
        if (check->verdict == EXI_VERDICT_SHOWN)
            put(out, "<td><td>");
        else
            exi_print(out, "<td class=n>%.2f %%<td class=n>%.2f %%", 100 * check->tolerance,
                      100 * check->allowance);
        const char *verdict = exi_verdict_name(check->verdict);
        exi_print(out, "<td class=%s>%s\n", verdict, verdict);
    }
    put(out, "</table></div>\n");
}

static void put_summary(exi_printer *out, const exi_validation *v)
{
    const uint32_t failures = exi_validation_failures(v);
    uint32_t judged = 0;
    for (size_t i = 0; i < v->check_count; i++)
        judged += v->checks[i].verdict != EXI_VERDICT_SHOWN;
    if (failures)
        exi_print(out, "<p class=failed>%u of %u checks failed.\n", failures, judged);
    else
        exi_print(out, "<p class=passed><b>All %u checks passed.</b>\n", judged);
    exi_print(out,
              "<p>Exitance %s at %s quality, with seed %" PRIu64 ". The images are %u &times; %u "
              "pixels, and the path-traced ones have %u samples a pixel.\n",
              exi_version(), exi_quality_name(v->quality), v->seed, v->side, v->side,
              v->reference_samples);
}

static void put_color(exi_printer *out, const char *name, const float color[3])
{
    exi_print(out, "<tr><td>%s<td class=n>%.4f<td class=n>%.4f<td class=n>%.4f\n", name, color[0],
              color[1], color[2]);
}

static void put_palette(exi_printer *out)
{
    static const char *const names[EXI_PAINTS] = {"White reflectance", "Green reflectance",
                                                  "Red reflectance", "The light's reflectance"};
    const exi_palette palette = exi_palette_rgb();
    put(out, "<h2>Colours and sources</h2>\n<div class=table><table>\n"
             "<tr><th>Linear sRGB<th class=n>R<th class=n>G<th class=n>B\n");
    for (int paint = 0; paint < EXI_PAINTS; paint++)
        put_color(out, names[paint], palette.reflectance[paint]);
    put_color(out, "The light's radiance", palette.emission);
    put(out, "</table></div>\n");
}

bool exi_validation_page(const exi_validation *validation, exi_bytes *text)
{
    const locale_t before = exi_enter_c_locale();
    if (!before)
        return false;
    exi_printer out = {.text = *text};
    put(&out, HEAD);
    put_summary(&out, validation);
    put(&out, METHOD);
    for (int s = 0; s < EXI_STUDIES; s++) {
        put(&out, INTRODUCTIONS[s]);
        put_plates(&out, &validation->studies[s]);
        put_checks(&out, validation, s);
    }
    put(&out, CLOSED_FORMS);
    put_checks(&out, validation, EXI_STUDIES);
    put_palette(&out);
    put(&out, CREDITS);
    exi_leave_c_locale(before);
    *text = out.text;
    return !out.failed;
}
