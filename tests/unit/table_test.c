#include "table/table.h"
#include "table/write.h"
#include "unit.h"

#include <stdlib.h>

enum {
    ID,
    MASS,
    NOTE
};

static const mw_column columns[] = {
    [ID] = {"id", .required = true},
    [MASS] = {"mass_g", "weight", .required = true, .is_number = true},
    [NOTE] = {.name = "note"},
};

/* Reads all there is, and gives the last mass. */
static mw_status read_all(const char *text, double *mass, mw_error *error) {
    mw_table *table = NULL;
    mw_status status = mw_table_parse("t.csv", text, columns, MW_COUNT(columns), &table, error);

    for (size_t row = 0; status == MW_OK && row < mw_table_row_count(table); row++)
        status = mw_table_number(table, row, MASS, mass, error);
    mw_table_free(table);
    return status;
}

static void reads_numbers_of_any_country(void **state) {
    static const struct {
        const char *text;
        double mass;
    } cases[] = {
        {"id;mass_g\na;9,5", 9.5},
        {"id,mass_g\na,\"9,5\"", 9.5},
        {"id;mass_g\na;1.234,5", 1234.5},
        {"id;mass_g\na;1,234.5", 1234.5},
        {"id;mass_g\na;1 234,5", 1234.5},
        {"id;mass_g\na;1'234", 1234},
        {"id;mass_g\na;1.234.567", 1234567},
        {"id;mass_g\na;0,125", 0.125},
        {"id;mass_g\na;1234,125", 1234.125},
        {"id;mass_g\na;\u22122,5E+02", -250},
        {"id;mass_g\na;2,5\nb;1,125", 1.125},
        {"id\tmass_g\na\t2.5\nb\t1.125", 1.125},
        {"id,mass_g\na,1.125", 1.125},
        {"sep=;\r\nID; Weight \r\na;\u00A07\u00A0\r\n", 7},
    };
    (void)state;
    for (size_t i = 0; i < MW_COUNT(cases); i++) {
        double mass = 0;
        mw_error error = {0};
        if (read_all(cases[i].text, &mass, &error) != MW_OK || mass != cases[i].mass)
            fail_msg("%s gave %g %s", cases[i].text, mass, error.message);
    }
}

static void names_the_place_and_cause(void **state) {
    static const char *const cases[][2] = {
        {"id;mass_g\na;1,234",
         "row 2, column B: \"mass_g\" is 1,234, which can mean 1234 or 1.234"},
        {"id;mass_g\na;2,5\nb;1.234", "row 3, column B: \"mass_g\" is 1.234, which can mean"},
        {"id;mass_g\na;2,5\nb;2.5\nc;1,234", "row 4, column B"},
        {"Title\n\nid,mass_g\n\na,12 g", "row 5, column B: \"mass_g\" is \"12 g\""},
        {"id;mass_g\na;1,2,3", "write a plain number"},
        {"id;mass_g\na;12 34", "write a plain number"},
        {"id;mass_g\na;+-1", "write a plain number"},
        {"id;mass_g\na;1e999", "write a plain number"},
        {"id,mass_g,note\na,9,5,",
         "row 2, column B: the row has more cells than the header; if 9,5"},
        {"id,mass_g\na,9.5,x", "row 2, column C: \"x\" is beyond"},
        {"id,mass_g\na", "row 2, column B: \"mass_g\" is empty"},
        {"id,mass_g\na,1\n\"b,2\nc,3", "row 3, column A: a quotation mark opens"},
        {"id,mass_g\n\"a\"b,1\n\"c\",2", "row 2, column A: a quotation mark is out of place"},
        {"id,mass\na,1", "row 1: the header has no column \"mass_g\""},
        {"id,mass_g,Weight", "row 1, column C: \"mass_g\" is in the header twice"},
        {"id,mass_g\na,1\nTotal,1\n,", "row 3, column A: this looks like a row of totals"},
        {"a,1", "no header found"},
        {"", "no header found"},
    };
    (void)state;
    for (size_t i = 0; i < MW_COUNT(cases); i++) {
        double mass = 0;
        mw_error error = {0};
        assert_int_equal(read_all(cases[i][0], &mass, &error), MW_INVALID);
        assert_contains(error.message, cases[i][1]);
    }
}

static void refuses_too_many_cells(void **state) {
    (void)state;
    char *text = calloc(1, MW_TABLE_MAX_CELLS + 2);
    memset(text, ',', MW_TABLE_MAX_CELLS + 1);
    double mass = 0;
    mw_error error;
    assert_int_equal(read_all(text, &mass, &error), MW_INVALID);
    assert_contains(error.message, "limit of 2000000 cells");
    free(text);
}

static void random_text(uint64_t *seed, char *text, size_t length, const char *alphabet) {
    for (size_t i = 0; i < length; i++)
        text[i] = alphabet[random_below(seed, strlen(alphabet))];
    text[length] = '\0';
}

typedef struct sample {
    char id[12];
    int hundredths;
} sample;

/* The samples in a random one of the ways to save them. */
static char *saved(uint64_t *seed, const sample *samples, size_t count) {
    char separator = ",;\t"[random_below(seed, 3)];
    char mark = ".,"[random_below(seed, 2)];
    const char *ending = (const char *[]){"\n", "\r\n", "\r"}[random_below(seed, 3)];
    char *text = NULL;
    size_t size = 0;
    FILE *out = open_memstream(&text, &size);
    if (random_below(seed, 2))
        fprintf(out, "Lot 7; weighed, dry%s%s", ending, ending);
    fprintf(out, random_below(seed, 2) ? "Mass G%cID" : "\"mass_g\"%c id ", separator);
    for (size_t i = 0; i < count; i++) {
        if (random_below(seed, 4) == 0)
            fprintf(out, "%s%c", ending, random_below(seed, 2) ? separator : ' ');
        fprintf(out, mark == separator ? "%s\"%d%c%02d\"%c" : "%s%d%c%02d%c", ending,
                samples[i].hundredths / 100, mark, samples[i].hundredths % 100, separator);
        mw_table_write_text(out, samples[i].id);
    }
    fputs(random_below(seed, 2) ? ending : "", out);
    fclose(out);
    return text;
}

static void every_way_of_saving_reads_the_same(void **state) {
    (void)state;
    uint64_t seed = 1;
    for (int round = 0; round < 2000; round++) {
        sample samples[6];
        size_t count = random_below(&seed, MW_COUNT(samples) + 1);
        for (size_t i = 0; i < count; i++) {
            random_text(&seed, samples[i].id, 1 + random_below(&seed, 10), "a1,;\t\" \n");
            samples[i].id[0] = samples[i].id[strlen(samples[i].id) - 1] = 'x';
            samples[i].hundredths = (int)random_below(&seed, 1000000);
        }
        char *text = saved(&seed, samples, count);
        mw_table *table = NULL;
        mw_error error;
        if (mw_table_parse("t.csv", text, columns, MW_COUNT(columns), &table, &error) != MW_OK)
            fail_msg("%s in\n%s", error.message, text);
        assert_int_equal(mw_table_row_count(table), count);
        for (size_t i = 0; i < count; i++) {
            double mass = -1;
            assert_int_equal(mw_table_number(table, i, MASS, &mass, NULL), MW_OK);
            assert_true(mass == samples[i].hundredths / 100.0);
            assert_string_equal(mw_table_text(table, i, ID), samples[i].id);
            assert_string_equal(mw_table_text(table, i, NOTE), "");
        }
        mw_table_free(table);
        free(text);
    }
}

static void any_text_is_read_or_refused_with_its_row(void **state) {
    (void)state;
    uint64_t seed = 2;
    for (int round = 0; round < 5000; round++) {
        char text[64] = "id,mass_g\n";
        random_text(&seed, text + strlen(text), random_below(&seed, 30), "0123,,.;\"\n\r e-'");
        double mass = 0;
        mw_error error;
        if (read_all(text, &mass, &error) != MW_OK)
            assert_contains(error.message, "t.csv: row ");
    }
}

static void formulas_are_written_as_text(void **state) {
    static const char *const cases[][2] = {
        {"plain", "plain"}, {"=1+1", "'=1+1"},     {" @A1", "' @A1"},
        {"-2", "'-2"},      {"a;=1", "\"a;'=1\""}, {"+a\"b", "\"'+a\"\"b\""},
    };
    (void)state;
    for (size_t i = 0; i < MW_COUNT(cases); i++) {
        char text[40] = "";
        FILE *out = fmemopen(text, sizeof text, "w");
        mw_table_write_text(out, cases[i][0]);
        fclose(out);
        assert_string_equal(text, cases[i][1]);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(reads_numbers_of_any_country),
        cmocka_unit_test(names_the_place_and_cause),
        cmocka_unit_test(refuses_too_many_cells),
        cmocka_unit_test(every_way_of_saving_reads_the_same),
        cmocka_unit_test(any_text_is_read_or_refused_with_its_row),
        cmocka_unit_test(formulas_are_written_as_text),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
