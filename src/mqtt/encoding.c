#include "mqtt/encoding.h"

#include "client/json.h"
#include "model/data_type.h"
#include "model/structure.h"

#include <inttypes.h>

#define YEAR_10000 (UA_DATETIME_UNIX_EPOCH + 253402300800LL * UA_DATETIME_SEC)

typedef struct encoder {
    mw_model *model;
    bool compact;
} encoder;

static json_t *encode_variant(const encoder *self, UA_Variant value);
static json_t *encode_values(const encoder *self, UA_Variant value, const UA_NodeId *declared);

json_t *mw_json_with(json_t *object, const char *key, json_t *member) {
    if (json_object_set_new(object, key, member) == 0)
        return object;
    json_decref(object);
    return NULL;
}

UA_Byte mw_mqtt_built_in_type(const UA_DataType *layout) {
    if (layout->typeKind <= UA_DATATYPEKIND_DIAGNOSTICINFO)
        return layout->typeKind + 1;
    return layout->typeKind == UA_DATATYPEKIND_ENUM ? UA_NS0ID_INT32 : UA_NS0ID_STRUCTURE;
}

json_t *mw_mqtt_encode_time(UA_DateTime time) {
    if (time <= 0 || time >= YEAR_10000)
        return json_string(time <= 0 ? "0001-01-01T00:00:00Z" : "9999-12-31T23:59:59Z");
    return mw_client_json(NULL, mw_variant(&time, MW_UA(DATETIME)));
}

static json_t *encode_node_id(const encoder *self, UA_ExpandedNodeId id) {
    const mw_namespace_entry *space = mw_model_namespace(self->model, id.nodeId.namespaceIndex);
    if (id.nodeId.namespaceIndex != 0 && space && space->uri) {
        id.namespaceUri = mw_string(space->uri);
        id.nodeId.namespaceIndex = 0;
    }
    return mw_client_json(NULL, mw_variant(&id, MW_UA(EXPANDEDNODEID)));
}

static json_t *encode_type_id(const encoder *self, const UA_NodeId *id) {
    return encode_node_id(self, (UA_ExpandedNodeId){.nodeId = *id});
}

static json_t *encode_name(const encoder *self, const UA_QualifiedName *name) {
    const mw_namespace_entry *space = mw_model_namespace(self->model, name->namespaceIndex);
    json_t *text = mw_json_text(name->name);
    if (!text || name->namespaceIndex == 0)
        return text;
    json_t *whole = space && space->uri
                        ? json_sprintf("nsu=%s;%s", space->uri, json_string_value(text))
                        : json_sprintf("%u:%s", name->namespaceIndex, json_string_value(text));
    json_decref(text);
    return whole;
}

static json_t *encode_text(const UA_LocalizedText *text) {
    json_t *object = json_object();
    if (text->locale.length > 0)
        object = mw_json_with(object, "Locale", mw_json_text(text->locale));
    return text->text.length > 0 ? mw_json_with(object, "Text", mw_json_text(text->text)) : object;
}

static json_t *encode_status(const encoder *self, UA_StatusCode status) {
    if (status == UA_STATUSCODE_GOOD)
        return json_object();
    return json_pack("{sI ss*}", "Code", (json_int_t)status, "Symbol",
                     self->compact ? NULL : UA_StatusCode_name(status));
}

static json_t *with_quality(const encoder *self, json_t *object, const UA_DataValue *sample) {
    if (sample->status != UA_STATUSCODE_GOOD)
        object = mw_json_with(object, "Status", encode_status(self, sample->status));
    if (sample->hasSourceTimestamp && sample->sourceTimestamp > 0)
        object =
            mw_json_with(object, "SourceTimestamp", mw_mqtt_encode_time(sample->sourceTimestamp));
    return object;
}

static json_t *encode_int32(const encoder *self, UA_Int32 number, const UA_NodeId *declared) {
    const UA_EnumDefinition *enumeration =
        declared && !self->compact ? mw_model_enumeration(self->model, declared) : NULL;
    if (!enumeration)
        return json_integer(number);
    const UA_EnumField *member = mw_enumeration_member(enumeration, number);
    return member ? json_sprintf("%.*s_%d", MW_STRING_ARGUMENTS(member->name), number)
                  : json_sprintf("%d", number);
}

static bool is_default(const json_t *json) {
    return json_is_null(json) || json_is_false(json) ||
           (json_is_number(json) && json_number_value(json) == 0) ||
           (json_is_object(json) && json_object_size(json) == 0) ||
           (json_is_array(json) && json_array_size(json) == 0);
}

/* `declared` is the type that the reader expects; a structure of any other has to name its own. */
static json_t *encode_structure(const encoder *self, UA_Variant value, const UA_NodeId *declared) {
    const UA_DataType *type = value.type;
    const UA_Variant *attribute = mw_model_definition(self->model, &type->typeId);
    const UA_StructureDefinition *definition =
        attribute && attribute->type == MW_UA(STRUCTUREDEFINITION) ? attribute->data : NULL;
    json_t *object = json_object();
    if (!declared || !UA_NodeId_equal(declared, &type->typeId))
        object = mw_json_with(object, "UaTypeId", encode_type_id(self, &type->typeId));
    for (size_t i = 0; object && i < type->membersSize; i++) {
        const UA_DataTypeMember *member = &type->members[i];
        const UA_NodeId *member_type = definition && i < definition->fieldsSize
                                           ? &definition->fields[i].dataType
                                           : &member->memberType->typeId;
        UA_Variant field = mw_structure_get(type, value.data, member->memberName);
        if (!field.type && (member->isOptional || type->typeKind == UA_DATATYPEKIND_UNION))
            continue;
        bool is_variant = member->memberType == MW_UA(VARIANT) && !member->isArray;
        bool is_wrapped = member->memberType == MW_UA(EXTENSIONOBJECT);
        json_t *json = is_variant ? encode_variant(self, field)
                                  : encode_values(self, field, is_wrapped ? NULL : member_type);
        if (self->compact && is_default(json))
            json_decref(json);
        else
            object = mw_json_with(object, member->memberName, json);
    }
    return object;
}

static json_t *encode_object(const encoder *self, const UA_ExtensionObject *object) {
    if (object->encoding >= UA_EXTENSIONOBJECT_DECODED)
        return encode_structure(
            self, mw_variant(object->content.decoded.data, object->content.decoded.type), NULL);
    if (object->encoding == UA_EXTENSIONOBJECT_ENCODED_NOBODY)
        return json_null();
    UA_Variant body = mw_variant(&object->content.encoded.body, MW_UA(BYTESTRING));
    return json_pack("{so si so}", "UaTypeId",
                     encode_type_id(self, &object->content.encoded.typeId), "UaEncoding",
                     (int)object->encoding, "UaBody", mw_client_json(NULL, body));
}

static json_t *encode_scalar(const encoder *self, UA_Variant value, const UA_NodeId *declared) {
    const void *data = value.data;
    switch (value.type->typeKind) {
    case UA_DATATYPEKIND_INT32:
    case UA_DATATYPEKIND_ENUM:
        return encode_int32(self, *(const UA_Int32 *)data, declared);
    case UA_DATATYPEKIND_INT64:
        return json_sprintf("%" PRId64, *(const UA_Int64 *)data);
    case UA_DATATYPEKIND_UINT64:
        return json_sprintf("%" PRIu64, *(const UA_UInt64 *)data);
    case UA_DATATYPEKIND_STRING:
    case UA_DATATYPEKIND_BYTESTRING:
        return ((const UA_String *)data)->data ? mw_client_json(NULL, value) : json_null();
    case UA_DATATYPEKIND_DATETIME:
        return mw_mqtt_encode_time(*(const UA_DateTime *)data);
    case UA_DATATYPEKIND_NODEID:
        return encode_type_id(self, data);
    case UA_DATATYPEKIND_EXPANDEDNODEID:
        return encode_node_id(self, *(const UA_ExpandedNodeId *)data);
    case UA_DATATYPEKIND_STATUSCODE:
        return encode_status(self, *(const UA_StatusCode *)data);
    case UA_DATATYPEKIND_QUALIFIEDNAME:
        return encode_name(self, data);
    case UA_DATATYPEKIND_LOCALIZEDTEXT:
        return encode_text(data);
    case UA_DATATYPEKIND_EXTENSIONOBJECT:
        return encode_object(self, data);
    case UA_DATATYPEKIND_VARIANT:
        return encode_variant(self, *(const UA_Variant *)data);
    case UA_DATATYPEKIND_DATAVALUE: {
        const UA_DataValue *sample = data;
        return with_quality(
            self, sample->value.type ? encode_variant(self, sample->value) : json_object(), sample);
    }
    default:
        return mw_is_structure(value.type) ? encode_structure(self, value, declared)
                                           : mw_client_json(NULL, value);
    }
}

/* A scalar, or all items as one flat array. */
static json_t *encode_values(const encoder *self, UA_Variant value, const UA_NodeId *declared) {
    if (!value.type)
        return json_null();
    if (UA_Variant_isScalar(&value))
        return encode_scalar(self, value, declared);
    json_t *array = json_array();
    for (size_t i = 0; array && i < value.arrayLength; i++) {
        UA_Variant item = mw_variant((char *)value.data + i * value.type->memSize, value.type);
        if (json_array_append_new(array, encode_scalar(self, item, declared)) != 0) {
            json_decref(array);
            array = NULL;
        }
    }
    return array;
}

static json_t *with_value(const encoder *self, json_t *object, const char *key, UA_Variant value,
                          const UA_NodeId *declared) {
    object = mw_json_with(object, key, encode_values(self, value, declared));
    if (value.arrayDimensionsSize < 2)
        return object;
    UA_Variant dimensions =
        mw_variant_array(value.arrayDimensions, value.arrayDimensionsSize, MW_UA(UINT32));
    return mw_json_with(object, "Dimensions", encode_values(self, dimensions, NULL));
}

static json_t *encode_variant(const encoder *self, UA_Variant value) {
    if (!value.type)
        return json_null();
    return with_value(self, json_pack("{si}", "UaType", mw_mqtt_built_in_type(value.type)), "Value",
                      value, NULL);
}

/* OPC 10000-14, 7.2.5.4.3. */
static bool is_abstract(const UA_FieldMetaData *field) {
    return field->builtInType == UA_NS0ID_BASEDATATYPE || field->valueRank == UA_VALUERANK_ANY ||
           field->valueRank == UA_VALUERANK_ONE_OR_MORE_DIMENSIONS;
}

json_t *mw_mqtt_encode_field(mw_model *model, const UA_FieldMetaData *field, UA_Variant value) {
    const encoder self = {model, false};
    if (is_abstract(field))
        return encode_variant(&self, value);
    return value.arrayDimensionsSize < 2
               ? encode_values(&self, value, &field->dataType)
               : with_value(&self, json_object(), "Array", value, &field->dataType);
}

json_t *mw_mqtt_encode_sample(mw_model *model, const UA_FieldMetaData *field,
                              const UA_DataValue *sample) {
    const encoder self = {model, false};
    if (!sample->value.type)
        return with_quality(&self, json_object(), sample);
    return with_quality(&self,
                        is_abstract(field) ? encode_variant(&self, sample->value)
                                           : with_value(&self, json_object(), "Value",
                                                        sample->value, &field->dataType),
                        sample);
}

json_t *mw_mqtt_encode_compact(mw_model *model, const void *data, const UA_DataType *type) {
    return encode_structure(&(encoder){model, true}, mw_variant(data, type), &type->typeId);
}
