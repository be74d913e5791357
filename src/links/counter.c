#include "links/counter.h"

#include <math.h>

int mw_counter_take(mw_counter *counter, double reading) {
    if (!isfinite(reading))
        return 0;
    double last = counter->known ? counter->last : reading;
    counter->last = reading;
    counter->known = true;
    if (counter->trigger != MW_TRIGGER_COUNTER)
        return (last == 0) != (reading == 0) &&
               (reading != 0) == (counter->trigger == MW_TRIGGER_RISING);
    double step = reading - last;
    if (step == 0)
        return 0;
    if (step < 0 && -step > counter->modulus / 2)
        step += counter->modulus;
    /* Several steps that end on 0 look just like a reset, and no event is better than a false one.
     * From 2^53 on a double cannot tell one step from two. */
    bool counted = step >= 1 && step <= counter->max_step && step == floor(step) &&
                   (reading != 0 || step == 1) && fmax(fabs(reading), fabs(last)) < 0x1p53;
    return counted ? (int)step : MW_COUNTER_JUMPED;
}

void mw_counter_interrupt(mw_counter *counter) {
    counter->known &= counter->trigger == MW_TRIGGER_COUNTER;
}
