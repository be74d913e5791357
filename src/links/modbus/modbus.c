/* The driver for Modbus TCP and RTU. */
#include "base/text.h"
#include "links/modbus/point.h"
#include "links/modbus/wire.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

typedef struct modbus_link {
    mw_link *link;
    mw_wire wire;
    unsigned base;
    mw_byte_order order;
    mw_read_limits limits;
    mw_point *points; /* copies of those that are read, in the order of their addresses */
    size_t point_count;
} modbus_link;

static modbus_link *configure(mw_link *link, mw_entry *entry,
                              void (*configure_wire)(mw_wire *wire, mw_entry *entry)) {
    modbus_link *self = mw_arena_allocate(&link->arena, sizeof *self);
    if (!self)
        return NULL;
    self->link = link;
    self->wire = (mw_wire){.link = link, .lock = -1};
    configure_wire(&self->wire, entry);
    self->base = (unsigned)mw_entry_whole(
        mw_entry_require(entry, "address_base",
                         "0 or 1: the number that the PLC's manual gives the first register"),
        0, 1, 0);
    self->order = mw_entry_choice(mw_entry_get(entry, "byte_order"), mw_byte_orders, MW_ORDER_COUNT,
                                  MW_ORDER_ABCD);
    self->limits.registers =
        (unsigned)mw_entry_whole(mw_entry_get(entry, "max_registers"), 1, MODBUS_MAX_READ_REGISTERS,
                                 MODBUS_MAX_READ_REGISTERS);
    self->limits.bits = self->limits.registers * 16;
    self->limits.gap =
        (unsigned)mw_entry_whole(mw_entry_get(entry, "max_gap"), 0, MODBUS_MAX_READ_REGISTERS, 8);
    return self;
}

static void *configure_tcp(mw_link *link, mw_entry *entry) {
    return configure(link, entry, mw_wire_configure_tcp);
}

static void *configure_rtu(mw_link *link, mw_entry *entry) {
    return configure(link, entry, mw_wire_configure_rtu);
}

static void add_tag(void *context, mw_tag *tag, mw_row *row) {
    modbus_link *self = context;
    mw_point point = {.tag = tag, .order = self->order};
    mw_point_read(&point, self->base, row);
    if (row->failed)
        return;
    if (!mw_has_bits(point.table))
        point.order =
            mw_row_choice(row, MW_CELL_BYTE_ORDER, mw_byte_orders, MW_ORDER_COUNT, self->order);
    if (point.count > self->limits.registers)
        mw_row_mistake(row, MW_CELL_TYPE, "takes %u registers, but max_registers is %u",
                       point.count, self->limits.registers);
    tag->read_only = point.table == MW_DISCRETE_INPUTS || point.table == MW_INPUT_REGISTERS;
    point.words = mw_arena_allocate(&self->link->arena, point.count * sizeof *point.words);
    tag->point = mw_arena_allocate(&self->link->arena, sizeof point);
    if (tag->point && point.words)
        *(mw_point *)tag->point = point;
    else
        row->entry->document->out_of_memory = true;
}

/* Returns 0 or an errno. A bit comes as a word of 0 or 1. */
static int read_words(modbus_link *self, mw_modbus_table table, unsigned start, unsigned count,
                      uint16_t *words) {
    modbus_t *context = mw_wire_next(&self->wire);
    uint8_t bits[MODBUS_MAX_READ_BITS];
    int got =
        mw_has_bits(table)
            ? (table == MW_COILS ? modbus_read_bits : modbus_read_input_bits)(context, (int)start,
                                                                              (int)count, bits)
            : (table == MW_HOLDING_REGISTERS ? modbus_read_registers : modbus_read_input_registers)(
                  context, (int)start, (int)count, words);
    if (got != (int)count)
        return got < 0 && errno ? errno : EMBBADDATA;
    for (unsigned i = 0; mw_has_bits(table) && i < count; i++)
        words[i] = bits[i];
    return 0;
}

static bool is_answer(int code) {
    return code == 0 || mw_wire_is_refusal(code);
}

/* An RTU reply does not say which request it answers, so a late one could pass for the next. But a
 * device answers in order: once it has answered a function that is used nowhere else, even with an
 * exception, no earlier reply is left. If that answer is itself a late one, its twin arrives in
 * place of data and fails the poll. A device that ignores the function has to show so twice. */
static mw_status get_in_step(modbus_link *self, mw_error *error) {
    const mw_point *point = self->link->tags->point;
    for (int round = 0; round < 2; round++) {
        uint8_t identity[MODBUS_MAX_PDU_LENGTH];
        uint16_t word = 0;
        int marker =
            modbus_report_slave_id(mw_wire_next(&self->wire), sizeof identity, identity) < 0 ? errno
                                                                                             : 0;
        int code = is_answer(marker) || marker == ETIMEDOUT
                       ? read_words(self, point->table, point->start, 1, &word)
                       : marker;
        if (!is_answer(code))
            return mw_wire_fail(&self->wire, code, error);
        if (is_answer(marker))
            break;
    }
    return MW_OK;
}

/* Over TCP a late reply cannot do harm, since every failure closes the connection. */
static mw_status connect_device(void *context, mw_error *error) {
    modbus_link *self = context;
    mw_link *link = self->link;
    if (!self->points)
        self->points = mw_arena_allocate(&link->arena, link->tag_count * sizeof *self->points);
    if (!self->points)
        return mw_fail(error, MW_NO_MEMORY, "out of memory");
    self->point_count = 0;
    MW_EACH_TAG(tag, link)
    if (tag->reads || link->probing)
        self->points[self->point_count++] = *(mw_point *)tag->point;
    mw_points_plan(self->points, self->point_count, self->limits);
    mw_status status = mw_wire_open(&self->wire, error);
    return status == MW_OK && self->wire.device ? get_in_step(self, error) : status;
}

static void disconnect_device(void *context) {
    mw_wire_close(&((modbus_link *)context)->wire);
}

static double number_in(const mw_point *point, mw_byte_order order) {
    if (mw_has_bits(point->table))
        return point->words[0];
    if (point->bit >= 0)
        return mw_word_in_order(point->words[0], order) >> point->bit & 1;
    return mw_words_to_number(point->words, point->tag->type, order);
}

/* As UTF-8 that the caller frees, or NULL. */
static char *text_in(const mw_point *point, mw_byte_order order) {
    char bytes[MW_MODBUS_MAX_TEXT_BYTES + 1];
    char *text = NULL;
    mw_words_to_text(point->words, point->tag->text_bytes, order, bytes);
    return mw_text_decode("", bytes, strlen(bytes), &text, NULL) == MW_OK ? text : NULL;
}

static void take(const mw_point *point, const uint16_t *words, mw_time time) {
    memcpy(point->words, words, point->count * sizeof *words);
    if (point->tag->type != MW_TYPE_STRING) {
        mw_tag_take(point->tag, (mw_raw){.number = number_in(point, point->order)}, MW_QUALITY_GOOD,
                    time);
        return;
    }
    char *text = text_in(point, point->order);
    mw_tag_take(point->tag, (mw_raw){.text = text},
                text ? MW_QUALITY_GOOD : MW_QUALITY_OUT_OF_RANGE, time);
    free(text);
}

static void take_refusal(mw_tag *tag, int code, mw_time time) {
    ((mw_point *)tag->point)->refusal = code;
    mw_tag_complain(tag, "the PLC refuses to read it: %s", modbus_strerror(code));
    mw_tag_take(tag, (mw_raw){0},
                code <= EMBXILVAL ? MW_QUALITY_WRONG_ADDRESS : MW_QUALITY_DEVICE_FAILURE, time);
}

/* A refused request is halved until the bad addresses stand alone, and stays so while connected. */
static mw_status read_request(modbus_link *self, mw_request request, mw_error *error) {
    uint16_t words[MODBUS_MAX_READ_BITS];
    int code = read_words(self, request.points->table, request.start, request.count, words);
    if (!is_answer(code))
        return mw_wire_fail(&self->wire, code, error);
    if (code >= EMBXILADD && code <= EMBXSFAIL && mw_request_split(&request)) {
        mw_request first = mw_points_request(request.points, request.point_count);
        mw_request second = mw_points_request(request.points + first.point_count,
                                              request.point_count - first.point_count);
        mw_status status = read_request(self, first, error);
        return status == MW_OK ? read_request(self, second, error) : status;
    }
    mw_time time = mw_link_now();
    for (const mw_point *point = request.points; point < request.points + request.point_count;
         point++)
        if (code == 0)
            take(point, &words[point->start - request.start], time);
        else
            take_refusal(point->tag, code, time);
    return MW_OK;
}

/* Counters are read first, so that no value is older than its event; but last if the event goes
 * before the values. */
static int turn_of(const mw_request *request) {
    for (size_t i = 0; i < request->point_count; i++)
        if (request->points[i].tag->role == MW_TAG_REPORT)
            return request->points[i].tag->before_values ? 2 : 0;
    return 1;
}

static mw_status poll_device(void *context, mw_error *error) {
    modbus_link *self = context;
    mw_status status = MW_OK;
    if (self->point_count == 0) { /* with tags that only write, a dead PLC would go unnoticed */
        const mw_point *point = self->link->tags->point;
        int code = read_words(self, point->table, point->start, 1, &(uint16_t){0});
        return is_answer(code) ? MW_OK : mw_wire_fail(&self->wire, code, error);
    }
    for (int turn = 0; turn < 3; turn++)
        for (size_t at = 0; at < self->point_count && status == MW_OK;) {
            mw_request request = mw_points_request(&self->points[at], self->point_count - at);
            at += request.point_count;
            if (turn_of(&request) == turn)
                status = read_request(self, request, error);
        }
    return status;
}

/* Function 22 leaves the other bits to the PLC. Not every device has it. */
static int write_register_bit(modbus_link *self, const mw_point *point, bool on) {
    uint16_t mask = mw_word_in_order((uint16_t)(1U << point->bit), point->order);
    uint16_t word = 0;
    int start = (int)point->start;
    if (modbus_mask_write_register(mw_wire_next(&self->wire), start, (uint16_t)~mask,
                                   on ? mask : 0) >= 0)
        return 0;
    int code = errno == EMBXILFUN ? read_words(self, point->table, point->start, 1, &word) : errno;
    if (code != 0)
        return code;
    word = on ? word | mask : word & ~mask;
    return modbus_write_register(mw_wire_next(&self->wire), start, word) < 0 ? errno : 0;
}

/* Returns 0 or an errno. */
static int write_point(modbus_link *self, const mw_point *point, mw_raw value) {
    uint16_t words[MODBUS_MAX_WRITE_REGISTERS];
    int start = (int)point->start;
    if (point->table == MW_COILS)
        return modbus_write_bit(mw_wire_next(&self->wire), start, value.number != 0) < 0 ? errno
                                                                                         : 0;
    if (point->bit >= 0)
        return write_register_bit(self, point, value.number != 0);
    if (value.text)
        mw_text_to_words(value.text, point->tag->text_bytes, point->order, words);
    else
        mw_number_to_words(value.number, point->tag->type, point->order, words);
    if (point->count == 1) { /* some devices have only function 6, and some only 16 */
        if (modbus_write_register(mw_wire_next(&self->wire), start, words[0]) >= 0)
            return 0;
        if (errno != EMBXILFUN)
            return errno;
    }
    modbus_t *context = mw_wire_next(&self->wire);
    return modbus_write_registers(context, start, (int)point->count, words) < 0 ? errno : 0;
}

static mw_status write_tag(void *context, const mw_tag *tag, mw_raw value, mw_error *error) {
    modbus_link *self = context;
    int code = write_point(self, tag->point, value);
    if (code == 0)
        return MW_OK;
    if (!mw_wire_is_refusal(code))
        return mw_wire_fail(&self->wire, code, error);
    mw_status status = code == EMBXILVAL   ? MW_OUT_OF_RANGE
                       : code == EMBXSBUSY ? MW_BUSY
                       : code <= EMBXILADD ? MW_NOT_SUPPORTED
                                           : MW_DEVICE_FAILURE;
    return mw_fail(error, status, "the PLC refuses to write it: %s", modbus_strerror(code));
}

static void describe_order(const mw_point *point, mw_byte_order order, FILE *out) {
    fprintf(out, "  %s%s ", mw_byte_orders[order], order == point->order ? "*" : "");
    if (point->tag->type != MW_TYPE_STRING) {
        double number = number_in(point, order);
        bool is_scaled = point->tag->pair_count == 0 && point->bit < 0;
        fprintf(out, point->tag->type == MW_TYPE_FLOAT32 ? "%.7g" : "%.15g",
                is_scaled ? mw_tag_value(point->tag, number) : number);
        return;
    }
    char *text = text_in(point, order);
    if (text)
        mw_text_make_printable(text);
    fprintf(out, "\"%s\"", text ? text : "");
    free(text);
}

static void describe(void *context, const mw_tag *tag, FILE *out) {
    const mw_point *point = tag->point;
    (void)context;
    fprintf(out, "    %s, function %d, wire address %u (0x%04X)",
            mw_modbus_table_name(point->table), point->table, point->start, point->start);
    if (point->bit >= 0)
        fprintf(out, ", bit %d", point->bit);
    if (point->refusal) {
        fprintf(out, ": %s\n", modbus_strerror(point->refusal));
        return;
    }
    fputc(':', out);
    for (unsigned i = 0; i < point->count; i++)
        fprintf(out, mw_has_bits(point->table) ? " %X" : " %04X", point->words[i]);
    if (!mw_has_bits(point->table)) {
        fprintf(out, "\n    %s", mw_tag_types[tag->type].name);
        for (mw_byte_order order = 0; order < MW_ORDER_COUNT; order++)
            describe_order(point, order, out);
    }
    fputc('\n', out);
}

#define MODBUS_DRIVER                                                                              \
    .tries_twice = true, .add_tag = add_tag, .connect = connect_device,                            \
    .disconnect = disconnect_device, .poll = poll_device, .write = write_tag, .describe = describe

const mw_link_driver mw_modbus_tcp_driver = {
    .protocol = "modbus_tcp", .poll_ms = 100, .configure = configure_tcp, MODBUS_DRIVER};
const mw_link_driver mw_modbus_rtu_driver = {
    .protocol = "modbus_rtu", .poll_ms = 500, .configure = configure_rtu, MODBUS_DRIVER};
