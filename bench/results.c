/* Fills the store of the tester "lab" for results.js.   Usage: results PLANT.yaml COUNT
 * Result n has the id Rn and the sample Sn, belongs to job J(n / 10), and was made in second n. */
#include "ua/server.h"

#include <millwright/millwright.h>
#include <millwright/tester.h>

#include <stdio.h>
#include <stdlib.h>

static mw_status report(mw_tester *lab, long number) {
    static const char *const keys[] = {"Force", "Tenacity", "Elongation", "Work"};
    char text[32];
    snprintf(text, sizeof text, "S%ld", number);
    mw_result *result = mw_result_new(lab, NULL, text);
    snprintf(text, sizeof text, "R%ld", number);
    mw_result_set_text(result, "ResultId", text);
    snprintf(text, sizeof text, "J%ld", number / 10);
    mw_result_set_text(result, "TesterJobId", text);
    mw_result_set_number(result, "CreationTime", 1e6 * (double)number);
    for (size_t i = 0; i < 2 * MW_COUNT(keys); i++)
        mw_result_add(result, keys[i / 2], NULL, (double)i);
    mw_status status = mw_result_report(result, MW_RESULT_COMPLETE);
    mw_result_free(result);
    return status;
}

int main(int argc, char **argv) {
    mw_server *server = NULL;
    mw_error error = {.message = "usage: results PLANT.yaml COUNT"};
    mw_status status = argc == 3 ? mw_server_open(argv[1], &server, &error) : MW_INVALID;
    if (status == MW_OK)
        status = mw_server_listen(server, &error);
    if (status == MW_OK) /* filling is not what is measured */
        mw_store_integer(server->store, 0, "PRAGMA synchronous = OFF", "");
    else
        fprintf(stderr, "%s\n", error.message);
    for (long number = 1; status == MW_OK && number <= strtol(argv[2], NULL, 10); number++)
        status = report(mw_tester_find(server, "lab"), number);
    mw_server_close(server);
    return status != MW_OK;
}
