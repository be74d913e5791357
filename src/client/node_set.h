/* NodeIds that a walk has met, so that it ends on a circle. Zeroed, a set is empty. */
#ifndef MW_CLIENT_NODE_SET_H
#define MW_CLIENT_NODE_SET_H

#include <open62541/types.h>

typedef struct mw_node_set {
    void *root;
    size_t count;
} mw_node_set;

typedef struct mw_node_set_member {
    UA_NodeId id;
    const void *note; /* the caller's; NULL at first */
} mw_node_set_member;

/* The member for this NodeId, which stays where it is. *added tells whether it is new. NULL if out
 * of memory. */
mw_node_set_member *mw_node_set_add(mw_node_set *set, const UA_NodeId *id, bool *added);
void mw_node_set_clear(mw_node_set *set);

#endif
