#include "store/backup.h"

#include "base/file.h"
#include "store/store.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    MAX_DEPTH = 16,
    BUSY_MS = 5000
};

typedef struct path {
    char text[PATH_MAX];
} path;

/* One that is too long comes out empty, which no call accepts. */
static path join(const char *folder, const char *name) {
    path result;
    if (snprintf(result.text, sizeof result.text, "%s/%s", folder, name) >= PATH_MAX)
        result.text[0] = '\0';
    return result;
}

static mw_status fail_at(const char *doing, const char *name, mw_error *error) {
    return mw_fail(error, MW_STORAGE_FAILED, "cannot %s %s: %s", doing, name, strerror(errno));
}

static mw_status sync_path(const char *name, mw_error *error) {
    int file = open(name, O_RDONLY | O_CLOEXEC);
    mw_status status = file >= 0 && fsync(file) == 0 ? MW_OK : fail_at("write", name, error);
    if (file >= 0)
        close(file);
    return status;
}

static mw_status copy_file(const char *from, const char *to, mw_error *error) {
    FILE *source = fopen(from, "rbe");
    if (!source) /* the server may have removed it since it was listed */
        return errno == ENOENT ? MW_OK : fail_at("read", from, error);
    FILE *copy = fopen(to, "wbxe");
    bool written = copy && fchmod(fileno(copy), 0600) == 0;
    while (written && !feof(source) && !ferror(source)) {
        char bytes[1 << 14];
        size_t size = fread(bytes, 1, sizeof bytes, source);
        written = fwrite(bytes, 1, size, copy) == size;
    }
    mw_status status = ferror(source) ? fail_at("read", from, error) : MW_OK;
    if (status == MW_OK && (!written || fflush(copy) != 0 || fsync(fileno(copy)) != 0))
        status = fail_at("write", to, error);
    if (copy)
        fclose(copy);
    fclose(source);
    return status;
}

static bool is_database_file(const char *name) {
    static const char *const names[] = {MW_STORE_FILE, MW_STORE_FILE "-wal", MW_STORE_FILE "-shm"};
    for (size_t i = 0; i < MW_COUNT(names); i++)
        if (strcmp(name, names[i]) == 0)
            return true;
    return false;
}

/* Links are followed, so that the copy stands on its own. Hidden files are half-written ones. */
static mw_status copy_files(const char *from, const char *to, int depth, mw_error *error) {
    if (depth > MAX_DEPTH)
        return mw_fail(error, MW_INVALID, "%s lies more than %d folders deep", from, MAX_DEPTH);
    DIR *folder = opendir(from);
    if (!folder)
        return fail_at("read", from, error);
    mw_status status = MW_OK;
    for (const struct dirent *entry; status == MW_OK && (entry = readdir(folder));) {
        if (entry->d_name[0] == '.' || (depth == 0 && is_database_file(entry->d_name)))
            continue;
        path source = join(from, entry->d_name);
        path copy = join(to, entry->d_name);
        struct stat info;
        if (fstatat(dirfd(folder), entry->d_name, &info, 0) != 0)
            status = errno == ENOENT ? MW_OK : fail_at("read", source.text, error);
        else if (S_ISREG(info.st_mode))
            status = copy_file(source.text, copy.text, error);
        else if (S_ISDIR(info.st_mode) && strcmp(entry->d_name, "lost+found") != 0)
            status = mkdir(copy.text, 0700) == 0
                         ? copy_files(source.text, copy.text, depth + 1, error)
                         : fail_at("make", copy.text, error);
    }
    closedir(folder);
    return status == MW_OK ? sync_path(to, error) : status;
}

static bool is_sound(sqlite3 *database) {
    sqlite3_stmt *check = NULL;
    bool sound = sqlite3_prepare_v2(database, "PRAGMA quick_check(1)", -1, &check, NULL) == 0 &&
                 sqlite3_step(check) == SQLITE_ROW &&
                 sqlite3_stricmp((const char *)sqlite3_column_text(check, 0), "ok") == 0;
    sqlite3_finalize(check);
    return sound;
}

/* All pages in one step: one read transaction, which a writer in WAL mode does not wait for. */
static mw_status copy_database(const char *from, const char *to, mw_error *error) {
    sqlite3 *source = NULL;
    sqlite3 *copy = NULL;
    int result = sqlite3_open_v2(from, &source, SQLITE_OPEN_READONLY, NULL);
    if (result == SQLITE_OK)
        result = sqlite3_open(to, &copy);
    if (result == SQLITE_OK) {
        sqlite3_busy_timeout(source, BUSY_MS);
        sqlite3_backup *backup = sqlite3_backup_init(copy, "main", source, "main");
        result = backup ? sqlite3_backup_step(backup, -1) : SQLITE_NOMEM;
        sqlite3_backup_finish(backup);
    }
    if (result == SQLITE_DONE && !is_sound(copy))
        result = SQLITE_CORRUPT;
    sqlite3_close(copy);
    sqlite3_close(source);
    return result == SQLITE_DONE ? sync_path(to, error)
                                 : mw_fail(error, MW_STORAGE_FAILED, "cannot copy %s: %s", from,
                                           sqlite3_errstr(result));
}

static mw_status fill(const char *data, const char *draft, mw_error *error) {
    path from;
    path to;
    if (!realpath(data, from.text) || !realpath(draft, to.text))
        return fail_at("read", data, error);
    path inside = join(from.text, "");
    if (strncmp(to.text, inside.text, strlen(inside.text)) == 0)
        return mw_fail(error, MW_INVALID, "a backup cannot lie in the data folder %s", data);
    mw_status status = copy_database(join(from.text, MW_STORE_FILE).text,
                                     join(to.text, MW_STORE_FILE).text, error);
    return status == MW_OK ? copy_files(from.text, to.text, 0, error) : status;
}

mw_status mw_store_backup(const char *data, const char *target, mw_error *error) {
    if (access(join(data, MW_STORE_FILE).text, F_OK) != 0)
        return errno == ENOENT ? mw_fail(error, MW_NOT_FOUND, "%s holds no " MW_STORE_FILE, data)
                               : fail_at("read", data, error);
    int length = (int)strnlen(target, PATH_MAX);
    while (length > 1 && target[length - 1] == '/')
        length--;
    if (length == 0 || access(target, F_OK) == 0)
        return mw_fail(error, MW_INVALID, "\"%s\" is not the name of a new folder", target);
    path draft;
    snprintf(draft.text, sizeof draft.text, "%.*s.unfinished-XXXXXX", length, target);
    if (!mkdtemp(draft.text))
        return fail_at("make", target, error);
    mw_status status = fill(data, draft.text, error);
    if (status == MW_OK && rename(draft.text, target) != 0)
        status = fail_at("make", target, error);
    if (status != MW_OK)
        mw_folder_remove(draft.text);
    return status == MW_OK ? sync_path(join(target, "..").text, error) : status;
}
