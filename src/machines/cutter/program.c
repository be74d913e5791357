/* The cutting program: which cut comes next, and what follows from each (OPC 40084-9, 6.5 to 6.12).
 * docs/cutter.md states the rules that the specification leaves open. */
#include "machines/cutter/cutter.h"

#include "ua/command.h"
#include "ua/event.h"

#include <math.h>

enum {
    CUT_SEVERITY = 100
};

static double cut_length(const mw_product *product) {
    return mw_node_number(product->length) + mw_node_number(product->correction);
}

static bool is_in_use(const mw_product *product) {
    return mw_node_number(product->set_output) > 0 && mw_node_number(product->length) > 0 &&
           cut_length(product) > 0;
}

static mw_product *current_product(const mw_cutter *cutter) {
    UA_String current = mw_node_text(cutter->current_id);
    for (size_t i = 0; i < cutter->product_count; i++) {
        UA_String id = mw_node_text(cutter->products[i].id);
        if (UA_String_equal(&id, &current))
            return &cutter->products[i];
    }
    return NULL;
}

/* 6.5: one product is made up to its SetOutput, then the next; after the last comes the first. */
static const mw_product *rotate(mw_cutter *cutter) {
    const mw_product *current = current_product(cutter);
    if (current && is_in_use(current) &&
        mw_node_number(current->actual_output) < mw_node_number(current->set_output))
        return current;
    size_t first = current ? (size_t)(current - cutter->products) + 1 : 0;
    for (size_t i = 0; i < cutter->product_count; i++) {
        const mw_product *next = &cutter->products[(first + i) % cutter->product_count];
        if (is_in_use(next)) {
            mw_node_set(cutter->current_id, *mw_node_value(next->id));
            mw_node_set_number(next->actual_output, 0); /* 6.6 */
            return next;
        }
    }
    mw_node_set_text(cutter->current_id, "");
    return NULL;
}

static void plan_next_cut(mw_cutter *cutter) {
    const mw_product *product = rotate(cutter);
    mw_cut kind = product ? MW_CUT_PRODUCT : MW_CUT_NONE;
    double length = product ? cut_length(product) : 0;
    if (mw_node_number(cutter->waste) == 1) {
        /* Without a length of its own, waste is cut like the product. */
        if (mw_node_number(cutter->waste_length) > 0)
            length = mw_node_number(cutter->waste_length);
        kind = length > 0 ? MW_CUT_WASTE : MW_CUT_NONE;
    } else if (mw_node_number(cutter->sample_due) == 1 &&
               mw_node_number(cutter->sample_length) > 0) {
        kind = MW_CUT_SAMPLE;
        length = mw_node_number(cutter->sample_length);
    }
    double position = kind == MW_CUT_PRODUCT ? mw_node_number(product->thickening_position) : 0;
    mw_node_set_number(mw_node_find(cutter->next, "WallThickeningPosition"), position);
    mw_node_set_number(mw_node_find(cutter->next, "WallThickeningLength"),
                       product && position > 0 ? mw_node_number(product->thickening_length) : 0);
    mw_node_set(mw_node_find(cutter->next, "CuttingProductId"), *mw_node_value(cutter->current_id));
    mw_node_set_number(mw_node_find(cutter->next, "Length"), length);
    mw_node_set_number(mw_node_find(cutter->next, "Kind"), kind);
}

static void replan(void *context, mw_notice *notice) {
    (void)notice;
    plan_next_cut(context);
}

static mw_cut next_cut(const mw_cutter *cutter, double *length_mm) {
    double kind = mw_node_number(mw_node_find(cutter->next, "Kind"));
    *length_mm = kind > 0 ? mw_node_number(mw_node_find(cutter->next, "Length")) : 0;
    return kind > 0 ? (mw_cut)kind : MW_CUT_NONE;
}

mw_cut mw_cutter_next_cut(mw_cutter *cutter, double *length_mm) {
    mw_cut kind = MW_CUT_NONE;
    double length = 0;
    if (cutter && mw_server_enter(cutter->machine->server)) {
        kind = next_cut(cutter, &length);
        mw_server_leave(cutter->machine->server);
    }
    if (length_mm)
        *length_mm = length;
    return kind;
}

static void add(mw_node *counter, double amount) {
    mw_node_set_number(counter, mw_node_number(counter) + amount);
}

typedef struct cut_report {
    mw_task task;
    mw_cutter *cutter;
    mw_cut kind; /* MW_CUT_NONE for the one that was asked for */
    double length_mm;
    UA_DateTime time;
} cut_report;

static void announce_cut(const cut_report *cut, const mw_product *product) {
    static const char *const words[] = {[MW_CUT_PRODUCT] = "Product",
                                        [MW_CUT_SAMPLE] = "Sample",
                                        [MW_CUT_WASTE] = "Waste",
                                        [MW_CUT_MANUAL] = "Manual"};
    const mw_cutter *cutter = cut->cutter;
    UA_Variant time = mw_variant(&cut->time, MW_UA(DATETIME));
    UA_Variant zero = mw_variant(&(UA_UInt64){0}, MW_UA(UINT64));
    mw_event *event = mw_event_new(cutter->machine->root, cutter->event_type, CUT_SEVERITY,
                                   "%s cut of %.0f mm", words[cut->kind], cut->length_mm);
    mw_event_set(event, "Time", time);
    mw_event_set(event, "CuttingProductId", *mw_node_value(cutter->current_id));
    mw_event_set(event, "ActualOutput", product ? *mw_node_value(product->actual_output) : zero);
    mw_event_set(event, "TotalOutput", product ? *mw_node_value(product->total_output) : zero);
    mw_event_fire(event, MW_EVENT_PRODUCTION);

    mw_node_set_number(mw_node_find(cutter->last, "Kind"), cut->kind);
    mw_node_set_number(mw_node_find(cutter->last, "Length"), cut->length_mm);
    mw_node_set(mw_node_find(cutter->last, "CuttingProductId"), *mw_node_value(cutter->current_id));
    mw_node_set(mw_node_find(cutter->last, "Time"), time);
    add(mw_node_find(cutter->last, "Count"), 1);
}

static void count_cut(mw_task *task) {
    cut_report *cut = (cut_report *)task;
    mw_cutter *cutter = cut->cutter;
    const mw_product *product = current_product(cutter);
    if (cut->kind == MW_CUT_NONE)
        cut->kind = next_cut(cutter, &cut->length_mm);
    if (cut->kind == MW_CUT_NONE || (cut->kind == MW_CUT_PRODUCT && !product)) {
        mw_machine_log(cutter->machine, MW_LOG_WARNING,
                       "a cut was reported while no product is in use; it counts as a manual cut");
        cut->kind = MW_CUT_MANUAL;
    }
    if (cut->kind == MW_CUT_PRODUCT) {
        add(product->actual_output, 1);
        add(product->total_output, 1);
        if (mw_node_number(cutter->sample_requested) == 1) /* 6.10 */
            mw_node_set_number(cutter->sample_due, 1);
        mw_node_set_number(cutter->sample_requested, 0);
    } else if (cut->kind == MW_CUT_SAMPLE) {
        mw_node_set_number(cutter->sample_due, 0);
    } else {
        add(cutter->total_waste, cut->length_mm);
    }
    announce_cut(cut, product);
    plan_next_cut(cutter);
}

static mw_status report(mw_cutter *cutter, mw_cut kind, double length_mm) {
    cut_report cut = {{.run = count_cut}, cutter, kind, length_mm, UA_DateTime_now()};
    return cutter ? mw_server_post(cutter->machine->server, &cut.task, sizeof cut) : MW_INVALID;
}

mw_status mw_cutter_report_cut(mw_cutter *cutter, mw_cut cut, double length_mm) {
    if (cut < MW_CUT_PRODUCT || cut > MW_CUT_MANUAL || !(length_mm >= 0 && length_mm <= 1e12))
        return MW_OUT_OF_RANGE;
    return report(cutter, cut, length_mm);
}

mw_status mw_cutter_report_next_cut(mw_cutter *cutter) {
    return report(cutter, MW_CUT_NONE, 0);
}

static UA_StatusCode check_sample(void *context, mw_command *command) {
    const mw_cutter *cutter = context;
    (void)command;
    return mw_node_number(cutter->sample_length) > 0 ? UA_STATUSCODE_GOOD
                                                     : UA_STATUSCODE_BADINVALIDSTATE;
}

static UA_StatusCode request_sample(void *context, mw_command *command) {
    const mw_cutter *cutter = context;
    (void)command;
    mw_node_set_number(cutter->sample_requested, 1);
    return UA_STATUSCODE_GOOD;
}

static UA_StatusCode reset_output(void *context, mw_command *command) {
    const mw_product *product = context;
    (void)command;
    mw_node_set_number(product->actual_output, 0);
    mw_node_set_number(product->total_output, 0);
    return UA_STATUSCODE_GOOD;
}

void mw_cutter_attach_program(mw_cutter *cutter) {
    static const mw_method manual_cut = {.needs_handler = true};
    static const mw_method sample_cut = {.check = check_sample, .act = request_sample};
    static const mw_method reset = {.act = reset_output};
    mw_node *root = cutter->machine->root;
    mw_node_implement(mw_node_child(root, "ManualCut"), &manual_cut, cutter);
    mw_node_implement(mw_node_child(root, "SampleCut"), &sample_cut, cutter);
    for (mw_product *product = cutter->products; product < cutter->products + cutter->product_count;
         product++)
        if (product->id)
            mw_node_implement(mw_node_child(product->id->parent, "ResetOutput"), &reset, product);
    mw_node_hook(root, MW_ON_WRITTEN, replan, cutter);
    mw_node_hook(root, MW_ON_RESTORE, replan, cutter);
}
