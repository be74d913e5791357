#include "plant/read.h"

#include "base/text.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void mw_entry_mistake(mw_entry *entry, const char *format, ...) {
    if (!entry)
        return;
    char text[800];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    mw_document_mistake(entry->document, entry->line, "%s %s", mw_entry_name_of(entry).text, text);
}

void mw_entry_skip(mw_entry *entry) {
    if (entry)
        entry->skipped = true;
}

/* Whether the entry is there and of this kind. An empty entry passes for an empty list or map. */
static bool is(mw_entry *entry, mw_entry_kind kind) {
    static const char *const expected[] = {
        [MW_ENTRY_SCALAR] = "a single value after the colon",
        [MW_ENTRY_LIST] = "a list: one \"- item\" to a line, or [first, second]",
        [MW_ENTRY_MAP] = "keys: one indented \"key: value\" to a line",
    };
    if (!entry)
        return false;
    if (entry->kind == kind || (entry->kind == MW_ENTRY_EMPTY && kind != MW_ENTRY_SCALAR))
        return true;
    mw_entry_mistake(entry, "needs %s", expected[kind]);
    mw_entry_skip(entry);
    return false;
}

static struct mw_asked_key *ask(mw_entry *map, const char *key) {
    struct mw_asked_key **link = &map->asked;
    for (; *link; link = &(*link)->next)
        if (strcmp((*link)->key, key) == 0)
            return *link;
    *link = mw_arena_allocate(&map->document->arena, sizeof **link);
    if (*link)
        (*link)->key = key;
    return *link;
}

static void report_twice(mw_entry *second, const mw_entry *first) {
    mw_entry_mistake(second, "is given twice, here and on line %u; remove one", first->line);
    mw_entry_skip(second);
}

mw_entry *mw_entry_get(mw_entry *map, const char *key) {
    if (!is(map, MW_ENTRY_MAP))
        return NULL;
    ask(map, key);
    mw_entry *found = NULL;
    MW_EACH_ENTRY (entry, map->first) {
        if (!mw_text_is_alike(entry->key, key))
            continue;
        entry->used = true;
        if (found)
            report_twice(entry, found);
        else
            found = entry;
    }
    return found;
}

mw_entry *mw_entry_require(mw_entry *map, const char *key, const char *what) {
    mw_entry *entry = mw_entry_get(map, key);
    struct mw_asked_key *asked = map && !entry ? ask(map, key) : NULL;
    if (asked)
        asked->missing = what;
    return entry;
}

mw_entry *mw_entry_items(mw_entry *list) {
    return is(list, MW_ENTRY_LIST) ? list->first : NULL;
}

bool mw_is_name(const char *text) {
    size_t length =
        strspn(text, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-");
    return length > 0 && length <= MW_MAX_NAME_BYTES && text[length] == '\0';
}

typedef struct member {
    mw_entry *entry;
} member;

static int by_key(const void *left, const void *right) {
    const mw_entry *a = ((const member *)left)->entry;
    const mw_entry *b = ((const member *)right)->entry;
    int order = strcmp(a->key, b->key);
    return order != 0 ? order : (a->line > b->line) - (a->line < b->line);
}

static void check_unique(mw_entry *map) {
    member *sorted = calloc(map->count + 1, sizeof *sorted);
    if (!sorted) {
        map->document->out_of_memory = true;
        return;
    }
    size_t count = 0;
    MW_EACH_ENTRY (entry, map->first)
        sorted[count++].entry = entry;
    qsort(sorted, count, sizeof *sorted, by_key);
    for (size_t i = 1; i < count; i++)
        if (strcmp(sorted[i].entry->key, sorted[i - 1].entry->key) == 0)
            report_twice(sorted[i].entry, sorted[i - 1].entry);
    free(sorted);
}

mw_entry *mw_entry_members(mw_entry *map) {
    if (!is(map, MW_ENTRY_MAP))
        return NULL;
    MW_EACH_ENTRY (entry, map->first) {
        entry->used = true;
        if (!mw_is_name(entry->key))
            mw_entry_mistake(entry, "cannot be a name; use up to %d of A-Z, a-z, 0-9, _ and -",
                             MW_MAX_NAME_BYTES);
    }
    check_unique(map);
    return map->first;
}

const char *mw_entry_text(mw_entry *entry, const char *fallback) {
    if (!is(entry, MW_ENTRY_SCALAR))
        return fallback;
    if (strlen(entry->text) <= MW_MAX_TEXT_BYTES)
        return entry->text;
    mw_entry_mistake(entry, "is longer than the limit of %d bytes", MW_MAX_TEXT_BYTES);
    return fallback;
}

static void report_not_a_number(mw_entry *entry) {
    char mended[64];
    mw_text_copy(mended, sizeof mended, entry->text, strlen(entry->text));
    char *comma = strchr(mended, ',');
    double number = 0;
    if (comma)
        *comma = '.';
    if (comma && mw_text_to_number(mended, &number))
        mw_entry_mistake(entry,
                         "is %s; a decimal comma is not understood, so write %s if that is "
                         "meant, and no separator for thousands",
                         entry->text, mended);
    else
        mw_entry_mistake(entry, "is \"%.100s\"; write a plain number such as 12.5, without a unit",
                         entry->text);
}

double mw_entry_number(mw_entry *entry, double low, double high, double fallback) {
    double number = 0;
    if (!is(entry, MW_ENTRY_SCALAR))
        return fallback;
    if (!mw_text_to_number(entry->text, &number))
        report_not_a_number(entry);
    else if (number < low)
        mw_entry_mistake(entry, "is %.60s; it must be at least %.16g", entry->text, low);
    else if (number > high)
        mw_entry_mistake(entry, "is %.60s; it must be at most %.16g", entry->text, high);
    else
        return number;
    return fallback;
}

double mw_entry_whole(mw_entry *entry, double low, double high, double fallback) {
    double number = mw_entry_number(entry, low, high, NAN);
    if (isnan(number))
        return fallback;
    /* "1.000" is one to some people and a thousand to others. */
    if (number == floor(number) && !strchr(entry->text, '.'))
        return number;
    mw_entry_mistake(entry, "is %.60s; it must be a whole number, without a point", entry->text);
    return fallback;
}

int mw_entry_choice(mw_entry *entry, const char *const *words, size_t count, int fallback) {
    if (!is(entry, MW_ENTRY_SCALAR))
        return fallback;
    mw_suggestion suggestion = {.typed = entry->text};
    char all[600] = "";
    for (size_t i = 0; i < count; i++) {
        if (!words[i])
            continue;
        if (mw_text_is_alike(entry->text, words[i]))
            return (int)i;
        mw_suggestion_offer(&suggestion, words[i]);
        size_t used = strlen(all);
        snprintf(all + used, sizeof all - used, "%s%s", used ? ", " : "; choose from: ", words[i]);
    }
    mw_entry_mistake(entry, "cannot be \"%.100s\"%s", entry->text,
                     mw_suggestion_hint(&suggestion, all));
    return fallback;
}

bool mw_entry_boolean(mw_entry *entry, bool fallback) {
    static const char *const words[] = {"false", "true", "no", "yes", "off", "on"};
    return mw_entry_choice(entry, words, MW_COUNT(words), fallback) % 2 == 1;
}

bool mw_entry_pair(mw_entry *entry, double *first, double *second) {
    if (!is(entry, MW_ENTRY_LIST))
        return false;
    if (entry->count != 2) {
        mw_entry_mistake(entry, "needs two numbers, such as [0, 12.5], but has %zu%s", entry->count,
                         entry->count > 2 ? "; a decimal comma splits a number, so write a point"
                                          : "");
        mw_entry_skip(entry);
        return false;
    }
    double a = mw_entry_number(entry->first, -HUGE_VAL, HUGE_VAL, NAN);
    double b = mw_entry_number(entry->last, -HUGE_VAL, HUGE_VAL, NAN);
    if (isnan(a) || isnan(b))
        return false;
    *first = a;
    *second = b;
    return true;
}

bool mw_entry_range(mw_entry *entry, double *low, double *high) {
    double first = 0;
    double second = 0;
    if (!mw_entry_pair(entry, &first, &second))
        return false;
    if (first >= second) {
        mw_entry_mistake(entry, "goes from %.16g to %.16g; the first number must be the smaller",
                         first, second);
        return false;
    }
    *low = first;
    *high = second;
    return true;
}
