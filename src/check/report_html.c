/* The report as one page that needs no script and no other file. */
#include "check/report.h"

static const char head[] =
    "<!doctype html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n"
    "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
    "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src "
    "'unsafe-inline'\">\n<style>\n"
    ":root { color-scheme: light dark; --line: #8884; }\n"
    "body { font: 15px/1.45 system-ui, sans-serif; max-width: 72rem; margin: 2rem auto;\n"
    "  padding: 0 1rem; overflow-wrap: anywhere; }\n"
    "h1 { margin-bottom: .2rem; } h2 { margin: 2.2rem 0 .4rem; font-size: 1.2rem; }\n"
    "small, .quiet { opacity: .72; font-weight: normal; font-size: .9rem; }\n"
    "a { color: inherit; } code { font-size: .88rem; }\n"
    "table { border-collapse: collapse; width: 100%; margin: .4rem 0 .8rem; }\n"
    "th, td { text-align: left; vertical-align: top; padding: .3rem .6rem .3rem 0;\n"
    "  border-bottom: 1px solid var(--line); }\n"
    "th, .number { white-space: nowrap; } .number { text-align: right; }\n"
    ".findings { table-layout: fixed; font-size: .9rem; } .findings th:first-child { width: 42%; "
    "}\n"
    "details { border-top: 1px solid var(--line); padding: .35rem 0; }\n"
    "details details { margin-left: 1.2rem; } details details > :not(summary) { margin-left: "
    "1.1rem; }\n"
    "details details table { width: calc(100% - 1.1rem); } details p { margin: .3rem 0; }\n"
    "summary { cursor: pointer; }\n"
    ".result { display: inline-block; width: 5.6rem; border-radius: 3px; text-align: center;\n"
    "  font-size: .8rem; font-weight: 600; color: #fff; background: #616a73; margin-right: .4rem;\n"
    "  print-color-adjust: exact; }\n"
    ".passed { background: #1a7f37; } .failed { background: #c62828; }\n"
    ".warning { background: #9a6700; } .incomplete { background: #2f64a8; }\n"
    ".failure { border-left: 4px solid #c62828; padding: .4rem .8rem; background: #c6282818; }\n"
    "</style>\n";

static void put(FILE *out, const char *before, const json_t *object, const char *key,
                const char *after) {
    fputs(before, out);
    mw_report_print_escaped(out, mw_report_text(object, key));
    fputs(after, out);
}

static void print_result(FILE *out, const json_t *object) {
    put(out, "<span class=\"result ", object, "result", "\">");
    put(out, "", object, "result", "</span> ");
}

/* What has findings is unfolded. */
static void open_details(FILE *out, const json_t *object, const char *key) {
    bool open = mw_report_count(object, "errors") + mw_report_count(object, "warnings") > 0;
    fprintf(out, "<details%s><summary>", open ? " open" : "");
    print_result(out, object);
    put(out, "<b>", object, key, "</b> <small>");
    mw_report_print_counts(out, object);
    fputs("</small></summary>\n", out);
}

static void print_entries(FILE *out, const json_t *rule, const char *key, const char *columns,
                          long long unlisted) {
    const json_t *entry = NULL;
    if (json_array_size(json_object_get(rule, key)) == 0)
        return;
    fprintf(out, "<table class=\"findings\"><tr><th>Browse path%s\n", columns);
    MW_EACH_IN (entry, rule, key) {
        put(out, "<tr><td><code>", entry, "path", "</code>");
        put(out, "<td>", entry, json_object_get(entry, "reason") ? "reason" : "expected", "");
        put(out, json_object_get(entry, "found") ? "<td>" : "", entry, "found", "\n");
    }
    fputs("</table>\n", out);
    if (unlisted > 0)
        fprintf(out, "<p>And %lld more.</p>\n", unlisted);
}

static void print_rule(FILE *out, const json_t *rule) {
    open_details(out, rule, "id");
    put(out, "<p>", rule, "demand", ". ");
    put(out, "<small>", rule, "clause", "</small></p>\n");
    print_entries(out, rule, "findings", "<th>Expected<th>Found", mw_report_unlisted(rule));
    print_entries(out, rule, "gaps", "<th>Why it was not tested",
                  mw_report_count(rule, "untested") -
                      (long long)json_array_size(json_object_get(rule, "gaps")));
    fputs("</details>\n", out);
}

static void print_unit(FILE *out, const json_t *unit) {
    static const char *const order[] = {"failed", "warning", "untested", "incomplete", "passed"};
    const json_t *rule = NULL;
    open_details(out, unit, "name");
    for (size_t i = 0; i < MW_COUNT(order); i++)
        MW_EACH_IN (rule, unit, "rules")
            if (strcmp(mw_report_text(rule, "result"), order[i]) == 0)
                print_rule(out, rule);
    fputs("</details>\n", out);
}

static void print_overview(FILE *out, const json_t *report) {
    static const char *const counts[] = {"errors", "warnings", "untested", "passed"};
    const json_t *machine = NULL;
    fputs("<table><tr><th>Machine<th>Specification<th class=\"number\">Errors"
          "<th class=\"number\">Warnings<th class=\"number\">Not tested"
          "<th class=\"number\">Passed\n",
          out);
    MW_EACH_IN (machine, report, "machines") {
        fputs("<tr><td>", out);
        print_result(out, machine);
        fprintf(out, "<a href=\"#machine-%zu\">", machine_index);
        put(out, "", machine, "name", "</a>");
        put(out, "<td>", machine, "specification", "");
        for (size_t i = 0; i < MW_COUNT(counts); i++)
            fprintf(out, "<td class=\"number\">%lld", mw_report_count(machine, counts[i]));
        fputc('\n', out);
    }
    fputs("</table>\n", out);
}

void mw_check_print_html(FILE *out, const json_t *report) {
    const json_t *machine = NULL;
    const json_t *unit = NULL;
    double observed_s = json_number_value(json_object_get(report, "observe_s"));
    fputs(head, out);
    put(out, "<title>Check of ", report, "url", "</title>\n");
    put(out, "<h1>Conformance check</h1>\n<p class=\"quiet\">", report, "server", " at ");
    put(out, "", report, "url", ", ");
    put(out, "", report, "time", "</p>\n");
    if (json_object_get(report, "failure"))
        put(out, "<p class=\"failure\">The check could not be finished: ", report, "failure",
            "</p>\n");
    fputs("<p>", out);
    print_result(out, report);
    mw_report_print_counts(out, report);
    if (observed_s > 0)
        fprintf(out, ". Observed for %g s", observed_s);
    else
        fputs(". Events and counters were not observed", out);
    fprintf(out, ". Methods and writes were %sexercised.</p>\n",
            json_is_true(json_object_get(report, "exercise")) ? "" : "not ");
    print_overview(out, report);
    MW_EACH_IN (machine, report, "machines") {
        fprintf(out, "<h2 id=\"machine-%zu\">", machine_index);
        put(out, "", machine, "name", " <small>");
        put(out, "", machine, "type", "</small></h2>\n");
        MW_EACH_IN (unit, machine, "units")
            print_unit(out, unit);
    }
    put(out,
        "<p class=\"quiet\">Incomplete means that nothing failed, but a part was not tested. This "
        "report is no certification. Made by ",
        report, "checker", ".</p>\n</html>\n");
}
