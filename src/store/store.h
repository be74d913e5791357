/* The data folder: one SQLite database with one writer. */
#ifndef MW_STORE_STORE_H
#define MW_STORE_STORE_H

#include "base/common.h"

#include <sqlite3.h>

#define MW_STORE_FILE "millwright.db"

typedef struct mw_store mw_store;

/* Creates or migrates. A folder that is in use, damaged or of a newer format is left as it is. */
mw_status mw_store_open(const char *folder, mw_store **result, mw_error *error);
void mw_store_close(mw_store *store);
const char *mw_store_folder(const mw_store *store);

typedef struct mw_bytes {
    const void *data;
    size_t size;
} mw_bytes;

/* Parameters follow `types`, a letter each: i int64_t, d double, t text (or NULL), b mw_bytes.
 * `sql` must be a constant: its prepared statement is cached by address. */

/* Changes data, within a transaction that it opens if there is none. After one failure all further
 * changes are skipped and the commit fails, so only the commit needs checking. */
void mw_store_change(mw_store *store, const char *sql, const char *types, ...);

/* Makes the changes durable; when that fails, none of them happened. */
bool mw_store_commit(mw_store *store);
void mw_store_rollback(mw_store *store);

/* Makes the next commit fail, for a change that could not even be put together. */
void mw_store_spoil(mw_store *store, const char *reason);

int64_t mw_store_last_id(mw_store *store);

/* Starts a query; NULL on failure. Walk it with mw_store_row(). The parameters must outlive the
 * walk. Leaving early needs sqlite3_reset(). */
sqlite3_stmt *mw_store_query(mw_store *store, const char *sql, const char *types, ...);
bool mw_store_row(mw_store *store, sqlite3_stmt *query);

/* The first column of the first row of a query, or `fallback`. */
int64_t mw_store_integer(mw_store *store, int64_t fallback, const char *sql, const char *types,
                         ...);

mw_bytes mw_store_bytes(sqlite3_stmt *query, int column);

/* Whether a query has failed since this was last asked. */
bool mw_store_read_failed(mw_store *store);

/* How many have failed in all: for a caller whose callees may ask the above. */
unsigned mw_store_read_failures(const mw_store *store);

/* The cause of the latest failure. */
const char *mw_store_problem(const mw_store *store);

#endif
