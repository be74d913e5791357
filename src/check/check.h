/* The conformance checker: judges the machines of any server by our models. */
#ifndef MW_CHECK_CHECK_H
#define MW_CHECK_CHECK_H

#include "client/client.h"

#include <jansson.h>
#include <signal.h>
#include <stdio.h>

typedef struct mw_check_plan {
    const mw_client_settings *settings; /* to connect again, if cleaning up needs it */
    const mw_logger *logger;            /* gets the progress */
    const UA_NodeId *machine;           /* NULL for all */
    double observe_s;                   /* 0: do not observe */
    bool exercise;
    const volatile sig_atomic_t *stop; /* once set, the check cleans up and ends */
} mw_check_plan;

/* The report that docs/check.md describes; NULL only if out of memory. A check that could not be
 * finished has "failure". The client needs a model, and must have no monitored items. */
json_t *mw_check_run(mw_client *client, const mw_check_plan *plan);

/* The same for a check that could not begin. */
json_t *mw_check_failure(const mw_check_plan *plan, const char *message);

/* All rules: id, mode, severity, clause and demand. */
json_t *mw_check_list_rules(void);

void mw_check_print_text(FILE *out, const json_t *report);
void mw_check_print_junit(FILE *out, const json_t *report);
void mw_check_print_html(FILE *out, const json_t *report);

#endif
