/* Small things that every layer uses. */
#ifndef MW_BASE_COMMON_H
#define MW_BASE_COMMON_H

#include <millwright/status.h>

#define MW_COUNT(array) (sizeof(array) / sizeof((array)[0]))
#define MW_PRINTF(format_at, arguments_at) __attribute__((format(printf, format_at, arguments_at)))

/* Fills in `error`, which may be NULL, and returns `status`. */
mw_status mw_fail(mw_error *error, mw_status status, const char *format, ...) MW_PRINTF(3, 4);

/* Makes room for one more item in an array that grows by doubling. `array` is the address of the
 * pointer to its first item. */
bool mw_grow(void *array, size_t *capacity, size_t count, size_t item_size);
#define MW_GROW(items, capacity, count)                                                            \
    mw_grow(&(items), &(capacity), count, sizeof(__typeof__(*(items))))

/* Milliseconds on a clock that never steps. */
int64_t mw_monotonic_ms(void);

#endif
