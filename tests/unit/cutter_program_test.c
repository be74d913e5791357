/* The cutting program under random changes, against a model of OPC 40084-9, 6.5 and 6.6. */
#include "embedded_server.h"
#include "unit.h"

#include <stdio.h>

enum {
    PRODUCTS = 4
};

static const char plant[] = "{saw: {kind: cutter, " TEST_NAMEPLATE ", product_count: 4, products: "
                            "[{length_mm: 1}, {length_mm: 2}, {length_mm: 3}, {length_mm: 4}]}}";

typedef struct model {
    int set[PRODUCTS], actual[PRODUCTS], total[PRODUCTS];
    int current; /* -1 for none */
    int waste;
} model;

static void move_on(model *self) {
    if (self->current >= 0 && self->actual[self->current] < self->set[self->current])
        return;
    int from = self->current;
    self->current = -1;
    for (int step = PRODUCTS; step > 0; step--)
        if (self->set[(from + step) % PRODUCTS] > 0)
            self->current = (from + step) % PRODUCTS;
    if (self->current >= 0)
        self->actual[self->current] = 0;
}

static mw_signal *signal_of(mw_server *server, int product, const char *name) {
    char path[80];
    snprintf(path, sizeof path, "CuttingProducts/CuttingProduct_%d/%s", product + 1, name);
    return mw_machine_signal(mw_machine_find(server, "saw"), path);
}

static int value_of(mw_signal *signal) {
    double value = 0;
    assert_int_equal(mw_signal_get(signal, &value), MW_QUALITY_GOOD);
    return (int)value;
}

static void assert_agrees(mw_server *server, const model *expected) {
    double length_mm = 0;
    mw_cut next = mw_cutter_next_cut(mw_cutter_find(server, "saw"), &length_mm);
    assert_int_equal(next, expected->current < 0 ? MW_CUT_NONE : MW_CUT_PRODUCT);
    assert_int_equal(length_mm, expected->current + 1);
    for (int i = 0; i < PRODUCTS; i++) {
        assert_int_equal(value_of(signal_of(server, i, "ActualOutput")), expected->actual[i]);
        assert_int_equal(value_of(signal_of(server, i, "TotalOutput")), expected->total[i]);
    }
    assert_int_equal(value_of(mw_machine_signal(mw_machine_at(server, 0), "TotalWasteLength")),
                     expected->waste);
}

static void rotation_and_counters_follow_the_model(void **state) {
    (void)state;
    embedded_server test;
    embedded_server_open(&test, plant);
    model expected = {.current = -1};
    uint64_t seed = 3;
    for (int round = 1; round <= 3000; round++) {
        mw_cutter *saw = mw_cutter_find(test.server, "saw");
        uint32_t choice = random_below(&seed, 10);
        int product = (int)random_below(&seed, PRODUCTS);
        if (choice < 3) {
            expected.set[product] = (int)random_below(&seed, 7) / 2 * (int)random_below(&seed, 2);
            mw_signal_set(signal_of(test.server, product, "SetOutput"), expected.set[product]);
        } else if (choice == 3 || expected.current < 0) {
            mw_cutter_report_cut(saw, MW_CUT_MANUAL, 7);
            expected.waste += 7;
        } else {
            mw_cutter_report_next_cut(saw);
            expected.actual[expected.current]++;
            expected.total[expected.current]++;
        }
        move_on(&expected);
        if (round % 1000 == 0)
            embedded_server_reopen(&test, plant);
        assert_agrees(test.server, &expected);
    }
    assert_true(expected.total[0] > 100);
    embedded_server_close(&test);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(rotation_and_counters_follow_the_model)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
