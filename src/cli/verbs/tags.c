#include "cli/cli.h"
#include "links/catalog.h"

static void print_mistake(mw_log_level level, const char *line, void *context) {
    (void)level, (void)context;
    fprintf(stderr, "%s\n", line);
}

static int print_template(mw_server *server, const char *key) {
    mw_machine *only = mw_machine_find(server, key);
    if (key && !only)
        return mw_complain(MW_EXIT_USAGE, "the plant has no machine \"%s\"", key);
    bool several = !only && mw_machine_at(server, 1);
    fputs("\xEF\xBB\xBF", stdout); /* or Excel would misread units such as °C */
    mw_template_print_header(several, stdout);
    mw_machine *machine = NULL;
    for (size_t i = 0; (machine = mw_machine_at(server, i)); i++)
        if ((!only || machine == only) && !mw_template_print(machine, several, stdout))
            return mw_complain(MW_EXIT_FAILED, "out of memory");
    return MW_EXIT_FINE;
}

/* The library alone loads the plant, since the tag list that it names may not exist yet. */
static int run(const mw_arguments *arguments) {
    mw_server *server = mw_server_new();
    if (!server)
        return mw_complain(MW_EXIT_FAILED, "out of memory");
    mw_server_on_log(server, MW_LOG_ERROR, print_mistake, NULL);
    int status =
        mw_server_load(server, arguments->operands[0], NULL) == MW_OK
            ? print_template(server, arguments->operand_count > 1 ? arguments->operands[1] : NULL)
            : MW_EXIT_USAGE;
    mw_server_close(server);
    return status;
}

const mw_verb mw_tags_verb = {
    .name = "tags",
    .operands = "PLANT.yaml [MACHINE]",
    .least_operands = 1,
    .most_operands = 2,
    .summary = "Print a tag list to fill in, as CSV, with all that a link can map",
    .run = run,
};
