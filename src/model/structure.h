/* The fields of structures that are described at run time, by name. Make one with UA_new(). */
#ifndef MW_MODEL_STRUCTURE_H
#define MW_MODEL_STRUCTURE_H

#include "model/variant.h"

bool mw_is_structure(const UA_DataType *type);

/* A view of a field; empty if the type has no such field or it is absent. A field that is a Variant
 * or a decoded ExtensionObject gives its content. */
UA_Variant mw_structure_get(const UA_DataType *type, const void *data, const char *field);

/* Copies a value into a field, wrapping it if the field is a Variant or ExtensionObject. An empty
 * value clears the field. False for an unknown field, a wrong type, or lack of memory. */
bool mw_structure_set(const UA_DataType *type, void *data, const char *field, UA_Variant value);
bool mw_structure_set_number(const UA_DataType *type, void *data, const char *field, double number);
bool mw_structure_set_text(const UA_DataType *type, void *data, const char *field,
                           const char *text);

/* Takes over a value of exactly the field's type, and leaves `owned` empty. */
bool mw_structure_move(const UA_DataType *type, void *data, const char *field, UA_Variant *owned);

/* A view of one item of an array (or of a scalar, as item 0), unwrapped like a field. */
UA_Variant mw_variant_item(const UA_Variant *array, size_t index);

#endif
