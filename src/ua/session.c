#include "ua/session.h"

#include "model/variant.h"

#include <stdlib.h>

static UA_StatusCode activate(UA_Server *stack, UA_AccessControl *control,
                              const UA_EndpointDescription *endpoint,
                              const UA_ByteString *certificate, const UA_NodeId *id,
                              const UA_ExtensionObject *token, void **context) {
    (void)stack, (void)control, (void)endpoint, (void)certificate;
    if (token->encoding >= UA_EXTENSIONOBJECT_DECODED &&
        token->content.decoded.type != MW_UA(ANONYMOUSIDENTITYTOKEN))
        return UA_STATUSCODE_BADIDENTITYTOKENINVALID;
    mw_session *session = *context ? *context : calloc(1, sizeof *session);
    if (!session)
        return UA_STATUSCODE_BADOUTOFMEMORY;
    session->id = *id;
    session->role = MW_ENGINEER;
    *context = session;
    return UA_STATUSCODE_GOOD;
}

static void close_session(UA_Server *stack, UA_AccessControl *control, const UA_NodeId *id,
                          void *context) {
    (void)control, (void)id;
    if (context)
        mw_server_notify(UA_Server_getConfig(stack)->context, MW_ON_SESSION_END,
                         &(mw_notice){.session = context});
    free(context);
}

static UA_UInt32 no_write_mask(UA_Server *stack, UA_AccessControl *control, const UA_NodeId *id,
                               void *session, const UA_NodeId *node, void *node_context) {
    (void)stack, (void)control, (void)id, (void)session, (void)node, (void)node_context;
    return 0;
}

static UA_Byte access_level(UA_Server *stack, UA_AccessControl *control, const UA_NodeId *id,
                            void *session, const UA_NodeId *node, void *node_context) {
    (void)stack, (void)control, (void)id, (void)session, (void)node_context;
    return node->namespaceIndex == MW_NS_PLANT ? 0xFF : UA_ACCESSLEVELMASK_READ;
}

UA_StatusCode mw_sessions_configure(UA_ServerConfig *config) {
    config->accessControl.activateSession = activate;
    config->accessControl.closeSession = close_session;
    config->accessControl.getUserRightsMask = no_write_mask;
    config->accessControl.getUserAccessLevel = access_level;
    return UA_STATUSCODE_GOOD;
}
