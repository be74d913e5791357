/* The data types of the models, described at run time. */
#ifndef MW_MODEL_DATA_TYPE_H
#define MW_MODEL_DATA_TYPE_H

#include "model/model.h"

/* How values of a data type are held. Enumerations are Int32, simple subtypes their built-in type,
 * abstract structures ExtensionObject and other abstract types Variant. NULL if unknown. */
const UA_DataType *mw_model_layout(const mw_model *model, const UA_NodeId *data_type);

/* The same for a data type by name. */
const UA_DataType *mw_model_structure(const mw_model *model, UA_UInt16 namespace_index,
                                      const char *name);

/* All structures, for the stack's encoder and decoder. */
const UA_DataTypeArray *mw_model_structures(const mw_model *model);

/* The DataTypeDefinition attribute. NULL if there is none, and for structures of namespace 0. */
const UA_Variant *mw_model_definition(mw_model *model, const UA_NodeId *data_type);

/* The members of an enumeration; NULL for any other type, and for the abstract Enumeration. */
const UA_EnumDefinition *mw_model_enumeration(mw_model *model, const UA_NodeId *data_type);
const UA_EnumField *mw_enumeration_member(const UA_EnumDefinition *enumeration, double value);

/* Whether a variable or argument of this data type and rank may hold the value. Null never fits. */
bool mw_model_value_fits(const mw_model *model, const UA_NodeId *data_type, UA_Int32 rank,
                         const UA_Variant *value);

#endif
