/* The report for a terminal, and as JUnit XML. */
#include "check/report.h"

enum {
    SHOWN_FINDINGS = 10 /* of one rule in one unit, on a terminal */
};

const char *mw_report_text(const json_t *object, const char *key) {
    const char *text = json_string_value(json_object_get(object, key));
    return text ? text : "";
}

long long mw_report_count(const json_t *object, const char *key) {
    return json_integer_value(json_object_get(object, key));
}

static long long failures_of(const json_t *rule) {
    return mw_report_count(rule, "errors") + mw_report_count(rule, "warnings");
}

long long mw_report_unlisted(const json_t *rule) {
    return failures_of(rule) - (long long)json_array_size(json_object_get(rule, "findings"));
}

void mw_report_print_counts(FILE *out, const json_t *object) {
    long long errors = mw_report_count(object, "errors");
    long long warnings = mw_report_count(object, "warnings");
    fprintf(out, "%lld error%s, %lld warning%s, %lld not tested, %lld passed", errors,
            errors == 1 ? "" : "s", warnings, warnings == 1 ? "" : "s",
            mw_report_count(object, "untested"), mw_report_count(object, "passed"));
}

void mw_report_print_escaped(FILE *out, const char *text) {
    for (; *text; text++) {
        if (strchr("<>&\"'", *text)) {
            fprintf(out, "&#%d;", *text);
        } else if (!strncmp(text, "\xEF\xBF\xBE", 3) || !strncmp(text, "\xEF\xBF\xBF", 3)) {
            fputc('?', out); /* XML has no way to hold these two */
            text += 2;
        } else {
            fputc((unsigned char)*text < ' ' ? '?' : *text, out);
        }
    }
}

static bool lacks_option(const json_t *rule) {
    const json_t *gap = json_array_get(json_object_get(rule, "gaps"), 0);
    return strncmp(mw_report_text(gap, "reason"), "needs --", strlen("needs --")) == 0;
}

static void print_rule(FILE *out, const json_t *rule) {
    const json_t *finding = NULL;
    MW_EACH_IN (finding, rule, "findings")
        if (finding_index < SHOWN_FINDINGS)
            fprintf(out, "    %s %s: %s\n      expected %s\n      found    %s\n      see      %s\n",
                    mw_report_text(rule, "severity"), mw_report_text(rule, "id"),
                    mw_report_text(finding, "path"), mw_report_text(finding, "expected"),
                    mw_report_text(finding, "found"), mw_report_text(rule, "clause"));
    if (failures_of(rule) > SHOWN_FINDINGS)
        fprintf(out, "    and %lld more of %s\n", failures_of(rule) - SHOWN_FINDINGS,
                mw_report_text(rule, "id"));
    const json_t *gap = json_array_get(json_object_get(rule, "gaps"), 0);
    const char *path = strchr(mw_report_text(gap, "path"), '/');
    long long more = mw_report_count(rule, "untested") - 1;
    if (!gap || lacks_option(rule))
        return;
    fprintf(out, "    not tested %s: %s%s%s", mw_report_text(rule, "id"), path ? path + 1 : "",
            path ? ": " : "", mw_report_text(gap, "reason"));
    if (more > 0)
        fprintf(out, " (and %lld more)", more);
    fputc('\n', out);
}

void mw_check_print_text(FILE *out, const json_t *report) {
    const json_t *machine = NULL;
    const json_t *unit = NULL;
    const json_t *rule = NULL;
    MW_EACH_IN (machine, report, "machines") {
        fprintf(out, "%s (%s)\n", mw_report_text(machine, "name"),
                mw_report_text(machine, "specification"));
        MW_EACH_IN (unit, machine, "units") {
            fprintf(out, "  %-10s  %s: ", mw_report_text(unit, "result"),
                    mw_report_text(unit, "name"));
            mw_report_print_counts(out, unit);
            fputc('\n', out);
            MW_EACH_IN (rule, unit, "rules")
                print_rule(out, rule);
        }
        fputc('\n', out);
    }
    if (json_array_size(json_object_get(report, "machines")) == 0)
        return;
    if (json_number_value(json_object_get(report, "observe_s")) == 0)
        fputs("Events and counters were not tested: add --observe SECONDS.\n", out);
    if (!json_is_true(json_object_get(report, "exercise")))
        fputs("Methods and writes were not tested: add --exercise, which moves the machines.\n",
              out);
    fputs(json_object_get(report, "failure") ? "The check was cut short: " : "", out);
    mw_report_print_counts(out, report);
    fputc('\n', out);
}

static void print_field(FILE *out, const char *before, const json_t *object, const char *key) {
    fputs(before, out);
    mw_report_print_escaped(out, mw_report_text(object, key));
}

static void print_findings(FILE *out, const json_t *rule) {
    const json_t *entry = NULL;
    MW_EACH_IN (entry, rule, "findings") {
        print_field(out, "", rule, "severity");
        print_field(out, ": ", entry, "path");
        print_field(out, ": expected ", entry, "expected");
        print_field(out, "; found ", entry, "found");
        print_field(out, " (", rule, "clause");
        fputs(")\n", out);
    }
    if (mw_report_unlisted(rule) > 0)
        fprintf(out, "and %lld more\n", mw_report_unlisted(rule));
    MW_EACH_IN (entry, rule, "gaps") {
        print_field(out, "not tested: ", entry, "path");
        print_field(out, ": ", entry, "reason");
        fputc('\n', out);
    }
}

/* JUnit knows no warnings: such a case passes, with the findings as its output. */
static const char *junit_element(const json_t *rule, bool cut_short) {
    return mw_report_count(rule, "errors")                  ? "failure"
           : mw_report_count(rule, "untested") || cut_short ? "skipped"
           : mw_report_count(rule, "warnings")              ? "system-out"
                                                            : "";
}

static void print_suite(FILE *out, const json_t *machine, const json_t *unit, bool cut_short) {
    const json_t *rule = NULL;
    int failures = 0;
    int skipped = 0;
    MW_EACH_IN (rule, unit, "rules") {
        failures += strcmp(junit_element(rule, cut_short), "failure") == 0;
        skipped += strcmp(junit_element(rule, cut_short), "skipped") == 0;
    }
    print_field(out, "  <testsuite name=\"", machine, "name");
    print_field(out, ": ", unit, "name");
    fprintf(out, "\" tests=\"%zu\" failures=\"%d\" errors=\"0\" skipped=\"%d\">\n",
            json_array_size(json_object_get(unit, "rules")), failures, skipped);
    MW_EACH_IN (rule, unit, "rules") {
        const char *element = junit_element(rule, cut_short);
        print_field(out, "    <testcase classname=\"", machine, "name");
        print_field(out, ".", unit, "name");
        print_field(out, "\" name=\"", rule, "id");
        fputs("\">", out);
        if (*element) {
            fprintf(out, "<%s", element);
            if (strcmp(element, "system-out") != 0) {
                fputs(" message=\"", out);
                mw_report_print_counts(out, rule);
                fputc('"', out);
            }
            fputc('>', out);
            print_findings(out, rule);
            fprintf(out, "</%s>", element);
        }
        fputs("</testcase>\n", out);
    }
    fputs("  </testsuite>\n", out);
}

void mw_check_print_junit(FILE *out, const json_t *report) {
    const json_t *machine = NULL;
    const json_t *unit = NULL;
    bool cut_short = json_object_get(report, "failure");
    print_field(out, "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites name=\"", report,
                "url");
    fputs("\">\n", out);
    if (cut_short) {
        print_field(out,
                    "  <testsuite name=\"check\" tests=\"1\" failures=\"0\" errors=\"1\">\n"
                    "    <testcase classname=\"check\" name=\"complete\"><error message=\"",
                    report, "failure");
        fputs("\"/></testcase>\n  </testsuite>\n", out);
    }
    MW_EACH_IN (machine, report, "machines")
        MW_EACH_IN (unit, machine, "units")
            print_suite(out, machine, unit, cut_short);
    fputs("</testsuites>\n", out);
}
