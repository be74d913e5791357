#include "cli/cli.h"

#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>

int main(int argc, char **argv) {
    static const mw_verb *const verbs[] = {
#define MW_REGISTERED(verb) &mw_##verb##_verb,
#include "registry/verbs.h"
        NULL};
    /* A reader that goes away, or a file that may not grow, is an error to handle, not the end. */
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
    int status = mw_run_verb(verbs, argc, argv);
    if ((fflush(stdout) != 0 || ferror(stdout)) && errno != EPIPE && status == MW_EXIT_FINE)
        status = mw_complain(MW_EXIT_FAILED, "cannot write the output: %s", strerror(errno));
    return status;
}
