#include "check/rules.h"

#define IS_ERROR true
#define IS_WARNING false
#define SUBJECT(space, type, child, reason)                                                        \
    .subject_namespace = MW_NS_##space, .subject = (type), .needs = (child), .lacking = (reason)
#define RULE(name, text, stage, severity, source, ...)                                             \
    {(text), MW_STAGE_##stage, IS_##severity, (source), .demand = __VA_ARGS__},

const mw_check_rule mw_check_rules[RULE_COUNT] = {
#include "check/rule_table.h"
};

const char *const mw_check_stages[4] = {"structure", "prose", "observe", "exercise"};
