/* Real spherical harmonics of the first three bands. */
#ifndef EXI_ENGINE_HARMONICS_H
#define EXI_ENGINE_HARMONICS_H

#include "base/vector.h"

enum {
    EXI_HARMONICS = 9
};

/* Adds `value`, from unit direction n, to the coefficients, with a further factor for each band. */
static inline void exi_add_harmonics(exi_vec3 n, exi_vec3 value, const float bands[3],
                                     exi_vec3 coefficients[EXI_HARMONICS])
{
    const float first = 0.4886025f * bands[1], second = 1.0925484f * bands[2];
    const float basis[EXI_HARMONICS] = {0.2820948f * bands[0],
                                        first * n.y,
                                        first * n.z,
                                        first * n.x,
                                        second * n.x * n.y,
                                        second * n.y * n.z,
                                        0.3153916f * bands[2] * (3 * n.z * n.z - 1),
                                        second * n.x * n.z,
                                        second / 2 * (n.x * n.x - n.y * n.y)};
    for (int k = 0; k < EXI_HARMONICS; k++)
        coefficients[k] = exi_add_scaled(coefficients[k], value, basis[k]);
}

#endif
