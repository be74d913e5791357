/* Our models without a server, for clients to judge and decode by. */
#ifndef MW_CLIENT_MODELS_H
#define MW_CLIENT_MODELS_H

#include "model/model.h"

typedef struct mw_client_models {
    mw_model *model;
    struct UA_Server *stack; /* holds the nodes, and never listens */
} mw_client_models;

/* The built-in models and the `added` ones. `logger` must outlive them. Clear them after a failure
 * too. */
mw_status mw_client_models_load(mw_client_models *models, const mw_nodeset *added,
                                size_t added_count, const mw_logger *logger, mw_error *error);
void mw_client_models_clear(mw_client_models *models);

#endif
