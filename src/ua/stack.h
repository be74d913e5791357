/* The stack's life: made with the models, bound to a port, and freed. */
#ifndef MW_UA_STACK_H
#define MW_UA_STACK_H

#include "ua/server.h"

mw_status mw_stack_open(mw_server *server, const mw_nodeset *added, size_t added_count,
                        mw_error *error);

/* Binds `address` and `port`, and gives the URL, which the caller frees. */
mw_status mw_stack_listen(mw_server *server, char **url, mw_error *error);

/* Disconnects the clients. */
void mw_stack_shut_down(mw_server *server);

/* Frees the stack and the models. */
void mw_stack_close(mw_server *server);

#endif
