#include "links/catalog.h"

#include <millwright/cutter.h>
#include <millwright/press.h>
#include <millwright/signal.h>
#include <millwright/winder.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

static mw_status send_cut(mw_server *server, const char *key) {
    return mw_cutter_report_next_cut(mw_cutter_find(server, key));
}

static mw_status send_roll_change(mw_server *server, const char *key) {
    return mw_winder_report_roll_change(mw_winder_find(server, key));
}

static mw_status send_cycle(mw_server *server, const char *key, mw_cycle cycle) {
    return mw_press_report_cycle(mw_press_find(server, key), cycle, NULL, NULL, NULL, 0);
}

static mw_status send_stroke(mw_server *server, const char *key) {
    return send_cycle(server, key, MW_CYCLE_GOOD);
}

static mw_status send_scrap_stroke(mw_server *server, const char *key) {
    return send_cycle(server, key, MW_CYCLE_SCRAP);
}

static mw_status send_empty_stroke(mw_server *server, const char *key) {
    return send_cycle(server, key, MW_CYCLE_EMPTY);
}

static const mw_report reports[] = {
    {"cutter", "Reports/Cut", send_cut, 10},
    {"winder", "Reports/RollChange", send_roll_change, 1},
    {"press", "Reports/Stroke", send_stroke, 10},
    {"press", "Reports/ScrapStroke", send_scrap_stroke, 10},
    {"press", "Reports/EmptyStroke", send_empty_stroke, 10},
};

static void add(mw_catalog *catalog, const char *path, unsigned traits, const mw_report *report) {
    const char *copy = mw_arena_copy_text(&catalog->arena, path, strlen(path));
    if (!copy || !MW_GROW(catalog->items, catalog->capacity, catalog->count)) {
        catalog->out_of_memory = true;
        return;
    }
    catalog->items[catalog->count] = (mw_catalog_item){
        .path = copy, .traits = traits, .report = report, .position = catalog->count};
    catalog->count++;
}

static void add_path(const char *path, unsigned traits, void *catalog) {
    if (traits & (MW_TRAIT_METHOD | MW_TRAIT_NUMBER | MW_TRAIT_TEXT))
        add(catalog, path, traits, NULL);
}

static int by_path(const void *left, const void *right) {
    const char *a = ((const mw_catalog_item *)left)->path;
    const char *b = ((const mw_catalog_item *)right)->path;
    int order = strcasecmp(a, b);
    return order != 0 ? order : strcmp(a, b);
}

static int by_path_in_any_case(const void *left, const void *right) {
    return strcasecmp(((const mw_catalog_item *)left)->path,
                      ((const mw_catalog_item *)right)->path);
}

mw_catalog *mw_catalog_new(mw_machine *machine) {
    mw_catalog *catalog = calloc(1, sizeof *catalog);
    if (!catalog)
        return NULL;
    catalog->machine = machine;
    for (size_t i = 0; i < MW_COUNT(reports); i++)
        if (strcmp(reports[i].kind, mw_machine_kind(machine)) == 0)
            add(catalog, reports[i].path, MW_TRAIT_INPUT | MW_TRAIT_NUMBER, &reports[i]);
    if (mw_machine_list(machine, add_path, catalog) != MW_OK || catalog->out_of_memory ||
        !catalog->items) {
        mw_catalog_free(catalog);
        return NULL;
    }
    qsort(catalog->items, catalog->count, sizeof *catalog->items, by_path);
    return catalog;
}

void mw_catalog_free(mw_catalog *catalog) {
    if (!catalog)
        return;
    mw_arena_clear(&catalog->arena);
    free(catalog->items);
    free(catalog);
}

static mw_catalog_item *search(const mw_catalog *catalog, const char *path) {
    mw_catalog_item key = {.path = path};
    mw_catalog_item *item = bsearch(&key, catalog->items, catalog->count, sizeof key, by_path);
    return item ? item
                : bsearch(&key, catalog->items, catalog->count, sizeof key, by_path_in_any_case);
}

mw_catalog_item *mw_catalog_find(const mw_catalog *catalog, const char *path) {
    mw_catalog_item *item = search(catalog, path);
    if (item || !mw_machine_has(catalog->machine, path))
        return item;
    const char *main_path = mw_signal_path(mw_machine_signal(catalog->machine, path));
    return main_path ? search(catalog, main_path) : NULL;
}

bool mw_catalog_needs_tag(const mw_catalog *catalog, const mw_catalog_item *item) {
    if (!(item->traits & MW_TRAIT_MANDATORY))
        return false;
    if (item->traits & (MW_TRAIT_METHOD | MW_TRAIT_WRITABLE))
        return item->traits & MW_TRAIT_NEEDS_HANDLER;
    if (!(item->traits & MW_TRAIT_INPUT))
        return false;
    mw_signal *signal = mw_machine_signal(catalog->machine, item->path);
    return mw_signal_get(signal, NULL) == MW_QUALITY_NO_VALUE_YET;
}
