#include "client/download.h"

#include "client/private.h"

#include <stdlib.h>

enum {
    CHUNK_BYTES = 60000, /* fits a message of 64 KiB */
    POLL_MS = 100
};

/* A server that takes time to make the file says through a state machine when it is ready. */
static mw_status await_file(mw_client *client, const UA_NodeId *machine, mw_error *error) {
    UA_NodeId state;
    mw_status status = mw_client_child(client, machine, "CurrentState/Id", &state, error);
    int64_t deadline = mw_monotonic_ms() + (int64_t)(client->timeout_s * 1000);
    while (status == MW_OK) {
        UA_Variant value;
        status = mw_client_value(client, &state, &value, error);
        const UA_NodeId *id = UA_Variant_hasScalarType(&value, MW_UA(NODEID)) ? value.data : &state;
        bool preparing = UA_NodeId_equal(
            id,
            &(UA_NodeId){.identifier.numeric = UA_NS0ID_FILETRANSFERSTATEMACHINETYPE_READPREPARE});
        UA_Variant_clear(&value);
        if (!preparing)
            break;
        if (mw_monotonic_ms() > deadline)
            status = mw_fail(error, MW_BUSY, "%s has not made the file within %g s", client->url,
                             client->timeout_s);
        UA_Client_run_iterate(client->stack, POLL_MS);
    }
    UA_NodeId_clear(&state);
    return status;
}

/* The file need not be browsable; then the method of FileType stands for its own. */
static mw_client_method method_of(mw_client *client, const UA_NodeId *file, const char *name,
                                  UA_UInt32 of_type) {
    mw_client_method method = {.name = name};
    if (mw_client_child(client, file, name, &method.id, NULL) != MW_OK)
        method.id = UA_NODEID_NUMERIC(0, of_type);
    return method;
}

static mw_status read_all(mw_client *client, const UA_NodeId *file, UA_Variant handle,
                          UA_ByteString *content, mw_error *error) {
    mw_client_method read = method_of(client, file, "Read", UA_NS0ID_FILETYPE_READ);
    UA_Variant inputs[] = {handle, mw_variant(&(UA_Int32){CHUNK_BYTES}, MW_UA(INT32))};
    mw_status status = MW_OK;
    size_t capacity = 0;
    for (bool more = true; more;) {
        UA_CallMethodResult result;
        status = mw_client_call(client, file, read, inputs, MW_COUNT(inputs), 1, &result, error);
        UA_ByteString chunk = UA_BYTESTRING_NULL;
        if (status == MW_OK && UA_Variant_hasScalarType(result.outputArguments, MW_UA(BYTESTRING)))
            chunk = *(UA_ByteString *)result.outputArguments->data;
        if (content->length + chunk.length > MW_MAX_DOWNLOAD_BYTES)
            status =
                mw_fail(error, MW_OUT_OF_RANGE, "%s: the file is larger than the limit of %d MiB",
                        client->url, MW_MAX_DOWNLOAD_BYTES >> 20);
        else if (!mw_grow(&content->data, &capacity, content->length + chunk.length, 1))
            status = mw_client_no_memory(error);
        more = status == MW_OK && chunk.length > 0;
        if (more) {
            memcpy(content->data + content->length, chunk.data, chunk.length);
            content->length += chunk.length;
        }
        UA_CallMethodResult_clear(&result);
    }
    UA_NodeId_clear(&read.id);
    return status;
}

static mw_status read_generated(mw_client *client, const UA_Variant outputs[3],
                                UA_ByteString *content, mw_error *error) {
    if (!UA_Variant_hasScalarType(&outputs[0], MW_UA(NODEID)))
        return mw_client_refusal(client, "GenerateFileForRead", UA_STATUSCODE_BADTYPEMISMATCH,
                                 error);
    const UA_NodeId *file = outputs[0].data;
    bool at_once =
        !UA_Variant_hasScalarType(&outputs[2], MW_UA(NODEID)) || UA_NodeId_isNull(outputs[2].data);
    mw_status status = at_once ? MW_OK : await_file(client, outputs[2].data, error);
    if (status == MW_OK)
        status = read_all(client, file, outputs[1], content, error);
    mw_client_method close = method_of(client, file, "Close", UA_NS0ID_FILETYPE_CLOSE);
    UA_CallMethodResult closed; /* if it fails, the file goes with the Session */
    mw_client_call(client, file, close, &outputs[1], 1, 0, &closed, NULL);
    UA_CallMethodResult_clear(&closed);
    UA_NodeId_clear(&close.id);
    return status;
}

mw_status mw_client_download(mw_client *client, const UA_NodeId *transfer, UA_Variant options,
                             UA_ByteString *content, mw_error *error) {
    UA_CallMethodResult generated;
    UA_ByteString_init(content);
    mw_status status =
        mw_client_call(client, transfer, (mw_client_method){.name = "GenerateFileForRead"},
                       &options, 1, 3, &generated, error);
    if (status == MW_OK)
        status = read_generated(client, generated.outputArguments, content, error);
    UA_CallMethodResult_clear(&generated);
    return status;
}
