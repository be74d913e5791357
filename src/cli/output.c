#include "cli/output.h"

#include "base/text.h"
#include "client/json.h"
#include "table/write.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>

enum {
    MAX_COLUMNS = 24,
    MAX_WIDTH = 60, /* a longer cell is printed whole, but does not widen its column */
    READABLE_DIGITS = 6
};

bool mw_output_format(const mw_arguments *arguments, mw_format *format) {
    static const char *const words[] = {"table", "csv", "json"};
    int index = MW_FORMAT_TABLE;
    bool fine = mw_argument_choice(arguments, "format", words, MW_COUNT(words), &index);
    *format = index;
    return fine;
}

static void break_line(FILE *out, int depth) {
    if (depth >= 0)
        fprintf(out, "\n%*s", 2 * depth, "");
}

/* jansson has one precision for a whole document, which would print 0.1 with 17 digits. A depth
 * below 0 keeps to one line. */
static void print_json(FILE *out, json_t *value, int depth) {
    bool is_object = json_is_object(value);
    size_t count = is_object ? json_object_size(value) : json_array_size(value);
    if (count == 0) {
        json_dumpf(value, out,
                   JSON_ENCODE_ANY | JSON_ENSURE_ASCII |
                       JSON_REAL_PRECISION(mw_digits_for(json_real_value(value))));
        return;
    }
    int inner = depth < 0 ? depth : depth + 1;
    void *member = json_object_iter(value);
    fputc(is_object ? '{' : '[', out);
    for (size_t i = 0; i < count; i++, member = json_object_iter_next(value, member)) {
        fputs(i ? "," : "", out);
        break_line(out, inner);
        if (is_object) {
            json_t *key = json_string(json_object_iter_key(member));
            print_json(out, key, inner);
            fputs(depth < 0 ? ":" : ": ", out);
            json_decref(key);
        }
        print_json(out, is_object ? json_object_iter_value(member) : json_array_get(value, i),
                   inner);
    }
    break_line(out, depth);
    fputc(is_object ? '}' : ']', out);
}

void mw_output_json(FILE *out, const json_t *value, bool indented) {
    print_json(out, (json_t *)value, indented ? 0 : -1);
    fputc('\n', out);
}

static void print_text(FILE *out, const char *text, bool quoted) {
    char *safe = strdup(text);
    if (!safe)
        return;
    mw_text_make_printable(safe);
    quoted = quoted && (!*safe || strpbrk(safe, " \",[]{}"));
    fputs(quoted ? "\"" : "", out);
    for (const char *at = safe; *at; at++) {
        if (quoted && (*at == '"' || *at == '\\'))
            fputc('\\', out);
        fputc(*at, out);
    }
    fputs(quoted ? "\"" : "", out);
    free(safe);
}

void mw_output_value(FILE *out, const json_t *value, bool quoted) {
    const char *key = NULL;
    json_t *member = NULL;
    size_t index = 0;
    double number = json_real_value(value);
    if (json_is_string(value)) {
        print_text(out, json_string_value(value), quoted);
    } else if (json_is_real(value)) {
        bool long_whole = fabs(number) >= 1e5 && fabs(number) < 1e15;
        fprintf(out, long_whole ? "%.*f" : "%.*g", long_whole ? 0 : READABLE_DIGITS, number);
    } else if (json_is_array(value)) {
        fputs(quoted ? "[" : "", out);
        json_array_foreach(value, index, member) {
            fputs(index ? ", " : "", out);
            mw_output_value(out, member, true);
        }
        fputs(quoted ? "]" : "", out);
    } else if (json_is_object(value)) {
        fputc('{', out);
        json_object_foreach((json_t *)value, key, member) {
            fprintf(out, "%s%s=", index++ ? " " : "", key);
            mw_output_value(out, member, true);
        }
        fputc('}', out);
    } else if (value && (quoted || !json_is_null(value))) {
        print_json(out, (json_t *)value, -1);
    }
}

/* The caller frees it. */
static char *cell_text(const json_t *value) {
    char *text = NULL;
    size_t size = 0;
    FILE *out = open_memstream(&text, &size);
    if (!out)
        return NULL;
    mw_output_value(out, value, false);
    fclose(out);
    return text;
}

static size_t width_of(const char *text) {
    size_t width = 0;
    for (; *text; text++)
        width += ((unsigned char)*text & 0xC0) != 0x80;
    return width;
}

static bool print_csv(const json_t *rows, const mw_json_column *columns) {
    for (size_t column = 0; columns[column].key; column++)
        printf("%s%c", columns[column].key, columns[column + 1].key ? ',' : '\n');
    for (size_t row = 0; row < json_array_size(rows); row++) {
        for (size_t column = 0; columns[column].key; column++) {
            const json_t *value = json_object_get(json_array_get(rows, row), columns[column].key);
            double number = json_real_value(value);
            char *text = cell_text(value);
            if (!text)
                return false;
            if (json_is_real(value))
                printf("%.*g", mw_digits_for(number), number);
            else if (json_is_integer(value))
                fputs(text, stdout);
            else
                mw_table_write_text(stdout, text);
            putchar(columns[column + 1].key ? ',' : '\n');
            free(text);
        }
    }
    return true;
}

typedef struct layout {
    size_t width; /* 0 for a column that is left out */
    bool to_the_right;
} layout;

/* Without a row, it is the heading. */
static bool print_line(const json_t *row, const mw_json_column *columns, const layout *layouts) {
    size_t owed = 0; /* spaces, which are printed only if something follows */
    for (size_t column = 0; columns[column].key; column++) {
        if (layouts[column].width == 0)
            continue;
        char *text = row ? cell_text(json_object_get(row, columns[column].key))
                         : strdup(columns[column].key);
        if (!text)
            return false;
        size_t width = width_of(text);
        size_t gap = width < layouts[column].width ? layouts[column].width - width : 0;
        size_t before = layouts[column].to_the_right ? gap : 0;
        if (*text)
            printf("%*s%s", (int)(owed + before), "", text);
        owed = (*text ? gap - before : owed + gap) + 2;
        free(text);
    }
    putchar('\n');
    return true;
}

static bool print_table(const json_t *rows, const mw_json_column *columns) {
    layout layouts[MAX_COLUMNS] = {0};
    for (size_t column = 0; columns[column].key; column++) {
        layout *each = &layouts[column];
        for (size_t row = 0; row < json_array_size(rows); row++) {
            const json_t *value = json_object_get(json_array_get(rows, row), columns[column].key);
            char *text = cell_text(value);
            if (!text)
                return false;
            size_t width = width_of(text) < MAX_WIDTH ? width_of(text) : MAX_WIDTH;
            each->width = width > each->width ? width : each->width;
            each->to_the_right |= json_is_number(value);
            free(text);
        }
        if ((each->width > 0 || json_array_size(rows) == 0) &&
            each->width < strlen(columns[column].key))
            each->width = strlen(columns[column].key);
    }
    bool fine = print_line(NULL, columns, layouts);
    for (size_t row = 0; fine && row < json_array_size(rows); row++)
        fine = print_line(json_array_get(rows, row), columns, layouts);
    return fine;
}

json_t *mw_json_at(const json_t *object, const char *path) {
    size_t length = strcspn(path, "/");
    json_t *member = json_object_getn(object, path, length);
    return path[length] ? mw_json_at(member, path + length + 1) : member;
}

json_t *mw_json_row(json_t *rows, const json_t *source, const mw_json_column *columns) {
    json_t *row = json_object();
    for (; columns->key; columns++)
        if (columns->path && mw_json_at(source, columns->path))
            json_object_set(row, columns->key, mw_json_at(source, columns->path));
    return json_array_append_new(rows, row) == 0 ? row : NULL;
}

int mw_output_items(const json_t *items, const mw_json_column *columns, mw_row_maker make_rows,
                    mw_format format) {
    if (items && format == MW_FORMAT_JSON) {
        mw_output_json(stdout, items, true);
        return MW_EXIT_FINE;
    }
    json_t *rows = json_array();
    for (size_t i = 0; i < json_array_size(items); i++)
        if (make_rows)
            make_rows(rows, json_array_get(items, i), columns);
        else
            mw_json_row(rows, json_array_get(items, i), columns);
    bool fine = items && rows && (format == MW_FORMAT_CSV ? print_csv : print_table)(rows, columns);
    json_decref(rows);
    return fine ? MW_EXIT_FINE : mw_complain(MW_EXIT_FAILED, "out of memory");
}

int mw_output_file(const char *path, const void *bytes, size_t size) {
    FILE *file = fopen(path, "wbe");
    bool written = file && (size == 0 || fwrite(bytes, 1, size, file) == size);
    if (file && fclose(file) == 0 && written)
        return MW_EXIT_FINE;
    return mw_complain(MW_EXIT_FAILED, "%s: cannot write it: %s", path, strerror(errno));
}
