/* Reading the JSON report, from which all other forms are made. */
#ifndef MW_CHECK_REPORT_H
#define MW_CHECK_REPORT_H

#include "check/check.h"

#define MW_EACH_IN(item, object, key)                                                              \
    for (size_t item##_index = 0;                                                                  \
         ((item) = json_array_get(json_object_get(object, key), item##_index)); item##_index++)

/* "" if there is none. */
const char *mw_report_text(const json_t *object, const char *key);
long long mw_report_count(const json_t *object, const char *key);

/* How many of a rule's findings are only counted. */
long long mw_report_unlisted(const json_t *rule);

/* Such as "2 errors, 0 warnings, 5 not tested, 310 passed". */
void mw_report_print_counts(FILE *out, const json_t *object);

/* For the content or an attribute of XML or HTML. */
void mw_report_print_escaped(FILE *out, const char *text);

#endif
