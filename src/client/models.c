#include "client/models.h"

#include <open62541/server.h>
#include <open62541/server_config_default.h>

static void say_nothing(void *context, UA_LogLevel level, UA_LogCategory category,
                        const char *format, va_list arguments) {
    (void)context, (void)level, (void)category, (void)format, (void)arguments;
}

mw_status mw_client_models_load(mw_client_models *models, const mw_nodeset *added,
                                size_t added_count, const mw_logger *logger, mw_error *error) {
    static const UA_Logger silent = {.log = say_nothing};
    UA_ServerConfig config = {.logging = (UA_Logger *)&silent};
    *models = (mw_client_models){0};
    if (UA_ServerConfig_setMinimal(&config, 0, NULL) != UA_STATUSCODE_GOOD ||
        !(models->stack = UA_Server_newWithConfig(&config)))
        return mw_fail(error, MW_NO_MEMORY, "cannot set up the OPC UA stack");
    return mw_model_load(&UA_Server_getConfig(models->stack)->nodestore, added, added_count, logger,
                         &models->model, error);
}

void mw_client_models_clear(mw_client_models *models) {
    if (models->stack)
        UA_Server_delete(models->stack);
    mw_model_free(models->model);
    *models = (mw_client_models){0};
}
