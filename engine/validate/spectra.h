/* The Cornell box's measured spectra, and the colours that follow from them. */
#ifndef EXI_ENGINE_VALIDATE_SPECTRA_H
#define EXI_ENGINE_VALIDATE_SPECTRA_H

#include <stdint.h>

/* From 400 to 700 nm in steps of 4. The light emits nothing in the first. */
enum {
    EXI_BANDS = 76,
    EXI_FIRST_LIT_BAND = 1
};

typedef enum exi_paint {
    EXI_PAINT_WHITE,
    EXI_PAINT_GREEN,
    EXI_PAINT_RED,
    EXI_PAINT_LIGHT,
    EXI_PAINTS
} exi_paint;

typedef struct exi_palette {
    float reflectance[EXI_PAINTS][3];
    float emission[3];
} exi_palette;

double exi_band_reflectance(exi_paint paint, uint32_t band);

/* What the light's emission in one band adds to its linear sRGB, by way of CIE XYZ. A pure
 * wavelength lies outside the gamut, so a channel may be negative. */
void exi_band_color(uint32_t band, double color[3]);

/* Each reflectance is the sRGB of the light that the paint reflects, over that of the light itself.
 * So RGB gets the first bounce exactly right, and errs only in the later ones. */
exi_palette exi_palette_rgb(void);

/* Three neighbouring bands in the three channels, each with an emission of 1. */
exi_palette exi_palette_of_bands(uint32_t first);

#endif
