/* Rolls begin and end, and things happen to them (OPC 40091, 21 and 22). */
#include "machines/winder/winder.h"

#include "base/text.h"
#include "ua/event.h"
#include "ua/inbox.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <uuid/uuid.h>

enum {
    CYCLE_SEVERITY = 100,
    INCIDENT_SEVERITY = 400,
    ERROR_SEVERITY = 700
};

typedef struct report {
    mw_task task;
    mw_winder *winder;
    size_t number; /* of the shaft or the roll */
    UA_DateTime time;
    bool is_error;
    char info[];
} report;

static mw_roll *first_roll(const mw_winder *winder, size_t shaft) {
    return &winder->rolls[(shaft - 1) * winder->lane_count];
}

void mw_winder_show_active_shaft(const mw_winder *winder) {
    double shown = 0;
    for (size_t shaft = 1; winder->rolls && shaft <= winder->shaft_count; shaft++)
        if (mw_roll_is_active(first_roll(winder, shaft)) &&
            (shown == 0 || (double)shaft == mw_node_number(winder->latest_shaft)))
            shown = (double)shaft;
    mw_node_set_number(mw_node_find(winder->active, "Shaft"), shown);
}

static void start_roll(mw_roll *roll, UA_DateTime time) {
    mw_winder *winder = roll->winder;
    uuid_t uuid;
    char text[UUID_STR_LEN];
    uuid_generate_random(uuid);
    uuid_unparse_lower(uuid, text);
    winder->deriving = true;
    mw_node_set_text(roll->uuid, text);
    mw_node_set(roll->start_time, mw_variant(&time, MW_UA(DATETIME)));
    mw_node_set_text(mw_node_find(roll->object, "QualityGrade"), "");
    mw_node_set_number(roll->thickness_um, 0);
    mw_node_set_number(roll->counted_mm, 0);
    if (!winder->unwinds) { /* what an unwinder's roll holds, only the machine knows */
        mw_node_set_number(roll->length, 0);
        mw_node_set_number(roll->diameter, winder->core_mm);
    }
    mw_node_set_number(roll->is_active, 1);
    /* So that the next value is a change, even if it is the old roll's last. */
    mw_node_set_status(mw_node_find(winder->active, "Length"), MW_QUALITY_NO_VALUE_YET);
    mw_node_set_status(mw_node_find(winder->active, "Diameter"), MW_QUALITY_NO_VALUE_YET);
    winder->deriving = false;
    mw_roll_derive(roll);
}

/* An analog field with its unit and range; `like` is the variable that has those. */
static void set_analog(mw_event *event, const char *field, double number, mw_node *like) {
    static const char *const properties[] = {"EngineeringUnits", "EURange"};
    mw_event_set_number(event, field, MW_UA(DOUBLE), number);
    for (size_t i = 0; i < MW_COUNT(properties); i++) {
        char path[64];
        snprintf(path, sizeof path, "%s/%s", field, properties[i]);
        mw_event_set(event, path, *mw_node_value(mw_node_find(like, properties[i])));
    }
}

static void copy_fields(mw_event *event, const mw_roll *roll, const char *const *names) {
    for (; *names; names++) {
        mw_node *node = mw_node_find(roll->object, *names);
        node = node && node->main ? node->main : node;
        if (mw_node_unit(node))
            set_analog(event, *names, mw_node_number(node), node);
        else
            mw_event_set(event, *names, *mw_node_value(node));
    }
}

static mw_event *new_event(const report *self, const mw_roll *roll, const char *type,
                           UA_UInt16 severity, const char *what) {
    mw_node *root = self->winder->machine->root;
    mw_event *event = mw_event_new(root, mw_node_type(root, MW_NS_WINDER, type), severity, "%s: %s",
                                   mw_node_name(roll->object), what);
    mw_event_set(event, "Time", mw_variant(&self->time, MW_UA(DATETIME)));
    mw_event_set_text(event, "RollNr", MW_UA(STRING), mw_node_name(roll->object));
    copy_fields(event, roll, (const char *const[]){"RollUuid", "Length", NULL});
    return event;
}

static void show_last_roll(const mw_winder *winder, const mw_event *event) {
    mw_node *count = mw_node_find(winder->last, "Count");
    MW_EACH_CHILD (child, winder->last) {
        UA_Variant field = mw_event_get(event, mw_node_name(child));
        if (child == count)
            mw_node_set_number(count, mw_node_number(count) + 1);
        else if (field.type)
            mw_node_set(child, field);
        else
            mw_node_set_status(child, UA_STATUSCODE_BADNODATA);
    }
}

static void end_roll(const report *self, mw_roll *roll) {
    const mw_winder *winder = self->winder;
    double thickness_um = mw_node_number(roll->thickness_um);
    mw_event *event = new_event(self, roll, "RollCycleEventType", CYCLE_SEVERITY, "finished");
    copy_fields(event, roll,
                (const char *const[]){"Diameter", "Width", "CoreInnerDiameter", "CoreWidth",
                                      "CenterOffset", "OscillationWidth", "QualityGrade",
                                      "WindingShaftId", NULL});
    mw_event_set(event, "RollStartTime", *mw_node_value(roll->start_time));
    mw_event_set(event, "RollEndTime", mw_variant(&self->time, MW_UA(DATETIME)));
    set_analog(event, "WebThickness", thickness_um > 0 ? thickness_um : NAN,
               mw_node_find(winder->last, "WebThickness"));
    mw_event_set(event, "WindingDirectionOutside",
                 *mw_node_value(mw_node_find(winder->winding, "WindingDirectionOutside")));
    show_last_roll(winder, event);
    mw_event_fire(event, MW_EVENT_PRODUCTION);
    mw_node_set_number(roll->is_active, 0);
    mw_node_set_number(roll->time_to_end, 0);
}

static void start_shaft(const report *self, size_t shaft) {
    mw_roll *rolls = first_roll(self->winder, shaft);
    for (size_t lane = 0; lane < self->winder->lane_count; lane++)
        if (!mw_roll_is_active(&rolls[lane]))
            start_roll(&rolls[lane], self->time);
    mw_node_set_number(self->winder->latest_shaft, (double)shaft);
}

/* False if it had no roll in progress. */
static bool end_shaft(const report *self, size_t shaft) {
    mw_roll *rolls = first_roll(self->winder, shaft);
    bool any = false;
    for (size_t lane = 0; lane < self->winder->lane_count; lane++)
        if (mw_roll_is_active(&rolls[lane])) {
            end_roll(self, &rolls[lane]);
            any = true;
        }
    return any;
}

static void apply_start(mw_task *task) {
    const report *self = (report *)task;
    start_shaft(self, self->number);
    mw_winder_show_active_shaft(self->winder);
}

static void apply_end(mw_task *task) {
    const report *self = (report *)task;
    if (!end_shaft(self, self->number))
        mw_machine_log(self->winder->machine, MW_LOG_WARNING,
                       "the end of a roll was reported for shaft %zu, where none has started",
                       self->number);
    mw_winder_show_active_shaft(self->winder);
}

static void apply_change(mw_task *task) {
    const report *self = (report *)task;
    const mw_winder *winder = self->winder;
    bool ended[MW_WINDER_MAX_NUMBER + 1] = {0};
    bool any = false;
    for (size_t shaft = 1; shaft <= winder->shaft_count; shaft++)
        any |= ended[shaft] = end_shaft(self, shaft);
    double latest = mw_node_number(winder->latest_shaft);
    if (!any)
        ended[latest < (double)winder->shaft_count ? (size_t)latest : winder->shaft_count] = true;
    for (size_t shaft = 1; shaft <= winder->shaft_count; shaft++)
        if (ended[shaft])
            start_shaft(self, shaft % winder->shaft_count + 1);
    mw_winder_show_active_shaft(winder);
}

static void apply_incident(mw_task *task) {
    const report *self = (report *)task;
    bool any = false;
    for (size_t i = 0; i < mw_winder_roll_count(self->winder); i++) {
        const mw_roll *roll = &self->winder->rolls[i];
        if (self->number ? i + 1 != self->number || mw_node_status(roll->uuid)
                         : !mw_roll_is_active(roll))
            continue;
        mw_event *event =
            new_event(self, roll, "RollQualityEventType",
                      self->is_error ? ERROR_SEVERITY : INCIDENT_SEVERITY, self->info);
        mw_event_set_text(event, "Info", MW_UA(STRING), self->info);
        mw_event_set_number(event, "Error", MW_UA(BOOLEAN), self->is_error);
        mw_event_fire(event, MW_EVENT_PRODUCTION);
        any = true;
    }
    if (!any)
        mw_machine_log(self->winder->machine, MW_LOG_WARNING,
                       "an incident was reported where no roll has started: %s", self->info);
}

static mw_status post(mw_winder *winder, void (*run)(mw_task *), size_t number, const char *info,
                      bool is_error) {
    size_t size = strlen(info) + 1;
    report *self = malloc(sizeof *self + size);
    if (!self)
        return MW_NO_MEMORY;
    *self = (report){{.run = run}, winder, number, UA_DateTime_now(), is_error};
    memcpy(self->info, info, size);
    return mw_server_post_owned(winder->machine->server, &self->task);
}

static mw_status post_for_shaft(mw_winder *winder, void (*run)(mw_task *), size_t shaft) {
    if (!winder)
        return MW_INVALID;
    return shaft >= 1 && shaft <= winder->shaft_count ? post(winder, run, shaft, "", false)
                                                      : MW_OUT_OF_RANGE;
}

mw_status mw_winder_report_roll_start(mw_winder *winder, size_t shaft) {
    return post_for_shaft(winder, apply_start, shaft);
}

mw_status mw_winder_report_roll_end(mw_winder *winder, size_t shaft) {
    return post_for_shaft(winder, apply_end, shaft);
}

mw_status mw_winder_report_roll_change(mw_winder *winder) {
    return post_for_shaft(winder, apply_change, 1);
}

mw_status mw_winder_report_incident(mw_winder *winder, size_t roll, const char *info,
                                    bool is_error) {
    if (!winder || !info)
        return MW_INVALID;
    if (roll > mw_winder_roll_count(winder) || strlen(info) > MW_MAX_TEXT_BYTES ||
        !mw_text_is_utf8(info, strlen(info)))
        return MW_OUT_OF_RANGE;
    return post(winder, apply_incident, roll, info, is_error);
}
