/* GetResultIdListFiltered. An index picks the candidates, and the filter itself judges each. */
#include "blocks/results/private.h"

#include "base/text.h"
#include "ua/codec.h"
#include "ua/content_filter.h"
#include "ua/event_filter.h"

#include <stdlib.h>

enum {
    MAX_CRITERIA = 4,
    MAX_PATH_NAMES = 8
};

#define SELECT(index, condition)                                                                   \
    "SELECT number, released, data, id FROM result INDEXED BY " index                              \
    " WHERE machine = ? " condition

/* Those that narrow a search most come first. */
static const struct {
    const char *field, *sql;
} text_indexes[] = {
    {"ResultId", SELECT("result_by_id", "AND id = ?")},
    {"SampleId", SELECT("result_by_sample", "AND sample_id = ? ORDER BY number")},
    {"TesterJobId", SELECT("result_by_tester_job", "AND tester_job_id = ? ORDER BY number")},
    {"JobId", SELECT("result_by_job", "AND job_id = ? ORDER BY number")},
};

/* What every match must satisfy, as far as the filter shows it plainly. */
typedef struct bounds {
    const UA_String *texts[MW_COUNT(text_indexes)];
    UA_DateTime from, to;
    bool unreleased;
    bool visited[MW_MAX_FILTER_ELEMENTS];
} bounds;

typedef struct match {
    int64_t number;
    UA_String id;
    UA_Variant keys[MAX_CRITERIA];
} match;

typedef struct matches {
    match *items;
    size_t count, capacity;
} matches;

typedef struct candidate {
    const mw_results *results;
    const void *result;
} candidate;

/* Clients start a path at the event, at the result or at its metadata. */
static void skip_to_field(const UA_QualifiedName **path, size_t *length) {
    static const char *const above[] = {"Result", "ResultMetaData"};
    for (size_t i = 0; i < MW_COUNT(above); i++)
        if (*length > 1 && mw_string_is(&(*path)->name, above[i])) {
            ++*path;
            --*length;
        }
}

static UA_Variant value_at(const candidate *self, const UA_QualifiedName *path, size_t length) {
    char name[64];
    if (length == 0)
        return (UA_Variant){0};
    skip_to_field(&path, &length);
    mw_text_copy(name, sizeof name, (const char *)path->name.data, path->name.length);
    return mw_variant_descend(mw_result_field(self->results, self->result, name), path + 1,
                              length - 1);
}

static UA_Variant field_of(const mw_filter_subject *subject,
                           const UA_SimpleAttributeOperand *operand) {
    return value_at(subject->data, operand->browsePath, operand->browsePathSize);
}

static const void *operand_at(const UA_ContentFilterElement *element, size_t index,
                              const UA_DataType *type) {
    UA_Variant operands = mw_variant_array(element->filterOperands, element->filterOperandsSize,
                                           MW_UA(EXTENSIONOBJECT));
    UA_Variant operand = mw_variant_item(&operands, index);
    return operand.type == type ? operand.data : NULL;
}

/* The literal at `index`, if it has this type and the first operand is this field. */
static const void *compared_with(const UA_ContentFilterElement *element, const char *field,
                                 size_t index, const UA_DataType *type) {
    const UA_SimpleAttributeOperand *first = operand_at(element, 0, MW_UA(SIMPLEATTRIBUTEOPERAND));
    const UA_LiteralOperand *literal = operand_at(element, index, MW_UA(LITERALOPERAND));
    if (!first || !literal || !UA_Variant_hasScalarType(&literal->value, type))
        return NULL;
    const UA_QualifiedName *path = first->browsePath;
    size_t length = first->browsePathSize;
    skip_to_field(&path, &length);
    return length == 1 && mw_string_is(&path->name, field) ? literal->value.data : NULL;
}

static void bound_time(bounds *known, const UA_ContentFilterElement *element) {
    UA_FilterOperator kind = element->filterOperator;
    bool between = kind == UA_FILTEROPERATOR_BETWEEN;
    const UA_DateTime *from = compared_with(element, "CreationTime", 1, MW_UA(DATETIME));
    const UA_DateTime *to =
        compared_with(element, "CreationTime", between ? 2 : 1, MW_UA(DATETIME));
    if (from && *from > known->from &&
        (between || kind == UA_FILTEROPERATOR_GREATERTHAN ||
         kind == UA_FILTEROPERATOR_GREATERTHANOREQUAL))
        known->from = *from;
    if (to && *to < known->to &&
        (between || kind == UA_FILTEROPERATOR_LESSTHAN ||
         kind == UA_FILTEROPERATOR_LESSTHANOREQUAL))
        known->to = *to;
}

static void bound(bounds *known, const UA_ContentFilter *filter, size_t index) {
    if (index >= filter->elementsSize || known->visited[index])
        return;
    known->visited[index] = true;
    const UA_ContentFilterElement *element = &filter->elements[index];
    for (size_t i = 0; element->filterOperator == UA_FILTEROPERATOR_AND && i < 2; i++) {
        const UA_ElementOperand *link = operand_at(element, i, MW_UA(ELEMENTOPERAND));
        if (link)
            bound(known, filter, link->index);
    }
    bound_time(known, element);
    if (element->filterOperator != UA_FILTEROPERATOR_EQUALS)
        return;
    for (size_t i = 0; i < MW_COUNT(text_indexes); i++)
        if (!known->texts[i])
            known->texts[i] = compared_with(element, text_indexes[i].field, 1, MW_UA(STRING));
    const UA_Boolean *released = compared_with(element, "CanBeDeleted", 1, MW_UA(BOOLEAN));
    known->unreleased |= released && !*released;
}

static bool wants_time_order(const mw_result_search *search) {
    const UA_RelativePath *path = search->order;
    return search->order_count == 1 &&
           mw_string_is(&path->elements[path->elementsSize - 1].targetName.name, "CreationTime");
}

/* `ordered` tells whether the rows come in the order that the client wants. */
static sqlite3_stmt *candidates(const mw_results *results, const mw_result_search *search,
                                bool *ordered) {
    mw_store *store = mw_results_store(results);
    const char *machine = results->machine->key;
    bounds known = {.from = INT64_MIN, .to = INT64_MAX};
    bound(&known, search->filter, 0);
    *ordered = search->order_count == 0;
    for (size_t i = 0; i < MW_COUNT(text_indexes); i++)
        if (known.texts[i])
            return mw_store_query(store, text_indexes[i].sql, "tb", machine,
                                  mw_bytes_of(*known.texts[i]));
    bool timed = known.from > INT64_MIN || known.to < INT64_MAX;
    if (known.unreleased && !timed)
        return mw_store_query(
            store, SELECT("result_by_release", "AND released = 0 ORDER BY number"), "t", machine);
    if (!timed && !wants_time_order(search))
        return mw_store_query(store, SELECT("result_by_number", "ORDER BY number"), "t", machine);
    *ordered |= wants_time_order(search);
    return mw_store_query(
        store, SELECT("result_by_time", "AND time BETWEEN ? AND ? ORDER BY time, number"), "tii",
        machine, known.from, known.to);
}

/* Without a candidate it gets no keys to be sorted by. */
static bool note_match(matches *found, sqlite3_stmt *row, const candidate *self,
                       const mw_result_search *search) {
    if (!MW_GROW(found->items, found->capacity, found->count))
        return false;
    match *item = &found->items[found->count++];
    *item = (match){.number = sqlite3_column_int64(row, 0)};
    mw_bytes id = mw_store_bytes(row, 3);
    UA_StatusCode status = UA_String_copy(&(UA_String){id.size, (UA_Byte *)id.data}, &item->id);
    for (size_t i = 0; self && i < search->order_count; i++) {
        UA_QualifiedName path[MAX_PATH_NAMES] = {0};
        for (size_t at = 0; at < search->order[i].elementsSize; at++)
            path[at] = search->order[i].elements[at].targetName;
        UA_Variant key = value_at(self, path, search->order[i].elementsSize);
        if (UA_Variant_isScalar(&key) && !mw_is_structure(key.type))
            status |= UA_Variant_copy(&key, &item->keys[i]);
    }
    return status == UA_STATUSCODE_GOOD;
}

/* Ascending, with those that lack a field last, and equals in the order they came. */
static int compare_matches(const void *first, const void *second) {
    const match *a = first;
    const match *b = second;
    for (size_t i = 0; i < MAX_CRITERIA; i++) {
        int order = !a->keys[i].type - !b->keys[i].type;
        if (a->keys[i].type && b->keys[i].type)
            mw_filter_compare(&a->keys[i], &b->keys[i], &order);
        if (order != 0)
            return order;
    }
    return (a->number > b->number) - (a->number < b->number);
}

static bool collect(const mw_results *results, const mw_result_search *search, matches *found) {
    bool ordered = false;
    bool fine = true;
    sqlite3_stmt *row = candidates(results, search, &ordered);
    size_t enough = ordered && search->limit ? search->limit : SIZE_MAX;
    while (fine && found->count < enough && mw_store_row(mw_results_store(results), row)) {
        if (ordered && search->filter->elementsSize == 0) {
            fine = note_match(found, row, NULL, search);
            continue;
        }
        void *result = mw_results_decode(results, row);
        if (!result)
            continue;
        candidate self = {results, result};
        mw_filter_subject subject = {results->machine->server->model, results->event_type, &self,
                                     field_of};
        if (mw_filter_matches(search->filter, &subject))
            fine = note_match(found, row, &self, search);
        UA_delete(result, results->type);
    }
    sqlite3_reset(row);
    if (!ordered && found->count > 1)
        qsort(found->items, found->count, sizeof *found->items, compare_matches);
    return fine;
}

/* Whether the path leads to something that a result's variable declares. */
static bool is_criterion(const mw_results *results, const UA_RelativePath *criterion) {
    mw_model *model = results->machine->server->model;
    if (criterion->elementsSize == 0 || criterion->elementsSize > MAX_PATH_NAMES)
        return false;
    mw_declaration *variable =
        mw_declaration_child(model, results->folder->declaration, "<ResultVariable>");
    mw_declaration *field =
        mw_declaration_children(model, mw_declaration_child(model, variable, "ResultMetaData"));
    for (; field; field = field->next)
        for (size_t i = 0; i < criterion->elementsSize; i++)
            if (mw_string_is(&criterion->elements[i].targetName.name, field->name))
                return true;
    return false;
}

static mw_result_error check(const mw_results *results, const mw_result_search *search) {
    if (mw_filter_check(search->filter, NULL) != UA_STATUSCODE_GOOD)
        return MW_RESULT_BAD_FILTER;
    for (size_t i = 0; i < search->order_count; i++)
        if (i >= MAX_CRITERIA || !is_criterion(results, &search->order[i]))
            return MW_RESULT_BAD_ORDER;
    return MW_RESULT_FINE;
}

UA_StatusCode mw_results_search(const mw_results *results, mw_result_search *search) {
    matches found = {0};
    search->error = check(results, search);
    bool fine = search->error != MW_RESULT_FINE || collect(results, search, &found);
    size_t count = search->limit && search->limit < found.count ? search->limit : found.count;
    UA_String *ids = fine ? UA_Array_new(count, MW_UA(STRING)) : NULL;
    search->first = INT64_MAX;
    for (size_t i = 0; i < found.count; i++) {
        match *item = &found.items[i];
        if (ids && i < count) {
            ids[i] = item->id;
            search->first = item->number < search->first ? item->number : search->first;
        } else {
            UA_String_clear(&item->id);
        }
        for (size_t key = 0; key < MAX_CRITERIA; key++)
            UA_Variant_clear(&item->keys[key]);
    }
    free(found.items);
    if (!ids)
        return UA_STATUSCODE_BADOUTOFMEMORY;
    UA_Variant_setArray(&search->ids, ids, count, MW_UA(STRING));
    return UA_STATUSCODE_GOOD;
}
