#include "client/event_types.h"

#include "base/text.h"
#include "client/private.h"
#include "model/data_type.h"

#include <stdio.h>
#include <stdlib.h>

enum {
    MAX_TYPES = 5000,
    MAX_FIELDS = 20000
};

size_t mw_event_types_find(const mw_event_types *types, const UA_NodeId *id) {
    size_t index = 0;
    while (index < types->type_count && !UA_NodeId_equal(&types->types[index].id, id))
        index++;
    return index;
}

static const char *keep_name(mw_event_types *types, const UA_QualifiedName *path, size_t length) {
    char name[256];
    snprintf(name, sizeof name, "%.*s%s%.*s", MW_STRING_ARGUMENTS(path[0].name),
             length > 1 ? "/" : "", length > 1 ? (int)path[1].name.length : 0,
             length > 1 && path[1].name.length ? (const char *)path[1].name.data : "");
    mw_text_make_printable(name);
    return mw_arena_copy_text(&types->arena, name, strlen(name));
}

static bool add_type(mw_event_types *types, const UA_NodeId *id, UA_QualifiedName name,
                     size_t supertype) {
    if (mw_event_types_find(types, id) < types->type_count)
        return true;
    mw_event_type type = {.name = keep_name(types, &name, 1), .supertype = supertype};
    if (types->type_count == MAX_TYPES || !type.name ||
        !MW_GROW(types->types, types->type_capacity, types->type_count) ||
        UA_NodeId_copy(id, &type.id))
        return false;
    types->types[types->type_count++] = type;
    return true;
}

static bool has_field(const mw_event_types *types, size_t type, const char *name) {
    const mw_event_type *own = &types->types[type];
    for (size_t i = 0; i < own->field_count; i++)
        if (strcmp(types->fields[own->first_field + i].name, name) == 0)
            return true;
    return type != 0 && has_field(types, own->supertype, name);
}

/* Without a path, it is the ConditionId (OPC 10000-9, 5.5.2). */
static bool add_field(mw_event_types *types, size_t type, UA_QualifiedName *path, size_t length,
                      const UA_EnumDefinition *enumeration) {
    mw_event_field field = {length ? keep_name(types, path, length) : "ConditionId",
                            .enumeration = enumeration};
    if (field.name && has_field(types, type, field.name))
        return true;
    UA_SimpleAttributeOperand operand = {types->types[type].id, length, path,
                                         .attributeId =
                                             length ? UA_ATTRIBUTEID_VALUE : UA_ATTRIBUTEID_NODEID};
    if (types->field_count == MAX_FIELDS || !field.name ||
        !MW_GROW(types->fields, types->field_capacity, types->field_count) ||
        UA_SimpleAttributeOperand_copy(&operand, &field.operand))
        return false;
    types->fields[types->field_count++] = field;
    types->types[type].field_count++;
    return true;
}

static bool add_child(mw_client *client, mw_event_types *types, size_t type,
                      const UA_ReferenceDescription *child) {
    mw_model *model = client->model;
    const UA_Node *ours = mw_model_node(model, &child->nodeId.nodeId);
    const UA_Node *definition = mw_model_node(model, &child->typeDefinition.nodeId);
    UA_QualifiedName path[2] = {child->browseName, UA_QUALIFIEDNAME(0, "CurrentState")};
    if (child->nodeClass == UA_NODECLASS_OBJECTTYPE)
        return add_type(types, &child->nodeId.nodeId, child->browseName, type);
    if (child->nodeClass == UA_NODECLASS_OBJECT)
        return !mw_model_is_standard(model, definition, UA_NS0ID_STATEMACHINETYPE) ||
               add_field(types, type, path, 2, NULL);
    bool known = ours && ours->head.nodeClass == UA_NODECLASS_VARIABLE &&
                 UA_QualifiedName_equal(&ours->head.browseName, &child->browseName);
    path[1] = UA_QUALIFIEDNAME(0, "EngineeringUnits");
    return add_field(types, type, path, 1,
                     known ? mw_model_enumeration(model, &ours->variableNode.dataType) : NULL) &&
           (!mw_model_is_standard(model, definition, UA_NS0ID_BASEANALOGTYPE) ||
            add_field(types, type, path, 2, NULL));
}

/* One request for each level of the hierarchy brings both the fields and the subtypes. */
static mw_status browse_level(mw_client *client, mw_event_types *types, size_t first,
                              mw_error *error) {
    const UA_NodeId condition = UA_NODEID_NUMERIC(0, UA_NS0ID_CONDITIONTYPE);
    size_t count = types->type_count - first;
    UA_BrowseDescription *items = calloc(count, sizeof *items);
    if (!items)
        return mw_client_no_memory(error);
    for (size_t i = 0; i < count; i++)
        items[i] = mw_client_forward(&types->types[first + i].id, UA_NS0ID_HASCHILD,
                                     UA_NODECLASS_OBJECTTYPE | UA_NODECLASS_OBJECT |
                                         UA_NODECLASS_VARIABLE);
    UA_BrowseResult *results = NULL;
    mw_status status = mw_client_browse(client, items, count, &results, error);
    bool fine = true;
    for (size_t i = 0; results && fine && i < count; i++) {
        size_t type = first + i;
        types->types[type].first_field = types->field_count - types->types[type].field_count;
        if (UA_NodeId_equal(&types->types[type].id, &condition))
            fine = add_field(types, type, NULL, 0, NULL);
        for (size_t j = 0; fine && j < results[i].referencesSize; j++)
            fine = add_child(client, types, type, &results[i].references[j]);
    }
    UA_Array_delete(results, results ? count : 0, MW_UA(BROWSERESULT));
    free(items);
    return fine ? status
                : mw_fail(error, MW_OUT_OF_RANGE, "%s has more than %d event types or %d fields",
                          client->url, MAX_TYPES, MAX_FIELDS);
}

mw_status mw_event_types_browse(mw_client *client, mw_event_types *types, mw_error *error) {
    /* These come first, and are asked for even if a small server leaves its types out. */
    static char *const common[] = {"EventType", "Time", "SourceName", "Severity", "Message"};
    const UA_NodeId base = UA_NODEID_NUMERIC(0, UA_NS0ID_BASEEVENTTYPE);
    *types = (mw_event_types){0};
    bool fine = add_type(types, &base, UA_QUALIFIEDNAME(0, "BaseEventType"), 0);
    for (size_t i = 0; fine && i < MW_COUNT(common); i++) {
        UA_QualifiedName name = UA_QUALIFIEDNAME(0, common[i]);
        fine = add_field(types, 0, &name, 1, NULL);
    }
    mw_status status = fine ? MW_OK : mw_client_no_memory(error);
    for (size_t first = 0; status == MW_OK && first < types->type_count;) {
        size_t next = types->type_count;
        status = browse_level(client, types, first, error);
        first = next;
    }
    return status;
}

void mw_event_types_clear(mw_event_types *types) {
    for (size_t i = 0; i < types->type_count; i++)
        UA_NodeId_clear(&types->types[i].id);
    for (size_t i = 0; i < types->field_count; i++)
        UA_SimpleAttributeOperand_clear(&types->fields[i].operand);
    free(types->types);
    free(types->fields);
    mw_arena_clear(&types->arena);
    *types = (mw_event_types){0};
}
