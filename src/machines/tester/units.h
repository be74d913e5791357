/* The units that textile testing uses (OPC 40444, 15). */
#ifndef MW_MACHINES_TESTER_UNITS_H
#define MW_MACHINES_TESTER_UNITS_H

#include "model/unit.h"

/* Like mw_model_unit(), but a symbol has its textile meaning first: "Nm" is the metric count. */
bool mw_textile_unit(mw_model *model, const char *name, UA_EUInformation *unit);

#endif
