#include "base/log.h"

#include "base/text.h"

#include <stdarg.h>
#include <stdio.h>

bool mw_log_wants(const mw_logger *logger, mw_log_level level) {
    return logger && logger->handler && level <= logger->level;
}

void mw_log(const mw_logger *logger, mw_log_level level, const char *format, ...) {
    if (!mw_log_wants(logger, level))
        return;
    char line[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);
    mw_text_make_printable(line);
    logger->handler(level, line, logger->context);
}
