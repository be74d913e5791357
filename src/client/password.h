/* A user's password, which is never on a command line or in a plant file. */
#ifndef MW_CLIENT_PASSWORD_H
#define MW_CLIENT_PASSWORD_H

#include "client/settings.h"

/* From where the settings say. The caller wipes and frees it. */
mw_status mw_client_password(const mw_client_settings *settings, char **password, mw_error *error);

#endif
