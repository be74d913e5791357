/* A server for unit tests: it listens on loopback, keeps its data in a temporary folder, and runs
 * only when the test steps it. */
#ifndef MW_TESTS_EMBEDDED_SERVER_H
#define MW_TESTS_EMBEDDED_SERVER_H

#include <millwright/millwright.h>

typedef struct embedded_server {
    mw_server *server;
    char folder[256];
} embedded_server;

/* `machines` is the YAML under that key. Aborts with the reason if the server does not start. */
void embedded_server_open(embedded_server *self, const char *machines);

/* Closes it and opens it again on the same data. */
void embedded_server_reopen(embedded_server *self, const char *machines);
void embedded_server_close(embedded_server *self);

#define TEST_NAMEPLATE "manufacturer: M, model: M, serial_number: 1, controller: C"

#endif
