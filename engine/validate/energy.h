/* The energy balance: in a closed box, the surfaces absorb all the power that the light emits.
 * The irradiance is read from the lightmap, so every stage of a bake has a part in it. */
#ifndef EXI_ENGINE_VALIDATE_ENERGY_H
#define EXI_ENGINE_VALIDATE_ENERGY_H

#include "engine/validate/rig.h"

exi_status exi_check_energy(exi_rig *rig);

#endif
