#include "ua/history/age_clock.h"

static int64_t least(int64_t a, int64_t b) {
    return a < b ? a : b;
}

void mw_age_clock_advance(mw_age_clock *clock, int64_t wall, int64_t elapsed, int64_t max_age) {
    clock->owed = least(clock->owed + (wall - clock->wall - elapsed), max_age);
    clock->wall = wall;
    int64_t paid = clock->owed > 0 ? least(clock->owed, (MW_AGE_CLOCK_MAX_SPEED - 1) * elapsed) : 0;
    clock->owed -= paid;
    clock->now += elapsed + paid;
}

int64_t mw_age_clock_stamp(const mw_age_clock *clock) {
    return clock->now + (clock->owed > 0 ? clock->owed : 0);
}
