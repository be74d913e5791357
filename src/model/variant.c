#include "model/variant.h"

#include "model/model.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <time.h>

UA_Variant mw_variant(const void *data, const UA_DataType *type) {
    return (UA_Variant){
        .type = type, .storageType = UA_VARIANT_DATA_NODELETE, .data = (void *)data};
}

UA_Variant mw_variant_array(const void *items, size_t count, const UA_DataType *type) {
    UA_Variant view = mw_variant(count > 0 ? items : UA_EMPTY_ARRAY_SENTINEL, type);
    view.arrayLength = count;
    return view;
}

bool mw_is_number(const UA_DataType *type) {
    return type &&
           (type->typeKind <= UA_DATATYPEKIND_DOUBLE || type->typeKind == UA_DATATYPEKIND_ENUM ||
            type->typeKind == UA_DATATYPEKIND_DATETIME);
}

/* `above` is the first number that is too large, which unlike the last that fits is exact. */
#define STORE_WHOLE(c_type, lowest, above)                                                         \
    (number >= (lowest) && number < (above) && number == floor(number) &&                          \
     (*(c_type *)data = (c_type)number, true))

bool mw_number_store(double number, const UA_DataType *type, void *data) {
    switch (type->typeKind) {
    case UA_DATATYPEKIND_BOOLEAN:
        return STORE_WHOLE(UA_Boolean, 0, 2);
    case UA_DATATYPEKIND_SBYTE:
        return STORE_WHOLE(UA_SByte, -0x1p7, 0x1p7);
    case UA_DATATYPEKIND_BYTE:
        return STORE_WHOLE(UA_Byte, 0, 0x1p8);
    case UA_DATATYPEKIND_INT16:
        return STORE_WHOLE(UA_Int16, -0x1p15, 0x1p15);
    case UA_DATATYPEKIND_UINT16:
        return STORE_WHOLE(UA_UInt16, 0, 0x1p16);
    case UA_DATATYPEKIND_INT32:
    case UA_DATATYPEKIND_ENUM:
        return STORE_WHOLE(UA_Int32, -0x1p31, 0x1p31);
    case UA_DATATYPEKIND_UINT32:
        return STORE_WHOLE(UA_UInt32, 0, 0x1p32);
    case UA_DATATYPEKIND_INT64:
        return STORE_WHOLE(UA_Int64, -0x1p63, 0x1p63);
    case UA_DATATYPEKIND_UINT64:
        return STORE_WHOLE(UA_UInt64, 0, 0x1p64);
    case UA_DATATYPEKIND_DATETIME:
        return fabs(number) < 0x1p58 &&
               (*(UA_DateTime *)data = mw_time_to_ua((mw_time)number), true);
    case UA_DATATYPEKIND_FLOAT:
        return !(isfinite(number) && fabs(number) > FLT_MAX) &&
               (*(UA_Float *)data = (UA_Float)number, true);
    case UA_DATATYPEKIND_DOUBLE:
        *(UA_Double *)data = number;
        return true;
    default:
        return false;
    }
}

bool mw_variant_from_number(UA_Variant *view, const UA_DataType *type, double number,
                            mw_scalar *room) {
    *view = mw_variant(room, type == MW_UA(VARIANT) ? MW_UA(DOUBLE) : type);
    return type && mw_number_store(number, view->type, room);
}

bool mw_variant_from_text(UA_Variant *view, const UA_DataType *type, const char *text,
                          mw_scalar *room) {
    if (type == MW_UA(LOCALIZEDTEXT)) {
        room->localized = (UA_LocalizedText){.text = mw_string(text)};
        *view = mw_variant(room, type);
        return true;
    }
    room->string = mw_string(text);
    *view = mw_variant(room, MW_UA(STRING));
    return type == MW_UA(STRING) || type == MW_UA(VARIANT);
}

static double number_at(const void *data, const UA_DataType *type) {
    switch (type->typeKind) {
    case UA_DATATYPEKIND_BOOLEAN:
        return *(const UA_Boolean *)data;
    case UA_DATATYPEKIND_SBYTE:
        return *(const UA_SByte *)data;
    case UA_DATATYPEKIND_BYTE:
        return *(const UA_Byte *)data;
    case UA_DATATYPEKIND_INT16:
        return *(const UA_Int16 *)data;
    case UA_DATATYPEKIND_UINT16:
        return *(const UA_UInt16 *)data;
    case UA_DATATYPEKIND_UINT32:
        return *(const UA_UInt32 *)data;
    case UA_DATATYPEKIND_INT64:
        return (double)*(const UA_Int64 *)data;
    case UA_DATATYPEKIND_UINT64:
        return (double)*(const UA_UInt64 *)data;
    case UA_DATATYPEKIND_DATETIME:
        return (double)mw_time_from_ua(*(const UA_DateTime *)data);
    case UA_DATATYPEKIND_FLOAT:
        return *(const UA_Float *)data;
    case UA_DATATYPEKIND_DOUBLE:
        return *(const UA_Double *)data;
    default:
        return *(const UA_Int32 *)data;
    }
}

bool mw_variant_to_number(const UA_Variant *value, double *number) {
    if (!value || !mw_is_number(value->type) || !UA_Variant_isScalar(value))
        return false;
    *number = number_at(value->data, value->type);
    return true;
}

const UA_String *mw_variant_text(const UA_Variant *value) {
    if (!value || !value->type || !UA_Variant_isScalar(value))
        return NULL;
    if (value->type->typeKind == UA_DATATYPEKIND_LOCALIZEDTEXT)
        return &((const UA_LocalizedText *)value->data)->text;
    return value->type->typeKind == UA_DATATYPEKIND_STRING ? value->data : NULL;
}

bool mw_variant_unwrap(UA_Variant *owned) {
    size_t count = UA_Variant_isScalar(owned) ? 1 : owned->arrayLength;
    if (owned->type != MW_UA(EXTENSIONOBJECT) || count == 0)
        return true;
    UA_ExtensionObject *objects = owned->data;
    for (size_t i = 0; i < count; i++)
        if (objects[i].encoding != UA_EXTENSIONOBJECT_DECODED ||
            objects[i].content.decoded.type != objects[0].content.decoded.type)
            return true;
    const UA_DataType *type = objects[0].content.decoded.type;
    char *items = UA_Array_new(count, type);
    if (!items)
        return false;
    for (size_t i = 0; i < count; i++) {
        memcpy(items + i * type->memSize, objects[i].content.decoded.data, type->memSize);
        free(objects[i].content.decoded.data);
    }
    free(objects);
    owned->data = items;
    owned->type = type;
    return true;
}

UA_DateTime mw_time_to_ua(mw_time time) {
    const mw_time farthest = INT64_C(1) << 58; /* some nine thousand years; beyond, it overflows */
    time = time > farthest ? farthest : time < -farthest ? -farthest : time;
    return time * UA_DATETIME_USEC + UA_DATETIME_UNIX_EPOCH;
}

mw_time mw_time_from_ua(UA_DateTime time) {
    return time / UA_DATETIME_USEC - UA_DATETIME_UNIX_EPOCH / UA_DATETIME_USEC;
}

bool mw_time_parse(const char *text, UA_DateTime *time) {
    struct tm parts = {0};
    text = strptime(text, "%Y-%m-%d", &parts);
    if (text && *text == 'T')
        text = strptime(text, "T%H:%M:%S", &parts);
    if (!text)
        return false;
    UA_DateTime ticks = mw_time_to_ua((mw_time)timegm(&parts) * 1000000);
    if (*text == '.')
        for (UA_DateTime worth = UA_DATETIME_SEC / 10; *++text >= '0' && *text <= '9'; worth /= 10)
            ticks += (*text - '0') * worth;
    struct tm zone = {0};
    if (*text)
        text = strptime(text, "%z", &zone);
    ticks -= zone.tm_gmtoff * UA_DATETIME_SEC;
    *time = ticks > 0 ? ticks : 0;
    return text && *text == '\0';
}
