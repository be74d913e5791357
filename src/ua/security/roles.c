#include "ua/security/roles.h"

#include "base/text.h"
#include "ua/command.h"

const char *const mw_role_names[MW_ENGINEER + 1] = {NULL, "observer", "operator", "engineer"};

mw_user_role mw_role_by_name(const char *name) {
    for (mw_user_role role = MW_OBSERVER; role <= MW_ENGINEER; role++)
        if (mw_text_is_alike(name, mw_role_names[role]))
            return role;
    return MW_NOBODY;
}

/* What sets the machine up, and what decides whether it raises an alarm. See docs/security.md. */
static bool is_for_engineers(const char *name) {
    // clang-format off
    static const char *const names[] = {
        "MachineConfiguration", "Identification", "Maintenance", "Frozen",
        "PIDParameters", "AutoTuningOn", "AutoTuningOff", "ZeroPointAdjustment",
        "UpperTolerance", "UpperTolerance2", "LowerTolerance", "LowerTolerance2",
        "MinValue", "MaxValue", "HighLimit", "HighHighLimit", "LowLimit", "LowLowLimit",
        "HighDeviation", "HighHighDeviation", "LowDeviation", "LowLowDeviation",
        "AutomaticMonitoring", "MonitoringSensitivity", "ResetMonitoring",
        "AutoDeviationAdjustment", "DeviationSensitivity",
        "AlarmSuppression", "Enable", "Disable",
        "GenerateFileForWrite", /* a production dataset carries all of these */
    };
    // clang-format on
    for (size_t i = 0; i < MW_COUNT(names); i++)
        if (strcmp(name, names[i]) == 0)
            return true;
    return false;
}

mw_user_role mw_role_needed(const mw_node *node) {
    if (node->method && node->method->reads_only)
        return MW_OBSERVER;
    for (; node->parent; node = node->parent)
        if (is_for_engineers(mw_node_name(node)))
            return MW_ENGINEER;
    return MW_OPERATOR;
}
