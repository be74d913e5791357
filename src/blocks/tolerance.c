#include "blocks/tolerance.h"

#include <math.h>
#include <stdbool.h>

/* Every comparison with NaN is false, so a limit that is not set is never passed. */
mw_tolerance_status mw_tolerance_judge(const mw_tolerances *limits, double actual) {
    if (isnan(actual))
        return MW_TOLERANCE_UNKNOWN;
    if (actual < limits->min)
        return MW_BELOW_MIN_VALUE;
    if (actual > limits->max)
        return MW_ABOVE_MAX_VALUE;
    if (actual < limits->set - fabs(limits->lower2))
        return MW_BELOW_LOWER_TOLERANCE2;
    if (actual > limits->set + fabs(limits->upper2))
        return MW_ABOVE_UPPER_TOLERANCE2;
    if (actual < limits->set - fabs(limits->lower))
        return MW_BELOW_LOWER_TOLERANCE;
    if (actual > limits->set + fabs(limits->upper))
        return MW_ABOVE_UPPER_TOLERANCE;
    bool has_band = !isnan(limits->lower) || !isnan(limits->upper) || !isnan(limits->lower2) ||
                    !isnan(limits->upper2);
    bool watched = !isnan(limits->min) || !isnan(limits->max) || (has_band && !isnan(limits->set));
    return watched ? MW_WITHIN_TOLERANCE : MW_TOLERANCE_NONE;
}
