/* The patches of deps/patches that no client can show. */
#include "unit.h"

#include "model/variant.h"

#include <open62541/client_config_default.h>
#include <open62541/client_subscriptions.h>
#include <open62541/plugin/log_stdout.h>
#include <open62541/server.h>
#include <open62541/server_config_default.h>

#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>

/* A Range (encoding 886) of 16 bytes with this in its length field, in each place it can stand. */
static UA_StatusCode decode_range(const char *prefix, size_t prefix_size, const UA_DataType *type,
                                  UA_Byte length) {
    UA_Byte bytes[64] = {0};
    memcpy(bytes, prefix, prefix_size);
    memcpy(bytes + prefix_size, (UA_Byte[]){0x01, 0x00, 0x76, 0x03, 0x01, length}, 6);
    void *decoded = UA_new(type);
    UA_StatusCode status =
        UA_decodeBinary(&(UA_ByteString){prefix_size + 9 + 16, bytes}, decoded, type, NULL);
    UA_delete(decoded, type);
    return status;
}

static void extension_object_length_is_checked(void **state) {
    (void)state;
    for (UA_Byte length = 8; length <= 24; length += 8) {
        UA_StatusCode expected = length == 16 ? UA_STATUSCODE_GOOD : UA_STATUSCODE_BADDECODINGERROR;
        assert_int_equal(decode_range("", 0, MW_UA(EXTENSIONOBJECT), length), expected);
        assert_int_equal(decode_range("\x16", 1, MW_UA(VARIANT), length), expected);
        assert_int_equal(decode_range("\x96\x01\x00\x00\x00", 5, MW_UA(VARIANT), length), expected);
    }
}

static atomic_bool denied, stopped;

static UA_Byte access_level(UA_Server *server, UA_AccessControl *control, const UA_NodeId *id,
                            void *session, const UA_NodeId *node, void *context) {
    (void)server, (void)control, (void)id, (void)session, (void)context;
    return denied && node->namespaceIndex == 1 ? 0 : 0xFF;
}

static void *serve(void *server) {
    while (!stopped)
        UA_Server_run_iterate(server, true);
    return NULL;
}

typedef struct samples {
    size_t count;
    UA_StatusCode last;
} samples;

static void on_sample(UA_Client *client, UA_UInt32 subscription, void *subscription_context,
                      UA_UInt32 item, void *context, UA_DataValue *value) {
    (void)client, (void)subscription, (void)subscription_context, (void)item;
    *(samples *)context = (samples){((samples *)context)->count + 1, value->status};
}

static void wait_for(UA_Client *client, const samples *seen, size_t count) {
    for (int round = 0; round < 6000 && seen->count < count; round++)
        UA_Client_run_iterate(client, 10);
    assert_int_equal(seen->count, count);
}

static UA_Server *start_server(UA_Logger *quiet, UA_NodeId variable, char *url, size_t size) {
    UA_ServerConfig config = {.logging = quiet};
    assert_int_equal(UA_ServerConfig_setMinimal(&config, 0, NULL), 0);
    UA_String_clear(config.serverUrls);
    *config.serverUrls = UA_STRING_ALLOC("opc.tcp://127.0.0.1:0");
    config.accessControl.getUserAccessLevel = access_level;
    UA_Server *server = UA_Server_newWithConfig(&config);
    UA_VariableAttributes attributes = UA_VariableAttributes_default;
    attributes.value = mw_variant(&(UA_Int32){1}, MW_UA(INT32));
    UA_Server_addVariableNode(server, variable, UA_NODEID_NUMERIC(0, UA_NS0ID_OBJECTSFOLDER),
                              UA_NODEID_NUMERIC(0, UA_NS0ID_ORGANIZES),
                              UA_QUALIFIEDNAME(1, "secret"), UA_NODEID_NULL, attributes, NULL,
                              NULL);
    assert_int_equal(UA_Server_run_startup(server), 0);
    const UA_String *found = UA_Server_getConfig(server)->applicationDescription.discoveryUrls;
    snprintf(url, size, "%.*s", (int)found->length, (const char *)found->data);
    return server;
}

static void interval_0_samples_with_the_subscribers_rights(void **state) {
    (void)state;
    UA_Logger quiet = UA_Log_Stdout_withLevel(UA_LOGLEVEL_FATAL);
    quiet.clear = NULL;
    UA_NodeId variable = UA_NODEID_NUMERIC(1, 1);
    char url[64];
    UA_Server *server = start_server(&quiet, variable, url, sizeof url);
    pthread_t thread;
    pthread_create(&thread, NULL, serve, server);
    UA_ClientConfig config = {.logging = &quiet, .timeout = 60000};
    UA_ClientConfig_setDefault(&config);
    UA_Client *client = UA_Client_newWithConfig(&config);
    assert_int_equal(UA_Client_connect(client, url), 0);
    UA_CreateSubscriptionRequest asked = UA_CreateSubscriptionRequest_default();
    asked.requestedPublishingInterval = 100;
    UA_UInt32 subscription =
        UA_Client_Subscriptions_create(client, asked, NULL, NULL, NULL).subscriptionId;
    UA_MonitoredItemCreateRequest item = UA_MonitoredItemCreateRequest_default(variable);
    item.requestedParameters.samplingInterval = 0;
    samples seen = {0};
    UA_Client_MonitoredItems_createDataChange(client, subscription, UA_TIMESTAMPSTORETURN_BOTH,
                                              item, &seen, on_sample, NULL);
    wait_for(client, &seen, 1);

    denied = true;
    UA_Server_writeValue(server, variable, mw_variant(&(UA_Int32){2}, MW_UA(INT32)));
    wait_for(client, &seen, 2);
    assert_int_equal(seen.last, UA_STATUSCODE_BADUSERACCESSDENIED);

    UA_Client_delete(client);
    stopped = true;
    pthread_join(thread, NULL);
    UA_Server_run_shutdown(server);
    UA_Server_delete(server);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(extension_object_length_is_checked),
        cmocka_unit_test(interval_0_samples_with_the_subscribers_rights),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
