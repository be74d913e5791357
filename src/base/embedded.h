/* A file that the build has put into the binary (cmake/Embed.cmake). A NUL follows its bytes. */
#ifndef MW_BASE_EMBEDDED_H
#define MW_BASE_EMBEDDED_H

#include <stddef.h>

typedef struct mw_embedded {
    const char *name; /* NULL ends a table */
    const char *start, *end;
} mw_embedded;

const mw_embedded *mw_embedded_find(const mw_embedded *table, const char *name);

/* The content of a file that was embedded compressed, with a NUL after it. The caller frees it. */
char *mw_embedded_inflate(const mw_embedded *file, size_t *size);

#endif
