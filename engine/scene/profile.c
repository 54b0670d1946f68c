#include "engine/scene/profile.h"

#include "base/error.h"
#include "base/memory.h"

#include <string.h>

/* More than any searchlight gives. */
static const float MOST_CANDELA = 1e12f;

size_t exi_profile_bytes(const exi_profile *profile)
{
    const size_t rows = profile->horizontal_count, columns = profile->vertical_count;
    return sizeof *profile + (rows + columns + rows * columns) * sizeof(float);
}

const char *exi_profile_check_angles(const float *angles, uint32_t count, bool horizontal)
{
    for (uint32_t i = 0; i < count; i++)
        if (!(angles[i] >= (i ? angles[i - 1] : 0) && angles[i] <= (horizontal ? 360.0f : 180.0f)))
            return horizontal ? "the horizontal angles must ascend, from 0 to at most 360"
                              : "the vertical angles must ascend, from 0 to at most 180";
    const float first = angles[0], last = angles[count - 1];
    if (!horizontal)
        return last > first ? NULL : "there must be two different vertical angles";
    const bool mirrored = first == 0 ? last == 90 || last == 180 : first == 90 && last == 270;
    return count == 1 || mirrored || last - first > 180
               ? NULL
               : "the horizontal angles must run from 0 to 90, 180 or 360, or from 90 to 270";
}

exi_status exi_profile_create(uint32_t vertical_count, const float *vertical,
                              uint32_t horizontal_count, const float *horizontal,
                              const float *candela, exi_profile **profile, exi_error *error)
{
    *profile = NULL;
    if (!vertical || !horizontal || !candela || vertical_count - 1 >= EXI_MAX_PROFILE_ANGLES ||
        horizontal_count - 1 >= EXI_MAX_PROFILE_ANGLES)
        return exi_fail(error, EXI_ERROR_ARGUMENT,
                        "a profile needs intensities, and 1 to %d angles of each kind",
                        EXI_MAX_PROFILE_ANGLES);
    const char *fault = exi_profile_check_angles(vertical, vertical_count, false);
    fault = fault ? fault : exi_profile_check_angles(horizontal, horizontal_count, true);
    exi_profile head = {vertical_count, horizontal_count, 0};
    const size_t count = (size_t)vertical_count * horizontal_count;
    for (size_t i = 0; i < count && !fault; i++) {
        if (!(candela[i] >= 0 && candela[i] <= MOST_CANDELA))
            fault = "the intensities must lie between 0 and 1e12";
        head.peak = exi_max(head.peak, candela[i]);
    }
    if (fault)
        return exi_fail(error, EXI_ERROR_INPUT, "%s", fault);
    exi_profile *made = *profile = exi_alloc(exi_profile_bytes(&head), 1);
    if (!made)
        return exi_fail_memory(error);
    *made = head;
    memcpy(made->numbers, vertical, vertical_count * sizeof(float));
    memcpy(made->numbers + vertical_count, horizontal, horizontal_count * sizeof(float));
    memcpy(made->numbers + vertical_count + horizontal_count, candela, count * sizeof(float));
    return EXI_OK;
}

void exi_profile_free(exi_profile *profile)
{
    free(profile);
}

/* An angle lies this `share` of the way between two of a list. */
typedef struct interval {
    size_t before, after;
    float share;
} interval;

static interval find_interval(const float *angles, size_t count, float angle)
{
    size_t at = 0;
    for (size_t left = count - 1; left > 1; left -= left / 2)
        at += angles[at + left / 2] <= angle ? left / 2 : 0;
    const float step = angles[at + 1] - angles[at];
    return (interval){at, at + 1, step > 0 ? exi_clamp((angle - angles[at]) / step, 0, 1) : 0};
}

/* `angle` is from -180 to 180. */
static interval find_planes(const float *angles, size_t count, float angle)
{
    const float first = angles[0], last = angles[count - 1];
    if (count == 1)
        return (interval){0, 0, 0};
    if (last == 90)
        return find_interval(angles, count, 90 - fabsf(90 - fabsf(angle)));
    if (last == 180)
        return find_interval(angles, count, fabsf(angle));
    if (last - first == 180)
        return find_interval(angles, count,
                             fabsf(angle) < 90 ? 180 - angle
                             : angle < 0       ? angle + 360
                                               : angle);
    angle += angle < first ? 360.0f : 0.0f;
    return angle <= last ? find_interval(angles, count, angle)
                         : (interval){count - 1, 0, (angle - last) / (first + 360 - last)};
}

float exi_profile_share(const exi_profile *profile, exi_vec3 direction)
{
    const size_t columns = profile->vertical_count, rows = profile->horizontal_count;
    const float *vertical = profile->numbers, *candela = vertical + columns + rows;
    const float degrees = 180 / EXI_PI_F;
    const float out = sqrtf(direction.x * direction.x + direction.y * direction.y);
    const float down = exi_min(atan2f(out, direction.z) * degrees, 180);
    if (!(down >= vertical[0] && down <= vertical[columns - 1] && profile->peak > 0))
        return 0;
    const interval v = find_interval(vertical, columns, down);
    const interval h = find_planes(vertical + columns, rows,
                                   rows > 1 ? atan2f(direction.y, direction.x) * degrees : 0);
    const float *a = candela + h.before * columns, *b = candela + h.after * columns;
    const float in_a = a[v.before] + v.share * (a[v.after] - a[v.before]);
    const float in_b = b[v.before] + v.share * (b[v.after] - b[v.before]);
    return exi_max(in_a + h.share * (in_b - in_a), 0) / profile->peak;
}
