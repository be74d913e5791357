/* The tag list that `millwright tags` prints. */
#include "links/catalog.h"

#include "table/write.h"

#include <millwright/signal.h>
#include <stdlib.h>
#include <string.h>

/* In the order of the list: what most machines need comes first. */
typedef enum sort {
    MEASUREMENT,
    REPORT,
    SETTING,
    METHOD,
    WORKED_OUT
} sort;

static sort sort_of(const mw_catalog_item *item) {
    return item->report                       ? REPORT
           : item->traits & MW_TRAIT_METHOD   ? METHOD
           : item->traits & MW_TRAIT_WRITABLE ? SETTING
           : item->traits & MW_TRAIT_INPUT    ? MEASUREMENT
                                              : WORKED_OUT;
}

static int by_sort(const void *left, const void *right) {
    const mw_catalog_item *a = left;
    const mw_catalog_item *b = right;
    if (sort_of(a) != sort_of(b))
        return sort_of(a) < sort_of(b) ? -1 : 1;
    return a->position < b->position ? -1 : 1;
}

typedef struct comment {
    char text[2000];
    bool has_choices;
} comment;

static void add_choice(const char *name, double value, void *context) {
    comment *about = context;
    size_t used = strlen(about->text);
    snprintf(about->text + used, sizeof about->text - used, "%s%.16g=%s",
             about->has_choices ? "|" : ": ", value, name);
    about->has_choices = true;
}

static void print_row(const mw_catalog *catalog, const mw_catalog_item *item, FILE *out) {
    static const char *const sorts[] = {
        [MEASUREMENT] = "from the machine",
        [REPORT] = "event from a counter or an edge",
        [SETTING] = "setting",
        [METHOD] = "method",
        [WORKED_OUT] = "to the machine",
    };
    bool has_value = sort_of(item) != REPORT && sort_of(item) != METHOD;
    mw_signal *signal = has_value ? mw_machine_signal(catalog->machine, item->path) : NULL;
    comment about = {0};
    snprintf(about.text, sizeof about.text, "%s%s%s",
             mw_catalog_needs_tag(catalog, item) ? "mandatory " : "", sorts[sort_of(item)],
             item->traits & MW_TRAIT_BOOLEAN ? " (Boolean)"
             : item->traits & MW_TRAIT_TEXT  ? " (text)"
                                             : "");
    mw_signal_list_choices(signal, add_choice, &about);
    mw_table_write_text(out, item->path);
    fputs(",,,,,,,", out);
    mw_table_write_text(out, signal ? mw_signal_unit(signal) : "");
    fputc(',', out);
    mw_table_write_text(out, about.text);
    fputc('\n', out);
}

void mw_template_print_header(bool with_machine, FILE *out) {
    fprintf(out, "%ssignal,address,type,direction,scale,offset,values,unit,comment\n",
            with_machine ? "machine," : "");
}

bool mw_template_print(mw_machine *machine, bool with_machine, FILE *out) {
    mw_catalog *catalog = mw_catalog_new(machine);
    if (!catalog)
        return false;
    qsort(catalog->items, catalog->count, sizeof *catalog->items, by_sort);
    for (size_t i = 0; i < catalog->count; i++) {
        if (with_machine) {
            mw_table_write_text(out, mw_machine_key(machine));
            fputc(',', out);
        }
        print_row(catalog, &catalog->items[i], out);
    }
    mw_catalog_free(catalog);
    return true;
}
