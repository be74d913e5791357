/* A job receiver at rest (OPC 10031-4 and OPC 40001-3). */
#include "check/private.h"

static const struct {
    const char *name;
    int place; /* in the list */
} states[] = {{"no known state", 0}, {"NotAllowedToStart", 3}, {"AllowedToStart", 3},
              {"Running", 2},        {"Interrupted", 2},       {"Ended", 1},
              {"Aborted", 1}};

int mw_job_state_in(UA_Variant states_of_job) {
    double number = mw_part_number(mw_variant_item(&states_of_job, 0), "StateNumber");
    return number >= 1 && number <= 6 ? (int)number : 0;
}

const char *mw_job_state_words(int state) {
    return states[state].name;
}

/* Whether a job that is allowed to start can do so is the machine's affair, so those that have not
 * started may be in any order. */
static void judge_list(mw_seen *list) {
    UA_Variant jobs = mw_seen_value(list, "");
    for (size_t i = 0, before = 0;
         !mw_check_undecoded(mw_variant_item(&jobs, i)) && i < jobs.arrayLength; i++) {
        UA_Variant job = mw_variant_item(&jobs, i);
        UA_String id = mw_part_text(job, "JobOrder/JobOrderID");
        int state = mw_job_state_in(mw_part(job, "State"));
        if (!state)
            mw_seen_fault(list, RULE_JOB_LIST, "a StateNumber from 1 to 6",
                          MW_SAY("another for \"%s\"", MW_SAY_STRING(id)));
        else if (mw_part_find(jobs, "JobOrder/JobOrderID", id).data != job.data)
            mw_seen_fault(list, RULE_JOB_LIST, "each JobOrderID once",
                          MW_SAY("\"%s\" again", MW_SAY_STRING(id)));
        else
            MW_JUDGE(list, RULE_JOB_LIST, states[state].place >= states[before].place,
                     "finished jobs, then those under way, then the others",
                     MW_SAY("\"%s\", which is %s, after one that is %s", MW_SAY_STRING(id),
                            states[state].name, states[before].name));
        before = state;
    }
}

void mw_judge_job_list(mw_seen *node) {
    bool in_steps =
        mw_seen_at(node, "Store") && mw_seen_at(node, "Start") && mw_seen_at(node, "RevokeStart");
    const char *missing = !mw_seen_at(node, "Clear")    ? "Clear"
                          : !mw_seen_at(node, "Cancel") ? "Cancel"
                          : !in_steps && !mw_seen_at(node, "StoreAndStart")
                              ? "StoreAndStart, or else Store, Start and RevokeStart"
                              : NULL;
    MW_JUDGE(node, RULE_JOB_METHODS, !missing, missing, "no such method");
    judge_list(mw_seen_at(node, "JobOrderList"));
}
