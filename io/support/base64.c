#include "io/support/base64.h"

#include <string.h>

static const uint8_t DIGITS[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

bool exi_base64_encode(exi_span data, exi_bytes *text)
{
    if (data.size == 0)
        return true;
    uint8_t *to = exi_bytes_extend(text, (data.size + 2) / 3 * 4);
    for (size_t i = 0; to && i < data.size; i += 3) {
        uint32_t bits = 0;
        for (size_t k = i; k < i + 3; k++)
            bits = bits << 8 | (k < data.size ? data.data[k] : 0);
        for (size_t k = 0; k < 4; k++)
            *to++ = i + k <= data.size ? DIGITS[bits >> (18 - 6 * k) & 63] : '=';
    }
    return to != NULL;
}

exi_status exi_base64_decode(const char *text, exi_bytes *bytes)
{
    if (!exi_bytes_extend(bytes, strlen(text) / 4 * 3 + 3))
        return EXI_ERROR_MEMORY;
    uint8_t values[UINT8_MAX + 1] = {0}; /* a digit's value plus 1 */
    for (uint8_t i = 0; DIGITS[i]; i++)
        values[DIGITS[i]] = (uint8_t)(i + 1);

    bytes->size = 0;
    uint32_t pending = 0;
    for (int bits = 0; values[(uint8_t)*text]; text++) {
        pending = pending << 6 | (values[(uint8_t)*text] - 1u);
        bits += 6;
        if (bits >= 8) {
            bits -= 8;
            bytes->data[bytes->size++] = (uint8_t)(pending >> bits);
        }
    }
    return text[strspn(text, "=")] ? EXI_ERROR_INPUT : EXI_OK;
}
