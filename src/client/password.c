#include "client/password.h"

#include "base/file.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

mw_status mw_client_password(const mw_client_settings *settings, char **password, mw_error *error) {
    if (settings->password_file) {
        if (mw_file_read_text(settings->password_file, 1 << 20, password, error) != MW_OK)
            return MW_INVALID;
        (*password)[strcspn(*password, "\r\n")] = '\0';
        return MW_OK;
    }
    const char *variable =
        settings->password_variable ? settings->password_variable : "MILLWRIGHT_PASSWORD";
    const char *given = getenv(variable);
    char *typed = !given && settings->from_command_line && isatty(STDIN_FILENO)
                      ? getpass("Password: ")
                      : NULL;
    if (!given && !typed)
        return mw_fail(error, MW_INVALID,
                       "no password for the user %s; set the environment variable %s, or use %s",
                       settings->user, variable,
                       mw_client_hint_at(settings, "password_file", "FILE").text);
    *password = strdup(given ? given : typed);
    if (typed)
        explicit_bzero(typed, strlen(typed));
    return *password ? MW_OK : mw_fail(error, MW_NO_MEMORY, "out of memory");
}
