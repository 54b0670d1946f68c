#include "io/laboratory/plot.h"

#include <math.h>

/* In pixels. */
enum {
    MARGIN = 84,
    PANEL_WIDTH = 400,
    PANEL_HEIGHT = 330,
    TOP = 46,
    ROW_HEIGHT = PANEL_HEIGHT + 70,
    WIDTH = 2 * (MARGIN + PANEL_WIDTH) + 26,
    LEGEND_COLUMNS = 5,
    LEGEND_LINE = 22
};

enum {
    MOST_TICKS = 9,
    MOST_MARKERS = 40
};

/* Mostly Okabe and Ito's colours for the colour-blind; the dashes tell them apart in grey. */
static const struct {
    const char *color, *dashes;
} styles[] = {{"#e69f00", "none"},    {"#56b4e9", "7 3"},    {"#009e73", "2 2"},
              {"#cc79a7", "8 3 2 3"}, {"#0072b2", "none"},   {"#332288", "5 2 1 2"},
              {"#d55e00", "11 4"},    {"#882255", "4 2"},    {"#888888", "none"},
              {"#999933", "1 3"},     {"#000000", "6 2 1 2"}};

/* On a logarithmic axis the values are exponents. */
typedef struct scale {
    const exi_plot_axis *axis;
    double low, high, step;
    double start, length; /* pixels */
} scale;

static double level(const exi_plot_axis *axis, double value)
{
    return !axis->logarithmic ? value : value > 0 ? log10(value) : NAN;
}

static double pixel(const scale *s, double at)
{
    return s->start + s->length * (at - s->low) / (s->high - s->low);
}

/* Widens the scale to round ends, and picks the step between ticks. */
static void round_off(scale *s)
{
    if (s->axis->names) {
        s->low = -0.5;
        s->high = (double)s->axis->name_count - 0.5;
        s->step = ceil((double)s->axis->name_count / MOST_TICKS);
        return;
    }
    if (s->low > s->high)
        s->low = s->high = 0;
    if (!s->axis->logarithmic)
        s->low = 0;
    const double least = fmax((s->high - s->low) / MOST_TICKS, 1),
                 unit = pow(10, floor(log10(least)));
    s->step = unit * (least <= unit ? 1 : least <= 2 * unit ? 2 : least <= 5 * unit ? 5 : 10);
    s->low = floor(s->low / s->step) * s->step;
    s->high = fmax(ceil(s->high / s->step) * s->step, s->low + s->step);
}

static void fit(const exi_plot *plot, int panel, scale *x, scale *y)
{
    const double left = MARGIN + panel % 2 * (MARGIN + PANEL_WIDTH);
    const int row = panel / 2, bottom = TOP + row * ROW_HEIGHT + PANEL_HEIGHT;
    *x = (scale){&plot->x[panel], INFINITY, -INFINITY, 1, left, PANEL_WIDTH};
    *y = (scale){&plot->y[panel], INFINITY, -INFINITY, 1, bottom, -PANEL_HEIGHT};
    for (const exi_plot_series *s = plot->series; s < plot->series + plot->series_count; s++) {
        for (const exi_plot_point *p = s->points; p < s->points + s->count; p++) {
            const double at_x = level(x->axis, p->x[panel]), at_y = level(y->axis, p->y[panel]);
            if (!isfinite(at_x) || !isfinite(at_y))
                continue;
            x->low = fmin(x->low, at_x);
            x->high = fmax(x->high, at_x);
            y->low = fmin(y->low, at_y);
            y->high = fmax(y->high, at_y);
        }
    }
    round_off(x);
    round_off(y);
}

static void print_ticks(const scale *s, const scale *other, bool upright, exi_printer *out)
{
    const double first = ceil(s->low / s->step) * s->step + 0.0;
    for (int tick = 0; first + tick * s->step <= s->high; tick++) {
        const double at = first + tick * s->step, place = pixel(s, at);
        exi_print(out, "<path d='M%.1f %.1f%c%.0f' stroke='#ddd'/>", upright ? other->start : place,
                  upright ? place : other->start, upright ? 'h' : 'v', other->length);
        exi_print(out, "<text x='%.1f' y='%.1f' text-anchor='%s'>",
                  upright ? other->start - 7 : place, upright ? place + 4 : other->start + 20,
                  upright ? "end" : "middle");
        if (s->axis->names)
            exi_print(out, "%s", s->axis->names[(size_t)at]);
        else if (s->axis->logarithmic && (s->low < 0 || s->high > 4))
            exi_print(out, "10<tspan dy='-6' font-size='10'>%s%.0f</tspan>",
                      at < 0 ? "&#8722;" : "", fabs(at));
        else
            exi_print(out, "%.0f", s->axis->logarithmic ? pow(10, at) : at);
        exi_print(out, "</text>\n");
    }
}

static void open_style(uint32_t style, exi_printer *out)
{
    const size_t i = style % (sizeof styles / sizeof *styles);
    exi_print(out,
              "<g fill='%s'><polyline fill='none' stroke='%s' stroke-width='1.8' "
              "stroke-dasharray='%s' points='",
              styles[i].color, styles[i].color, styles[i].dashes);
}

static void print_series(const exi_plot_series *s, int panel, const scale *x, const scale *y,
                         exi_printer *out)
{
    open_style(s->style, out);
    for (int markers = 0; markers <= 1; markers++) {
        double last_x = -1, last_y = -1;
        for (size_t i = 0; i < s->count; i++) {
            const double at_x = pixel(x, level(x->axis, s->points[i].x[panel]));
            const double at_y = pixel(y, level(y->axis, s->points[i].y[panel]));
            const bool last = i + 1 == s->count, moved = hypot(at_x - last_x, at_y - last_y) >= 1;
            if (!isfinite(at_x + at_y) || !(last || (markers ? s->count <= MOST_MARKERS : moved)))
                continue;
            if (markers)
                exi_print(out, "<circle cx='%.1f' cy='%.1f' r='2.4'/>", at_x, at_y);
            else
                exi_print(out, "%.1f,%.1f ", at_x, at_y);
            last_x = at_x;
            last_y = at_y;
        }
        exi_print(out, "%s", markers ? "</g>\n" : "'/>");
    }
}

static void print_panel(const exi_plot *plot, int panel, exi_printer *out)
{
    scale x, y;
    fit(plot, panel, &x, &y);
    print_ticks(&x, &y, false, out);
    print_ticks(&y, &x, true, out);
    exi_print(out, "<rect x='%.0f' y='%.0f' width='%d' height='%d' fill='none' stroke='#000'/>\n",
              x.start, y.start + y.length, PANEL_WIDTH, PANEL_HEIGHT);
    exi_print(out, "<text x='%.0f' y='%.0f' text-anchor='middle'>%s</text>\n",
              x.start + x.length / 2, y.start + 42, x.axis->label);
    exi_print(out,
              "<text transform='translate(%.0f %.0f) rotate(-90)' text-anchor='middle'>%s</text>\n",
              x.start - 52, y.start + y.length / 2, y.axis->label);
    for (size_t i = 0; i < plot->series_count; i++)
        print_series(&plot->series[i], panel, &x, &y, out);
}

void exi_plot_print(const exi_plot *plot, exi_printer *out)
{
    const size_t lines = (plot->series_count + LEGEND_COLUMNS - 1) / LEGEND_COLUMNS;
    const size_t legend_top = TOP + ((size_t)plot->panels + 1) / 2 * ROW_HEIGHT + 4;
    const size_t height = legend_top + LEGEND_LINE * lines;
    exi_print(out,
              "<svg xmlns='http://www.w3.org/2000/svg' width='%d' height='%zu' "
              "viewBox='0 0 %d %zu' font-family='Helvetica, Arial, sans-serif' font-size='13'>\n"
              "<title>%s</title>\n<rect width='100%%' height='100%%' fill='#fff'/>\n"
              "<text x='%d' y='26' text-anchor='middle' font-size='15'>%s</text>\n",
              WIDTH, height, WIDTH, height, plot->title, WIDTH / 2, plot->title);
    for (int panel = 0; panel < plot->panels; panel++)
        print_panel(plot, panel, out);
    for (size_t i = 0; i < plot->series_count; i++) {
        const size_t x = MARGIN + i % LEGEND_COLUMNS * (WIDTH - MARGIN) / LEGEND_COLUMNS;
        const size_t y = legend_top + i / LEGEND_COLUMNS * LEGEND_LINE;
        open_style(plot->series[i].style, out);
        exi_print(out, "%zu,%zu %zu,%zu'/><circle cx='%zu' cy='%zu' r='2.4'/></g>", x, y, x + 36, y,
                  x + 18, y);
        exi_print(out, "<text x='%zu' y='%zu'>%s</text>\n", x + 43, y + 4, plot->series[i].name);
    }
    exi_print(out, "</svg>\n");
}
