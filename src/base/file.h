/* Files and paths. Results are freed by the caller. */
#ifndef MW_BASE_FILE_H
#define MW_BASE_FILE_H

#include "base/common.h"

/* The whole file with a NUL after it. One that is larger than `limit` bytes is refused. */
mw_status mw_file_read(const char *path, size_t limit, char **bytes, size_t *size, mw_error *error);

/* The same, decoded by mw_text_decode(). */
mw_status mw_file_read_text(const char *path, size_t limit, char **text, mw_error *error);

/* `path` as it is meant in `file`: relative to the folder of that file. */
char *mw_path_beside(const char *file, const char *path);

/* Makes a folder that only its owner can enter, and missing parents. Returns 0 or an errno. */
int mw_folder_make(const char *path);

/* Removes a folder with all in it, without following links. */
void mw_folder_remove(const char *path);

#endif
