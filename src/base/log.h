/* Lines for the application's log handler. */
#ifndef MW_BASE_LOG_H
#define MW_BASE_LOG_H

#include "base/common.h"

#include <millwright/server.h>

typedef struct mw_logger {
    mw_log_handler handler;
    void *context;
    mw_log_level level;
} mw_logger;

bool mw_log_wants(const mw_logger *logger, mw_log_level level);

/* Control characters are replaced, so that nobody's text can forge a line. */
void mw_log(const mw_logger *logger, mw_log_level level, const char *format, ...) MW_PRINTF(3, 4);

#endif
