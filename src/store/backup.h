/* A copy of a data folder that is itself a data folder. */
#ifndef MW_STORE_BACKUP_H
#define MW_STORE_BACKUP_H

#include "base/common.h"

/* A server may be using `data`: it is not held up, and the database is copied as of one moment.
 * `target` must not exist. It appears whole, checked and synced, or not at all. */
mw_status mw_store_backup(const char *data, const char *target, mw_error *error);

#endif
