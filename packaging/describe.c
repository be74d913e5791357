/* Prints the manual page ("manual") or the completion for bash ("completion"). */
#include "cli/cli.h"

#include <stdio.h>
#include <string.h>

static const mw_verb *const verbs[] = {
#define MW_REGISTERED(verb) &mw_##verb##_verb,
#include "registry/verbs.h"
};

static void each_command(void (*describe)(const mw_verb *command)) {
    for (size_t i = 0; i < MW_COUNT(verbs); i++) {
        if (!verbs[i]->actions)
            describe(verbs[i]);
        for (const mw_verb *action = verbs[i]->actions; action && action->name; action++)
            describe(action);
    }
}

static void print_roff(const char *before, const char *text, const char *after) {
    fputs(before, stdout);
    for (; *text; text++) {
        if (*text == '-' || *text == '\\')
            fputs(*text == '-' ? "\\-" : "\\e", stdout);
        else
            putchar(*text);
    }
    fputs(after, stdout);
}

static void print_section(const mw_verb *command) {
    print_roff(".SS \"millwright ", command->name, " ");
    print_roff("", command->operands, "\"\n");
    print_roff("\\&", command->summary, ".\n");
    for (const mw_option *option = command->options; option && option->name; option++) {
        print_roff(".TP\n\\fB\\-\\-", option->name, "\\fR ");
        print_roff("\\fI", option->value ? option->value : "", "\\fR\n");
        print_roff("\\&", option->help, "\n");
    }
}

static void print_manual(void) {
    printf(
        ".TH MILLWRIGHT 1 \"\" \"Millwright %s\"\n.ad l\n.nh\n"
        ".SH NAME\nmillwright \\- make a machine speak its OPC UA companion specification\n"
        ".SH SYNOPSIS\n.B millwright\n.I VERB\n.RI [ OPTIONS ]\n"
        ".SH DESCRIPTION\nServes the machines of a plant file, simulated or linked to a PLC, and\n"
        "is a client and a checker for the servers of other vendors. Once a server accepts\n"
        "connections it prints \"ready\" and its URL on standard output. It logs to standard\n"
        "error, and stops cleanly on SIGINT and SIGTERM.\n.SH VERBS\n",
        mw_version());
    each_command(print_section);
    puts(".SH EXIT STATUS\n0 if all is fine, 1 if the work failed or found faults, 2 for wrong "
         "usage or\n"
         "bad input.\n.SH FILES\n.TP\n.I /etc/millwright/plant.yaml\n"
         "The plant file of millwright.service.\n.TP\n.I /var/lib/millwright\nIts data folder.\n"
         ".SH SEE ALSO\nThe manual in share/doc/millwright.");
}

static void print_options(const mw_verb *command) {
    printf("    \"%s \"*) words=\"--help", command->name);
    for (const mw_option *option = command->options; option && option->name; option++)
        printf(" --%s", option->name);
    puts("\" ;;");
}

static void print_completion(void) {
    printf("# Completion of millwright for bash.\n_millwright() {\n"
           "  local typed=${COMP_WORDS[COMP_CWORD]} words=\n"
           "  case \"${COMP_WORDS[*]:1:COMP_CWORD-1}\" in\n    \"\") words=\"--help --version");
    for (size_t i = 0; i < MW_COUNT(verbs); i++)
        printf(" %s", verbs[i]->name);
    puts("\" ;;");
    for (size_t i = 0; i < MW_COUNT(verbs); i++) {
        if (!verbs[i]->actions)
            continue;
        printf("    %s) words=\"", verbs[i]->name);
        for (const mw_verb *action = verbs[i]->actions; action->name; action++)
            printf("%s ", strchr(action->name, ' ') + 1);
        puts("\" ;;");
    }
    puts("  esac\n  [[ $typed != -* ]] || case \"${COMP_WORDS[*]:1} \" in");
    each_command(print_options);
    puts("  esac\n  mapfile -t COMPREPLY < <(compgen -W \"$words\" -- \"$typed\")\n}\n"
         "complete -o default -F _millwright millwright");
}

int main(int argc, char **argv) {
    if (argc != 2)
        return MW_EXIT_USAGE;
    if (strcmp(argv[1], "manual") == 0)
        print_manual();
    else
        print_completion();
    return fflush(stdout) != 0;
}
