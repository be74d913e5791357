/* The clock by which history ages.
 *
 * It runs while the server runs, and never steps. Time that only the wall clock vouches for, be it
 * a step or a spell of being switched off, is owed and paid off gradually. So a wrong date eats
 * into the history slowly, and setting it right stops that. All times are in DateTime ticks. */
#ifndef MW_UA_HISTORY_AGE_CLOCK_H
#define MW_UA_HISTORY_AGE_CLOCK_H

#include <stdint.h>

enum {
    MW_AGE_CLOCK_MAX_SPEED = 10
};

typedef struct mw_age_clock {
    int64_t now;  /* rows expire by this */
    int64_t owed; /* negative after a step back, so that the step forward that mends it is free */
    int64_t wall; /* the wall clock when last seen */
} mw_age_clock;

/* `elapsed` has passed by a monotonic clock. No more than `max_age` is ever owed. */
void mw_age_clock_advance(mw_age_clock *clock, int64_t wall, int64_t elapsed, int64_t max_age);

/* The time for a new row, which must not pay for what was owed before it came. */
int64_t mw_age_clock_stamp(const mw_age_clock *clock);

#endif
