/* The command line, and the help that is made from the same tables. */
#include "cli/cli.h"

#include "base/text.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

int mw_complain(int exit_status, const char *format, ...) {
    char text[1200];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    mw_text_make_printable(text);
    fprintf(stderr, "millwright: %s\n", text);
    return exit_status;
}

static int option_index(const mw_verb *verb, const char *name) {
    for (int i = 0; verb->options && verb->options[i].name; i++)
        if (strcmp(verb->options[i].name, name) == 0)
            return i;
    return -1;
}

const char *mw_argument(const mw_arguments *arguments, const char *name) {
    int index = option_index(arguments->verb, name);
    return index < 0 ? NULL : arguments->values[index];
}

static bool read_number(const mw_arguments *arguments, const char *name, double low, double high,
                        bool whole, double *number) {
    const char *text = mw_argument(arguments, name);
    if (!text || (mw_text_to_number(text, number) && *number >= low && *number <= high &&
                  (!whole || *number == floor(*number))))
        return true;
    mw_complain(MW_EXIT_USAGE, "--%s takes a %snumber from %.16g to %.16g, not \"%s\"", name,
                whole ? "whole " : "", low, high, text);
    return false;
}

bool mw_argument_number(const mw_arguments *arguments, const char *name, double low, double high,
                        double *number) {
    return read_number(arguments, name, low, high, false, number);
}

bool mw_argument_whole(const mw_arguments *arguments, const char *name, double low, double high,
                       double *number) {
    return read_number(arguments, name, low, high, true, number);
}

bool mw_argument_choice(const mw_arguments *arguments, const char *name, const char *const *words,
                        size_t count, int *index) {
    const char *text = mw_argument(arguments, name);
    char all[300] = "";
    for (size_t i = 0, used = 0; text && i < count; i++, used = strlen(all)) {
        if (!words[i])
            continue;
        if (mw_text_is_alike(text, words[i])) {
            *index = (int)i;
            return true;
        }
        snprintf(all + used, sizeof all - used, "%s%s", used ? ", " : "", words[i]);
    }
    if (text)
        mw_complain(MW_EXIT_USAGE, "--%s cannot be \"%s\"; choose from: %s", name, text, all);
    return !text;
}

static void print_overview(FILE *out, const mw_verb *const *verbs) {
    fputs("Millwright makes a machine speak its OPC UA companion specification.\n\n"
          "Usage: millwright VERB [OPTIONS]\n\n",
          out);
    for (; *verbs; verbs++)
        fprintf(out, "  %-10s %s\n", (*verbs)->name, (*verbs)->summary);
    fputs("\n\"millwright VERB --help\" tells more, and \"millwright --version\" the version.\n"
          "Exit status: 0 fine, 1 the work failed or found faults, 2 wrong usage or bad input.\n",
          out);
}

static int print_help(const mw_verb *verb) {
    printf("Usage: millwright %s%s%s%s\n\n%s\n", verb->name, *verb->operands ? " " : "",
           verb->operands, verb->options ? " [OPTIONS]" : "", verb->summary);
    for (const mw_option *option = verb->options; option && option->name; option++) {
        char form[64];
        snprintf(form, sizeof form, "--%s %s", option->name, option->value ? option->value : "");
        printf("%s  %-24s %s\n", option == verb->options ? "\n" : "", form, option->help);
    }
    return MW_EXIT_FINE;
}

/* Takes "--name", "--name value" or "--name=value", and moves *at past what it took. */
static int take_option(mw_arguments *arguments, char **argv, int *at) {
    const mw_verb *verb = arguments->verb;
    const char *word = argv[*at];
    const char *start = word + strspn(word, "-");
    const char *equals = strchr(start, '=');
    char name[64];
    mw_text_copy(name, sizeof name, start, strcspn(start, "="));
    int index = start == word + 2 ? option_index(verb, name) : -1;
    if (index < 0) {
        mw_suggestion suggestion = {.typed = word};
        for (const mw_option *option = verb->options; option && option->name; option++) {
            snprintf(name, sizeof name, "--%s", option->name);
            mw_suggestion_offer(&suggestion, name);
        }
        return mw_complain(MW_EXIT_USAGE, "%s has no option %s%s", verb->name, word,
                           mw_suggestion_hint(&suggestion, "; see --help"));
    }
    const char *wanted = verb->options[index].value;
    const char *value = equals ? equals + 1 : wanted ? argv[++*at] : "";
    if (!wanted && equals)
        return mw_complain(MW_EXIT_USAGE, "--%s takes no value", name);
    if (wanted && (!value || !*value))
        return mw_complain(MW_EXIT_USAGE, "--%s needs a value: --%s %s", name, name, wanted);
    arguments->values[index] = value;
    return MW_EXIT_FINE;
}

static bool asks_for_help(const char *word) {
    return strcmp(word, "--help") == 0 || strcmp(word, "-h") == 0;
}

static int run(const mw_verb *verb, int argc, char **argv) {
    mw_arguments arguments = {.verb = verb, .operands = argv};
    bool options_ended = false;
    for (int at = 0; at < argc; at++) {
        if (options_ended || argv[at][0] != '-' || argv[at][1] == '\0')
            argv[arguments.operand_count++] = argv[at];
        else if (strcmp(argv[at], "--") == 0)
            options_ended = true;
        else if (asks_for_help(argv[at]))
            return print_help(verb);
        else if (take_option(&arguments, argv, &at) != MW_EXIT_FINE)
            return MW_EXIT_USAGE;
    }
    if (arguments.operand_count > verb->most_operands)
        return mw_complain(MW_EXIT_USAGE, "%s does not expect \"%s\"; see \"millwright %s --help\"",
                           verb->name, argv[verb->most_operands], verb->name);
    if (arguments.operand_count < verb->least_operands)
        return mw_complain(MW_EXIT_USAGE, "usage: millwright %s %s", verb->name, verb->operands);
    return verb->run(&arguments);
}

static int run_action(const mw_verb *verb, int argc, char **argv) {
    size_t skipped = strlen(verb->name) + 1;
    if (argc == 0 || asks_for_help(argv[0])) {
        FILE *out = argc == 0 ? stderr : stdout;
        fprintf(out, "Usage: millwright %s ACTION [OPTIONS]\n\n%s\n\n", verb->name, verb->summary);
        for (const mw_verb *action = verb->actions; action->name; action++) {
            char form[64];
            snprintf(form, sizeof form, "%s %s", action->name + skipped, action->operands);
            fprintf(out, "  %-24s %s\n", form, action->summary);
        }
        fprintf(out, "\n\"millwright %s ACTION --help\" lists the options.\n", verb->name);
        return argc == 0 ? MW_EXIT_USAGE : MW_EXIT_FINE;
    }
    mw_suggestion suggestion = {.typed = argv[0]};
    for (const mw_verb *action = verb->actions; action->name; action++) {
        if (strcmp(action->name + skipped, argv[0]) == 0)
            return run(action, argc - 1, argv + 1);
        mw_suggestion_offer(&suggestion, action->name + skipped);
    }
    return mw_complain(MW_EXIT_USAGE, "%s has no action \"%s\"%s", verb->name, argv[0],
                       mw_suggestion_hint(&suggestion, "; see --help"));
}

int mw_run_verb(const mw_verb *const *verbs, int argc, char **argv) {
    if (argc < 2 || asks_for_help(argv[1]) || strcmp(argv[1], "help") == 0) {
        print_overview(argc < 2 ? stderr : stdout, verbs);
        return argc < 2 ? MW_EXIT_USAGE : MW_EXIT_FINE;
    }
    if (strcmp(argv[1], "--version") == 0) {
        printf("millwright %s\n", mw_version());
        return MW_EXIT_FINE;
    }
    mw_suggestion suggestion = {.typed = argv[1]};
    for (; *verbs; verbs++) {
        if (strcmp((*verbs)->name, argv[1]) == 0)
            return ((*verbs)->actions ? run_action : run)(*verbs, argc - 2, argv + 2);
        mw_suggestion_offer(&suggestion, (*verbs)->name);
    }
    return mw_complain(MW_EXIT_USAGE, "unknown verb \"%s\"%s", argv[1],
                       mw_suggestion_hint(&suggestion, "; see \"millwright --help\""));
}
