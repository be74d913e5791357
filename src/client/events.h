/* All events of a notifier, each with the fields that its type has. */
#ifndef MW_CLIENT_EVENTS_H
#define MW_CLIENT_EVENTS_H

#include "client/json.h"

typedef struct mw_events mw_events;

/* Subscribes. The client needs a model, and must have no other monitored items. */
mw_status mw_events_open(mw_client *client, const UA_NodeId *notifier, mw_events **result,
                         mw_error *error);
void mw_events_free(mw_events *events);

/* Like mw_client_next(). The event is an object of the fields that have a value; EventType and
 * enumerations are given by name. */
mw_status mw_events_next(mw_events *events, int wait_ms, json_t **event, mw_error *error);

#endif
