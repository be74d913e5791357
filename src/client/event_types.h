/* A server's own event types and their fields, a vendor's too. */
#ifndef MW_CLIENT_EVENT_TYPES_H
#define MW_CLIENT_EVENT_TYPES_H

#include "base/arena.h"
#include "client/client.h"

typedef struct mw_event_field {
    const char *name; /* such as "Severity" or "LimitState/CurrentState" */
    UA_SimpleAttributeOperand operand;
    const UA_EnumDefinition *enumeration; /* if our models know it as one */
} mw_event_field;

typedef struct mw_event_type {
    UA_NodeId id;
    const char *name;
    size_t supertype;                /* its index, which is lower; BaseEventType is its own, at 0 */
    size_t first_field, field_count; /* those that it adds */
} mw_event_type;

typedef struct mw_event_types {
    mw_event_type *types;
    size_t type_count, type_capacity;
    mw_event_field *fields;
    size_t field_count, field_capacity;
    mw_arena arena;
} mw_event_types;

/* The first field is EventType. Needs a client with a model. Clear the types after a failure too.
 */
mw_status mw_event_types_browse(mw_client *client, mw_event_types *types, mw_error *error);
void mw_event_types_clear(mw_event_types *types);

/* The index of a type, or type_count if there is no such type. */
size_t mw_event_types_find(const mw_event_types *types, const UA_NodeId *id);

#endif
