/* Collecting and reporting what is wrong with a document. */
#include "plant/document.h"

#include "base/text.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    MAX_MISTAKES = 200
};

struct mw_mistake {
    unsigned line;
    size_t order;
    const char *text;
};

void mw_document_free(mw_document *document) {
    if (!document)
        return;
    mw_arena_clear(&document->arena);
    free(document->mistakes);
    free(document);
}

void mw_document_mistake(mw_document *document, unsigned line, const char *format, ...) {
    if (document->mistake_count >= MAX_MISTAKES)
        return;
    char text[900];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    for (size_t i = 0; i < document->mistake_count; i++)
        if (document->mistakes[i].line == line && strcmp(document->mistakes[i].text, text) == 0)
            return;
    const char *copy = mw_arena_copy_text(&document->arena, text, strlen(text));
    if (!copy ||
        !MW_GROW(document->mistakes, document->mistake_capacity, document->mistake_count)) {
        document->out_of_memory = true;
        return;
    }
    size_t order = document->mistake_count++;
    document->mistakes[order] = (struct mw_mistake){line, order, copy};
}

mw_entry_name mw_entry_name_of(const mw_entry *entry) {
    mw_entry_name name = {"the file"};
    if (entry->key) {
        snprintf(name.text, sizeof name.text, "\"%.100s\"", entry->key);
    } else if (entry->parent) {
        size_t position = 1;
        for (const mw_entry *item = entry->parent->first; item != entry; item = item->next)
            position++;
        snprintf(name.text, sizeof name.text, "item %zu of %.120s", position,
                 mw_entry_name_of(entry->parent).text);
    }
    return name;
}

static bool is_number(const char *text) {
    double number = 0;
    return mw_text_to_number(text, &number);
}

static void report_unknown(mw_entry *map, const mw_entry *entry, const mw_entry *previous) {
    mw_suggestion suggestion = {.typed = entry->key};
    char known[600] = "";
    for (const struct mw_asked_key *asked = map->asked; asked; asked = asked->next) {
        mw_suggestion_offer(&suggestion, asked->key);
        size_t used = strlen(known);
        snprintf(known + used, sizeof known - used, "%s%s",
                 used ? ", " : "; known here: ", asked->key);
    }
    /* A mistyped key is one mistake, so do not miss the right one as well. */
    for (struct mw_asked_key *asked = map->asked; asked; asked = asked->next)
        if (strcmp(asked->key, suggestion.best) == 0)
            asked->missing = NULL;
    /* Within braces the comma of "12,5" starts a new key. */
    if (previous && entry->kind == MW_ENTRY_EMPTY && is_number(entry->key) &&
        is_number(previous->text))
        mw_document_mistake(map->document, entry->line, "%s has a decimal comma; write %s.%s",
                            mw_entry_name_of(previous).text, previous->text, entry->key);
    else
        mw_document_mistake(map->document, entry->line, "unknown key \"%.100s\" in %s%s",
                            entry->key, mw_entry_name_of(map).text,
                            mw_suggestion_hint(&suggestion, known));
}

void mw_entry_check_keys(mw_entry *entry) {
    if (!entry || entry->skipped || entry->document->mistake_count >= MAX_MISTAKES)
        return;
    const mw_entry *previous = NULL;
    for (mw_entry *child = entry->first; child; previous = child, child = child->next) {
        if (child->key && !child->used)
            report_unknown(entry, child, previous);
        else
            mw_entry_check_keys(child);
    }
    for (const struct mw_asked_key *asked = entry->asked; asked; asked = asked->next)
        if (asked->missing)
            mw_document_mistake(entry->document, entry->line, "%s lacks the key \"%s\"; add %s",
                                mw_entry_name_of(entry).text, asked->key, asked->missing);
}

static int by_line(const void *left, const void *right) {
    const struct mw_mistake *a = left;
    const struct mw_mistake *b = right;
    if (a->line != b->line)
        return a->line < b->line ? -1 : 1;
    return a->order < b->order ? -1 : 1;
}

mw_status mw_document_report(mw_document *document, const mw_logger *logger, mw_error *error) {
    if (document->out_of_memory)
        return mw_fail(error, MW_NO_MEMORY, "%s: out of memory", document->name);
    size_t count = document->mistake_count;
    if (count == 0)
        return MW_OK;
    struct mw_mistake *mistakes = document->mistakes;
    qsort(mistakes, count, sizeof *mistakes, by_line);
    for (size_t i = 0; i < count; i++)
        mw_log(logger, MW_LOG_ERROR, "%s:%u: %s", document->name, mistakes[i].line,
               mistakes[i].text);
    if (count == MAX_MISTAKES)
        mw_log(logger, MW_LOG_ERROR, "%s: stopped after %d mistakes", document->name, MAX_MISTAKES);
    document->mistake_count = 0;
    return mw_fail(error, MW_BAD_PLANT, "%s:%u: %s", document->name, mistakes[0].line,
                   mistakes[0].text);
}
