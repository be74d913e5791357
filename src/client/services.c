/* Requests: translated, cut to the server's limits, and continued to their end. */
#include "client/private.h"

#include <stdlib.h>

enum {
    MAX_REFERENCES = 1000000, /* of one node */
    MAX_EMPTY_CONTINUATIONS = 100
};

mw_status mw_client_service(mw_client *client, const void *request, const UA_DataType *request_type,
                            void *response, const UA_DataType *response_type, mw_error *error) {
    UA_init(response, response_type);
    UA_StatusCode *code = &((UA_ResponseHeader *)response)->serviceResult;
    *code = UA_STATUSCODE_BADNOTCONNECTED;
    mw_status status = mw_client_check(client, error);
    if (status != MW_OK)
        return status;
    void *copy = UA_new(request_type);
    *code = UA_STATUSCODE_BADENCODINGERROR;
    if (copy && UA_copy(request, copy, request_type) == UA_STATUSCODE_GOOD &&
        mw_translate_out(&client->namespaces, copy, request_type))
        __UA_Client_Service(client->stack, copy, request_type, response, response_type);
    if (copy)
        UA_delete(copy, request_type);
    if (!mw_translate_in(&client->namespaces, response, response_type))
        *code = UA_STATUSCODE_BADDECODINGERROR;
    return mw_client_outcome(client, request_type->typeName, *code, error);
}

/* A service whose request has an array of operations, and whose response has their results. */
typedef struct batch {
    void *request;
    const UA_DataType *request_type, *response_type;
    const char *field; /* of the request */
    mw_client_limit limit;
    const UA_DataType *item_type, *result_type;
    /* Completes the results of one request, before the next is sent. May be NULL. */
    mw_status (*finish)(mw_client *client, const void *items, void *results, size_t count,
                        mw_error *error);
} batch;

/* Whether fewer operations may pass. After a write, only a refusal of all makes that safe. */
static bool was_too_much(const batch *service, UA_StatusCode code) {
    return code == UA_STATUSCODE_BADTOOMANYOPERATIONS ||
           (service->limit != MW_LIMIT_WRITE && (code == UA_STATUSCODE_BADRESPONSETOOLARGE ||
                                                 code == UA_STATUSCODE_BADENCODINGLIMITSEXCEEDED));
}

/* MW_LATER asks for a smaller share. */
static mw_status send_share(mw_client *client, const batch *service, const void *items,
                            size_t count, void *results, mw_error *error) {
    union {
        UA_ResponseHeader header;
        UA_ReadResponse read;
        UA_WriteResponse write;
        UA_BrowseResponse browse;
    } response;
    if (!mw_structure_set(service->request_type, service->request, service->field,
                          mw_variant_array(items, count, service->item_type)))
        return mw_client_no_memory(error);
    mw_status status = mw_client_service(client, service->request, service->request_type, &response,
                                         service->response_type, error);
    UA_Variant answered = mw_structure_get(service->response_type, &response, "Results");
    if (count > 1 && was_too_much(service, response.header.serviceResult)) {
        status = MW_LATER;
    } else if (status == MW_OK && answered.arrayLength != count) {
        status = mw_fail(error, MW_DEVICE_FAILURE, "%s gave %zu results for %zu operations of a %s",
                         client->url, answered.arrayLength, count, service->request_type->typeName);
    } else if (status == MW_OK) {
        memcpy(results, answered.data, count * service->result_type->memSize);
        memset(answered.data, 0, count * service->result_type->memSize);
    }
    UA_clear(&response, service->response_type);
    return status == MW_OK && service->finish
               ? service->finish(client, items, results, count, error)
               : status;
}

static mw_status send_all(mw_client *client, const batch *service, const void *items, size_t count,
                          void **results, mw_error *error) {
    char *all = UA_Array_new(count, service->result_type);
    mw_status status = all ? MW_OK : mw_client_no_memory(error);
    size_t limit = client->limits[service->limit];
    for (size_t done = 0; status == MW_OK && done < count;) {
        size_t share = count - done < limit ? count - done : limit;
        status =
            send_share(client, service, (const char *)items + done * service->item_type->memSize,
                       share, all + done * service->result_type->memSize, error);
        if (status == MW_LATER) {
            limit = share / 2;
            status = MW_OK;
        } else {
            done += share;
        }
    }
    UA_clear(service->request, service->request_type);
    if (status != MW_OK && all)
        UA_Array_delete(all, count, service->result_type);
    *results = status == MW_OK ? all : NULL;
    return status;
}

mw_status mw_client_read(mw_client *client, const UA_ReadValueId *items, size_t count,
                         UA_DataValue **results, mw_error *error) {
    UA_ReadRequest request = {.timestampsToReturn = UA_TIMESTAMPSTORETURN_BOTH};
    batch service = {&request,      MW_UA(READREQUEST), MW_UA(READRESPONSE), "NodesToRead",
                     MW_LIMIT_READ, MW_UA(READVALUEID), MW_UA(DATAVALUE),    NULL};
    return send_all(client, &service, items, count, (void **)results, error);
}

mw_status mw_client_write(mw_client *client, const UA_WriteValue *items, size_t count,
                          UA_StatusCode **results, mw_error *error) {
    UA_WriteRequest request = {0};
    batch service = {&request,       MW_UA(WRITEREQUEST), MW_UA(WRITERESPONSE), "NodesToWrite",
                     MW_LIMIT_WRITE, MW_UA(WRITEVALUE),   MW_UA(STATUSCODE),    NULL};
    return send_all(client, &service, items, count, (void **)results, error);
}

/* Moves the references, the status and the continuation point of `more` to `result`. */
static bool append_references(UA_BrowseResult *result, UA_BrowseResult *more) {
    size_t size = sizeof(UA_ReferenceDescription);
    if (more->referencesSize > 0) {
        UA_ReferenceDescription *all =
            realloc(result->referencesSize ? result->references : NULL,
                    (result->referencesSize + more->referencesSize) * size);
        if (!all)
            return false;
        memcpy(all + result->referencesSize, more->references, more->referencesSize * size);
        result->references = all;
        result->referencesSize += more->referencesSize;
        more->referencesSize = 0;
    }
    UA_ByteString_clear(&result->continuationPoint);
    result->continuationPoint = more->continuationPoint;
    result->statusCode = more->statusCode;
    UA_ByteString_init(&more->continuationPoint);
    return true;
}

static mw_status continue_browse(mw_client *client, UA_BrowseResult *result, mw_error *error) {
    mw_status status = MW_OK;
    for (int empty = 0; status == MW_OK && result->continuationPoint.length > 0;) {
        if (result->referencesSize > MAX_REFERENCES || empty > MAX_EMPTY_CONTINUATIONS)
            return mw_fail(error, MW_OUT_OF_RANGE, "%s: the references of a node do not end",
                           client->url);
        UA_BrowseNextRequest request = {.continuationPoints = &result->continuationPoint,
                                        .continuationPointsSize = 1};
        UA_BrowseNextResponse response;
        status = mw_client_service(client, &request, MW_UA(BROWSENEXTREQUEST), &response,
                                   MW_UA(BROWSENEXTRESPONSE), error);
        empty += response.resultsSize != 1 || response.results->referencesSize == 0;
        if (status == MW_OK && response.resultsSize == 1 &&
            !append_references(result, response.results))
            status = mw_client_no_memory(error);
        UA_BrowseNextResponse_clear(&response);
    }
    return status;
}

/* A server has few continuation points. A node that got none, or lost its own, is asked alone. */
static mw_status finish_browse(mw_client *client, const void *items, void *results, size_t count,
                               mw_error *error) {
    UA_BrowseResult *each = results;
    mw_status status = MW_OK;
    for (size_t i = 0; status == MW_OK && i < count; i++)
        status = continue_browse(client, &each[i], error);
    for (size_t i = 0; status == MW_OK && count > 1 && i < count; i++) {
        if (each[i].statusCode != UA_STATUSCODE_BADNOCONTINUATIONPOINTS &&
            each[i].statusCode != UA_STATUSCODE_BADCONTINUATIONPOINTINVALID)
            continue;
        UA_BrowseResult *alone = NULL;
        status =
            mw_client_browse(client, (const UA_BrowseDescription *)items + i, 1, &alone, error);
        if (alone) {
            UA_BrowseResult_clear(&each[i]);
            each[i] = *alone;
            free(alone);
        }
    }
    return status;
}

mw_status mw_client_browse(mw_client *client, const UA_BrowseDescription *items, size_t count,
                           UA_BrowseResult **results, mw_error *error) {
    UA_BrowseRequest request = {0};
    batch service = {
        &request,        MW_UA(BROWSEREQUEST),     MW_UA(BROWSERESPONSE), "NodesToBrowse",
        MW_LIMIT_BROWSE, MW_UA(BROWSEDESCRIPTION), MW_UA(BROWSERESULT),   finish_browse};
    return send_all(client, &service, items, count, (void **)results, error);
}

UA_BrowseDescription mw_client_forward(const UA_NodeId *node, UA_UInt32 reference,
                                       UA_UInt32 node_classes) {
    return (UA_BrowseDescription){.nodeId = *node,
                                  .referenceTypeId = UA_NODEID_NUMERIC(0, reference),
                                  .includeSubtypes = true,
                                  .nodeClassMask = node_classes,
                                  .resultMask = UA_BROWSERESULTMASK_ALL};
}

mw_status mw_client_value(mw_client *client, const UA_NodeId *node, UA_Variant *value,
                          mw_error *error) {
    UA_ReadValueId item = {.nodeId = *node, .attributeId = UA_ATTRIBUTEID_VALUE};
    UA_DataValue *read = NULL;
    UA_Variant_init(value);
    mw_status status = mw_client_read(client, &item, 1, &read, error);
    if (!read)
        return status;
    if (UA_StatusCode_isBad(read->status)) {
        status = mw_client_refusal(client, "a read", read->status, error);
    } else {
        *value = read->value;
        UA_Variant_init(&read->value);
    }
    UA_DataValue_delete(read);
    return status;
}

mw_status mw_client_child(mw_client *client, const UA_NodeId *parent, const char *path,
                          UA_NodeId *child, mw_error *error) {
    UA_String name = {strcspn(path, "/"), (UA_Byte *)path};
    UA_BrowseDescription item = mw_client_forward(parent, UA_NS0ID_HIERARCHICALREFERENCES, 0);
    UA_BrowseResult *children = NULL;
    UA_NodeId_init(child);
    mw_status status = mw_client_browse(client, &item, 1, &children, error);
    if (!children)
        return status;
    const UA_NodeId *found = NULL;
    for (size_t i = 0; !found && i < children->referencesSize; i++)
        if (UA_String_equal(&children->references[i].browseName.name, &name) &&
            UA_ExpandedNodeId_isLocal(&children->references[i].nodeId))
            found = &children->references[i].nodeId.nodeId;
    if (!found)
        status = mw_fail(error, MW_NOT_FOUND, "%s: the machine has no %.*s", client->url,
                         MW_STRING_ARGUMENTS(name));
    else if (path[name.length])
        status = mw_client_child(client, found, path + name.length + 1, child, error);
    else if (UA_NodeId_copy(found, child))
        status = mw_client_no_memory(error);
    UA_BrowseResult_delete(children);
    return status;
}

mw_status mw_client_call(mw_client *client, const UA_NodeId *object, mw_client_method method,
                         const UA_Variant *inputs, size_t input_count, size_t output_count,
                         UA_CallMethodResult *result, mw_error *error) {
    UA_CallMethodResult_init(result);
    UA_NodeId found = UA_NODEID_NULL;
    if (UA_NodeId_isNull(&method.id)) {
        mw_status looked_up = mw_client_child(client, object, method.name, &found, error);
        if (looked_up == MW_NOT_FOUND)
            return mw_fail(error, MW_NOT_SUPPORTED, "%s: the machine does not offer the method %s",
                           client->url, method.name);
        if (looked_up != MW_OK)
            return looked_up;
        method.id = found;
    }
    UA_CallMethodRequest call = {*object, method.id, input_count, (UA_Variant *)inputs};
    UA_CallRequest request = {.methodsToCall = &call, .methodsToCallSize = 1};
    UA_CallResponse response;
    mw_status status = mw_client_service(client, &request, MW_UA(CALLREQUEST), &response,
                                         MW_UA(CALLRESPONSE), error);
    result->statusCode =
        status == MW_OK ? UA_STATUSCODE_BADUNKNOWNRESPONSE : response.responseHeader.serviceResult;
    if (status == MW_OK && response.resultsSize == 1) {
        *result = *response.results;
        UA_CallMethodResult_init(response.results);
    }
    UA_CallResponse_clear(&response);
    UA_NodeId_clear(&found);
    if (status == MW_OK && UA_StatusCode_isBad(result->statusCode))
        return mw_client_refusal(client, method.name, result->statusCode, error);
    if (status == MW_OK && result->outputArgumentsSize < output_count)
        return mw_fail(error, MW_DEVICE_FAILURE, "%s: %s answered %s with %zu of %zu outputs",
                       client->url, method.name, UA_StatusCode_name(result->statusCode),
                       result->outputArgumentsSize, output_count);
    return status;
}
