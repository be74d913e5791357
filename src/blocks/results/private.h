/* What the files of the results block share. */
#ifndef MW_BLOCKS_RESULTS_PRIVATE_H
#define MW_BLOCKS_RESULTS_PRIVATE_H

#include "blocks/results/results.h"
#include "model/structure.h"

enum {
    MW_RESULT_HANDLES = 1024 /* the oldest makes way */
};

/* The output "Error". OPC 40001-101 leaves the negative numbers to the application. */
typedef enum mw_result_error {
    MW_RESULT_FINE = 0,
    MW_RESULT_UNKNOWN = -1,
    MW_RESULT_UNKNOWN_HANDLE = -2,
    MW_RESULT_BAD_FILTER = -3,
    MW_RESULT_BAD_ORDER = -4
} mw_result_error;

typedef struct mw_result_handle {
    UA_UInt32 value; /* 0 if free */
    UA_NodeId session;
    int64_t first; /* results from this number on stay until `until_ms` */
    int64_t until_ms;
} mw_result_handle;

struct mw_results {
    mw_machine *machine;
    mw_node *object, *folder, *last;
    mw_node *count, *bytes, *unreleased_count, *unreleased_bytes;
    const UA_DataType *type; /* ResultDataType */
    const UA_Node *event_type;
    double max_count, max_bytes;
    size_t max_shown;
    bool failing; /* the disk has refused the last result */
    UA_UInt32 last_handle;
    mw_result_handle handles[MW_RESULT_HANDLES];
};

static inline mw_store *mw_results_store(const mw_results *results) {
    return results->machine->server->store;
}

/* A view of a field of a result's metadata, whatever the case of its name; empty if absent. */
UA_Variant mw_result_field(const mw_results *results, const void *result, const char *name);

/* Rows. A result's number orders it among the others; 0 stands for none. */
int64_t mw_results_find(const mw_results *results, UA_String id);
int64_t mw_results_latest(const mw_results *results);

/* Decodes a row that starts with number, released and data. The caller deletes the result. */
void *mw_results_decode(const mw_results *results, sqlite3_stmt *row);
void *mw_results_load(const mw_results *results, int64_t number);

/* Sets CanBeDeleted, within a transaction. */
void mw_results_release(mw_results *results, int64_t number, bool released);

/* folder.c: the variables follow the rows. */
void mw_results_add_summary(mw_results *results);
void mw_results_show(mw_results *results, int64_t number);
void mw_results_show_release(mw_results *results, int64_t number);
void mw_results_hide_dropped(mw_results *results);

/* methods.c */
void mw_results_implement(mw_results *results, mw_entry *transfer_timeout);
int64_t mw_results_first_held(const mw_results *results); /* INT64_MAX if no handle holds any */

/* search.c */
typedef struct mw_result_search {
    const UA_ContentFilter *filter;
    const UA_RelativePath *order;
    size_t order_count;
    size_t limit; /* 0 for all */

    /* The answer; the caller clears `ids`. */
    mw_result_error error;
    UA_Variant ids;
    int64_t first; /* the lowest of their numbers */
} mw_result_search;
UA_StatusCode mw_results_search(const mw_results *results, mw_result_search *search);

#endif
