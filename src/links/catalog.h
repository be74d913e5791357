/* All that a tag of one machine can stand for, apart from alarms. */
#ifndef MW_LINKS_CATALOG_H
#define MW_LINKS_CATALOG_H

#include "base/arena.h"
#include "base/common.h"

#include <millwright/machine.h>
#include <stdio.h>

/* Something that a machine reports without arguments, so that a counter can stand for it. */
typedef struct mw_report {
    const char *kind, *path;
    mw_status (*send)(mw_server *server, const char *key);
    unsigned max_step; /* the default */
} mw_report;

typedef struct mw_catalog_item {
    const char *path;
    unsigned traits;
    const mw_report *report;
    size_t position; /* in the machine */
    struct mw_tag *reader, *writer;
} mw_catalog_item;

typedef struct mw_catalog {
    mw_machine *machine;
    mw_catalog_item *items; /* sorted by path */
    size_t count, capacity;
    mw_arena arena;
    bool out_of_memory;
} mw_catalog;

/* NULL if out of memory. */
mw_catalog *mw_catalog_new(mw_machine *machine);
void mw_catalog_free(mw_catalog *catalog);

/* By its path in any letter case, or by an object that stands for it. NULL if there is none. */
mw_catalog_item *mw_catalog_find(const mw_catalog *catalog, const char *path);

/* Whether the specification is not met unless a tag supplies it, or carries it out. */
bool mw_catalog_needs_tag(const mw_catalog *catalog, const mw_catalog_item *item);

/* A tag list to fill in: the header, and a machine's rows. False if out of memory. */
void mw_template_print_header(bool with_machine, FILE *out);
bool mw_template_print(mw_machine *machine, bool with_machine, FILE *out);

#endif
