/* One NodeSet2 file into the node store (OPC 10000-6, annex F).
 *
 * Nodes are inserted as they stream by. References, data types and values wait for the end of the
 * file, since they may point ahead. Defects that the official files have are mended and logged at
 * debug level; anything else that had to be left out is a warning. */
#include "model/data_type.h"
#include "model/private.h"
#include "model/structure.h"

#include "base/text.h"

#include <stdlib.h>

typedef struct pending {
    UA_Node *node;
    const mw_xml *references, *value;
} pending;

typedef struct loader {
    mw_nodeset_file file;
    mw_arena scratch; /* holds the element that has just streamed by */
    pending *nodes;
    size_t node_count, node_capacity;
    mw_status status;
    mw_error *error;
} loader;

static bool refuse(loader *self, const mw_xml *at, const char *what, const char *text) {
    self->status = mw_fail(self->error, MW_BAD_PLANT, "%s:%u: %s%s%.200s", self->file.name,
                           at->line, what, *text ? ": " : "", text);
    return false;
}

static bool take_namespaces(loader *self, const mw_xml *list) {
    for (const mw_xml *uri = list->first; uri; uri = uri->next) {
        int index = mw_model_find_namespace(self->file.model, uri->text, true);
        if (index < 0 || self->file.namespace_count == MW_MAX_NAMESPACES)
            return refuse(self, uri, "more namespaces than the limit of 256", "");
        self->file.namespaces[self->file.namespace_count++] = (UA_UInt16)index;
    }
    return true;
}

/* Versions are not compared: the official files require old ones, in several spellings. */
static bool take_required(loader *self, const mw_xml *required) {
    mw_model *model = self->file.model;
    const char *uri = mw_xml_attribute(required, "ModelUri", "");
    int index = mw_model_find_namespace(model, uri, false);
    if (index == MW_NS_UA)
        return true;
    if (index > 0 && model->sources[index])
        self->status = mw_model_require(model, (size_t)index, self->error);
    else
        self->status = mw_fail(self->error, MW_BAD_PLANT,
                               "%s:%u: requires the model %s, version %s, which is not loaded; add "
                               "its NodeSet file to \"models\"",
                               self->file.name, required->line, uri,
                               mw_xml_attribute(required, "Version", "any"));
    return self->status == MW_OK;
}

static bool take_models(loader *self, const mw_xml *list) {
    mw_model *model = self->file.model;
    for (const mw_xml *entry = list->first; entry; entry = entry->next) {
        int index = mw_model_find_namespace(model, mw_xml_attribute(entry, "ModelUri", ""), false);
        const char *version = mw_xml_attribute(entry, "Version", "");
        if (index < 0)
            return refuse(self, entry, "a second list of models", "");
        model->namespaces[index].version =
            mw_arena_copy_text(&model->arena, version, strlen(version));
        mw_time_parse(mw_xml_attribute(entry, "PublicationDate", ""),
                      &model->namespaces[index].published);
        for (const mw_xml *child = entry->first; child; child = child->next)
            if (strcmp(child->name, "RequiredModel") == 0 && !take_required(self, child))
                return false;
    }
    return true;
}

static bool take_browse_name(const mw_nodeset_file *file, const char *text,
                             UA_QualifiedName *name) {
    size_t digits = strspn(text, "0123456789");
    if (digits > 0 && text[digits] == ':') {
        unsigned long index = strtoul(text, NULL, 10);
        if (index >= file->namespace_count)
            return false;
        name->namespaceIndex = file->namespaces[index];
        text += digits + 1;
    }
    name->name = UA_STRING_ALLOC(text);
    return name->name.length > 0;
}

static UA_LocalizedText localized(const mw_xml *text) {
    return text ? UA_LOCALIZEDTEXT_ALLOC(mw_xml_attribute(text, "Locale", ""), text->text)
                : (UA_LocalizedText){0};
}

static void take_texts(const mw_xml *element, const char *name, UA_LocalizedTextListEntry **list) {
    for (const mw_xml *text = element->first; text; text = text->next) {
        if (strcmp(text->name, name) != 0 || !*text->text)
            continue;
        UA_LocalizedTextListEntry *entry = calloc(1, sizeof *entry);
        if (!entry)
            return;
        /* The stack answers with the last one when no locale matches. */
        *entry = (UA_LocalizedTextListEntry){*list, localized(text)};
        *list = entry;
    }
}

/* Variables and variable types share their first members. */
static bool take_value_attributes(const mw_nodeset_file *file, const mw_xml *element,
                                  UA_VariableNode *node) {
    node->valueRank = (UA_Int32)mw_xml_integer(element, "ValueRank", UA_VALUERANK_SCALAR);
    return mw_nodeset_node_id(file, mw_xml_attribute(element, "DataType", "i=24"),
                              &node->dataType) &&
           mw_nodeset_dimensions(mw_xml_attribute(element, "ArrayDimensions", ""),
                                 &node->arrayDimensions, &node->arrayDimensionsSize);
}

static bool take_attributes(const mw_nodeset_file *file, const mw_xml *element, UA_Node *node) {
    bool abstract = mw_xml_flag(element, "IsAbstract", false);
    UA_Byte notifier = (UA_Byte)mw_xml_integer(element, "EventNotifier", 0);
    switch (node->head.nodeClass) {
    case UA_NODECLASS_VARIABLE:
        node->variableNode.accessLevel = (UA_Byte)mw_xml_integer(element, "AccessLevel", 1);
        node->variableNode.historizing = mw_xml_flag(element, "Historizing", false);
        mw_text_to_number(mw_xml_attribute(element, "MinimumSamplingInterval", "0"),
                          &node->variableNode.minimumSamplingInterval);
        return take_value_attributes(file, element, &node->variableNode);
    case UA_NODECLASS_VARIABLETYPE:
        node->variableTypeNode.isAbstract = abstract;
        return take_value_attributes(file, element, &node->variableNode);
    case UA_NODECLASS_OBJECT:
        node->objectNode.eventNotifier = notifier;
        return true;
    case UA_NODECLASS_METHOD:
        node->methodNode.executable = mw_xml_flag(element, "Executable", true);
        return true;
    case UA_NODECLASS_OBJECTTYPE:
        node->objectTypeNode.isAbstract = abstract;
        return true;
    case UA_NODECLASS_DATATYPE:
        node->dataTypeNode.isAbstract = abstract;
        return true;
    case UA_NODECLASS_REFERENCETYPE:
        node->referenceTypeNode.isAbstract = abstract;
        node->referenceTypeNode.symmetric = mw_xml_flag(element, "Symmetric", false);
        node->referenceTypeNode.inverseName = localized(mw_xml_child(element, "InverseName"));
        return true;
    default:
        node->viewNode.eventNotifier = notifier;
        node->viewNode.containsNoLoops = mw_xml_flag(element, "ContainsNoLoops", false);
        return true;
    }
}

static bool fill_node(loader *self, const mw_xml *element, UA_Node *node) {
    UA_NodeHead *head = &node->head;
    const char *id = mw_xml_attribute(element, "NodeId", "");
    const char *name = mw_xml_attribute(element, "BrowseName", "");
    if (!mw_nodeset_node_id(&self->file, id, &head->nodeId) ||
        (head->nodeId.identifierType == UA_NODEIDTYPE_NUMERIC && !head->nodeId.identifier.numeric))
        return refuse(self, element, "not a NodeId in one of the file's namespaces", id);
    if (head->nodeId.namespaceIndex <= MW_NS_SERVER || head->nodeId.namespaceIndex == MW_NS_PLANT)
        return refuse(self, element, "a file cannot add nodes to the namespace of", id);
    if (!take_browse_name(&self->file, name, &head->browseName))
        return refuse(self, element, "not a BrowseName in one of the file's namespaces", name);
    if (!take_attributes(&self->file, element, node))
        return refuse(self, element, "the DataType or ArrayDimensions cannot be read", id);
    take_texts(element, "DisplayName", &head->displayName);
    take_texts(element, "Description", &head->description);
    if (!head->displayName && (head->displayName = calloc(1, sizeof *head->displayName)))
        UA_String_copy(&head->browseName.name, &head->displayName->localizedText.text);
    return true;
}

static const mw_xml *keep(loader *self, const mw_xml *element) {
    const mw_xml *copy = element ? mw_xml_copy(&self->file.arena, element) : NULL;
    if (element && !copy)
        refuse(self, element, "out of memory", "");
    return copy;
}

static bool take_node(loader *self, const mw_xml *element, UA_NodeClass node_class) {
    mw_model *model = self->file.model;
    UA_Nodestore *store = model->nodes;
    UA_Node *node = NULL;
    if (!MW_GROW(self->nodes, self->node_capacity, self->node_count) ||
        !MW_GROW(model->types, model->type_capacity, model->type_count) ||
        !(node = store->newNode(store->context, node_class)))
        return refuse(self, element, "out of memory", "");
    if (!fill_node(self, element, node)) {
        store->deleteNode(store->context, node);
        return false;
    }
    UA_StatusCode inserted = store->insertNode(store->context, node, NULL);
    if (inserted != UA_STATUSCODE_GOOD)
        return refuse(self, element,
                      inserted == UA_STATUSCODE_BADNODEIDEXISTS
                          ? "this NodeId is already in use"
                          : "no room for this node (the limit is 128 reference types in all)",
                      mw_xml_attribute(element, "NodeId", ""));
    self->nodes[self->node_count++] =
        (pending){node, keep(self, mw_xml_child(element, "References")),
                  keep(self, mw_xml_child(element, "Value"))};
    if (node_class & (UA_NODECLASS_OBJECTTYPE | UA_NODECLASS_VARIABLETYPE | UA_NODECLASS_DATATYPE |
                      UA_NODECLASS_REFERENCETYPE))
        model->types[model->type_count++] = node;
    if (node_class == UA_NODECLASS_DATATYPE &&
        !mw_data_type_declare(model, node, keep(self, mw_xml_child(element, "Definition"))))
        return refuse(self, element, "out of memory", "");
    return self->status == MW_OK;
}

static bool take_element(void *context, const mw_xml *element) {
    static const struct {
        const char *name;
        UA_NodeClass node_class;
    } classes[] = {
        {"UAVariable", UA_NODECLASS_VARIABLE},
        {"UAObject", UA_NODECLASS_OBJECT},
        {"UAMethod", UA_NODECLASS_METHOD},
        {"UAObjectType", UA_NODECLASS_OBJECTTYPE},
        {"UAVariableType", UA_NODECLASS_VARIABLETYPE},
        {"UADataType", UA_NODECLASS_DATATYPE},
        {"UAReferenceType", UA_NODECLASS_REFERENCETYPE},
        {"UAView", UA_NODECLASS_VIEW},
    };
    loader *self = context;
    for (size_t i = 0; i < MW_COUNT(classes); i++)
        if (strcmp(element->name, classes[i].name) == 0)
            take_node(self, element, classes[i].node_class);
    if (strcmp(element->name, "NamespaceUris") == 0)
        take_namespaces(self, element);
    else if (strcmp(element->name, "Models") == 0)
        take_models(self, element);
    else if (strcmp(element->name, "Aliases") == 0)
        self->file.aliases = keep(self, element);
    mw_arena_clear(&self->scratch);
    return self->status == MW_OK;
}

static void link_reference(loader *self, const UA_Node *node, const mw_xml *reference) {
    const mw_model *model = self->file.model;
    const char *type_text = mw_xml_attribute(reference, "ReferenceType", "");
    const UA_Node *type = mw_nodeset_node(&self->file, type_text);
    const UA_Node *other = mw_nodeset_node(&self->file, reference->text);
    if (!type || type->head.nodeClass != UA_NODECLASS_REFERENCETYPE) {
        refuse(self, reference, "unknown reference type", type_text);
    } else if (!other) {
        bool known = type == mw_model_standard(model, UA_NS0ID_HASDICTIONARYENTRY);
        mw_log(model->logger, known ? MW_LOG_DEBUG : MW_LOG_WARNING,
               "%s:%u: left out a reference to %s, which does not exist", self->file.name,
               reference->line, reference->text);
    } else {
        UA_Byte index = type->referenceTypeNode.referenceTypeIndex;
        bool forward = mw_xml_flag(reference, "IsForward", true);
        const UA_Node *from = forward ? node : other;
        const UA_Node *to = forward ? other : node;
        /* OPC 10000-3 does not ask for the inverse of these two, which are most of all. */
        bool both_ways = index != UA_REFERENCETYPEINDEX_HASTYPEDEFINITION &&
                         index != UA_REFERENCETYPEINDEX_HASMODELLINGRULE;
        if (index == UA_REFERENCETYPEINDEX_HASSUBTYPE &&
            (from->head.nodeClass != to->head.nodeClass || mw_model_is_subtype(model, from, to)))
            refuse(self, reference, "a type cannot be derived this way from", reference->text);
        else if (mw_model_link(from, index, to, both_ways) != UA_STATUSCODE_GOOD)
            refuse(self, reference, "out of memory", "");
    }
}

/* Browse finds the subtypes of a reference type in a bit set of that type. */
static void announce_reference_type(const mw_model *model, const UA_Node *type) {
    UA_ReferenceTypeSet bit = UA_REFTYPESET(type->referenceTypeNode.referenceTypeIndex);
    for (int depth = 0; type && depth < MW_MAX_TYPE_DEPTH; depth++) {
        UA_ReferenceTypeSet *subtypes = &((UA_Node *)type)->referenceTypeNode.subTypes;
        *subtypes = UA_ReferenceTypeSet_union(*subtypes, bit);
        type = mw_model_supertype(model, type);
    }
}

/* Numbers that were written as another type than the variable's, if they all fit. */
static void convert_numbers(UA_Variant *value, const UA_DataType *layout) {
    if (value->type == layout || !mw_is_number(value->type) || !mw_is_number(layout))
        return;
    size_t count = UA_Variant_isScalar(value) ? 1 : value->arrayLength;
    char *items = UA_Array_new(count, layout);
    bool fits = items != NULL;
    for (size_t i = 0; fits && i < count; i++) {
        UA_Variant item = mw_variant_item(value, i);
        double number = 0;
        fits = mw_variant_to_number(&item, &number) &&
               mw_number_store(number, layout, items + i * layout->memSize);
    }
    UA_Array_delete(fits ? value->data : items, count, fits ? value->type : layout);
    if (fits) {
        value->data = items;
        value->type = layout;
    }
}

static void set_value(loader *self, UA_VariableNode *node, const mw_xml *xml) {
    const mw_model *model = self->file.model;
    UA_Variant *value = &node->value.data.value.value;
    if (!mw_nodeset_value(&self->file, xml, value)) {
        mw_log(model->logger, MW_LOG_WARNING, "%s:%u: left out a value that cannot be read",
               self->file.name, xml->line);
        UA_Variant_clear(value);
    }
    if (value->type && node->valueRank > 0 && UA_Variant_isScalar(value)) {
        mw_log(model->logger, MW_LOG_DEBUG, "%s:%u: left out a scalar default of an array",
               self->file.name, xml->line);
        UA_Variant_clear(value);
    }
    convert_numbers(value, mw_model_layout(model, &node->dataType));
    node->value.data.value.hasValue = value->type != NULL;
}

static void finish(loader *self) {
    const pending *end = self->nodes + self->node_count;
    for (const pending *at = self->nodes; at < end; at++)
        for (const mw_xml *reference = at->references ? at->references->first : NULL;
             reference && self->status == MW_OK; reference = reference->next)
            link_reference(self, at->node, reference);
    for (const pending *at = self->nodes; at < end && self->status == MW_OK; at++) {
        if (at->node->head.nodeClass == UA_NODECLASS_REFERENCETYPE)
            announce_reference_type(self->file.model, at->node);
        if (at->node->head.nodeClass == UA_NODECLASS_DATATYPE)
            mw_data_type_define(&self->file, at->node);
    }
    for (const pending *at = self->nodes; at < end && self->status == MW_OK; at++)
        if (at->value &&
            (at->node->head.nodeClass & (UA_NODECLASS_VARIABLE | UA_NODECLASS_VARIABLETYPE)))
            set_value(self, &at->node->variableNode, at->value);
}

mw_status mw_nodeset_load(mw_model *model, const mw_nodeset *nodeset, mw_error *error) {
    loader self = {.file = {.model = model, .name = nodeset->name, .namespace_count = 1},
                   .error = error};
    mw_status status = mw_xml_stream(nodeset, &self.scratch, take_element, &self, error);
    if (status == MW_OK && self.node_count > 0)
        finish(&self);
    mw_arena_clear(&self.scratch);
    mw_arena_clear(&self.file.arena);
    free(self.nodes);
    return status != MW_OK ? status : self.status;
}
