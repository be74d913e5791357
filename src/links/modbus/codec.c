#include "links/modbus/codec.h"

#include <string.h>

const char *const mw_byte_orders[] = {"ABCD", "CDAB", "BADC", "DCBA"};

uint16_t mw_word_in_order(uint16_t word, mw_byte_order order) {
    return order & MW_ORDER_BADC ? (uint16_t)(word << 8 | word >> 8) : word;
}

/* Where the word of this rank is; 0 is the most significant. */
static size_t place_of(size_t rank, size_t count, mw_byte_order order) {
    return order & MW_ORDER_CDAB ? count - 1 - rank : rank;
}

typedef union pattern {
    uint64_t wide;
    double float64;
    uint32_t narrow;
    float float32;
} pattern;

double mw_words_to_number(const uint16_t *words, mw_tag_type type, mw_byte_order order) {
    size_t count = mw_tag_types[type].bits / 16;
    uint64_t bits = 0;
    for (size_t rank = 0; rank < count; rank++)
        bits = bits << 16 | mw_word_in_order(words[place_of(rank, count, order)], order);
    switch (type) {
    case MW_TYPE_INT16:
        return (int16_t)bits;
    case MW_TYPE_INT32:
        return (int32_t)bits;
    case MW_TYPE_INT64:
        return (double)(int64_t)bits;
    case MW_TYPE_FLOAT32:
        return mw_float_widen((pattern){.narrow = (uint32_t)bits}.float32);
    case MW_TYPE_FLOAT64:
        return (pattern){.wide = bits}.float64;
    default:
        return (double)bits;
    }
}

void mw_number_to_words(double number, mw_tag_type type, mw_byte_order order, uint16_t *words) {
    size_t count = mw_tag_types[type].bits / 16;
    uint64_t bits = type == MW_TYPE_FLOAT32   ? (pattern){.float32 = (float)number}.narrow
                    : type == MW_TYPE_FLOAT64 ? (pattern){.float64 = number}.wide
                    : number < 0              ? (uint64_t)(int64_t)number
                                              : (uint64_t)number;
    for (size_t rank = count; rank-- > 0; bits >>= 16)
        words[place_of(rank, count, order)] = mw_word_in_order((uint16_t)bits, order);
}

void mw_words_to_text(const uint16_t *words, size_t bytes, mw_byte_order order, char *text) {
    for (size_t i = 0; i < bytes; i++)
        text[i] = (char)(mw_word_in_order(words[i / 2], order) >> (i % 2 ? 0 : 8));
    size_t length = strnlen(text, bytes);
    while (length > 0 && text[length - 1] == ' ')
        length--;
    text[length] = '\0';
}

void mw_text_to_words(const char *text, size_t bytes, mw_byte_order order, uint16_t *words) {
    size_t length = strnlen(text, bytes);
    for (size_t i = 0; i < bytes; i += 2) {
        unsigned first = i < length ? (unsigned char)text[i] : 0;
        unsigned second = i + 1 < length ? (unsigned char)text[i + 1] : 0;
        words[i / 2] = mw_word_in_order((uint16_t)(first << 8 | second), order);
    }
}
