/* The program's verbs, and what they share. */
#ifndef MW_CLI_CLI_H
#define MW_CLI_CLI_H

#include "base/common.h"

#include <millwright/server.h>

enum {
    MW_EXIT_FINE = 0,
    MW_EXIT_FAILED = 1, /* the work failed, or found faults */
    MW_EXIT_USAGE = 2   /* wrong usage, or bad input */
};

typedef struct mw_option {
    const char *name;  /* without the dashes; NULL ends a table */
    const char *value; /* what follows it, for the help; NULL for a switch */
    const char *help;
} mw_option;

enum {
    MW_MAX_OPTIONS = 24
};

typedef struct mw_arguments {
    const struct mw_verb *verb;
    const char *values[MW_MAX_OPTIONS]; /* in the order of the verb's options */
    char **operands;
    size_t operand_count;
} mw_arguments;

typedef struct mw_verb {
    const char *name;
    const char *operands; /* for the help */
    size_t least_operands, most_operands;
    const char *summary;
    const mw_option *options; /* may be NULL */
    int (*run)(const mw_arguments *arguments);
    /* In place of operands, options and run: what may follow the verb, as in "job list". Each
     * action is a verb with both words as its name, and one without a name ends the table. */
    const struct mw_verb *actions;
} mw_verb;

/* One for each file in verbs/. */
#define MW_REGISTERED(verb) extern const mw_verb mw_##verb##_verb;
#include "registry/verbs.h"

/* What was given for an option: NULL if nothing, "" for a switch. */
const char *mw_argument(const mw_arguments *arguments, const char *name);

/* Leaves *number alone if the option is absent. Complains, and returns false, if it is wrong. */
bool mw_argument_number(const mw_arguments *arguments, const char *name, double low, double high,
                        double *number);
bool mw_argument_whole(const mw_arguments *arguments, const char *name, double low, double high,
                       double *number);

/* The same for one of `words`, of which some may be NULL. Letter case does not matter. */
bool mw_argument_choice(const mw_arguments *arguments, const char *name, const char *const *words,
                        size_t count, int *index);

/* Prints "millwright: ..." on standard error, and returns `exit_status`. */
int mw_complain(int exit_status, const char *format, ...) MW_PRINTF(2, 3);

/* Runs the verb that the command line names, or prints the help. `verbs` ends in NULL. */
int mw_run_verb(const mw_verb *const *verbs, int argc, char **argv);

#endif
