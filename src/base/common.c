#include "base/common.h"

#include "base/text.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

const char *mw_version(void) {
    return MW_VERSION_TEXT;
}

const char *mw_status_text(mw_status status) {
    static const char *const texts[] = {
        [MW_OK] = "fine",
        [MW_LATER] = "to be answered later",
        [MW_INVALID] = "invalid argument",
        [MW_OUT_OF_RANGE] = "out of range",
        [MW_WRONG_STATE] = "not possible in this state",
        [MW_NOT_FOUND] = "not found",
        [MW_NOT_SUPPORTED] = "not supported",
        [MW_DENIED] = "not allowed",
        [MW_BUSY] = "busy",
        [MW_UNREACHABLE] = "unreachable",
        [MW_TIMEOUT] = "timed out",
        [MW_DEVICE_FAILURE] = "device failure",
        [MW_NO_MEMORY] = "out of memory",
        [MW_BAD_PLANT] = "mistake in the plant file",
        [MW_STORAGE_FAILED] = "storage failed",
        [MW_NETWORK_FAILED] = "network failed",
    };
    return (size_t)status < MW_COUNT(texts) ? texts[status] : "unknown status";
}

mw_status mw_fail(mw_error *error, mw_status status, const char *format, ...) {
    if (!error)
        return status;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(error->message, sizeof error->message, format, arguments);
    va_end(arguments);
    mw_text_make_printable(error->message);
    error->status = status;
    return status;
}

bool mw_grow(void *array, size_t *capacity, size_t count, size_t item_size) {
    if (count < *capacity)
        return true;
    size_t larger = count < 4 ? 8 : count * 2;
    void *items = NULL;
    memcpy(&items, array, sizeof items);
    items = reallocarray(items, larger, item_size);
    if (!items)
        return false;
    memcpy(array, &items, sizeof items);
    *capacity = larger;
    return true;
}

int64_t mw_monotonic_ms(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (int64_t)now.tv_sec * 1000 + now.tv_nsec / 1000000;
}
