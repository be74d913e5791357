#include "client/namespaces.h"

#include "model/data_type.h"
#include "model/structure.h"

enum {
    NO_INDEX = UINT16_MAX, /* which no server has, so that it answers BadNodeIdUnknown */
    MAX_DEPTH = 200
};

bool mw_namespaces_match(mw_namespaces *namespaces, const mw_model *model, const UA_String *uris,
                         size_t count) {
    size_t our_count = 0;
    while (model && mw_model_namespace(model, our_count))
        our_count++;
    count = count < NO_INDEX - our_count ? count : NO_INDEX - our_count;
    mw_namespaces made = {.model = model, .our_count = our_count, .their_count = count};
    made.uris = mw_arena_allocate(&made.arena, (count + 1) * sizeof *made.uris);
    made.ours = mw_arena_allocate(&made.arena, (count + 1) * sizeof *made.ours);
    made.theirs = mw_arena_allocate(&made.arena, (our_count + 1) * sizeof *made.theirs);
    bool fine = made.uris && made.ours && made.theirs;
    for (size_t ours = 1; fine && ours < our_count; ours++)
        made.theirs[ours] = NO_INDEX;
    for (size_t theirs = 0; fine && theirs < count; theirs++) {
        const UA_String *uri = &uris[theirs];
        made.uris[theirs] =
            mw_arena_copy_text(&made.arena, uri->length ? (char *)uri->data : "", uri->length);
        fine = made.uris[theirs] != NULL;
        made.ours[theirs] = theirs == 0 ? 0 : our_count + theirs;
        for (size_t ours = MW_NS_SERVER + 1; theirs > 0 && ours < our_count; ours++)
            if (made.theirs[ours] == NO_INDEX &&
                mw_string_is(uri, mw_model_namespace(model, ours)->uri)) {
                made.theirs[ours] = theirs;
                made.ours[theirs] = ours;
            }
    }
    if (fine)
        *namespaces = made;
    else
        mw_arena_clear(&made.arena);
    return fine;
}

void mw_namespaces_clear(mw_namespaces *namespaces) {
    mw_arena_clear(&namespaces->arena);
    *namespaces = (mw_namespaces){0};
}

int mw_namespaces_find(const mw_namespaces *namespaces, UA_String uri) {
    for (size_t i = 0; i < namespaces->their_count; i++)
        if (mw_string_is(&uri, namespaces->uris[i]))
            return namespaces->ours[i];
    return -1;
}

const char *mw_namespaces_uri(const mw_namespaces *namespaces, UA_UInt16 our_index) {
    if (our_index < namespaces->our_count)
        return mw_model_namespace(namespaces->model, our_index)->uri;
    size_t theirs = our_index - namespaces->our_count;
    return theirs < namespaces->their_count ? namespaces->uris[theirs] : NULL;
}

typedef struct walk {
    const mw_namespaces *namespaces;
    bool inwards;
    unsigned depth;
} walk;

static bool translate(walk self, void *data, const UA_DataType *type);

static void translate_index(walk self, UA_UInt16 *index) {
    const mw_namespaces *known = self.namespaces;
    if (!self.inwards && *index != NO_INDEX)
        *index = *index < known->our_count ? known->theirs[*index] : *index - known->our_count;
    else if (self.inwards && *index < known->their_count)
        *index = known->ours[*index];
    else if (self.inwards) /* added since we connected */
        *index = known->our_count + *index < NO_INDEX ? known->our_count + *index : NO_INDEX;
}

static void translate_expanded(walk self, UA_ExpandedNodeId *id) {
    if (id->serverIndex != 0)
        return;
    if (id->namespaceUri.length == 0) {
        translate_index(self, &id->nodeId.namespaceIndex);
        return;
    }
    int index = self.inwards ? mw_namespaces_find(self.namespaces, id->namespaceUri) : -1;
    if (index >= 0) {
        id->nodeId.namespaceIndex = (UA_UInt16)index;
        UA_String_clear(&id->namespaceUri);
    }
}

static bool translate_array(walk self, void *items, size_t count, const UA_DataType *type) {
    for (size_t i = 0; type->typeKind >= UA_DATATYPEKIND_NODEID && i < count; i++)
        if (!translate(self, (char *)items + i * type->memSize, type))
            return false;
    return true;
}

static bool translate_members(walk self, void *data, const UA_DataType *type) {
    bool is_union = type->typeKind == UA_DATATYPEKIND_UNION;
    char *at = data;
    for (UA_UInt32 i = 0; i < type->membersSize; i++) {
        const UA_DataTypeMember *member = &type->members[i];
        if (is_union && *(UA_UInt32 *)data != i + 1)
            continue;
        at += member->padding;
        size_t count = 1;
        if (member->isArray) {
            count = *(size_t *)at;
            at += sizeof(size_t);
        }
        bool by_pointer = member->isArray || member->isOptional;
        void *items = by_pointer ? *(void **)at : at;
        if (items && !translate_array(self, items, count, member->memberType))
            return false;
        at += by_pointer ? sizeof(void *) : member->memberType->memSize;
    }
    return true;
}

static const UA_DataType *type_encoded_as(const mw_model *model, const UA_NodeId *encoding) {
    for (const UA_DataTypeArray *array = model ? mw_model_structures(model) : NULL; array;
         array = array->next)
        for (size_t i = 0; i < array->typesSize; i++)
            if (UA_NodeId_equal(&array->types[i].binaryEncodingId, encoding))
                return &array->types[i];
    return NULL;
}

/* The stack's decoder is not told of our types, since their encodings have other indexes on the
 * wire. So a structure inside this one is left encoded too, until the walk gets there. */
static bool decode(walk self, UA_ExtensionObject *object) {
    translate_index(self, &object->content.encoded.typeId.namespaceIndex);
    const UA_DataType *type =
        object->encoding == UA_EXTENSIONOBJECT_ENCODED_BYTESTRING
            ? type_encoded_as(self.namespaces->model, &object->content.encoded.typeId)
            : NULL;
    if (!type)
        return true;
    void *data = UA_new(type);
    if (!data)
        return false;
    const UA_ByteString *body = &object->content.encoded.body;
    /* node-opcua leaves out the encoding mask if it is all that there is. */
    bool bare = body->length == 0 && type->typeKind == UA_DATATYPEKIND_OPTSTRUCT;
    if (!bare && (body->length == 0 || UA_decodeBinary(body, data, type, NULL))) {
        UA_delete(data, type);
        return true;
    }
    UA_ExtensionObject_clear(object);
    UA_ExtensionObject_setValue(object, data, type);
    return translate(self, data, type);
}

/* `data` has been translated. */
static bool encode(walk self, const void *data, const UA_DataType *type, UA_ExtensionObject *into) {
    into->encoding = UA_EXTENSIONOBJECT_ENCODED_BYTESTRING;
    if (UA_NodeId_copy(&type->binaryEncodingId, &into->content.encoded.typeId))
        return false;
    translate_index(self, &into->content.encoded.typeId.namespaceIndex);
    return UA_encodeBinary(data, type, &into->content.encoded.body) == UA_STATUSCODE_GOOD;
}

static bool needs_encoding(walk self, const UA_DataType *type) {
    return !self.inwards && mw_is_structure(type) && type->typeId.namespaceIndex != 0;
}

static bool translate_object(walk self, UA_ExtensionObject *object) {
    if (object->encoding < UA_EXTENSIONOBJECT_DECODED) {
        if (self.inwards)
            return decode(self, object);
        translate_index(self, &object->content.encoded.typeId.namespaceIndex);
        return true;
    }
    const UA_DataType *type = object->content.decoded.type;
    if (!translate(self, object->content.decoded.data, type))
        return false;
    if (!needs_encoding(self, type))
        return true;
    UA_ExtensionObject decoded = *object;
    UA_ExtensionObject_init(object);
    bool fine = encode(self, decoded.content.decoded.data, type, object);
    UA_ExtensionObject_clear(&decoded);
    return fine;
}

static bool translate_variant(walk self, UA_Variant *value) {
    const UA_DataType *type = value->type;
    size_t count = UA_Variant_isScalar(value) ? 1 : value->arrayLength;
    if (!type || !translate_array(self, value->data, count, type))
        return !type;
    if (!needs_encoding(self, type))
        return !self.inwards || mw_variant_unwrap(value);
    UA_ExtensionObject *objects = UA_Array_new(count, MW_UA(EXTENSIONOBJECT));
    if (!objects)
        return false;
    bool fine = true;
    for (size_t i = 0; fine && i < count; i++)
        fine = encode(self, (char *)value->data + i * type->memSize, type, &objects[i]);
    UA_Array_delete(value->data, count, type);
    value->data = objects;
    value->type = MW_UA(EXTENSIONOBJECT);
    return fine;
}

static bool translate(walk self, void *data, const UA_DataType *type) {
    if (++self.depth > MAX_DEPTH)
        return false;
    switch (type->typeKind) {
    case UA_DATATYPEKIND_NODEID:
        translate_index(self, &((UA_NodeId *)data)->namespaceIndex);
        return true;
    case UA_DATATYPEKIND_EXPANDEDNODEID:
        translate_expanded(self, data);
        return true;
    case UA_DATATYPEKIND_QUALIFIEDNAME:
        translate_index(self, &((UA_QualifiedName *)data)->namespaceIndex);
        return true;
    case UA_DATATYPEKIND_EXTENSIONOBJECT:
        return translate_object(self, data);
    case UA_DATATYPEKIND_DATAVALUE:
        return translate_variant(self, &((UA_DataValue *)data)->value);
    case UA_DATATYPEKIND_VARIANT:
        return translate_variant(self, data);
    default:
        return !mw_is_structure(type) || translate_members(self, data, type);
    }
}

bool mw_translate_in(const mw_namespaces *namespaces, void *data, const UA_DataType *type) {
    return translate((walk){namespaces, true, 0}, data, type);
}

bool mw_translate_out(const mw_namespaces *namespaces, void *data, const UA_DataType *type) {
    return translate((walk){namespaces, false, 0}, data, type);
}
