/* The driver for a PLC's own OPC UA server. */
#include "base/text.h"
#include "client/subscription.h"
#include "links/driver.h"
#include "model/variant.h"

#include <stdlib.h>
#include <string.h>

enum {
    COLLECT_MS = 20,        /* how often notifications are taken */
    REATTACH_MS = 5000,     /* how often nodes that were missing are looked for */
    TRIGGER_QUEUE = 100,    /* so that no edge is lost between two publishes */
    MAX_SHARE = 500,        /* tags that are attached at a time */
    MAX_AT_A_TIME = 1000000 /* notifications, so that a flood cannot keep a poll from ending */
};

typedef struct point {
    mw_tag *tag;
    const char *uri; /* NULL if the address has an index */
    UA_NodeId id;    /* its identifier is in the arena */
    const UA_DataType *type;
    bool attached;
} point;

typedef struct opcua_link {
    mw_link *link;
    mw_client_settings settings;
    const char *uri;
    int sampling_ms;
    point *points;
    size_t count, capacity;
    mw_client *client;
    int64_t reattach_ms;
} opcua_link;

static const unsigned stack_types[MW_TYPE_COUNT] = {
    [MW_TYPE_BIT] = UA_TYPES_BOOLEAN,    [MW_TYPE_INT8] = UA_TYPES_SBYTE,
    [MW_TYPE_UINT8] = UA_TYPES_BYTE,     [MW_TYPE_INT16] = UA_TYPES_INT16,
    [MW_TYPE_UINT16] = UA_TYPES_UINT16,  [MW_TYPE_INT32] = UA_TYPES_INT32,
    [MW_TYPE_UINT32] = UA_TYPES_UINT32,  [MW_TYPE_INT64] = UA_TYPES_INT64,
    [MW_TYPE_UINT64] = UA_TYPES_UINT64,  [MW_TYPE_FLOAT32] = UA_TYPES_FLOAT,
    [MW_TYPE_FLOAT64] = UA_TYPES_DOUBLE, [MW_TYPE_STRING] = UA_TYPES_STRING,
};

static void *configure(mw_link *link, mw_entry *entry) {
    opcua_link *self = mw_arena_allocate(&link->arena, sizeof *self);
    if (!self)
        return NULL;
    self->link = link;
    mw_client_settings_read(entry, &link->arena, &self->settings);
    self->uri = mw_link_keep(link, mw_entry_text(mw_entry_get(entry, "namespace"), NULL));
    self->sampling_ms = link->poll_ms;
    link->poll_ms = link->poll_ms < COLLECT_MS ? link->poll_ms : COLLECT_MS;
    mw_link_name_source(link, "%s", self->settings.url ? self->settings.url : "");
    return self;
}

/* "nsu=URI;s=Name", "ns=3;i=7", or in the link's namespace "s=Name" or just "Name". */
static bool parse_address(opcua_link *self, const char *text, point *place) {
    const char *semicolon = strchr(text, ';');
    place->uri = strncmp(text, "ns=", 3) == 0 ? NULL : self->uri;
    if (strncmp(text, "nsu=", 4) == 0) {
        if (!semicolon)
            return false;
        place->uri =
            mw_arena_copy_text(&self->link->arena, text + 4, (size_t)(semicolon - text) - 4);
        text = semicolon + 1;
    }
    if (place->uri && !(*text && strchr("sigb", *text) && text[1] == '=')) {
        place->id = UA_NODEID_STRING(0, (char *)text);
        return *text != '\0';
    }
    UA_NodeId id;
    if (UA_NodeId_parse(&id, mw_string(text)) != UA_STATUSCODE_GOOD)
        return false;
    place->id = id;
    if (id.identifierType == UA_NODEIDTYPE_STRING || id.identifierType == UA_NODEIDTYPE_BYTESTRING)
        place->id.identifier.string.data = (UA_Byte *)mw_arena_copy_text(
            &self->link->arena,
            id.identifier.string.length ? (char *)id.identifier.string.data : "",
            id.identifier.string.length);
    UA_NodeId_clear(&id);
    return place->uri || strncmp(text, "ns=", 3) == 0;
}

static void add_tag(void *context, mw_tag *tag, mw_row *row) {
    opcua_link *self = context;
    point place = {.tag = tag, .type = tag->type ? &UA_TYPES[stack_types[tag->type]] : NULL};
    if (!parse_address(self, tag->address, &place))
        mw_row_mistake(row, MW_CELL_ADDRESS,
                       "is \"%.200s\"; write a NodeId such as nsu=URI;s=Name, or give the link a "
                       "\"namespace\" and write the name alone",
                       tag->address);
    else if (MW_GROW(self->points, self->capacity, self->count))
        self->points[self->count++] = place;
    else
        row->entry->document->out_of_memory = true;
}

static const point *point_of(const opcua_link *self, const mw_tag *tag) {
    const point *place = self->points;
    while (place->tag != tag)
        place++;
    return place;
}

static void learn_type(point *place, const UA_DataType *type) {
    place->type = type;
    place->tag->type = type == MW_UA(LOCALIZEDTEXT) ? MW_TYPE_STRING : MW_TYPE_FLOAT64;
    for (mw_tag_type known = MW_TYPE_BIT; known < MW_TYPE_COUNT; known++)
        if (type == &UA_TYPES[stack_types[known]])
            place->tag->type = known;
}

static void take(point *place, const UA_DataValue *sample) {
    const UA_String *held = mw_variant_text(&sample->value);
    mw_quality quality = sample->status & 0xFFFF0000U; /* less the bits of the PLC's queue */
    mw_raw value = {0};
    char *text = NULL;
    if (held && mw_text_decode("", held->length ? (const char *)held->data : "", held->length,
                               &text, NULL) == MW_OK)
        value.text = text;
    if (value.text || mw_variant_to_number(&sample->value, &value.number))
        learn_type(place, sample->value.type);
    else if (!MW_QUALITY_IS_BAD(quality))
        quality = MW_QUALITY_TYPE_MISMATCH;
    if (place->type == MW_UA(FLOAT))
        value.number = mw_float_widen((float)value.number);
    mw_time time = sample->hasSourceTimestamp ? mw_time_from_ua(sample->sourceTimestamp) : MW_NOW;
    mw_tag_take(place->tag, value, quality, time > 0 ? time : mw_link_now());
    free(text);
}

/* Monitors a share of points that have no item yet. Those that only write show their type so. */
static mw_status monitor(opcua_link *self, size_t first, size_t count, mw_error *error) {
    UA_MonitoredItemCreateRequest items[MAX_SHARE] = {0};
    UA_StatusCode codes[MAX_SHARE];
    for (size_t i = 0; i < count; i++) {
        const point *place = &self->points[first + i];
        items[i] = (UA_MonitoredItemCreateRequest){
            .itemToMonitor = {.nodeId = place->id, .attributeId = UA_ATTRIBUTEID_VALUE},
            .monitoringMode = UA_MONITORINGMODE_REPORTING,
            .requestedParameters = {.samplingInterval = self->sampling_ms,
                                    .queueSize =
                                        place->tag->role == MW_TAG_REPORT ? TRIGGER_QUEUE : 1,
                                    .discardOldest = true}};
    }
    mw_status status = mw_client_monitor(self->client, items, count, first, codes, error);
    for (size_t i = 0; status == MW_OK && i < count; i++) {
        point *place = &self->points[first + i];
        place->attached = !UA_StatusCode_isBad(codes[i]);
        if (!place->attached && place->tag->reads) {
            mw_tag_complain(place->tag, "the PLC answers %s", UA_StatusCode_name(codes[i]));
            take(place, &(UA_DataValue){.status = codes[i]});
        }
    }
    return status;
}

/* So that the link has all values, and all types, from its first poll on. */
static mw_status read_share(opcua_link *self, size_t first, size_t count, mw_error *error) {
    UA_ReadValueId items[MAX_SHARE] = {0};
    UA_DataValue *samples = NULL;
    for (size_t i = 0; i < count; i++)
        items[i] = (UA_ReadValueId){.nodeId = self->points[first + i].id,
                                    .attributeId = UA_ATTRIBUTEID_VALUE};
    mw_status status = mw_client_read(self->client, items, count, &samples, error);
    for (size_t i = 0; status == MW_OK && i < count; i++)
        take(&self->points[first + i], &samples[i]);
    if (status == MW_OK)
        UA_Array_delete(samples, count, MW_UA(DATAVALUE));
    return status;
}

static mw_status attach(opcua_link *self, mw_error *error) {
    mw_status status = MW_OK;
    for (size_t at = 0; at < self->count && status == MW_OK;) {
        size_t count = 0;
        while (at + count < self->count && count < MAX_SHARE && !self->points[at + count].attached)
            count++;
        if (count > 0)
            status = read_share(self, at, count, error);
        if (count > 0 && status == MW_OK && !self->link->probing)
            status = monitor(self, at, count, error);
        at += count > 0 ? count : 1;
    }
    self->reattach_ms = mw_monotonic_ms() + REATTACH_MS;
    return status;
}

/* A PLC that is starting may not have its program's namespace yet, so that is worth another try. */
static mw_status find_namespaces(opcua_link *self, mw_error *error) {
    for (point *place = self->points; place < self->points + self->count; place++) {
        int index =
            place->uri ? mw_client_namespace(self->client, place->uri) : place->id.namespaceIndex;
        place->attached = false;
        place->id.namespaceIndex = (UA_UInt16)index;
        if (index >= 0)
            continue;
        char known[500] = "";
        const char *uri = NULL;
        for (UA_UInt16 i = 1; i < 100 && (uri = mw_client_namespace_uri(self->client, i)); i++)
            snprintf(known + strlen(known), sizeof known - strlen(known), " %s", uri);
        return mw_fail(error, MW_NOT_FOUND, "%s lacks the namespace %.200s; it has:%s",
                       self->settings.url, place->uri, known);
    }
    return MW_OK;
}

static mw_status connect_server(void *context, mw_error *error) {
    opcua_link *self = context;
    mw_status status =
        mw_client_connect(&self->settings, NULL, &self->link->logger, &self->client, error);
    if (status == MW_OK)
        status = find_namespaces(self, error);
    if (status == MW_OK && !self->link->probing)
        status = mw_client_subscribe(self->client, self->sampling_ms, error);
    return status == MW_OK ? attach(self, error) : status;
}

static void disconnect_server(void *context) {
    opcua_link *self = context;
    mw_client_close(self->client);
    self->client = NULL;
}

static mw_status poll_server(void *context, mw_error *error) {
    opcua_link *self = context;
    mw_status status = mw_monotonic_ms() < self->reattach_ms ? MW_OK : attach(self, error);
    for (size_t taken = 0; status == MW_OK && taken < MAX_AT_A_TIME; taken++) {
        mw_notification notification;
        status = mw_client_next(self->client, 0, &notification, error);
        if (status == MW_OK && notification.tag < self->count)
            take(&self->points[notification.tag], &notification.value);
        UA_DataValue_clear(&notification.value);
    }
    return status == MW_LATER ? MW_OK : status;
}

static mw_status refusal_for(UA_StatusCode code) {
    switch (code) {
    case UA_STATUSCODE_BADOUTOFRANGE:
        return MW_OUT_OF_RANGE;
    case UA_STATUSCODE_BADINVALIDSTATE:
        return MW_WRONG_STATE;
    case UA_STATUSCODE_BADUSERACCESSDENIED:
        return MW_DENIED;
    case UA_STATUSCODE_BADNOTWRITABLE:
    case UA_STATUSCODE_BADWRITENOTSUPPORTED:
        return MW_NOT_SUPPORTED;
    case UA_STATUSCODE_BADNODEIDUNKNOWN:
        return MW_NOT_FOUND;
    default:
        return MW_DEVICE_FAILURE;
    }
}

/* The value alone: PLCs refuse a write that has a status or a time. */
static mw_status write_tag(void *context, const mw_tag *tag, mw_raw value, mw_error *error) {
    opcua_link *self = context;
    const point *place = point_of(self, tag);
    UA_WriteValue item = {
        .nodeId = place->id, .attributeId = UA_ATTRIBUTEID_VALUE, .value.hasValue = true};
    mw_scalar room;
    if (!(value.text ? mw_variant_from_text(&item.value.value, place->type, value.text, &room)
                     : mw_variant_from_number(&item.value.value, place->type, value.number, &room)))
        return mw_fail(error, MW_OUT_OF_RANGE, "the value does not fit the PLC's type");
    UA_StatusCode *codes = NULL;
    mw_status status = mw_client_write(self->client, &item, 1, &codes, error);
    if (status == MW_OK && UA_StatusCode_isBad(*codes))
        status = mw_fail(error, refusal_for(*codes), "the PLC refuses to write it: %s",
                         UA_StatusCode_name(*codes));
    UA_Array_delete(codes, codes ? 1 : 0, MW_UA(STATUSCODE));
    return status;
}

static void describe(void *context, const mw_tag *tag, FILE *out) {
    UA_String id = UA_STRING_NULL;
    UA_NodeId_print(&point_of(context, tag)->id, &id);
    fprintf(out, "    %.*s: %s", MW_STRING_ARGUMENTS(id), UA_StatusCode_name(tag->quality));
    UA_String_clear(&id);
    if (!MW_QUALITY_IS_BAD(tag->quality))
        fprintf(out, ", %s", mw_tag_types[tag->type].name);
    if (!MW_QUALITY_IS_BAD(tag->quality) && !tag->text)
        fprintf(out, " %.15g", tag->number);
    fputc('\n', out);
}

static void free_points(void *context) {
    free(((opcua_link *)context)->points);
}

const mw_link_driver mw_opcua_driver = {
    .protocol = "opcua",
    .poll_ms = 100,
    .configure = configure,
    .add_tag = add_tag,
    .connect = connect_server,
    .disconnect = disconnect_server,
    .poll = poll_server,
    .write = write_tag,
    .describe = describe,
    .free = free_points,
};
