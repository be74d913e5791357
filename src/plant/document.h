/* A YAML file as a tree that knows its lines, and the mistakes found in it.
 *
 * Whoever needs a part of the file asks for its keys (plant/read.h), reports what is wrong and
 * carries on, so that one run finds every mistake. A key that nobody asked for is unknown. Scalars
 * stay as typed until they are asked for, so 0123456 and "no" can be serial numbers. */
#ifndef MW_PLANT_DOCUMENT_H
#define MW_PLANT_DOCUMENT_H

#include "base/arena.h"
#include "base/log.h"

enum {
    MW_DOCUMENT_MAX_BYTES = 16 << 20,
    MW_DOCUMENT_MAX_DEPTH = 32,
    MW_DOCUMENT_MAX_ENTRIES = 1000000 /* with aliases expanded */
};

typedef enum mw_entry_kind {
    MW_ENTRY_EMPTY, /* a key with nothing after it */
    MW_ENTRY_SCALAR,
    MW_ENTRY_LIST,
    MW_ENTRY_MAP
} mw_entry_kind;

typedef struct mw_document mw_document;
typedef struct mw_entry mw_entry;

struct mw_entry {
    mw_document *document;
    mw_entry *parent, *first, *last, *next;
    const char *key; /* NULL in a list */
    const char *text;
    struct mw_asked_key *asked;
    size_t count;
    unsigned line;
    mw_entry_kind kind;
    bool used;    /* somebody asked for it */
    bool skipped; /* what is below it is not looked at */
};

struct mw_asked_key {
    struct mw_asked_key *next;
    const char *key;
    const char *missing; /* for a required key that is absent: what to say */
};

struct mw_document {
    const char *name;
    mw_entry *root; /* NULL after a syntax error */
    mw_arena arena;
    size_t entry_count;
    struct mw_mistake *mistakes;
    size_t mistake_count, mistake_capacity;
    bool out_of_memory;
};

/* NULL only if out of memory: a syntax error is a mistake like any other. */
mw_document *mw_document_parse(const char *name, const char *text);
void mw_document_free(mw_document *document);

void mw_document_mistake(mw_document *document, unsigned line, const char *format, ...)
    MW_PRINTF(3, 4);

/* Adds a mistake for each unknown or missing key at and below the entry. Call after all reading. */
void mw_entry_check_keys(mw_entry *entry);

/* Logs the mistakes by line as errors, puts the first into `error`, and forgets them. */
mw_status mw_document_report(mw_document *document, const mw_logger *logger, mw_error *error);

/* Appends a deep copy of `entry` to `parent`. NULL past the limits. */
mw_entry *mw_entry_copy(mw_entry *parent, const mw_entry *entry);

/* For messages: `"speed"`, or `item 2 of "products"`. */
typedef struct mw_entry_name {
    char text[160];
} mw_entry_name;
mw_entry_name mw_entry_name_of(const mw_entry *entry);

#endif
