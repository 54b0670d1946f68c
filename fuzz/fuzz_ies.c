/* IES files. One that is taken must be safe to look up, and be written so that it reads back. */
#include "harness.h"

#include "base/random.h"
#include "io/ies/ies.h"

#include <stdlib.h>

static exi_profile *parse(const uint8_t *data, size_t size)
{
    exi_bytes file = {0};
    exi_profile *profile = NULL;
    if (exi_bytes_append(&file, data, size) && exi_bytes_append(&file, "", 1)) {
        file.size--;
        exi_ies_parse(&file, "input.ies", &profile, NULL);
    }
    exi_bytes_free(&file);
    return profile;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    exi_profile *profile = parse(data, size);
    if (!profile)
        return 0;
    for (uint32_t i = 0; i < 16; i++) {
        const exi_vec2 aim = exi_sample_2d(0, i);
        const float share =
            exi_profile_share(profile, exi_around(exi_v3(0, 0, 1), 1 - 2 * aim.x, aim.y));
        if (!(share >= 0 && share < 1.001f))
            abort();
    }
    exi_printer out = {0};
    exi_ies_print(profile, &out);
    exi_profile *again = parse(out.text.data, out.text.size);
    if (!again || exi_profile_bytes(again) != exi_profile_bytes(profile) ||
        again->peak != profile->peak)
        abort();
    exi_bytes_free(&out.text);
    exi_profile_free(again);
    exi_profile_free(profile);
    return 0;
}
