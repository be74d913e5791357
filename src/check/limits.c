/* Status against limits, for monitored parameters and process values. This shares no code with the
 * server, which it also judges. */
#include "check/private.h"

#include <math.h>

/* The specifications leave hysteresis open: this close to a bound, either side passes. */
static const double MARGIN_OF_RANGE = 0.01;

enum {
    STATUS_UNKNOWN = 1,
    PERCENT = 20529 /* the UnitId */
};

typedef struct bound {
    const char *path;
    int status; /* once it is passed */
    int side;   /* -1 if it is passed downwards */
    bool relative;
    int rank; /* passing one of a higher rank on this side must show */
    double at;
} bound;

typedef struct reading {
    double value, margin, status;
    int within;
    bool one_order; /* relative and absolute bounds rank with each other */
    bound *bounds;
    size_t count;
} reading;

static double distance_past(const reading *self, const bound *limit) {
    return limit->side * (self->value - limit->at);
}

static mw_opinion judge_status(const reading *self) {
    const bound *named = NULL;
    bool watched = false;
    for (size_t i = 0; i < self->count; i++) {
        watched |= !isnan(self->bounds[i].at);
        if (self->bounds[i].status == self->status)
            named = &self->bounds[i];
    }
    mw_words found = mw_words_of("Status %g at the value %g", self->status, self->value);
    if (self->status <= STATUS_UNKNOWN && (!watched || isnan(self->value)))
        return (mw_opinion){.outcome = MW_HOLDS};
    if (isnan(self->value) || isnan(self->status))
        return (mw_opinion){MW_CANNOT_TELL, .found = mw_words_of("it has no value or no Status")};
    if (named ? isnan(named->at) : self->status != self->within)
        return (mw_opinion){MW_CANNOT_TELL, .found = mw_words_of("Status %g names none of the "
                                                                 "limits that it shows",
                                                                 self->status)};
    if (named && distance_past(self, named) < -self->margin)
        return (mw_opinion){
            MW_BROKEN,
            mw_words_of("another Status: %s, at %g, is not passed", named->path, named->at), found};
    for (size_t i = 0; i < self->count; i++) {
        const bound *limit = &self->bounds[i];
        bool outranks = !named || ((self->one_order || limit->relative == named->relative) &&
                                   limit->side == named->side && limit->rank > named->rank);
        if (outranks && distance_past(self, limit) > self->margin)
            return (mw_opinion){MW_BROKEN,
                                mw_words_of("Status %d: %s, at %g, is passed", limit->status,
                                            limit->path, limit->at),
                                found};
    }
    return (mw_opinion){.outcome = MW_HOLDS};
}

static double span_of(mw_seen *variable) {
    UA_Variant range = mw_seen_value(variable, "EURange");
    return mw_part_number(range, "High") - mw_part_number(range, "Low");
}

static reading reading_of(mw_seen *node, const char *signal, int within) {
    return (reading){.value = mw_seen_number(node, signal),
                     .margin = fmax(0, MARGIN_OF_RANGE * span_of(mw_seen_at(node, signal))),
                     .status = mw_seen_number(node, "Status"),
                     .within = within};
}

/* OPC 40083 does not give the sign of a lower tolerance. */
static mw_opinion parameter_status(mw_seen *node) {
    bound bounds[] = {{"MinValue", 2, -1, .rank = 3},
                      {"MaxValue", 8, 1, .rank = 3},
                      {"LowerTolerance2", 3, -1, true, .rank = 2},
                      {"UpperTolerance2", 7, 1, true, .rank = 2},
                      {"LowerTolerance", 4, -1, true, .rank = 1},
                      {"UpperTolerance", 6, 1, true, .rank = 1}};
    reading self = reading_of(node, "ActualValue", 5);
    self.one_order = true;
    for (bound *each = self.bounds = bounds; self.count < MW_COUNT(bounds); self.count++, each++) {
        each->at = mw_seen_number(node, each->path);
        if (each->relative)
            each->at = mw_seen_number(node, "SetValue") + each->side * fabs(each->at);
    }
    return judge_status(&self);
}

static mw_opinion tolerances(mw_seen *node) {
    static const char *const pairs[][2] = {{"LowerTolerance", "LowerTolerance2"},
                                           {"UpperTolerance", "UpperTolerance2"}};
    for (size_t i = 0; i < MW_COUNT(pairs); i++) {
        const char *inner = pairs[i][0];
        const char *outer = pairs[i][1];
        if (mw_seen_at(node, inner) && !mw_seen_at(node, "SetValue"))
            return (mw_opinion){MW_BROKEN, mw_words_of("a SetValue for %s", inner), {"none"}};
        if (mw_seen_at(node, outer) && !mw_seen_at(node, inner))
            return (mw_opinion){MW_BROKEN, mw_words_of("%s beside %s", inner, outer), {"none"}};
        if (fabs(mw_seen_number(node, outer)) < fabs(mw_seen_number(node, inner)))
            return (mw_opinion){
                MW_BROKEN, mw_words_of("%s of at least %g", outer, mw_seen_number(node, inner)),
                mw_words_of("%g", mw_seen_number(node, outer))};
    }
    double min = mw_seen_number(node, "MinValue");
    double max = mw_seen_number(node, "MaxValue");
    return (mw_opinion){min > max ? MW_BROKEN : MW_HOLDS,
                        mw_words_of("a MinValue of at most %g", max), mw_words_of("%g", min)};
}

void mw_judge_parameter(mw_seen *node) {
    mw_seen_settle(node, RULE_PARAMETER_TOLERANCES, tolerances);
    if (mw_seen_at(node, "Status"))
        mw_seen_settle(node, RULE_PARAMETER_STATUS, parameter_status);
}

static double unit_of(mw_seen *variable) {
    return mw_part_number(mw_seen_value(variable, "EngineeringUnits"), "UnitId");
}

/* Whether a limit outranks a deviation is left open. Percent is taken to be of the EURange. */
static mw_opinion process_status(mw_seen *node) {
    bound bounds[] = {{"AnalogSignal/LowLowLimit", 2, -1, .rank = 2},
                      {"AnalogSignal/HighHighLimit", 10, 1, .rank = 2},
                      {"AnalogSignal/LowLimit", 3, -1, .rank = 1},
                      {"AnalogSignal/HighLimit", 9, 1, .rank = 1},
                      {"ProcessValueSetpoint/LowLowDeviation", 4, -1, true, .rank = 2},
                      {"ProcessValueSetpoint/HighHighDeviation", 8, 1, true, .rank = 2},
                      {"ProcessValueSetpoint/LowDeviation", 5, -1, true, .rank = 1},
                      {"ProcessValueSetpoint/HighDeviation", 7, 1, true, .rank = 1}};
    mw_seen *signal = mw_seen_at(node, "AnalogSignal");
    reading self = reading_of(node, "AnalogSignal", 6);
    for (bound *each = self.bounds = bounds; self.count < MW_COUNT(bounds); self.count++, each++) {
        bool percent =
            unit_of(mw_seen_at(node, each->path)) == PERCENT && unit_of(signal) != PERCENT;
        each->at = mw_seen_number(node, each->path) * (percent ? span_of(signal) / 100 : 1);
        if (each->relative)
            each->at += mw_seen_number(node, "ProcessValueSetpoint");
        else if (percent)
            each->at += mw_part_number(mw_seen_value(signal, "EURange"), "Low");
    }
    return judge_status(&self);
}

static void judge_setpoint(mw_seen *setpoint, mw_seen *signal) {
    UA_Variant own = mw_seen_value(setpoint, "EURange");
    UA_Variant range = mw_seen_value(signal, "EURange");
    if (!isnan(unit_of(setpoint) + unit_of(signal)))
        MW_JUDGE(setpoint, RULE_PROCESS_SETPOINT, unit_of(setpoint) == unit_of(signal),
                 MW_SAY_VALUE(signal, mw_seen_value(signal, "EngineeringUnits")),
                 MW_SAY_VALUE(signal, mw_seen_value(setpoint, "EngineeringUnits")));
    if (span_of(signal) > 0 && own.type)
        MW_JUDGE(setpoint, RULE_PROCESS_SETPOINT,
                 !(mw_part_number(own, "Low") < mw_part_number(range, "Low")) &&
                     !(mw_part_number(own, "High") > mw_part_number(range, "High")),
                 MW_SAY("an EURange within %s", MW_SAY_VALUE(signal, range)),
                 MW_SAY_VALUE(signal, own));
}

void mw_judge_process_value(mw_seen *node) {
    mw_seen *setpoint = mw_seen_at(node, "ProcessValueSetpoint");
    mw_seen *signal = mw_seen_at(node, "AnalogSignal");
    if (setpoint && signal)
        judge_setpoint(setpoint, signal);
    if (mw_seen_at(node, "Status"))
        mw_seen_settle(node, RULE_PROCESS_STATUS, process_status);
}
