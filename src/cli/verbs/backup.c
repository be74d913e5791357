#include "cli/plant.h"

#include "store/backup.h"

#include <stdio.h>
#include <stdlib.h>

static int run(const mw_arguments *arguments) {
    const char *target = mw_argument(arguments, "to");
    if (!target)
        return mw_complain(MW_EXIT_USAGE, "name the folder to make with --to");
    char *data = NULL;
    int status = mw_plant_find_data(arguments, 0, true, &data);
    mw_error error;
    if (status == MW_EXIT_FINE)
        status = mw_exit_status(mw_store_backup(data, target, &error), &error);
    if (status == MW_EXIT_FINE)
        printf("copied %s to %s\n", data, target);
    free(data);
    return status;
}

const mw_verb mw_backup_verb = {
    .name = "backup",
    .operands = "[PLANT.yaml]",
    .most_operands = 1,
    .summary = "Copy the data folder, also while the server runs",
    .options =
        (const mw_option[]){
            {"to", "DIR", "the new folder; serve it, or put it in place of the old, to restore"},
            {"data", "DIR", "the data folder, in place of the plant file"},
            {0},
        },
    .run = run,
};
