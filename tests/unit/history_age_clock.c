#include "unit.h"

#include "ua/history/age_clock.h"

/* The clock takes any unit. Here it is the second. */
static const int64_t hour = 3600;
static const int64_t day = 86400;
static const int64_t max_age = 30 * 86400L;
static const int64_t start = 1000000000;

/* Steps the wall clock, and then lets the server run. */
static void run(mw_age_clock *clock, int64_t step, int64_t hours) {
    mw_age_clock_advance(clock, clock->wall + step, 0, max_age);
    for (int64_t i = 0; i < hours; i++)
        mw_age_clock_advance(clock, clock->wall + hour, hour, max_age);
}

static void a_weekend_switched_off_counts_in_the_end(void **state) {
    (void)state;
    mw_age_clock clock = {start, 0, start};
    run(&clock, 2 * day, 0);
    assert_int_equal(clock.now, start);
    assert_int_equal(mw_age_clock_stamp(&clock), clock.wall);
    run(&clock, 0, 6);
    assert_int_equal(clock.now, clock.wall);
}

static void a_wrong_year_costs_only_while_it_lasts(void **state) {
    (void)state;
    mw_age_clock clock = {start, 0, start};
    run(&clock, 3650 * day, 2);
    run(&clock, -3650 * day, 5);
    assert_int_equal(clock.now - start, 2 * hour * MW_AGE_CLOCK_MAX_SPEED + 5 * hour);
}

static void a_start_without_the_date_costs_nothing(void **state) {
    (void)state;
    mw_age_clock clock = {start, 0, start};
    run(&clock, -start, 3);
    run(&clock, start, 3);
    assert_int_equal(clock.now - start, 6 * hour);
}

static void it_never_steps_whatever_the_wall_clock_does(void **state) {
    (void)state;
    uint64_t seed = 1;
    mw_age_clock clock = {start, 0, start};
    for (int i = 0; i < 100000; i++) {
        int64_t before = clock.now;
        int64_t elapsed = random_below(&seed, 100);
        int64_t wall =
            random_below(&seed, 20) ? clock.wall + elapsed : random_below(&seed, 1U << 31);
        mw_age_clock_advance(&clock, wall, elapsed, max_age);
        assert_in_range(clock.now - before, elapsed, MW_AGE_CLOCK_MAX_SPEED * elapsed);
        assert_in_range(mw_age_clock_stamp(&clock), clock.now, clock.now + max_age);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_weekend_switched_off_counts_in_the_end),
        cmocka_unit_test(a_wrong_year_costs_only_while_it_lasts),
        cmocka_unit_test(a_start_without_the_date_costs_nothing),
        cmocka_unit_test(it_never_steps_whatever_the_wall_clock_does),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
