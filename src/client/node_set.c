#include "client/node_set.h"

#include <open62541/types_generated_handling.h>
#include <search.h>
#include <stdlib.h>

static int by_id(const void *left, const void *right) {
    return UA_NodeId_order(left, right);
}

static void free_member(void *member) {
    UA_NodeId_delete(member); /* it starts with its NodeId */
}

mw_node_set_member *mw_node_set_add(mw_node_set *set, const UA_NodeId *id, bool *added) {
    mw_node_set_member **found = tfind(id, &set->root, by_id);
    *added = false;
    if (found)
        return *found;
    mw_node_set_member *member = calloc(1, sizeof *member);
    if (!member)
        return NULL;
    if (UA_NodeId_copy(id, &member->id) || !tsearch(member, &set->root, by_id)) {
        free_member(member);
        return NULL;
    }
    *added = true;
    set->count++;
    return member;
}

void mw_node_set_clear(mw_node_set *set) {
    tdestroy(set->root, free_member);
    *set = (mw_node_set){0};
}
