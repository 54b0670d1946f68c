/* Line plots as SVG: panels two to a row, over one legend. Call it in the C locale. */
#ifndef EXI_IO_LABORATORY_PLOT_H
#define EXI_IO_LABORATORY_PLOT_H

#include "io/support/printer.h"

enum {
    EXI_PLOT_PANELS = 4
};

typedef struct exi_plot_axis {
    const char *label;
    bool logarithmic;
    /* For x: if there are names, the values are 0, 1, 2 and so on, and stand for them. */
    const char *const *names;
    size_t name_count;
} exi_plot_axis;

/* Its place in each panel. Points that an axis cannot show are left out. */
typedef struct exi_plot_point {
    double x[EXI_PLOT_PANELS], y[EXI_PLOT_PANELS];
} exi_plot_point;

typedef struct exi_plot_series {
    const char *name;
    uint32_t style; /* the same number always looks the same */
    const exi_plot_point *points;
    size_t count;
} exi_plot_series;

/* Its texts are ours, never a user's, and are not escaped. */
typedef struct exi_plot {
    const char *title;
    int panels;
    exi_plot_axis x[EXI_PLOT_PANELS], y[EXI_PLOT_PANELS];
    const exi_plot_series *series;
    size_t series_count;
} exi_plot;

void exi_plot_print(const exi_plot *plot, exi_printer *out);

#endif
