/* open62541 with nothing but plain variables, for comparison in bench/speed.js.
 *   bare_server IDS CERTIFICATE KEY BURST
 * IDS has a string NodeId on each line. saw/ManualCut fires BURST events, each by a node of its
 * own. */
#include "base/file.h"
#include "model/model.h"
#include "model/variant.h"

#include <open62541/plugin/log_stdout.h>
#include <open62541/plugin/pki_default.h>
#include <open62541/server_config_default.h>

#include <stdio.h>
#include <stdlib.h>

#define STANDARD(name) UA_NODEID_NUMERIC(0, UA_NS0ID_##name)

static UA_ByteString bytes_of(const char *path) {
    UA_ByteString bytes = {0};
    if (mw_file_read(path, 64 << 20, (char **)&bytes.data, &bytes.length, NULL) != MW_OK)
        exit(1);
    return bytes;
}

static void set_field(UA_Server *server, UA_NodeId event, char *name, UA_Variant value) {
    UA_Server_writeObjectProperty(server, event, UA_QUALIFIEDNAME(0, name), value);
}

static UA_StatusCode fire(UA_Server *server, const UA_NodeId *session, void *session_context,
                          const UA_NodeId *method, void *burst, const UA_NodeId *object,
                          void *object_context, size_t input_count, const UA_Variant *inputs,
                          size_t output_count, UA_Variant *outputs) {
    (void)session, (void)session_context, (void)method, (void)object_context;
    (void)input_count, (void)inputs, (void)output_count, (void)outputs;
    UA_StatusCode status = UA_STATUSCODE_GOOD;
    UA_LocalizedText message = {.text = mw_string("Product cut of 2000 mm")};
    for (size_t i = 0; i < *(size_t *)burst; i++) {
        UA_NodeId event;
        status |= UA_Server_createEvent(server, STANDARD(BASEEVENTTYPE), &event);
        set_field(server, event, "Time",
                  mw_variant(&(UA_DateTime){UA_DateTime_now()}, MW_UA(DATETIME)));
        set_field(server, event, "Severity", mw_variant(&(UA_UInt16){100}, MW_UA(UINT16)));
        set_field(server, event, "Message", mw_variant(&message, MW_UA(LOCALIZEDTEXT)));
        set_field(server, event, "SourceName",
                  mw_variant(&object->identifier.string, MW_UA(STRING)));
        status |= UA_Server_triggerEvent(server, event, *object, NULL, true);
    }
    return status;
}

static void add_nodes(UA_Server *server, char *ids, size_t *burst) {
    for (int index = 2; index <= MW_NS_PLANT; index++) {
        char uri[20];
        snprintf(uri, sizeof uri, "urn:%d", index);
        UA_Server_addNamespace(server, uri);
    }
    UA_NodeId saw = UA_NODEID_STRING(MW_NS_PLANT, "saw");
    UA_Server_addObjectNode(server, saw, STANDARD(OBJECTSFOLDER), STANDARD(ORGANIZES),
                            UA_QUALIFIEDNAME(1, "saw"), STANDARD(BASEOBJECTTYPE),
                            UA_ObjectAttributes_default, NULL, NULL);
    UA_Server_addMethodNode(server, UA_NODEID_STRING(MW_NS_PLANT, "saw/ManualCut"), saw,
                            STANDARD(HASCOMPONENT), UA_QUALIFIEDNAME(1, "ManualCut"),
                            UA_MethodAttributes_default, fire, 0, NULL, 0, NULL, burst, NULL);
    UA_VariableAttributes attributes = UA_VariableAttributes_default;
    attributes.value = mw_variant(&(UA_Double){12.5}, MW_UA(DOUBLE));
    attributes.dataType = MW_UA(DOUBLE)->typeId;
    for (char *id = NULL; (id = strsep(&ids, "\n")) && *id;)
        UA_Server_addVariableNode(server, UA_NODEID_STRING(MW_NS_PLANT, id), saw,
                                  STANDARD(HASCOMPONENT), UA_QUALIFIEDNAME(1, id),
                                  STANDARD(BASEDATAVARIABLETYPE), attributes, NULL, NULL);
}

int main(int argc, char **argv) {
    if (argc != 5)
        return 2;
    UA_Logger quiet = UA_Log_Stdout_withLevel(UA_LOGLEVEL_FATAL);
    quiet.clear = NULL;
    UA_ServerConfig config = {.logging = &quiet};
    UA_ByteString certificate = bytes_of(argv[2]);
    UA_ByteString key = bytes_of(argv[3]);
    if (UA_ServerConfig_setDefaultWithSecurityPolicies(&config, 0, &certificate, &key, NULL, 0,
                                                       NULL, 0, NULL, 0))
        return 1;
    UA_CertificateVerification_AcceptAll(&config.secureChannelPKI);
    config.serverUrls[0] = UA_STRING_ALLOC("opc.tcp://127.0.0.1:0");
    config.applicationDescription.applicationUri = UA_STRING_ALLOC("urn:bench");
    config.publishingIntervalLimits.min = 10;
    config.queueSizeLimits.max = 10000;
    UA_Server *server = UA_Server_newWithConfig(&config);
    size_t burst = strtoul(argv[4], NULL, 10);
    add_nodes(server, (char *)bytes_of(argv[1]).data, &burst);
    if (UA_Server_run_startup(server) != UA_STATUSCODE_GOOD)
        return 1;
    printf("ready %.*s\n",
           MW_STRING_ARGUMENTS(*UA_Server_getConfig(server)->applicationDescription.discoveryUrls));
    fflush(stdout);
    for (;;)
        UA_Server_run_iterate(server, true);
}
