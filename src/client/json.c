#include "client/json.h"

#include "base/text.h"

#include <math.h>
#include <open62541/util.h>
#include <stdio.h>
#include <stdlib.h>

json_t *mw_json_text(UA_String text) {
    char *copy = calloc(1, text.length + 1);
    for (size_t i = 0; copy && i < text.length; i++)
        copy[i] = text.data[i] ? (char)text.data[i] : '?';
    if (copy && !mw_text_is_utf8(copy, text.length))
        mw_text_make_printable(copy);
    json_t *json = json_string(copy);
    free(copy);
    return json;
}

int mw_digits_for(double number) {
    int digits = 15;
    for (char text[32]; digits < 17; digits++) {
        snprintf(text, sizeof text, "%.*g", digits, number);
        if (strtod(text, NULL) == number)
            break;
    }
    return digits;
}

static json_t *from_real(double number, bool single) {
    if (!isfinite(number))
        return json_string(isnan(number) ? "NaN" : number > 0 ? "Infinity" : "-Infinity");
    for (int digits = 6; single && digits <= 9; digits++) { /* 0.1f is 0.1, not 0.10000000149 */
        char text[32];
        snprintf(text, sizeof text, "%.*g", digits, number);
        if (strtof(text, NULL) == (float)number)
            return json_real(strtod(text, NULL));
    }
    return json_real(number);
}

static json_t *from_time(UA_DateTime time) {
    if (time <= 0)
        return json_null();
    UA_DateTimeStruct parts = UA_DateTime_toStruct(time);
    return json_sprintf("%04d-%02d-%02dT%02d:%02d:%02d.%03dZ", parts.year, parts.month, parts.day,
                        parts.hour, parts.min, parts.sec, parts.milliSec);
}

static json_t *taking(UA_String owned) {
    json_t *json = mw_json_text(owned);
    UA_String_clear(&owned);
    return json;
}

static json_t *from_bytes(const UA_ByteString *bytes) {
    UA_String text = UA_STRING_NULL;
    return bytes->length == 0 || UA_ByteString_toBase64(bytes, &text) == UA_STATUSCODE_GOOD
               ? taking(text)
               : NULL;
}

static json_t *from_node_id(const mw_client *client, UA_ExpandedNodeId id) {
    const char *uri = client ? mw_client_namespace_uri(client, id.nodeId.namespaceIndex) : NULL;
    if (UA_NodeId_isNull(&id.nodeId))
        return json_null();
    if (id.nodeId.namespaceIndex != 0 && uri && *uri) {
        id.namespaceUri = mw_string(uri);
        id.nodeId.namespaceIndex = 0;
    }
    UA_String text = UA_STRING_NULL;
    return UA_ExpandedNodeId_print(&id, &text) == UA_STATUSCODE_GOOD ? taking(text) : NULL;
}

/* Gives NULL, and frees both, unless the member could be added. */
static json_t *with(json_t *whole, const char *key, json_t *member) {
    if ((key ? json_object_set_new(whole, key, member) : json_array_append_new(whole, member)) == 0)
        return whole;
    json_decref(whole);
    return NULL;
}

static json_t *from_structure(const mw_client *client, const void *data, const UA_DataType *type) {
    json_t *object = json_object();
    for (size_t i = 0; object && i < type->membersSize; i++) {
        const char *name = type->members[i].memberName;
        UA_Variant field = mw_structure_get(type, data, name);
        if (field.type)
            object = with(object, name, mw_client_json(client, field));
    }
    return object;
}

static json_t *from_unknown(const mw_client *client, const UA_ExtensionObject *object) {
    if (object->encoding == UA_EXTENSIONOBJECT_ENCODED_NOBODY)
        return json_null();
    UA_ExpandedNodeId encoding = {.nodeId = object->content.encoded.typeId};
    return with(with(json_object(), "Encoding", from_node_id(client, encoding)), "Body",
                from_bytes(&object->content.encoded.body));
}

static json_t *from_scalar(const mw_client *client, UA_Variant value) {
    const void *data = value.data;
    double number = 0;
    bool is_number = mw_variant_to_number(&value, &number);
    switch (value.type->typeKind) {
    case UA_DATATYPEKIND_BOOLEAN:
        return json_boolean(number != 0);
    case UA_DATATYPEKIND_INT64:
        return json_integer(*(const UA_Int64 *)data);
    case UA_DATATYPEKIND_UINT64:
        return *(const UA_UInt64 *)data <= INT64_MAX
                   ? json_integer(*(const UA_Int64 *)data)
                   : json_sprintf("%llu", (unsigned long long)*(const UA_UInt64 *)data);
    case UA_DATATYPEKIND_FLOAT:
    case UA_DATATYPEKIND_DOUBLE:
        return from_real(number, value.type->typeKind == UA_DATATYPEKIND_FLOAT);
    case UA_DATATYPEKIND_DATETIME:
        return from_time(*(const UA_DateTime *)data);
    case UA_DATATYPEKIND_STRING:
    case UA_DATATYPEKIND_XMLELEMENT:
        return mw_json_text(*(const UA_String *)data);
    case UA_DATATYPEKIND_LOCALIZEDTEXT:
        return mw_json_text(((const UA_LocalizedText *)data)->text);
    case UA_DATATYPEKIND_QUALIFIEDNAME:
        return mw_json_text(((const UA_QualifiedName *)data)->name);
    case UA_DATATYPEKIND_BYTESTRING:
        return from_bytes(data);
    case UA_DATATYPEKIND_GUID:
        return json_sprintf(UA_PRINTF_GUID_FORMAT, UA_PRINTF_GUID_DATA((*(const UA_Guid *)data)));
    case UA_DATATYPEKIND_NODEID:
        return from_node_id(client, (UA_ExpandedNodeId){.nodeId = *(const UA_NodeId *)data});
    case UA_DATATYPEKIND_EXPANDEDNODEID:
        return from_node_id(client, *(const UA_ExpandedNodeId *)data);
    case UA_DATATYPEKIND_STATUSCODE:
        return json_string(UA_StatusCode_name(*(const UA_StatusCode *)data));
    case UA_DATATYPEKIND_DATAVALUE:
        return mw_client_json(client, ((const UA_DataValue *)data)->value);
    case UA_DATATYPEKIND_EXTENSIONOBJECT:
        return from_unknown(client, data);
    default:
        return is_number                     ? json_integer((json_int_t)number)
               : mw_is_structure(value.type) ? from_structure(client, data, value.type)
                                             : json_null();
    }
}

json_t *mw_client_json(const mw_client *client, UA_Variant value) {
    if (!value.type)
        return json_null();
    if (UA_Variant_isScalar(&value)) {
        UA_Variant inner = mw_variant_item(&value, 0);
        return inner.data == value.data ? from_scalar(client, value)
                                        : mw_client_json(client, inner);
    }
    json_t *array = json_array();
    for (size_t i = 0; array && i < value.arrayLength; i++)
        array = with(array, NULL, mw_client_json(client, mw_variant_item(&value, i)));
    return array;
}
