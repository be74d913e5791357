/* Telling systemd how far the server is. Without NOTIFY_SOCKET nothing happens. */
#ifndef MW_CLI_SERVICE_MANAGER_H
#define MW_CLI_SERVICE_MANAGER_H

/* `state` is such as "READY=1"; see sd_notify(3). */
void mw_notify_service_manager(const char *state);

#endif
