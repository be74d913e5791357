#include "blocks/monitored_parameter.h"

#include "blocks/tolerance.h"
#include "ua/command.h"

#include <math.h>

static const char *const status_names[] = {"NONE",
                                           "UNKNOWN",
                                           "BELOW_MIN_VALUE",
                                           "BELOW_LOWER_TOLERANCE2",
                                           "BELOW_LOWER_TOLERANCE",
                                           "WITHIN_TOLERANCE",
                                           "ABOVE_UPPER_TOLERANCE",
                                           "ABOVE_UPPER_TOLERANCE2",
                                           "ABOVE_MAX_VALUE"};
static const char *const sensitivity_names[] = {"FINE", "MIDDLE", "ROUGH"};
static const char *const suppression_names[] = {"OFF", "HORN", "COMPLETE"};

/* The specification leaves the width of an automatic band to the device. Here it is a share of the
 * value for each sensitivity, and never narrower than that share of a tenth of the range. */
static const double band_shares[] = {0.01, 0.025, 0.05};

typedef struct parameter {
    mw_node *actual, *set, *lower, *upper, *lower2, *upper2, *min, *max;
    mw_node *status, *automatic, *sensitivity;
    double span;
} parameter;

/* The limits as they would be if `changed` had the value `proposed`. */
static mw_tolerances limits_with(const parameter *self, const mw_node *changed, double proposed) {
#define LIMIT(name) .name = self->name == changed ? proposed : mw_node_number(self->name)
    return (mw_tolerances){LIMIT(set),    LIMIT(lower), LIMIT(upper), LIMIT(lower2),
                           LIMIT(upper2), LIMIT(min),   LIMIT(max)};
#undef LIMIT
}

static void show_status(void *context, mw_notice *notice) {
    const parameter *self = context;
    mw_tolerances limits = limits_with(self, NULL, NAN);
    (void)notice;
    mw_node_set_number(self->status, mw_tolerance_judge(&limits, mw_node_number(self->actual)));
}

static bool bands_are_ordered(const mw_tolerances *limits) {
    return !(fabs(limits->lower) > fabs(limits->lower2) || limits->upper > limits->upper2);
}

static void check_limit(void *context, mw_notice *notice) {
    const parameter *self = context;
    const mw_node *node = notice->node;
    double proposed = NAN;
    mw_variant_to_number(notice->value, &proposed);
    mw_tolerances limits = limits_with(self, node, proposed);
    if (node == self->min || node == self->max)
        notice->verdict =
            limits.min > limits.max ? UA_STATUSCODE_BADOUTOFRANGE : UA_STATUSCODE_GOOD;
    else if (mw_node_number(self->automatic) == 1)
        notice->verdict = UA_STATUSCODE_BADINVALIDSTATE;
    else if (!bands_are_ordered(&limits))
        notice->verdict = UA_STATUSCODE_BADOUTOFRANGE;
}

/* Sets both bands so that they hold the setpoint and `centre` with room to spare. */
static void derive_bands(const parameter *self, double centre) {
    double offset = centre - mw_node_number(self->set);
    double sensitivity = mw_node_number(self->sensitivity);
    if (isnan(offset) || isnan(sensitivity))
        return;
    double width = band_shares[(int)sensitivity] * fmax(fabs(centre), self->span / 10);
    mw_node_set_number(self->lower2, fmin(self->span, fmax(-offset, 0) + 2 * width));
    mw_node_set_number(self->upper2, fmin(self->span, fmax(offset, 0) + 2 * width));
    mw_node_set_number(self->lower, fmin(self->span, fmax(-offset, 0) + width));
    mw_node_set_number(self->upper, fmin(self->span, fmax(offset, 0) + width));
}

static void monitor_automatically(void *context, mw_notice *notice) {
    const parameter *self = context;
    (void)notice;
    if (mw_node_number(self->automatic) == 1)
        derive_bands(self, mw_node_number(self->set));
}

static UA_StatusCode check_reset(void *context, mw_command *command) {
    const parameter *self = context;
    (void)command;
    return isnan(mw_node_number(self->actual) - mw_node_number(self->set))
               ? UA_STATUSCODE_BADINVALIDSTATE
               : UA_STATUSCODE_GOOD;
}

static UA_StatusCode reset_monitoring(void *context, mw_command *command) {
    const parameter *self = context;
    derive_bands(self, mw_node_number(self->actual));
    return check_reset(context, command);
}

static mw_node *add_limit(mw_node *object, const char *name, mw_analog analog, mw_entry *entry) {
    mw_node *limit = mw_node_set_analog(mw_node_child(object, name), &analog);
    return mw_configure_setting(mw_node_limit(limit, analog.low, analog.high), entry, NAN);
}

/* One number is both tolerances of a band; a list is [lower, upper]. */
static void add_band(mw_node *object, const char *const names[2], mw_analog analog, mw_entry *entry,
                     mw_node **lower, mw_node **upper) {
    bool is_pair = entry && entry->kind == MW_ENTRY_LIST;
    if (is_pair && !mw_entry_pair(entry, &(double){0}, &(double){0}))
        entry = NULL;
    double span = analog.high - analog.low;
    /* The specification does not say whether a lower tolerance is negative, so it may be either. */
    *lower = add_limit(object, names[0], (mw_analog){analog.unit, -span, span},
                       is_pair && entry ? entry->first : entry);
    *upper = add_limit(object, names[1], (mw_analog){analog.unit, 0, span},
                       is_pair && entry ? entry->last : entry);
}

static void add_limits(parameter *self, mw_node *object, mw_entry *entry, const mw_analog *analog) {
    mw_entry *band = mw_entry_get(entry, "tolerance");
    mw_entry *band2 = mw_entry_get(entry, "tolerance2");
    mw_entry *setpoint = mw_entry_get(entry, "setpoint");
    self->set = add_limit(object, "SetValue", *analog, setpoint);
    add_band(object, (const char *[]){"LowerTolerance", "UpperTolerance"}, *analog, band,
             &self->lower, &self->upper);
    add_band(object, (const char *[]){"LowerTolerance2", "UpperTolerance2"}, *analog, band2,
             &self->lower2, &self->upper2);
    self->min = add_limit(object, "MinValue", *analog, mw_entry_get(entry, "min"));
    self->max = add_limit(object, "MaxValue", *analog, mw_entry_get(entry, "max"));
    mw_tolerances limits = limits_with(self, NULL, NAN);
    if (band && !setpoint)
        mw_entry_mistake(band, "is a distance from the setpoint; add \"setpoint\"");
    if (band2 && (!band || !bands_are_ordered(&limits)))
        mw_entry_mistake(band2, "is the outer band; it needs a \"tolerance\" that is no wider");
    if (limits.min > limits.max)
        mw_entry_mistake(mw_entry_get(entry, "min"), "is above \"max\"; swap them");
}

static mw_node *add_choice(mw_node *object, const char *name, const char *const names[3],
                           mw_entry *entry, int fallback) {
    mw_node *node = mw_node_set_choices(mw_node_child(object, name), names, 3);
    return mw_configure_setting(node, NULL, mw_entry_choice(entry, names, 3, fallback));
}

mw_node *mw_monitored_parameter_attach(mw_node *object, mw_entry *entry, const mw_analog *analog) {
    static const mw_method reset = {.check = check_reset, .act = reset_monitoring};
    parameter *self = mw_node_allocate(object, sizeof *self);
    if (!self)
        return NULL;
    self->span = analog->high - analog->low;
    self->actual = mw_node_set_analog(mw_node_child(object, "ActualValue"), analog);
    object->main = mw_node_allow(self->actual, MW_INPUT);
    add_limits(self, object, entry, analog);
    self->status =
        mw_node_set_choices(mw_node_child(object, "Status"), status_names, MW_COUNT(status_names));
    self->automatic = mw_configure_setting(mw_node_child(object, "AutomaticMonitoring"),
                                           mw_entry_get(entry, "automatic_monitoring"), 0);
    self->sensitivity = add_choice(object, "MonitoringSensitivity", sensitivity_names,
                                   mw_entry_get(entry, "sensitivity"), 1);
    add_choice(object, "AlarmSuppression", suppression_names, NULL, 0);
    mw_node_implement(mw_node_child(object, "ResetMonitoring"), &reset, self);

    mw_node *const limits[] = {self->lower,  self->upper, self->lower2,
                               self->upper2, self->min,   self->max};
    for (size_t i = 0; i < MW_COUNT(limits); i++) {
        mw_node_hook(limits[i], MW_ON_CHECK, check_limit, self);
        mw_node_hook(limits[i], MW_ON_CHANGE, show_status, self);
    }
    mw_node_hook(self->actual, MW_ON_CHANGE, show_status, self);
    mw_node_hook(self->set, MW_ON_CHANGE, show_status, self);
    mw_node_hook(self->set, MW_ON_WRITTEN, monitor_automatically, self);
    mw_node_hook(self->automatic, MW_ON_WRITTEN, monitor_automatically, self);
    mw_node_hook(self->sensitivity, MW_ON_WRITTEN, monitor_automatically, self);
    monitor_automatically(self, NULL);
    show_status(self, NULL);
    return object;
}
