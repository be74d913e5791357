#include "cli/output.h"
#include "cli/remote.h"
#include "client/events.h"

#include <math.h>
#include <signal.h>

#define UNIT "/EngineeringUnits"

enum {
    LONGEST_WAIT_MS = 200 /* for a signal that comes just before the wait */
};

/* A signal handler can reach nothing but globals. */
static volatile sig_atomic_t stop_asked;

static void ask_to_stop(int number) {
    (void)number;
    stop_asked = 1;
}

/* What says little to a person, or says it twice. The JSON lines have it. */
static void drop_bookkeeping(json_t *event) {
    static const char *const keys[] = {
        "EventId",  "SourceNode",       "ReceiveTime",        "LocalTime",    "ConditionId",
        "BranchId", "ConditionClassId", "ConditionClassName", "LastSeverity", "InputNode"};
    for (size_t i = 0; i < MW_COUNT(keys); i++)
        json_object_del(event, keys[i]);
}

static void print_readable(json_t *event) {
    static const char *const heads[] = {"Time", "SourceName", "EventType", "Message"};
    for (size_t i = 0; i < MW_COUNT(heads); i++) {
        const json_t *value = json_object_get(event, heads[i]);
        fputs(i ? " " : "", stdout);
        if (value)
            mw_output_value(stdout, value, true);
        else
            putchar('-');
        json_object_del(event, heads[i]);
    }
    drop_bookkeeping(event);
    const char *key = NULL;
    json_t *value = NULL;
    json_object_foreach(event, key, value) {
        if (strstr(key, UNIT) || (json_is_string(value) && json_string_length(value) == 0))
            continue;
        printf(" %s=", key);
        mw_output_value(stdout, value, true);
        char unit_key[300];
        snprintf(unit_key, sizeof unit_key, "%s" UNIT, key);
        const json_t *unit = json_object_get(json_object_get(event, unit_key), "DisplayName");
        fputs(unit ? " " : "", stdout);
        mw_output_value(stdout, unit, true);
    }
    putchar('\n');
}

static mw_status print_events(mw_events *events, bool as_json, double count, double seconds,
                              mw_error *error) {
    double end_ms = (double)mw_monotonic_ms() + seconds * 1000;
    mw_status status = MW_LATER;
    while (!stop_asked && count > 0 && (status == MW_OK || status == MW_LATER)) {
        double left_ms = end_ms - (double)mw_monotonic_ms();
        if (left_ms <= 0)
            break;
        json_t *event = NULL;
        status = mw_events_next(events, (int)fmin(left_ms, LONGEST_WAIT_MS), &event, error);
        if (!event)
            continue;
        if (as_json)
            mw_output_json(stdout, event, false);
        else
            print_readable(event);
        json_decref(event);
        count = fflush(stdout) == 0 ? count - 1 : 0;
    }
    return status == MW_LATER ? MW_OK : status;
}

static int watch(mw_remote *remote, bool as_json, double count, double seconds) {
    mw_events *events = NULL;
    mw_error error;
    mw_status status = mw_events_open(remote->client, &remote->machine, &events, &error);
    if (status == MW_OK) {
        struct sigaction action = {.sa_handler = ask_to_stop,
                                   .sa_flags = SA_RESETHAND | SA_RESTART};
        sigaction(SIGINT, &action, NULL);
        sigaction(SIGTERM, &action, NULL);
        mw_log(&remote->logger, MW_LOG_INFO, "watching %s", remote->settings.url);
        status = print_events(events, as_json, count, seconds, &error);
    }
    mw_events_free(events);
    return mw_remote_exit(status, &error);
}

static int run(const mw_arguments *arguments) {
    static const char *const formats[] = {"text", "json"};
    double count = INFINITY;
    double seconds = INFINITY;
    int format = 0;
    if (!mw_argument_whole(arguments, "count", 1, MW_MAX_WHOLE, &count) ||
        !mw_argument_number(arguments, "seconds", 0.001, 1e9, &seconds) ||
        !mw_argument_choice(arguments, "format", formats, MW_COUNT(formats), &format))
        return MW_EXIT_USAGE;
    mw_remote remote = {.machine = UA_NODEID_NUMERIC(0, UA_NS0ID_SERVER)};
    int status = mw_remote_prepare(&remote, arguments, NULL, 0);
    if (status == MW_EXIT_FINE)
        status = mw_remote_connect(&remote);
    if (status == MW_EXIT_FINE && mw_argument(arguments, "machine"))
        status = mw_remote_choose(&remote, NULL, "machine");
    if (status == MW_EXIT_FINE)
        status = watch(&remote, format == 1, count, seconds);
    mw_remote_close(&remote);
    return status;
}

const mw_verb mw_watch_verb = {
    .name = "watch",
    .operands = "URL",
    .least_operands = 1,
    .most_operands = 1,
    .summary = "Print the events of any server's machines as they happen",
    .options =
        (const mw_option[]){
            {"machine", "NAME", "only those of this machine"},
            {"format", "FORMAT", "text (default), or json with one event to a line"},
            {"count", "N", "end after this many events"},
            {"seconds", "N", "end after this time (default: at Ctrl+C)"},
            MW_REMOTE_OPTIONS,
        },
    .run = run,
};
