/* Plain C values in and out of Variants. */
#ifndef MW_MODEL_VARIANT_H
#define MW_MODEL_VARIANT_H

#include <millwright/signal.h>
#include <open62541/types.h>

/* The description of a standard type: MW_UA(DOUBLE). */
#define MW_UA(name) (&UA_TYPES[UA_TYPES_##name])

/* Views: Variants that own nothing and are not cleared. */
UA_Variant mw_variant(const void *data, const UA_DataType *type);
UA_Variant mw_variant_array(const void *items, size_t count, const UA_DataType *type);

/* Room for what a view points to. */
typedef union mw_scalar {
    UA_Double number;
    UA_UInt64 whole;
    UA_String string;
    UA_LocalizedText localized;
} mw_scalar;

/* Numbers, Booleans, enumerations, and times (as mw_time). */
bool mw_is_number(const UA_DataType *type);

/* False if the type cannot hold the number: an integer takes no fraction, a Boolean only 0 or 1. */
bool mw_number_store(double number, const UA_DataType *type, void *data);

/* The type Variant, which stands for the abstract types, takes a Double or a String. */
bool mw_variant_from_number(UA_Variant *view, const UA_DataType *type, double number,
                            mw_scalar *room);
bool mw_variant_from_text(UA_Variant *view, const UA_DataType *type, const char *text,
                          mw_scalar *room);

bool mw_variant_to_number(const UA_Variant *value, double *number);

/* The text of a scalar String or LocalizedText, or NULL. */
const UA_String *mw_variant_text(const UA_Variant *value);

/* Turns decoded ExtensionObjects of one type into values of that type. False if out of memory. */
bool mw_variant_unwrap(UA_Variant *owned);

UA_DateTime mw_time_to_ua(mw_time time);
mw_time mw_time_from_ua(UA_DateTime time);

/* ISO 8601 as XML Schema has it. A time without a zone is UTC. */
bool mw_time_parse(const char *text, UA_DateTime *time);

#endif
