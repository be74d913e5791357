/* ContentFilter (OPC 10000-4, 7.7) over anything that has fields: events, live or stored, and
 * results. All operators but InView and RelatedTo, which have no meaning there. */
#ifndef MW_UA_CONTENT_FILTER_H
#define MW_UA_CONTENT_FILTER_H

#include "model/model.h"

enum {
    MW_MAX_FILTER_ELEMENTS = 256,
    MW_MAX_FILTER_OPERANDS = 1024, /* in all */
    MW_MAX_LIKE_PATTERN_BYTES = 256
};

typedef struct mw_filter_subject {
    const mw_model *model;
    const UA_Node *type; /* for OfType */
    const void *data;
    /* A view of what the operand names; empty if the subject has no such field. */
    UA_Variant (*field)(const struct mw_filter_subject *subject,
                        const UA_SimpleAttributeOperand *operand);
} mw_filter_subject;

/* `result` (may be NULL) gets the details of a refusal, and is cleared by the caller. */
UA_StatusCode mw_filter_check(const UA_ContentFilter *filter, UA_ContentFilterResult *result);

/* The filter must have passed the check. An empty one matches all. */
bool mw_filter_matches(const UA_ContentFilter *filter, const mw_filter_subject *subject);

/* Orders two scalars after the implicit conversions. False if they cannot be compared. */
bool mw_filter_compare(const UA_Variant *a, const UA_Variant *b, int *order);

/* The Like operator: % _ [a-c] [^a-c] and \ to escape. */
bool mw_filter_like(const UA_String *text, const UA_String *pattern);

#endif
