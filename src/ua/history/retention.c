/* Deleting old history, a slice at a time.
 *
 * Rows go in the order in which they were stored, whatever their times say. The database also holds
 * what is not history, so the size is not the file's: each row is charged what it takes there. */
#include "ua/history/retention.h"

#include "ua/history/age_clock.h"
#include "ua/history/private.h"

#include <sys/statvfs.h>

enum {
    IDLE_MS = 1000,
    BUSY_MS = 10, /* between slices, while there is more to do */
    SAVE_MS = 60000,
    SLICE_ROWS = 500,
    MAX_COUNTED_ROWS = 20000, /* in a slice */
    PAGE_BYTES = 4096,
    SHORT_DISK_BYTES = 1000000 /* what history may take however full the disk is */
};

enum {
    EVENTS,
    SAMPLES,
    TABLES
};

static const struct {
    const char *name;
    const char *rows; /* id, stored and the size of what varies, after an id */
    int64_t row_bytes, index_bytes;
} tables[TABLES] = {
    {"event",
     "SELECT id, stored, length(fields) + length(source) + length(machine) FROM event "
     "WHERE id > ? ORDER BY id",
     32, 64},
    {"sample", "SELECT id, stored, length(value) FROM sample WHERE id > ? ORDER BY id", 48, 32},
};

/* A row of history_usage. */
typedef struct usage {
    int64_t swept, counted, bytes;
} usage;

typedef struct mw_retention {
    mw_server *server;
    mw_retention_limits limits;
    int64_t short_disk_bytes; /* the limit while the disk is short of room, else 0 */
    usage used[TABLES];
    mw_age_clock clock;
    UA_DateTime last_run;
    int64_t advanced_ms, save_ms;
    int64_t delivered; /* see mw_retention_await() */
    UA_UInt64 timer;
    bool busy, failing, losing;
} mw_retention;

/* Rows do not straddle pages unless they are larger than one. */
static int64_t cost_of(size_t table, sqlite3_stmt *row) {
    int64_t size = sqlite3_column_int64(row, 2) + tables[table].row_bytes;
    return tables[table].index_bytes +
           (size > PAGE_BYTES ? size + PAGE_BYTES / 2 : PAGE_BYTES / (PAGE_BYTES / size));
}

/* Charges the rows that have come since last time, and returns their number. */
static size_t count_new(mw_store *store, size_t table, usage *used) {
    sqlite3_stmt *row = mw_store_query(store, tables[table].rows, "i", used->counted);
    size_t count = 0;
    for (; count < MAX_COUNTED_ROWS && mw_store_row(store, row); count++) {
        used->counted = sqlite3_column_int64(row, 0);
        used->bytes += cost_of(table, row);
    }
    sqlite3_reset(row);
    return count;
}

/* Moves `swept` past the rows that are too old or beyond `max_bytes`. True if `rows` were too few.
 */
static bool sweep(const mw_retention *self, size_t table, usage *used, int64_t max_bytes,
                  size_t rows) {
    mw_store *store = self->server->store;
    sqlite3_stmt *row = mw_store_query(store, tables[table].rows, "i", used->swept);
    for (; rows > 0; rows--) {
        if (!mw_store_row(store, row) || sqlite3_column_int64(row, 0) > used->counted) {
            used->bytes = 0; /* also mends the sum if somebody else has deleted rows */
            break;
        }
        bool awaited = table == EVENTS && sqlite3_column_int64(row, 0) > self->delivered;
        if (used->bytes <= max_bytes &&
            (awaited || sqlite3_column_int64(row, 1) >= self->clock.now - self->limits.max_age))
            break;
        used->swept = sqlite3_column_int64(row, 0);
        used->bytes -= cost_of(table, row);
    }
    sqlite3_reset(row);
    return rows == 0;
}

/* Of the swept logbook events, deletes those that are not among the latest 100 of their machine
 * (OPC 40083, 9.1). Only for machines that have logbook events with after < id <= last. */
static void trim_logbooks(mw_store *store, int64_t swept, int64_t after, int64_t last) {
    _Static_assert(MW_EVENT_LOGBOOK == 2, "the class is spelled out to match event_in_logbook");
    if (swept > 0 && after < last)
        mw_store_change(store,
                        "DELETE FROM event INDEXED BY event_in_logbook "
                        "WHERE class = 2 AND id <= ?1 AND machine IN "
                        "(SELECT machine FROM event NOT INDEXED "
                        "WHERE id > ?2 AND id <= ?3 AND class = 2) "
                        "AND id < (SELECT id FROM event AS newer WHERE class = 2 AND "
                        "newer.machine = event.machine ORDER BY id DESC LIMIT 1 OFFSET 99)",
                        "iii", swept, after, last);
}

static void delete_swept(mw_store *store, const usage before[TABLES], const usage after[TABLES]) {
    const usage *events = &after[EVENTS];
    if (events->swept > before[EVENTS].swept)
        mw_store_change(store, "DELETE FROM event WHERE id > ? AND id <= ? AND class <> 2", "ii",
                        before[EVENTS].swept, events->swept);
    trim_logbooks(store, events->swept, before[EVENTS].swept, events->swept);
    trim_logbooks(store, events->swept, before[EVENTS].counted, events->counted);
    /* The last swept sample of a signal stays: it says what the value has been since. */
    if (after[SAMPLES].swept > before[SAMPLES].swept)
        mw_store_change(store,
                        "DELETE FROM sample WHERE id <= ?1 AND id NOT IN "
                        "(SELECT max(id) FROM sample NOT INDEXED WHERE id <= ?1 GROUP BY series)",
                        "i", after[SAMPLES].swept);
}

static void save(const mw_retention *self, const usage used[TABLES]) {
    mw_store *store = self->server->store;
    for (size_t i = 0; i < TABLES; i++)
        mw_store_change(store, "INSERT OR REPLACE INTO history_usage VALUES (?, ?, ?, ?)", "tiii",
                        tables[i].name, used[i].swept, used[i].counted, used[i].bytes);
    mw_store_change(store, "INSERT OR REPLACE INTO history_clock VALUES (1, ?, ?, ?)", "iii",
                    self->clock.now, self->clock.owed, self->clock.wall);
}

/* On a disk that is nearly full history stops growing. It does not shrink: that would free nothing,
 * since the file keeps its size. */
static int64_t size_limit(mw_retention *self, int64_t bytes) {
    const char *folder = mw_store_folder(self->server->store);
    struct statvfs disk;
    if (statvfs(folder, &disk) != 0 || disk.f_blocks == 0 ||
        (double)disk.f_bavail * (double)disk.f_frsize >= (double)self->limits.min_free_bytes) {
        self->short_disk_bytes = 0;
        return self->limits.max_bytes;
    }
    if (self->short_disk_bytes == 0) {
        self->short_disk_bytes = bytes > SHORT_DISK_BYTES ? bytes : SHORT_DISK_BYTES;
        mw_log(&self->server->logger, MW_LOG_WARNING,
               "the disk of %s has less room than \"min_free_mb\"; history is held at %.0f MB",
               folder, (double)self->short_disk_bytes / 1e6);
    }
    return self->short_disk_bytes < self->limits.max_bytes ? self->short_disk_bytes
                                                           : self->limits.max_bytes;
}

/* Works out what is to go. True if the slice is not enough. */
static bool plan_slice(mw_retention *self, usage used[TABLES]) {
    size_t added[TABLES];
    bool more = false;
    for (size_t i = 0; i < TABLES; i++) {
        added[i] = count_new(self->server->store, i, &used[i]);
        more |= added[i] == MAX_COUNTED_ROWS;
    }
    int64_t limit = size_limit(self, used[EVENTS].bytes + used[SAMPLES].bytes);
    for (size_t i = 0; i < TABLES; i++) {
        /* Each is sure of half, so that a busy signal cannot push the events out. */
        int64_t other = used[TABLES - 1 - i].bytes;
        int64_t share = other < limit / 2 ? limit - other : limit / 2;
        /* Slices grow with what comes in, or a flood would outrun them. */
        more |= sweep(self, i, &used[i], share, SLICE_ROWS + (self->busy ? added[i] : 0));
    }
    return more;
}

static void advance_clock(mw_retention *self) {
    int64_t now_ms = mw_monotonic_ms();
    mw_age_clock_advance(&self->clock, UA_DateTime_now(),
                         (now_ms - self->advanced_ms) * UA_DATETIME_MSEC, self->limits.max_age);
    self->advanced_ms = now_ms;
}

static void warn_of_loss(mw_retention *self) {
    bool losing = self->used[EVENTS].swept > self->delivered;
    if (losing && !self->losing)
        mw_log(&self->server->logger, MW_LOG_ERROR,
               "the history is full: events are being deleted before they were published; bring "
               "the broker back, or raise \"max_size_mb\" and make room on the disk");
    self->losing = losing;
}

static void run_slice(UA_Server *stack, void *context) {
    mw_retention *self = context;
    mw_store *store = self->server->store;
    usage used[TABLES] = {self->used[EVENTS], self->used[SAMPLES]};
    unsigned failures = mw_store_read_failures(store);
    advance_clock(self);
    bool more = plan_slice(self, used);
    bool saves = used[EVENTS].swept != self->used[EVENTS].swept ||
                 used[SAMPLES].swept != self->used[SAMPLES].swept ||
                 self->advanced_ms >= self->save_ms;
    bool readable = mw_store_read_failures(store) == failures;
    if (readable)
        delete_swept(store, self->used, used);
    if (readable && saves)
        save(self, used);
    bool done = readable && mw_store_commit(store);
    if (!done && !self->failing)
        mw_log(&self->server->logger, MW_LOG_WARNING, "cannot tidy the history in %s: %s",
               mw_store_folder(store), mw_store_problem(store));
    self->failing = !done;
    if (done)
        memcpy(self->used, used, sizeof used);
    if (done && saves)
        self->save_ms = self->advanced_ms + SAVE_MS;
    warn_of_loss(self);
    self->busy = done && more;
    UA_Server_changeRepeatedCallbackInterval(stack, self->timer, self->busy ? BUSY_MS : IDLE_MS);
}

static void start(void *context, mw_notice *notice) {
    mw_retention *self = context;
    mw_store *store = self->server->store;
    (void)notice;
    for (size_t i = 0; i < TABLES; i++) {
        sqlite3_stmt *row =
            mw_store_query(store, "SELECT swept, counted, bytes FROM history_usage WHERE name = ?",
                           "t", tables[i].name);
        if (mw_store_row(store, row))
            self->used[i] = (usage){sqlite3_column_int64(row, 0), sqlite3_column_int64(row, 1),
                                    sqlite3_column_int64(row, 2)};
        sqlite3_reset(row);
    }
    sqlite3_stmt *row = mw_store_query(store, "SELECT now, owed, wall FROM history_clock", "");
    self->clock.now = self->clock.wall = UA_DateTime_now();
    if (mw_store_row(store, row)) {
        self->clock = (mw_age_clock){sqlite3_column_int64(row, 0), sqlite3_column_int64(row, 1),
                                     sqlite3_column_int64(row, 2)};
        self->last_run = self->clock.wall;
    }
    sqlite3_reset(row);
    self->advanced_ms = mw_monotonic_ms();
    advance_clock(self);
    if (UA_Server_addRepeatedCallback(self->server->stack, run_slice, self, IDLE_MS,
                                      &self->timer) != UA_STATUSCODE_GOOD)
        mw_server_fail(self->server, MW_NO_MEMORY, "out of memory");
}

static void stop(void *context, mw_notice *notice) {
    const mw_retention *self = context;
    (void)notice;
    if (self->timer)
        UA_Server_removeRepeatedCallback(self->server->stack, self->timer);
}

mw_retention *mw_retention_new(mw_node *anchor, const mw_retention_limits *limits) {
    mw_retention *self = mw_node_allocate(anchor, sizeof *self);
    if (!self)
        return NULL;
    self->server = mw_node_server(anchor);
    self->limits = *limits;
    self->delivered = INT64_MAX;
    mw_node_hook(anchor, MW_ON_RESTORE, start, self);
    mw_node_hook(anchor, MW_ON_REMOVE, stop, self);
    return self;
}

UA_DateTime mw_retention_last_run(const mw_retention *self) {
    return self->last_run;
}

void mw_retention_await(mw_server *server, int64_t delivered) {
    if (server->history)
        server->history->retention->delivered = delivered;
}

int64_t mw_history_stamp(const mw_server *server) {
    if (!server->history)
        return UA_DateTime_now();
    const mw_retention *self = server->history->retention;
    return mw_age_clock_stamp(&self->clock) +
           (mw_monotonic_ms() - self->advanced_ms) * UA_DATETIME_MSEC;
}
