/* Asking a document for its values.
 *
 * Every function takes NULL for an entry that is absent and then gives the fallback, so calls nest
 * without checks: mw_entry_number(mw_entry_get(machine, "length_mm"), 0, 1e5, 6000). A value of the
 * wrong sort is recorded as a mistake and also gives the fallback. Texts live as long as the
 * document. Keys must be string constants. */
#ifndef MW_PLANT_READ_H
#define MW_PLANT_READ_H

#include "plant/document.h"

enum {
    MW_MAX_TEXT_BYTES = 4096,
    MW_MAX_NAME_BYTES = 64
};

/* The largest integer that a double holds exactly. */
#define MW_MAX_WHOLE 9007199254740991.0

/* The entry under a key of a map, or NULL. */
mw_entry *mw_entry_get(mw_entry *map, const char *key);

/* The same; absence is a mistake whose message ends in "add <what>". */
mw_entry *mw_entry_require(mw_entry *map, const char *key, const char *what);

/* The first item of a list. */
mw_entry *mw_entry_items(mw_entry *list);

/* The first entry of a map whose keys are names that the user chose. The names are checked: they
 * become part of NodeIds. */
mw_entry *mw_entry_members(mw_entry *map);

#define MW_EACH_ENTRY(entry, first)                                                                \
    for (mw_entry * (entry) = (first); entry; (entry) = (entry)->next)

const char *mw_entry_text(mw_entry *entry, const char *fallback);
double mw_entry_number(mw_entry *entry, double low, double high, double fallback);
double mw_entry_whole(mw_entry *entry, double low, double high, double fallback);
bool mw_entry_boolean(mw_entry *entry, bool fallback);

/* The index of the word among `words`, of which some may be NULL. Case and "_" do not matter. */
int mw_entry_choice(mw_entry *entry, const char *const *words, size_t count, int fallback);

/* A list of two numbers. Leaves the results alone, and returns false, if there is none. */
bool mw_entry_pair(mw_entry *entry, double *first, double *second);

/* A pair whose first number is the smaller. */
bool mw_entry_range(mw_entry *entry, double *low, double *high);

/* Records a mistake at the entry's line. The message starts with the entry's name. */
void mw_entry_mistake(mw_entry *entry, const char *format, ...) MW_PRINTF(2, 3);

/* Leaves all below the entry unchecked: it is somebody else's, or beyond understanding. */
void mw_entry_skip(mw_entry *entry);

/* Letters, digits, "_" and "-", up to MW_MAX_NAME_BYTES. */
bool mw_is_name(const char *text);

#endif
