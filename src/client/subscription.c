#include "client/private.h"

#include <math.h>
#include <open62541/client_subscriptions.h>
#include <stdlib.h>

static void arrive(mw_client *client, void *tag, UA_DataValue value) {
    if (!mw_translate_in(&client->namespaces, &value, MW_UA(DATAVALUE)) ||
        !MW_GROW(client->arrived, client->arrived_capacity, client->arrived_count)) {
        UA_DataValue_clear(&value);
        mw_client_lose(client, UA_STATUSCODE_BADDECODINGERROR); /* rather than leave a gap */
        return;
    }
    client->arrived[client->arrived_count++] = (mw_notification){(uintptr_t)tag, value};
}

static void on_change(UA_Client *stack, UA_UInt32 subscription, void *client, UA_UInt32 item,
                      void *tag, UA_DataValue *value) {
    (void)stack, (void)subscription, (void)item;
    arrive(client, tag, *value);
    UA_DataValue_init(value);
}

static void on_event(UA_Client *stack, UA_UInt32 subscription, void *client, UA_UInt32 item,
                     void *tag, size_t count, UA_Variant *fields) {
    (void)stack, (void)subscription, (void)item;
    UA_DataValue value = {.hasValue = true};
    if (UA_Variant_setArrayCopy(&value.value, fields, count, MW_UA(VARIANT)))
        mw_client_lose(client, UA_STATUSCODE_BADOUTOFMEMORY);
    else
        arrive(client, tag, value);
}

static void on_status(UA_Client *stack, UA_UInt32 subscription, void *client,
                      UA_StatusChangeNotification *change) {
    (void)stack, (void)subscription, (void)change; /* it has timed out, or was transferred */
    mw_client_lose(client, UA_STATUSCODE_BADNOSUBSCRIPTION);
}

static void on_deleted(UA_Client *stack, UA_UInt32 subscription, void *client) {
    on_status(stack, subscription, client, NULL);
}

mw_status mw_client_subscribe(mw_client *client, double interval_ms, mw_error *error) {
    mw_status status = mw_client_check(client, error);
    if (status != MW_OK || client->subscription)
        return status;
    UA_CreateSubscriptionRequest request = UA_CreateSubscriptionRequest_default();
    request.requestedPublishingInterval = interval_ms;
    request.requestedMaxKeepAliveCount = (UA_UInt32)ceil(1000 / fmax(interval_ms, 10));
    request.maxNotificationsPerPublish = 1000;
    UA_CreateSubscriptionResponse response =
        UA_Client_Subscriptions_create(client->stack, request, client, on_status, on_deleted);
    client->subscription = response.subscriptionId;
    status =
        mw_client_outcome(client, "a subscription", response.responseHeader.serviceResult, error);
    UA_CreateSubscriptionResponse_clear(&response);
    return status;
}

enum {
    MAX_SHARE = 500
};

static bool is_for_events(const UA_MonitoredItemCreateRequest *item) {
    return item->itemToMonitor.attributeId == UA_ATTRIBUTEID_EVENTNOTIFIER;
}

/* The items are all for events, or all for data. */
static UA_StatusCode create_share(mw_client *client, const UA_MonitoredItemCreateRequest *items,
                                  size_t count, size_t first_tag, UA_StatusCode *codes) {
    void *tags[MAX_SHARE];
    UA_Client_EventNotificationCallback for_events[MAX_SHARE];
    UA_Client_DataChangeNotificationCallback for_changes[MAX_SHARE];
    UA_Client_DeleteMonitoredItemCallback for_deletion[MAX_SHARE] = {0};
    for (size_t i = 0; i < count; i++) {
        tags[i] = (void *)(uintptr_t)(first_tag + i); // NOLINT(performance-no-int-to-ptr)
        for_events[i] = on_event;
        for_changes[i] = on_change;
    }
    UA_CreateMonitoredItemsRequest asked = {.subscriptionId = client->subscription,
                                            .timestampsToReturn = UA_TIMESTAMPSTORETURN_BOTH,
                                            .itemsToCreate = (void *)items,
                                            .itemsToCreateSize = count};
    UA_CreateMonitoredItemsRequest request;
    UA_CreateMonitoredItemsResponse response = {.responseHeader.serviceResult =
                                                    UA_STATUSCODE_BADENCODINGERROR};
    if (UA_CreateMonitoredItemsRequest_copy(&asked, &request) == UA_STATUSCODE_GOOD &&
        mw_translate_out(&client->namespaces, &request, MW_UA(CREATEMONITOREDITEMSREQUEST)))
        response = is_for_events(items)
                       ? UA_Client_MonitoredItems_createEvents(client->stack, request, tags,
                                                               for_events, for_deletion)
                       : UA_Client_MonitoredItems_createDataChanges(client->stack, request, tags,
                                                                    for_changes, for_deletion);
    for (size_t i = 0; i < count; i++)
        codes[i] = i < response.resultsSize ? response.results[i].statusCode
                                            : UA_STATUSCODE_BADUNKNOWNRESPONSE;
    UA_StatusCode code = response.responseHeader.serviceResult;
    UA_CreateMonitoredItemsRequest_clear(&request);
    UA_CreateMonitoredItemsResponse_clear(&response);
    return code;
}

mw_status mw_client_monitor(mw_client *client, const UA_MonitoredItemCreateRequest *items,
                            size_t count, size_t first_tag, UA_StatusCode *codes, mw_error *error) {
    mw_status status = mw_client_subscribe(client, 100, error);
    size_t limit = client->limits[MW_LIMIT_MONITOR];
    for (size_t done = 0; status == MW_OK && done < count;) {
        size_t share = 1;
        while (done + share < count && share < limit && share < MAX_SHARE &&
               is_for_events(&items[done + share]) == is_for_events(&items[done]))
            share++;
        UA_StatusCode code =
            create_share(client, items + done, share, first_tag + done, codes + done);
        if (code == UA_STATUSCODE_BADTOOMANYOPERATIONS && share > 1) {
            limit = share / 2;
            continue;
        }
        status = mw_client_outcome(client, "monitored items", code, error);
        done += share;
    }
    return status;
}

mw_status mw_client_next(mw_client *client, int wait_ms, mw_notification *notification,
                         mw_error *error) {
    *notification = (mw_notification){0};
    if (client->taken == client->arrived_count) {
        client->taken = client->arrived_count = 0;
        if (mw_client_check(client, NULL) == MW_OK)
            UA_Client_run_iterate(client->stack, wait_ms > 0 ? (UA_UInt32)wait_ms : 0);
    }
    if (client->taken < client->arrived_count) {
        *notification = client->arrived[client->taken++];
        return MW_OK;
    }
    mw_status status = mw_client_check(client, error);
    return status == MW_OK ? MW_LATER : status;
}
