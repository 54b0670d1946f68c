#include "engine/radiosity/solution.h"

#include <stdlib.h>

void exi_radiosity_free(exi_radiosity *radiosity)
{
    exi_lights_free(&radiosity->secondary_emitters);
    free(radiosity->caustics.hits);
    exi_factors_free(&radiosity->guided);
    free(radiosity->region_of);
    free(radiosity->light);
    free(radiosity->radiance);
    *radiosity = (exi_radiosity){0};
}

float exi_radiosity_typical(const exi_radiosity *radiosity)
{
    /* Two rounds: the plain mean, then the geometric mean of all that is not far below it. */
    const float far_below = 1e-3f;
    double area = 0, sum = 0;
    for (uint32_t i = 0; i < radiosity->patches->count; i++) {
        double front = radiosity->patches->area[i] * radiosity->light[i].front;
        area += front;
        sum += front * exi_sum(radiosity->light[i].irradiance);
    }
    if (!(sum > 0))
        return 0;
    const double least = far_below * sum / area;
    area = sum = 0;
    for (uint32_t i = 0; i < radiosity->patches->count; i++) {
        double level = exi_sum(radiosity->light[i].irradiance);
        double front = level > least ? radiosity->patches->area[i] * radiosity->light[i].front : 0;
        area += front;
        sum += front > 0 ? front * log(level) : 0;
    }
    return (float)exp(sum / area);
}
