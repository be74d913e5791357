/* Engineering units: UN/CEFACT Recommendation 20, as OPC 10000-8 maps it. */
#ifndef MW_MODEL_UNIT_H
#define MW_MODEL_UNIT_H

#include "base/text.h"
#include "model/model.h"

/* Finds a unit by its symbol ("m/min"; also in ASCII, "m3/h", "degC") or its common code ("2X").
 * "custom:picks/cm" makes one that has no code. The result is a view into the model and `name`.
 * If there is none, `suggestion` (may be NULL) is offered the known symbols. */
bool mw_model_unit(mw_model *model, const char *name, UA_EUInformation *unit,
                   mw_suggestion *suggestion);

#endif
