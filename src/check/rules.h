/* All rules of the checker. Users keep the ids in their scripts: one is never changed or reused. */
#ifndef MW_CHECK_RULES_H
#define MW_CHECK_RULES_H

#include "model/model.h"

typedef enum mw_check_stage {
    MW_STAGE_STRUCTURE,
    MW_STAGE_PROSE,
    MW_STAGE_OBSERVE,
    MW_STAGE_EXERCISE
} mw_check_stage;

typedef enum mw_check_rule_id {
#define RULE(name, ...) RULE_##name,
#include "check/rule_table.h"
#undef RULE
    RULE_COUNT
} mw_check_rule_id;

typedef struct mw_check_rule {
    const char *id;
    mw_check_stage stage;
    bool is_error; /* else a warning */
    const char *clause, *demand;
    /* Each instance of this type, if it has the child `needs`, is owed a verdict. One that has none
     * at the end is reported as not tested, with `lacking` as the reason. "<machine>" stands for
     * any machine, and "<method>" for any method that a companion specification declares. */
    mw_namespace subject_namespace;
    const char *subject, *needs, *lacking;
} mw_check_rule;

extern const mw_check_rule mw_check_rules[RULE_COUNT];
extern const char *const mw_check_stages[4];

#endif
