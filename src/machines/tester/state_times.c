/* MachineStatistics (OPC 40444, 7.3). The time since StartTime that no total has yet goes to the
 * state that the machine was in, so the totals add up whatever happens: while the server is down or
 * knows no state, the machine is not available. */
#include "machines/tester/tester.h"

#include "blocks/machinery.h"
#include "ua/command.h"
#include "ua/journal.h"

#include <millwright/machine.h>

typedef struct state_times {
    mw_node *start;
    mw_node *totals[MW_STATE_EXECUTING + 1];
    mw_item_state state;
} state_times;

static void set_totals(const state_times *self, const double *totals_ms, UA_DateTime now) {
    for (size_t i = 0; i < MW_COUNT(self->totals); i++)
        mw_node_set_sample(self->totals[i], mw_variant(&totals_ms[i], MW_UA(DOUBLE)),
                           UA_STATUSCODE_GOOD, now);
}

static UA_StatusCode reset(void *context, mw_command *command) {
    const state_times *self = context;
    UA_DateTime now = UA_DateTime_now();
    (void)command;
    mw_node_set(self->start, mw_variant(&now, MW_UA(DATETIME)));
    set_totals(self, (double[MW_COUNT(self->totals)]){0}, now);
    return UA_STATUSCODE_GOOD;
}

static void count(void *context, mw_notice *notice) {
    const state_times *self = context;
    const UA_DateTime *start = mw_node_value(self->start)->data;
    (void)notice;
    if (!start)
        return;
    UA_DateTime now = UA_DateTime_now();
    double uncounted_ms = (double)(now - *start) / UA_DATETIME_MSEC;
    double totals_ms[MW_COUNT(self->totals)];
    for (size_t i = 0; i < MW_COUNT(totals_ms); i++) {
        totals_ms[i] = mw_node_number(self->totals[i]);
        uncounted_ms -= totals_ms[i];
    }
    if (uncounted_ms > 0) /* after the clock was put back, wait for it */
        totals_ms[self->state] += uncounted_ms;
    set_totals(self, totals_ms, now);
}

static void follow_state(void *context, mw_notice *notice) {
    state_times *self = context;
    double state = mw_node_number(notice->node);
    count(self, notice);
    self->state =
        state >= 0 && state <= MW_STATE_EXECUTING ? (mw_item_state)state : MW_STATE_NOT_AVAILABLE;
}

static void restore(void *context, mw_notice *notice) {
    state_times *self = context;
    mw_item_state state = self->state; /* the machine may have set it before the server listened */
    self->state = MW_STATE_NOT_AVAILABLE;
    if (mw_node_status(self->start) == UA_STATUSCODE_GOOD)
        count(self, notice);
    else
        reset(self, NULL);
    self->state = state;
}

void mw_tester_add_state_times(mw_tester *tester) {
    static const mw_method reset_method = {.act = reset};
    static const char *const names[] = {[MW_STATE_NOT_AVAILABLE] = "TotalNotAvailableTime",
                                        [MW_STATE_OUT_OF_SERVICE] = "TotalOutOfServiceTime",
                                        [MW_STATE_NOT_EXECUTING] = "TotalNotExecutingTime",
                                        [MW_STATE_EXECUTING] = "TotalExecutingTime"};
    mw_node *object = mw_node_child(tester->machine->root, "MachineStatistics");
    state_times *self = mw_node_allocate(object, sizeof *self);
    if (!self)
        return;
    self->start = mw_node_allow(mw_node_child(object, "StartTime"), MW_KEPT);
    for (size_t i = 0; i < MW_COUNT(names); i++) {
        self->totals[i] = mw_node_allow(mw_node_child(object, names[i]), MW_KEPT_LAZILY);
        mw_node_set_number(self->totals[i], 0);
    }
    mw_node_implement(mw_node_child(object, "ResetStatistics"), &reset_method, self);
    mw_node_hook(object, MW_ON_RESTORE, restore, self);
    mw_node_hook(object, MW_ON_TICK, count, self);
    mw_node_hook(mw_machinery_state(tester->machine), MW_ON_CHANGE, follow_state, self);
}
