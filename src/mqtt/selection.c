#include "mqtt/selection.h"

#include "base/text.h"

#include <stdlib.h>

static void take(mw_mqtt_selection *self, const mw_node *variable) {
    if (MW_GROW(self->items, self->capacity, self->count))
        self->items[self->count++].node = variable;
    else
        self->incomplete = true;
}

/* One number or text, and not a property that only describes another variable. */
static bool is_plain(const mw_node *variable) {
    const UA_DataType *layout = variable->layout;
    bool describes = mw_node_is(variable->parent, UA_NODECLASS_VARIABLE) && variable->declaration &&
                     variable->declaration->reference == UA_REFERENCETYPEINDEX_HASPROPERTY;
    return !describes && variable->stored->variableNode.valueRank < 0 && layout &&
           (mw_is_number(layout) || layout == MW_UA(STRING) || layout == MW_UA(LOCALIZEDTEXT) ||
            layout == MW_UA(VARIANT));
}

/* Alarms go out as events, and files are of use to their Session alone. */
static bool is_passed_over(const mw_node *object) {
    const mw_model *model = mw_node_model(object);
    const UA_Node *type = object->declaration ? object->declaration->type : NULL;
    for (; type; type = mw_model_supertype(model, type)) {
        const UA_NodeId *id = &type->head.nodeId;
        if (id->namespaceIndex == 0 && (id->identifier.numeric == UA_NS0ID_CONDITIONTYPE ||
                                        id->identifier.numeric == UA_NS0ID_FILETYPE))
            return true;
    }
    return false;
}

static void take_below(mw_mqtt_selection *self, const mw_node *node) {
    MW_EACH_CHILD (child, node) {
        bool is_variable = mw_node_is(child, UA_NODECLASS_VARIABLE);
        if (child->hidden || (!is_variable && !mw_node_is(child, UA_NODECLASS_OBJECT)))
            continue;
        if (is_variable && is_plain(child))
            take(self, child);
        if (child->first && (is_variable || !is_passed_over(child)))
            take_below(self, child);
    }
}

/* `path` starts with the name that this node must have. */
static void follow(mw_mqtt_selection *self, mw_node *node, const char *path) {
    UA_String name = {strcspn(path, "/"), (UA_Byte *)path};
    if (node->hidden || (!mw_string_is(&name, "*") && !mw_string_is(&name, mw_node_name(node))))
        return;
    if (path[name.length] == '\0') {
        if (mw_node_is(node, UA_NODECLASS_VARIABLE))
            take(self, node);
        take_below(self, node);
        return;
    }
    const char *rest = path + name.length + 1;
    bool has_parts = false;
    MW_EACH_CHILD (child, node) {
        has_parts |= mw_node_is(child, UA_NODECLASS_OBJECT);
        follow(self, child, rest);
    }
    self->awaits_parts |= *rest == '*' && !has_parts && mw_node_find(node, "NodeVersion");
}

static int by_path(const void *a, const void *b) {
    return strcmp(mw_node_id_text(((const mw_mqtt_selected *)a)->node),
                  mw_node_id_text(((const mw_mqtt_selected *)b)->node));
}

void mw_mqtt_select(mw_mqtt_selection *selection, const mw_machine *machine,
                    const char *const *paths, size_t path_count) {
    selection->count = 0;
    selection->incomplete = selection->awaits_parts = false;
    for (size_t i = 0; machine->root && i < path_count; i++)
        follow(selection, machine->root, paths[i]);
    if (path_count < 2 || selection->count < 2)
        return;
    mw_mqtt_selected *items = selection->items;
    qsort(items, selection->count, sizeof *items, by_path);
    size_t kept = 1;
    for (size_t i = 1; i < selection->count; i++)
        if (items[i].node != items[kept - 1].node)
            items[kept++] = items[i];
    selection->count = kept;
}

static void offer(mw_suggestion *suggestion, const mw_node *node) {
    if (!node || node->hidden)
        return;
    mw_suggestion_offer(suggestion, mw_node_id_text(node));
    MW_EACH_CHILD (child, node)
        offer(suggestion, child);
}

bool mw_mqtt_check_signal(mw_server *server, mw_entry *entry, const char *path) {
    mw_mqtt_selection found = {0};
    bool matches = !server->loaded; /* a machine with a mistake may be missing */
    for (size_t i = 0; !matches && i < server->machine_count; i++) {
        mw_mqtt_select(&found, server->machines[i], &path, 1);
        matches = found.count > 0 || found.awaits_parts;
    }
    free(found.items);
    if (matches)
        return true;
    mw_suggestion suggestion = {.typed = path};
    for (size_t i = 0; i < server->machine_count; i++)
        offer(&suggestion, server->machines[i]->root);
    mw_entry_mistake(entry, "is \"%s\", which selects no variable%s", path,
                     mw_suggestion_hint(&suggestion, "; give a machine's key or \"*\", and then a "
                                                     "browse path"));
    return false;
}
