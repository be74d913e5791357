#include "base/embedded.h"

#include <stdlib.h>
#include <string.h>

#define ZLIB_CONST
#include <zlib.h>

const mw_embedded *mw_embedded_find(const mw_embedded *table, const char *name) {
    for (; table->name; table++)
        if (strcmp(table->name, name) == 0)
            return table;
    return NULL;
}

char *mw_embedded_inflate(const mw_embedded *file, size_t *size) {
    /* A gzip member ends in the length of its content (RFC 1952). */
    const unsigned char *tail = (const unsigned char *)file->end - 4;
    *size = tail[0] | (size_t)tail[1] << 8 | (size_t)tail[2] << 16 | (size_t)tail[3] << 24;
    char *content = malloc(*size + 1);
    z_stream stream = {.next_in = (const Bytef *)file->start,
                       .avail_in = (uInt)(file->end - file->start),
                       .next_out = (Bytef *)content,
                       .avail_out = (uInt)*size};
    if (!content || inflateInit2(&stream, 16 + MAX_WBITS) != Z_OK) {
        free(content);
        return NULL;
    }
    int result = inflate(&stream, Z_FINISH);
    inflateEnd(&stream);
    if (result != Z_STREAM_END) {
        free(content);
        return NULL;
    }
    content[*size] = '\0';
    return content;
}
