/* The reflectances and the emission are from the Cornell Box data of Cornell University's Program
 * of Computer Graphics. The observer is the CIE's of 1931, for 2 degrees. */
#include "engine/validate/spectra.h"

enum {
    BAND_NANOMETRES = 4
};

/* In thousandths. */
static const uint16_t REFLECTANCES[][EXI_BANDS] = {
    [EXI_PAINT_WHITE] = {343, 445, 551, 624, 665, 687, 708, 723, 715, 710, 745, 758, 739,
                         767, 777, 765, 751, 745, 748, 729, 745, 757, 753, 750, 746, 747,
                         735, 732, 739, 734, 725, 721, 733, 725, 732, 743, 744, 748, 728,
                         716, 733, 726, 713, 740, 754, 764, 752, 736, 734, 741, 740, 732,
                         745, 755, 751, 744, 731, 733, 744, 731, 712, 708, 729, 730, 727,
                         707, 703, 729, 750, 760, 751, 739, 724, 730, 740, 737},
    [EXI_PAINT_GREEN] = {92,  96,  98,  97,  98,  95,  95,  97,  95,  94,  97,  98,  96,
                         101, 103, 104, 107, 109, 112, 115, 125, 140, 160, 187, 229, 285,
                         343, 390, 435, 464, 472, 476, 481, 462, 447, 441, 426, 406, 373,
                         347, 337, 314, 285, 277, 266, 250, 230, 207, 186, 171, 160, 148,
                         141, 136, 130, 126, 123, 121, 122, 119, 114, 115, 117, 117, 118,
                         120, 122, 128, 132, 139, 144, 146, 150, 152, 157, 159},
    [EXI_PAINT_RED] = {40,  46,  48,  53,  49,  50,  53,  55,  57,  56,  59,  57,  61,
                       61,  60,  62,  62,  62,  61,  62,  60,  59,  57,  58,  58,  58,
                       56,  55,  56,  59,  57,  55,  59,  59,  58,  59,  61,  61,  63,
                       63,  67,  68,  72,  80,  90,  99,  124, 154, 192, 255, 287, 349,
                       402, 443, 487, 513, 558, 584, 620, 606, 609, 651, 612, 610, 650,
                       638, 627, 620, 630, 628, 642, 639, 657, 639, 635, 642}};
static const double LIGHT_REFLECTANCE = 0.78;

/* All that was measured: at 400, 500, 600 and 700 nm, in no stated unit. */
static const double EMISSION[] = {0, 8, 15.6, 18.4};

/* x, y and z bar, in millionths. */
static const int32_t OBSERVER[3][EXI_BANDS] = {
    {14310,  20748,  33881,  55023,   86958,   134380,  198611,  258777,  304896,  334351, 348280,
     349287, 341809, 330041, 314025,  290800,  260423,  218407,  173327,  132179,  95640,  64581,
     41151,  24144,  12162,  4900,    2236,    5175,    15536,   34815,   63270,   99456,  142368,
     189140, 238321, 290400, 345483,  403378,  464336,  528296,  594500,  661570,  728828, 794826,
     857932, 916300, 967218, 1009089, 1040986, 1059794, 1062200, 1050977, 1022666, 979331, 923194,
     854450, 772954, 685602, 601114,  522600,  447900,  377533,  313019,  256118,  207097, 164900,
     129147, 99690,  76804,  59807,   46770,   35405,   26345,   19600,   14791,   11359},
    {396,    572,    941,    1531,   2455,   4000,   6546,   9768,   13583,  18007,  23000,
     28351,  34521,  41768,  50244,  60000,  70911,  83667,  99046,  117532, 139020, 162718,
     191274, 226734, 270185, 323000, 389288, 463394, 544512, 629346, 710000, 777837, 836307,
     884962, 923735, 954000, 976022, 990313, 998098, 999857, 995000, 982724, 963857, 938499,
     907006, 870000, 827581, 781192, 732422, 682219, 631000, 579638, 528353, 478030, 429080,
     381000, 332818, 286594, 244890, 208162, 175000, 145126, 118779, 96189,  77121,  61000,
     47550,  36564,  28077,  21801,  17000,  12835,  9533,   7085,   5343,   4102},
    {67850,   98540,   161304,  262611,  416209,  645600,  959439,  1258123, 1494804, 1656405,
     1747060, 1780433, 1779198, 1764039, 1733560, 1669200, 1564528, 1389880, 1187824, 994198,
     812950,  652105,  520338,  416184,  334858,  272000,  223453,  179225,  138376,  103905,
     78250,   60788,   47753,   36936,   27712,   20300,   14585,   10378,   7382,    5304,
     3900,    2935,    2309,    1948,    1766,    1650,    1459,    1205,    1049,    969,
     800,     645,     435,     283,     230,     190,     117,     65,      39,      28,
     20,      12,      3,       0,       0,       0,       0,       0,       0,       0,
     0,       0,       0,       0,       0,       0}};

/* IEC 61966-2-1. */
static const double XYZ_TO_SRGB[3][3] = {
    {3.2406, -1.5372, -0.4986}, {-0.9689, 1.8758, 0.0415}, {0.0557, -0.2040, 1.0570}};

double exi_band_reflectance(exi_paint paint, uint32_t band)
{
    return paint == EXI_PAINT_LIGHT ? LIGHT_REFLECTANCE : REFLECTANCES[paint][band] / 1000.0;
}

/* Straight lines between the four measurements. */
static double emission(uint32_t band)
{
    const double at = band * BAND_NANOMETRES / 100.0;
    const int below = at < 2 ? (int)at : 2;
    return EMISSION[below] + (at - below) * (EMISSION[below + 1] - EMISSION[below]);
}

/* The trapezium rule. */
static double width(uint32_t band)
{
    return band == 0 || band == EXI_BANDS - 1 ? 0.5 : 1;
}

void exi_band_color(uint32_t band, double color[3])
{
    /* A flat spectrum of 1 gets a luminance of 1. */
    double flat = 0;
    for (uint32_t b = 0; b < EXI_BANDS; b++)
        flat += width(b) * OBSERVER[1][b];
    for (int c = 0; c < 3; c++) {
        color[c] = 0;
        for (int k = 0; k < 3; k++)
            color[c] += XYZ_TO_SRGB[c][k] * OBSERVER[k][band] * emission(band) * width(band) / flat;
    }
}

exi_palette exi_palette_rgb(void)
{
    double emitted[3] = {0}, reflected[EXI_PAINTS][3] = {{0}};
    for (uint32_t band = 0; band < EXI_BANDS; band++) {
        double color[3];
        exi_band_color(band, color);
        for (int c = 0; c < 3; c++) {
            emitted[c] += color[c];
            for (exi_paint paint = 0; paint < EXI_PAINTS; paint++)
                reflected[paint][c] += color[c] * exi_band_reflectance(paint, band);
        }
    }
    exi_palette palette;
    for (int c = 0; c < 3; c++) {
        palette.emission[c] = (float)emitted[c];
        for (exi_paint paint = 0; paint < EXI_PAINTS; paint++)
            palette.reflectance[paint][c] = (float)(reflected[paint][c] / emitted[c]);
    }
    return palette;
}

exi_palette exi_palette_of_bands(uint32_t first)
{
    exi_palette palette = {.emission = {1, 1, 1}};
    for (uint32_t c = 0; c < 3; c++)
        for (exi_paint paint = 0; paint < EXI_PAINTS; paint++)
            palette.reflectance[paint][c] = (float)exi_band_reflectance(paint, first + c);
    return palette;
}
