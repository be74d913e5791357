/* The methods of ResultManagement and ResultTransfer (OPC 40001-101, 7). A refusal is the output
 * "Error" of a Good call, since a Bad one would drop the outputs. */
#include "blocks/results/private.h"

#include "blocks/file_transfer.h"
#include "blocks/results/file.h"

enum {
    DEFAULT_HOLD_MS = 60 * 1000,
    LONGEST_HOLD_MS = 60 * 60 * 1000,
    MAX_ACKNOWLEDGED = 10000
};

int64_t mw_results_first_held(const mw_results *results) {
    int64_t first = INT64_MAX;
    int64_t now = mw_monotonic_ms();
    for (size_t i = 0; i < MW_RESULT_HANDLES; i++) {
        const mw_result_handle *handle = &results->handles[i];
        if (handle->value && handle->until_ms > now && handle->first < first)
            first = handle->first;
    }
    return first;
}

/* The last input of each method that gives a handle is its Timeout. */
static UA_UInt32 open_handle(mw_results *results, const mw_command *command, int64_t first) {
    UA_Int32 hold_ms = *(UA_Int32 *)command->inputs[command->input_count - 1].data;
    hold_ms = hold_ms < 0 ? DEFAULT_HOLD_MS : hold_ms > LONGEST_HOLD_MS ? LONGEST_HOLD_MS : hold_ms;
    UA_UInt32 value = results->last_handle = results->last_handle % UINT32_MAX + 1;
    results->handles[value % MW_RESULT_HANDLES] =
        (mw_result_handle){value, command->caller.id, first, mw_monotonic_ms() + hold_ms};
    return value;
}

static void close_session(void *context, mw_notice *notice) {
    mw_results *results = context;
    for (size_t i = 0; i < MW_RESULT_HANDLES; i++)
        if (UA_NodeId_equal(&results->handles[i].session, &notice->session->id))
            results->handles[i].value = 0;
}

static UA_StatusCode output_error(mw_command *command, UA_Int32 error) {
    return mw_command_output(command, command->output_count - 1, mw_variant(&error, MW_UA(INT32)));
}

static UA_StatusCode reply(mw_results *results, mw_command *command, int64_t first,
                           UA_Variant value, mw_result_error error) {
    if (mw_store_read_failed(mw_results_store(results)))
        return UA_STATUSCODE_BADRESOURCEUNAVAILABLE;
    UA_UInt32 handle = error == MW_RESULT_FINE ? open_handle(results, command, first) : 0;
    return mw_command_output(command, 0, mw_variant(&handle, MW_UA(UINT32))) |
           mw_command_output(command, 1, value) | output_error(command, error);
}

static UA_StatusCode reply_with_result(mw_results *results, mw_command *command, int64_t number) {
    if (number == 0)
        return reply(results, command, 0, (UA_Variant){0}, MW_RESULT_UNKNOWN);
    void *result = mw_results_load(results, number);
    if (!result)
        return UA_STATUSCODE_BADDATALOST;
    UA_StatusCode status =
        reply(results, command, number, mw_variant(result, results->type), MW_RESULT_FINE);
    UA_delete(result, results->type);
    return status;
}

static UA_StatusCode get_by_id(void *context, mw_command *command) {
    return reply_with_result(context, command,
                             mw_results_find(context, *(UA_String *)command->inputs[0].data));
}

static UA_StatusCode get_latest(void *context, mw_command *command) {
    return reply_with_result(context, command, mw_results_latest(context));
}

static UA_StatusCode get_filtered(void *context, mw_command *command) {
    const UA_Variant *inputs = command->inputs;
    if (inputs[0].type != MW_UA(CONTENTFILTER))
        return mw_command_refuse_input(command, 0, UA_STATUSCODE_BADTYPEMISMATCH);
    if (inputs[1].arrayLength > 0 && inputs[1].type != MW_UA(RELATIVEPATH))
        return mw_command_refuse_input(command, 1, UA_STATUSCODE_BADTYPEMISMATCH);
    mw_result_search search = {.filter = inputs[0].data,
                               .order = inputs[1].data,
                               .order_count = inputs[1].arrayLength,
                               .limit = *(UA_UInt32 *)inputs[2].data};
    UA_StatusCode status = mw_results_search(context, &search);
    if (status == UA_STATUSCODE_GOOD)
        status = reply(context, command, search.first, search.ids, search.error);
    UA_Variant_clear(&search.ids);
    return status;
}

static UA_StatusCode release_handle(void *context, mw_command *command) {
    mw_results *results = context;
    UA_UInt32 value = *(UA_UInt32 *)command->inputs[0].data;
    mw_result_handle *handle = &results->handles[value % MW_RESULT_HANDLES];
    if (!value || handle->value != value || !UA_NodeId_equal(&handle->session, &command->caller.id))
        return output_error(command, MW_RESULT_UNKNOWN_HANDLE);
    handle->value = 0;
    return output_error(command, MW_RESULT_FINE);
}

static UA_StatusCode acknowledge(void *context, mw_command *command) {
    const UA_String *ids = command->inputs[0].data;
    size_t count = command->inputs[0].arrayLength;
    if (count > MAX_ACKNOWLEDGED)
        return mw_command_refuse_input(command, 0, UA_STATUSCODE_BADTOOMANYOPERATIONS);
    UA_Int32 *errors = UA_Array_new(count, MW_UA(INT32));
    if (!errors)
        return UA_STATUSCODE_BADOUTOFMEMORY;
    mw_result_error error = MW_RESULT_FINE;
    for (size_t i = 0; i < count; i++) {
        int64_t number = mw_results_find(context, ids[i]);
        if (number)
            mw_results_release(context, number, true);
        else
            errors[i] = error = MW_RESULT_UNKNOWN;
    }
    UA_StatusCode status = mw_command_output(
        command, 0, mw_variant_array(error ? errors : NULL, error ? count : 0, MW_UA(INT32)));
    UA_Array_delete(errors, count, MW_UA(INT32));
    return mw_store_read_failed(mw_results_store(context)) ? UA_STATUSCODE_BADRESOURCEUNAVAILABLE
                                                           : status | output_error(command, error);
}

static UA_StatusCode produce_file(void *context, mw_command *command, UA_ByteString *content) {
    const mw_results *results = context;
    UA_Variant options = mw_variant_item(&command->inputs[0], 0);
    UA_Variant id = mw_structure_get(options.type, options.data, "ResultId");
    if (!mw_variant_text(&id))
        return mw_command_refuse_input(command, 0, UA_STATUSCODE_BADTYPEMISMATCH);
    return mw_result_copy_file(results->machine, *mw_variant_text(&id), content);
}

void mw_results_implement(mw_results *results, mw_entry *transfer_timeout) {
    static const mw_file_owner reports = {.produce = produce_file};
    static const struct {
        const char *name;
        mw_method method;
    } methods[] = {
        {"GetResultById", {.act = get_by_id, .reads_only = true}},
        {"GetLatestResult", {.act = get_latest, .reads_only = true}},
        {"GetResultIdListFiltered", {.act = get_filtered, .reads_only = true}},
        {"ReleaseResultHandle", {.act = release_handle, .reads_only = true}},
        {"AcknowledgeResults", {.act = acknowledge}},
    };
    for (size_t i = 0; i < MW_COUNT(methods); i++)
        mw_node_implement(mw_node_child(results->object, methods[i].name), &methods[i].method,
                          results);
    mw_file_transfer_attach(mw_node_child(results->object, "ResultTransfer"), transfer_timeout,
                            &reports, results);
    mw_node_hook(results->object, MW_ON_SESSION_END, close_session, results);
}
