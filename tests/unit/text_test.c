/* Decoding, numbers, suggestions, and the Like operator. */
#include "unit.h"

#include "base/text.h"
#include "model/variant.h"
#include "ua/content_filter.h"

#include <fnmatch.h>
#include <stdlib.h>

static void assert_decodes(const char *bytes, size_t size, const char *expected) {
    char *text = NULL;
    assert_int_equal(mw_text_decode("f", bytes, size, &text, NULL), MW_OK);
    assert_string_equal(text, expected);
    free(text);
}

static void encodings_are_recognised(void **state) {
    (void)state;
    assert_decodes("x\xE2\x82\xAC", 4, "x€");
    assert_decodes("\xEF\xBB\xBFx", 4, "x");
    assert_decodes("x\x80\xFC", 3, "x€ü");
    assert_decodes("\xFF\xFEx\0\xAC\x20", 6, "x€");
    assert_decodes("\0x\x20\xAC", 4, "x€");
    char *text = NULL;
    mw_error error;
    assert_int_equal(mw_text_decode("f", "ab\ncd\0e", 7, &text, &error), MW_INVALID);
    assert_contains(error.message, "f:2: ");
}

static void any_bytes_give_utf8_or_an_error(void **state) {
    (void)state;
    static const unsigned char alphabet[] = {0,    'a',  '\n', 0x80, 0x81, 0xBB, 0xBF,
                                             0xC2, 0xD8, 0xED, 0xEF, 0xF0, 0xFE, 0xFF};
    uint64_t seed = 1;
    size_t decoded = 0;
    for (int round = 0; round < 5000; round++) {
        char bytes[13] = "";
        size_t size = random_below(&seed, sizeof bytes);
        for (size_t i = 0; i < size; i++)
            bytes[i] = (char)alphabet[random_below(&seed, sizeof alphabet)];
        char *text = NULL;
        if (mw_text_decode("f", bytes, size, &text, NULL) == MW_OK) {
            assert_true(mw_text_is_utf8(text, strlen(text)));
            decoded++;
        }
        free(text);
        mw_text_make_printable(bytes);
        assert_true(mw_text_is_utf8(bytes, strlen(bytes)) && !strchr(bytes, '\n'));
    }
    assert_true(decoded > 1000);
}

static void only_plain_decimals_are_numbers(void **state) {
    (void)state;
    double number = 0;
    assert_true(mw_text_to_number("-1.25e2", &number) && number == -125);
    assert_true(mw_text_to_number("010", &number) && number == 10);
    const char *const others[] = {"", "1,5", "0x10", "nan", "inf", "1e999", " 1", "1.2.3", "-"};
    for (size_t i = 0; i < MW_COUNT(others); i++)
        assert_false(mw_text_to_number(others[i], &number));
}

static void times_follow_xml_schema(void **state) {
    (void)state;
    UA_DateTime time = 0;
    assert_true(mw_time_parse("2001-09-09T03:46:40.25+02:00", &time));
    assert_int_equal(mw_time_from_ua(time), INT64_C(1000000000250000));
    assert_false(mw_time_parse("09.09.2001", &time));
}

static void a_suggestion_is_close_or_absent(void **state) {
    (void)state;
    const char *const words[] = {"id", "length_mm", "set_output"};
    const char *const cases[][2] = {
        {"lenght", "length_mm"}, {"SetOutptu", "set_output"}, {"colour", ""}};
    for (size_t i = 0; i < MW_COUNT(cases); i++) {
        mw_suggestion suggestion = {.typed = cases[i][0]};
        for (size_t j = 0; j < MW_COUNT(words); j++)
            mw_suggestion_offer(&suggestion, words[j]);
        assert_string_equal(suggestion.best, cases[i][1]);
    }
}

/* The shell's patterns are the same language in other signs. */
static void like_agrees_with_fnmatch(void **state) {
    (void)state;
    static const char *const items[][2] = {{"a", "a"},  {"b", "b"},         {"%", "*"},
                                           {"_", "?"},  {"[a-b]", "[a-b]"}, {"[^a]", "[!a]"},
                                           {"\\%", "%"}};
    uint64_t seed = 2;
    size_t matches = 0;
    for (int round = 0; round < 20000; round++) {
        char patterns[2][40] = {"", ""};
        char *ends[2] = {patterns[0], patterns[1]};
        char text[8] = "";
        for (uint32_t count = random_below(&seed, 6); count > 0; count--) {
            uint32_t item = random_below(&seed, MW_COUNT(items));
            for (int i = 0; i < 2; i++)
                ends[i] = stpcpy(ends[i], items[item][i]);
        }
        for (uint32_t i = random_below(&seed, 6); i-- > 0;)
            text[i] = "abc%"[random_below(&seed, 4)];
        UA_String subject = mw_string(text);
        UA_String pattern = mw_string(patterns[0]);
        bool expected = fnmatch(patterns[1], text, 0) == 0;
        if (mw_filter_like(&subject, &pattern) != expected)
            fail_msg("\"%s\" Like \"%s\"", text, patterns[0]);
        matches += expected;
    }
    assert_true(matches > 1000);
    UA_String umlaut = mw_string("ü");
    UA_String one = mw_string("_");
    assert_true(mw_filter_like(&umlaut, &one));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(encodings_are_recognised),
        cmocka_unit_test(any_bytes_give_utf8_or_an_error),
        cmocka_unit_test(only_plain_decimals_are_numbers),
        cmocka_unit_test(times_follow_xml_schema),
        cmocka_unit_test(a_suggestion_is_close_or_absent),
        cmocka_unit_test(like_agrees_with_fnmatch),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
