#include "ua/history/read.h"

#include "ua/codec.h"
#include "ua/event_filter.h"

#include <time.h>

enum {
    ALLOWED_EVENTS = 10000,
    ALLOWED_CPU_MS = 200, /* for where clauses that are costly to judge */
    EVENTS_PER_LOOK_AT_CLOCK = 16
};

static int64_t cpu_ms(void) {
    struct timespec now;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return (int64_t)now.tv_sec * 1000 + now.tv_nsec / 1000000;
}

mw_history_allowance mw_history_allow(void) {
    return (mw_history_allowance){ALLOWED_EVENTS, cpu_ms() + ALLOWED_CPU_MS};
}

static bool spend(mw_history_allowance *allowance) {
    if (allowance->events == 0)
        return false;
    if (--allowance->events % EVENTS_PER_LOOK_AT_CLOCK == 0 && cpu_ms() > allowance->until_cpu_ms)
        allowance->events = 0;
    return true;
}

static bool is_backwards(const mw_history_span *span) {
    return span->to < span->from;
}

static mw_history_outcome finish(const mw_server *server, sqlite3_stmt *query,
                                 unsigned failures_before, bool more) {
    sqlite3_reset(query);
    if (mw_store_read_failures(server->store) == failures_before)
        return more ? MW_HISTORY_MORE : MW_HISTORY_END;
    mw_log(&server->logger, MW_LOG_ERROR, "cannot read the history in %s: %s",
           mw_store_folder(server->store), mw_store_problem(server->store));
    return MW_HISTORY_FAILED;
}

#define EVENTS "SELECT id, time, source, fields FROM event WHERE "
#define FORWARDS "(time, id) > (?1, ?2) AND time < ?3 ORDER BY time, id"
#define BACKWARDS "(time, id) < (?1, ?2) AND time > ?3 ORDER BY time DESC, id DESC"

static sqlite3_stmt *query_events(mw_store *store, const mw_node *notifier,
                                  const mw_history_span *span) {
    static const char *const queries[2][2] = {
        {EVENTS FORWARDS, EVENTS BACKWARDS},
        {EVENTS "machine = ?4 AND " FORWARDS, EVENTS "machine = ?4 AND " BACKWARDS},
    };
    bool backwards = is_backwards(span);
    return mw_store_query(store, queries[notifier != NULL][backwards], notifier ? "iiit" : "iii",
                          span->from, backwards && !span->last_id ? INT64_MAX : span->last_id,
                          span->to, notifier ? notifier->machine->key : NULL);
}

static bool is_within(const char *source, const char *path) {
    size_t length = strlen(path);
    return length == 0 || (source && strncmp(source, path, length) == 0 &&
                           (source[length] == '\0' || source[length] == '/'));
}

/* The event of a row, if it is one that is looked for. */
static mw_event *load_match(const mw_server *server, const mw_event_search *search,
                            sqlite3_stmt *row, size_t *unreadable) {
    if (search->notifier &&
        !is_within((const char *)sqlite3_column_text(row, 2), mw_node_path(search->notifier)))
        return NULL;
    mw_event *event = mw_event_load(server->model, mw_store_bytes(row, 3));
    *unreadable += event == NULL;
    if (!event || !search->where || mw_event_matches(server->model, event, search->where))
        return event;
    mw_event_free(event);
    return NULL;
}

mw_history_outcome mw_history_events(mw_server *server, const mw_event_search *search,
                                     mw_history_span *span, mw_event_visitor visit, void *context) {
    sqlite3_stmt *row = query_events(server->store, search->notifier, span);
    size_t unreadable = 0;
    unsigned failures = mw_store_read_failures(server->store);
    bool more = false;
    while (!more && mw_store_row(server->store, row)) {
        more = !spend(search->allowance);
        mw_event *event = more ? NULL : load_match(server, search, row, &unreadable);
        more = more || (event && !visit(context, event));
        mw_event_free(event);
        if (!more) {
            span->last_id = sqlite3_column_int64(row, 0);
            span->from = sqlite3_column_int64(row, 1);
        }
    }
    if (unreadable > 0)
        mw_log(&server->logger, MW_LOG_WARNING, "%zu damaged events in %s were left out of a read",
               unreadable, mw_store_folder(server->store));
    return finish(server, row, failures, more);
}

static UA_DataValue load_sample(const mw_model *model, sqlite3_stmt *row) {
    UA_DataValue sample = {.sourceTimestamp = sqlite3_column_int64(row, 0),
                           .serverTimestamp = sqlite3_column_int64(row, 1),
                           .status = (UA_StatusCode)sqlite3_column_int64(row, 2),
                           .hasSourceTimestamp = true,
                           .hasServerTimestamp = true};
    if (!mw_decode(model, mw_store_bytes(row, 3), &sample.value, MW_UA(VARIANT)))
        sample.status = UA_STATUSCODE_BADDATALOST;
    sample.hasValue = sample.value.type != NULL;
    sample.hasStatus = sample.status != UA_STATUSCODE_GOOD;
    return sample;
}

#define SAMPLES                                                                                    \
    "SELECT time, received, status, value FROM sample "                                            \
    "WHERE series = (SELECT id FROM series WHERE node = ?) AND "

mw_history_outcome mw_history_samples(const mw_node *variable, mw_history_span *span,
                                      mw_sample_visitor visit, void *context) {
    const mw_server *server = mw_node_server(variable);
    sqlite3_stmt *row =
        mw_store_query(server->store,
                       is_backwards(span) ? SAMPLES "time <= ? AND time > ? ORDER BY time DESC"
                                          : SAMPLES "time >= ? AND time < ? ORDER BY time",
                       "tii", mw_node_id_text(variable), span->from, span->to);
    unsigned failures = mw_store_read_failures(server->store);
    bool more = false;
    while (!more && mw_store_row(server->store, row)) {
        UA_DataValue sample = load_sample(server->model, row);
        more = !visit(context, &sample);
        span->from = sample.sourceTimestamp + (more ? 0 : is_backwards(span) ? -1 : 1);
        UA_DataValue_clear(&sample);
    }
    return finish(server, row, failures, more);
}

static bool copy_first(void *context, const UA_DataValue *sample) {
    UA_DataValue_copy(sample, context);
    return false;
}

UA_StatusCode mw_history_nearest(const mw_node *variable, UA_DateTime time, bool after,
                                 UA_DataValue *sample) {
    mw_history_span span = {.from = time, .to = after ? INT64_MAX : INT64_MIN};
    *sample = (UA_DataValue){0};
    mw_history_outcome outcome = mw_history_samples(variable, &span, copy_first, sample);
    return outcome == MW_HISTORY_END      ? UA_STATUSCODE_BADBOUNDNOTFOUND
           : outcome == MW_HISTORY_FAILED ? UA_STATUSCODE_BADDATAUNAVAILABLE
           : sample->hasSourceTimestamp   ? UA_STATUSCODE_GOOD
                                          : UA_STATUSCODE_BADOUTOFMEMORY;
}
