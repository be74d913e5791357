#include "store/store.h"

#include "base/embedded.h"
#include "base/file.h"
#include "base/text.h"

#include <errno.h>
#include <fcntl.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <unistd.h>

enum {
    APPLICATION_ID = 0x4D494C4C /* "MILL" */
};

/* The files of migrations/, by name. Number n takes a database from format n - 1 to format n. One
 * that was released never changes: add another. */
extern const mw_embedded mw_embedded_migrations[];

static int format_version(void) {
    int count = 0;
    while (mw_embedded_migrations[count].name)
        count++;
    return count;
}

typedef struct prepared {
    const char *sql;
    sqlite3_stmt *statement;
} prepared;

struct mw_store {
    sqlite3 *database;
    char *folder, *path;
    int lock;
    prepared *cache;
    size_t cache_count, cache_capacity;
    bool spoiled, read_failed;
    unsigned read_failures;
    char problem[200];
};

static void note_problem(mw_store *store) {
    snprintf(store->problem, sizeof store->problem, "%s", sqlite3_errmsg(store->database));
}

static bool execute(mw_store *store, const char *sql) {
    if (sqlite3_exec(store->database, sql, NULL, NULL, NULL) == SQLITE_OK)
        return true;
    note_problem(store);
    return false;
}

static sqlite3_stmt *prepare(mw_store *store, const char *sql) {
    for (size_t i = 0; i < store->cache_count; i++)
        if (store->cache[i].sql == sql)
            return store->cache[i].statement;
    sqlite3_stmt *statement = NULL;
    if (!MW_GROW(store->cache, store->cache_capacity, store->cache_count) ||
        sqlite3_prepare_v3(store->database, sql, -1, SQLITE_PREPARE_PERSISTENT, &statement, NULL))
        return NULL;
    store->cache[store->cache_count++] = (prepared){sql, statement};
    return statement;
}

static sqlite3_stmt *bind(mw_store *store, const char *sql, const char *types, va_list values) {
    sqlite3_stmt *statement = prepare(store, sql);
    int result = statement ? SQLITE_OK : SQLITE_ERROR;
    sqlite3_reset(statement);
    for (int i = 0; types[i] && result == SQLITE_OK; i++) {
        if (types[i] == 'i') {
            result = sqlite3_bind_int64(statement, i + 1, va_arg(values, int64_t));
        } else if (types[i] == 'd') {
            result = sqlite3_bind_double(statement, i + 1, va_arg(values, double));
        } else if (types[i] == 't') {
            result = sqlite3_bind_text(statement, i + 1, va_arg(values, char *), -1, SQLITE_STATIC);
        } else {
            mw_bytes bytes = va_arg(values, mw_bytes);
            result = sqlite3_bind_blob64(statement, i + 1, bytes.size ? bytes.data : "", bytes.size,
                                         SQLITE_STATIC);
        }
    }
    if (result == SQLITE_OK)
        return statement;
    note_problem(store);
    return NULL;
}

void mw_store_change(mw_store *store, const char *sql, const char *types, ...) {
    if (store->spoiled)
        return;
    if (sqlite3_get_autocommit(store->database) && !execute(store, "BEGIN IMMEDIATE")) {
        store->spoiled = true;
        return;
    }
    va_list values;
    va_start(values, types);
    sqlite3_stmt *statement = bind(store, sql, types, values);
    va_end(values);
    store->spoiled = !statement || sqlite3_step(statement) != SQLITE_DONE;
    if (store->spoiled && statement)
        note_problem(store);
    sqlite3_reset(statement);
}

void mw_store_spoil(mw_store *store, const char *reason) {
    store->spoiled = true;
    snprintf(store->problem, sizeof store->problem, "%s", reason);
}

void mw_store_rollback(mw_store *store) {
    if (!sqlite3_get_autocommit(store->database))
        sqlite3_exec(store->database, "ROLLBACK", NULL, NULL, NULL);
    store->spoiled = false;
}

bool mw_store_commit(mw_store *store) {
    bool stored =
        !store->spoiled && (sqlite3_get_autocommit(store->database) || execute(store, "COMMIT"));
    if (!stored)
        mw_store_rollback(store);
    return stored;
}

int64_t mw_store_last_id(mw_store *store) {
    return sqlite3_last_insert_rowid(store->database);
}

sqlite3_stmt *mw_store_query(mw_store *store, const char *sql, const char *types, ...) {
    va_list values;
    va_start(values, types);
    sqlite3_stmt *statement = bind(store, sql, types, values);
    va_end(values);
    return statement;
}

bool mw_store_row(mw_store *store, sqlite3_stmt *query) {
    int result = query ? sqlite3_step(query) : SQLITE_ERROR;
    if (result == SQLITE_ROW)
        return true;
    if (result != SQLITE_DONE) {
        store->read_failed = true;
        store->read_failures++;
        if (query)
            note_problem(store);
    }
    sqlite3_reset(query);
    return false;
}

int64_t mw_store_integer(mw_store *store, int64_t fallback, const char *sql, const char *types,
                         ...) {
    va_list values;
    va_start(values, types);
    sqlite3_stmt *query = bind(store, sql, types, values);
    va_end(values);
    if (mw_store_row(store, query) && sqlite3_column_type(query, 0) != SQLITE_NULL)
        fallback = sqlite3_column_int64(query, 0);
    sqlite3_reset(query);
    return fallback;
}

mw_bytes mw_store_bytes(sqlite3_stmt *query, int column) {
    const void *data = sqlite3_column_blob(query, column);
    return (mw_bytes){data, (size_t)sqlite3_column_bytes(query, column)};
}

bool mw_store_read_failed(mw_store *store) {
    bool failed = store->read_failed;
    store->read_failed = false;
    return failed;
}

unsigned mw_store_read_failures(const mw_store *store) {
    return store->read_failures;
}

const char *mw_store_problem(const mw_store *store) {
    return store->problem;
}

const char *mw_store_folder(const mw_store *store) {
    return store->folder;
}

/* The lock dies with the process, so a crash never leaves the folder "in use". */
static mw_status claim_folder(mw_store *store, mw_error *error) {
    int cause = mw_folder_make(store->folder);
    if (cause == 0) {
        store->lock = open(store->folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
        if (store->lock < 0 || faccessat(store->lock, ".", W_OK, AT_EACCESS) != 0)
            cause = errno;
    }
    if (cause != 0)
        return mw_fail(error, MW_STORAGE_FAILED,
                       "the data folder %s is not writable: %s; mend that or choose another",
                       store->folder, strerror(cause));
    if (flock(store->lock, LOCK_EX | LOCK_NB) != 0)
        return mw_fail(error, MW_STORAGE_FAILED,
                       "the data folder %s is in use by another server; stop that one or choose "
                       "another folder",
                       store->folder);
    return MW_OK;
}

/* Only reads: nothing may be written until the file is known to be ours, whole and not newer. */
static mw_status inspect(mw_store *store, int64_t *version, mw_error *error) {
    *version = mw_store_integer(store, 0, "PRAGMA user_version", "");
    int64_t application = mw_store_integer(store, 0, "PRAGMA application_id", "");
    int64_t tables = mw_store_integer(store, 0, "SELECT count(*) FROM sqlite_master", "");
    if (mw_store_read_failed(store))
        return mw_fail(error, MW_STORAGE_FAILED,
                       "%s is damaged or unreadable (%s) and was left as it is; restore a backup, "
                       "or move it away to start afresh",
                       store->path, store->problem);
    if ((application != APPLICATION_ID && (tables > 0 || *version != 0)) || *version < 0)
        return mw_fail(error, MW_STORAGE_FAILED,
                       "%s is not a Millwright database and was left as it is; choose another data "
                       "folder",
                       store->path);
    if (*version > format_version())
        return mw_fail(error, MW_STORAGE_FAILED,
                       "%s has format %lld, but this release knows formats up to %d; it was left "
                       "as it is, so use the newer release that wrote it",
                       store->path, (long long)*version, format_version());
    return MW_OK;
}

/* All pending migrations are one transaction, so a crash leaves the old format whole. */
static bool migrate(mw_store *store, int64_t version) {
    if (version == format_version())
        return true;
    bool fine = execute(store, "BEGIN IMMEDIATE");
    for (; fine && version < format_version(); version++)
        fine = execute(store, mw_embedded_migrations[version].start);
    char stamp[100];
    snprintf(stamp, sizeof stamp, "PRAGMA application_id = %d; PRAGMA user_version = %d",
             APPLICATION_ID, format_version());
    store->spoiled = !fine || !execute(store, stamp);
    return mw_store_commit(store);
}

static mw_status open_database(mw_store *store, mw_error *error) {
    int flags = SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE | SQLITE_OPEN_NOMUTEX;
    if (sqlite3_open_v2(store->path, &store->database, flags, NULL) != SQLITE_OK ||
        sqlite3_db_readonly(store->database, "main"))
        return mw_fail(error, MW_STORAGE_FAILED,
                       "%s is not writable; mend its permissions or choose another data folder",
                       store->path);
    sqlite3_busy_timeout(store->database, 250);
    sqlite3_db_config(store->database, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 1, NULL);
    int64_t version = 0;
    mw_status status = inspect(store, &version, error);
    if (status != MW_OK)
        return status;
    sqlite3_db_config(store->database, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 0, NULL);
    /* FULL syncs the log at each commit: what was acknowledged outlives a power cut. */
    if (!execute(store, "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL;"
                        "PRAGMA journal_size_limit = 8388608; PRAGMA foreign_keys = ON") ||
        !migrate(store, version))
        return mw_fail(error, MW_STORAGE_FAILED, "%s cannot be set up: %s", store->path,
                       store->problem);
    return MW_OK;
}

mw_status mw_store_open(const char *folder, mw_store **result, mw_error *error) {
    mw_store *store = calloc(1, sizeof *store);
    *result = NULL;
    if (!store)
        return mw_fail(error, MW_NO_MEMORY, "out of memory");
    store->lock = -1;
    store->folder = strdup(folder);
    /* SQLite may take a name that starts with "file:" for a URI. */
    store->path =
        mw_text_format("%s%s/" MW_STORE_FILE, strncmp(folder, "file:", 5) ? "" : "./", folder);
    mw_status status = store->folder && store->path ? claim_folder(store, error)
                                                    : mw_fail(error, MW_NO_MEMORY, "out of memory");
    if (status == MW_OK)
        status = open_database(store, error);
    if (status == MW_OK)
        *result = store;
    else
        mw_store_close(store);
    return status;
}

void mw_store_close(mw_store *store) {
    if (!store)
        return;
    for (size_t i = 0; i < store->cache_count; i++)
        sqlite3_finalize(store->cache[i].statement);
    sqlite3_close(store->database);
    if (store->lock >= 0)
        close(store->lock);
    free(store->cache);
    free(store->path);
    free(store->folder);
    free(store);
}
