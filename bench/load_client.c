/* The one client that loads every server of bench/speed.js. It prints one line of numbers.
 *   load_client URL SECONDS read COUNT [CERTIFICATE KEY]   values a second; NodeIds on standard
 * input load_client URL SECONDS events BURST                   events a second, and how many were
 * lost load_client URL SECONDS call 0                         the median round trip in milliseconds
 * A call to saw/ManualCut makes the server fire a burst of events. */
#include "base/file.h"
#include "model/model.h"
#include "model/variant.h"

#include <open62541/client_config_default.h>
#include <open62541/client_highlevel.h>
#include <open62541/client_subscriptions.h>
#include <open62541/plugin/log_stdout.h>
#include <open62541/plugin/pki_default.h>

#include <stdio.h>
#include <stdlib.h>

enum {
    MAX_IDS = 1000,
    MAX_CALLS = 100000
};

static double now_s(void) {
    return (double)UA_DateTime_nowMonotonic() / UA_DATETIME_SEC;
}

static void require(UA_StatusCode status, const char *what) {
    if (status == UA_STATUSCODE_GOOD)
        return;
    fprintf(stderr, "%s: %s\n", what, UA_StatusCode_name(status));
    exit(1);
}

static void measure_reads(UA_Client *client, double seconds, size_t count) {
    static UA_ReadValueId ids[MAX_IDS];
    char line[1024];
    size_t known = 0;
    while (known < count && known < MAX_IDS && fgets(line, sizeof line, stdin)) {
        ids[known].attributeId = UA_ATTRIBUTEID_VALUE;
        require(UA_NodeId_parse(&ids[known++].nodeId,
                                (UA_String){strcspn(line, "\n"), (UA_Byte *)line}),
                line);
    }
    UA_ReadRequest request = {.timestampsToReturn = UA_TIMESTAMPSTORETURN_SOURCE,
                              .nodesToRead = ids,
                              .nodesToReadSize = known};
    size_t values = 0;
    double began = now_s();
    while (now_s() < began + seconds) {
        UA_ReadResponse response = UA_Client_Service_read(client, request);
        require(response.responseHeader.serviceResult, "Read");
        for (size_t i = 0; i < response.resultsSize; i++, values++)
            require(response.results[i].status, "a value");
        UA_ReadResponse_clear(&response);
    }
    printf("%.0f\n", (double)values / (now_s() - began));
}

static void call(UA_Client *client) {
    require(UA_Client_call(client, UA_NODEID_STRING(MW_NS_PLANT, "saw"),
                           UA_NODEID_STRING(MW_NS_PLANT, "saw/ManualCut"), 0, NULL, NULL, NULL),
            "Call");
}

static int by_value(const void *a, const void *b) {
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static void measure_calls(UA_Client *client, double seconds) {
    static double times[MAX_CALLS];
    size_t count = 0;
    double end = now_s() + seconds;
    while (count == 0 || (count < MAX_CALLS && now_s() < end)) {
        double began = now_s();
        call(client);
        times[count++] = now_s() - began;
    }
    qsort(times, count, sizeof *times, by_value);
    printf("%.4f\n", times[count / 2] * 1000);
}

static void count_event(UA_Client *client, UA_UInt32 subscription, void *subscription_context,
                        UA_UInt32 item, void *received, size_t count, UA_Variant *fields) {
    (void)client, (void)subscription, (void)subscription_context, (void)item;
    *(size_t *)received +=
        count > 1 && fields[1].type &&
        ((UA_NodeId *)fields[1].data)->identifier.numeric != UA_NS0ID_EVENTQUEUEOVERFLOWEVENTTYPE;
}

static void measure_events(UA_Client *client, double seconds, size_t burst) {
    static char *const names[] = {"EventId", "EventType",   "SourceNode", "SourceName",
                                  "Time",    "ReceiveTime", "Message",    "Severity"};
    UA_QualifiedName paths[MW_COUNT(names)];
    UA_SimpleAttributeOperand clauses[MW_COUNT(names)];
    for (size_t i = 0; i < MW_COUNT(names); i++) {
        paths[i] = UA_QUALIFIEDNAME(0, names[i]);
        clauses[i] = (UA_SimpleAttributeOperand){
            UA_NODEID_NUMERIC(0, UA_NS0ID_BASEEVENTTYPE), 1, &paths[i], UA_ATTRIBUTEID_VALUE, {0}};
    }
    UA_EventFilter filter = {.selectClausesSize = MW_COUNT(names), .selectClauses = clauses};
    UA_CreateSubscriptionRequest asked = UA_CreateSubscriptionRequest_default();
    asked.requestedPublishingInterval = 10;
    UA_UInt32 subscription =
        UA_Client_Subscriptions_create(client, asked, NULL, NULL, NULL).subscriptionId;
    UA_MonitoredItemCreateRequest item =
        UA_MonitoredItemCreateRequest_default(UA_NODEID_NUMERIC(0, UA_NS0ID_SERVER));
    item.itemToMonitor.attributeId = UA_ATTRIBUTEID_EVENTNOTIFIER;
    item.requestedParameters.queueSize = (UA_UInt32)burst;
    UA_ExtensionObject_setValueNoDelete(&item.requestedParameters.filter, &filter,
                                        MW_UA(EVENTFILTER));
    size_t received = 0;
    size_t fired = 0;
    require(UA_Client_MonitoredItems_createEvent(client, subscription, UA_TIMESTAMPSTORETURN_BOTH,
                                                 item, &received, count_event, NULL)
                .statusCode,
            "the event item");
    double began = now_s();
    while (now_s() < began + seconds && received == fired) {
        call(client);
        fired += burst;
        double patience = now_s() + 10;
        while (received < fired && now_s() < patience)
            UA_Client_run_iterate(client, 1);
    }
    printf("%.0f %zu\n", (double)received / (now_s() - began), fired - received);
}

static UA_ByteString bytes_of(const char *path) {
    UA_ByteString bytes = {0};
    require(mw_file_read(path, 1 << 20, (char **)&bytes.data, &bytes.length, NULL)
                ? UA_STATUSCODE_BADNOTFOUND
                : 0,
            path);
    return bytes;
}

int main(int argc, char **argv) {
    if (argc < 5)
        return 2;
    UA_Logger quiet = UA_Log_Stdout_withLevel(UA_LOGLEVEL_FATAL);
    quiet.clear = NULL;
    UA_ClientConfig config = {.logging = &quiet, .timeout = 60000};
    UA_ClientConfig_setDefault(&config);
    config.securityMode = UA_MESSAGESECURITYMODE_NONE;
    if (argc == 7) {
        require(UA_ClientConfig_setDefaultEncryption(&config, bytes_of(argv[5]), bytes_of(argv[6]),
                                                     NULL, 0, NULL, 0),
                "the certificate");
        UA_CertificateVerification_AcceptAll(&config.certificateVerification);
        config.securityMode = UA_MESSAGESECURITYMODE_SIGNANDENCRYPT;
        config.securityPolicyUri =
            UA_STRING_ALLOC("http://opcfoundation.org/UA/SecurityPolicy#Basic256Sha256");
        UA_String_clear(&config.clientDescription.applicationUri);
        config.clientDescription.applicationUri = UA_STRING_ALLOC("urn:bench");
    }
    UA_Client *client = UA_Client_newWithConfig(&config);
    require(UA_Client_connect(client, argv[1]), argv[1]);
    double seconds = strtod(argv[2], NULL);
    size_t count = strtoul(argv[4], NULL, 10);
    if (strcmp(argv[3], "read") == 0)
        measure_reads(client, seconds, count);
    else if (strcmp(argv[3], "events") == 0)
        measure_events(client, seconds, count);
    else
        measure_calls(client, seconds);
    UA_Client_delete(client);
    return 0;
}
