/* Which specification a machine follows, and to which conformance unit each of its nodes belongs.
 */
#include "check/private.h"

// clang-format off
/* The first whose type is the machine's, or a supertype. */
static const mw_specification specifications[] = {
    {"OPC 40084-9", "OPC 40084-9 Basic", MW_NS_CUTTER, "Cutter_InterfaceType",
     {"PlasticsRubber/Extrusion_v2/Cutter/Server/Basic"}, {"CutEventType"}},
    {"OPC 40084-10", "OPC 40084-10 Basic", MW_NS_CALIBRATOR, "Calibrator_InterfaceType",
     {"PlasticsRubber/Extrusion_v2/Calibrator/Server/Basic"}, {0}},
    /* Table 32 has the URI of another specification, by mistake. */
    {"OPC 40091", "OPC 40091 Basic", MW_NS_WINDER, "Winder_InterfaceType",
     {"PlasticsRubber/Winder/Server/Basic", "PlasticsRubber/Moulds/Server/Basic"},
     {"RollCycleEventType", "RollQualityEventType"}},
    {"OPC 40444", "TTD_TextileTestingDeviceType", MW_NS_TTD, "TextileTestingDeviceType",
     {"TTD/Server/"}, {"TTDResultReadyEventType"}},
    {"OPC 40084-1", "Extrusion Device", MW_NS_EXTRUSION, "ExtrusionDeviceType", {0}, {0}},
    {"OPC 40501-1", "MachineTool Basic", MW_NS_MACHINE_TOOL, "MachineToolType", {0}, {0}},
};

/* It has no machine type: it is a machine tool with parts of its types. */
static const mw_specification metal_forming =
    {"OPC 40503", "MachineTool Basic", MW_NS_METAL_FORMING, "MachineToolType",
     {"MetalForming/Server/"}, {"CyclicEventType"}};

static const mw_specification any_machine =
    {"OPC 40001-1", "Machinery", MW_NS_MACHINERY, NULL, {0}, {0}};

/* A node has the unit of its own name or of its type, and else that of its parent. */
static const struct {
    mw_namespace specification, type_namespace;
    const char *type, *name, *unit;
} units[] = {
    {MW_NS_WINDER, .name = "Drives", "OPC 40091 Drives"},
    {MW_NS_WINDER, .name = "CoreWidth", "OPC 40091 CoreWidth"},
    {MW_NS_WINDER, .name = "QualityGrade", "OPC 40091 Quality"},
    {MW_NS_WINDER, .name = "WebThickness", "OPC 40091 WebThickness"},
    {MW_NS_WINDER, .name = "GapWindingDistance", "OPC 40091 GapDistance"},
    {MW_NS_WINDER, .name = "WindingCurve", "OPC 40091 WindingCurve"},
    {MW_NS_WINDER, .name = "GetReady", "OPC 40091 GetReady"},
    {MW_NS_WINDER, .name = "ErrorHandling", "OPC 40091 ErrorHandling"},
    {MW_NS_WINDER, .name = "ResetAllErrors", "OPC 40091 ErrorHandlingMethods"},
    {MW_NS_WINDER, .name = "ResetErrorById", "OPC 40091 ErrorHandlingMethods"},
    {MW_NS_WINDER, .name = "RollCycleEventType", "OPC 40091 RollCycleEvent"},
    {MW_NS_WINDER, .name = "RollQualityEventType", "OPC 40091 RollQualityEvent"},
    {MW_NS_WINDER, MW_NS_UA, "ConditionType", .unit = "OPC 40091 AlarmSupport"},
    {MW_NS_CUTTER, .name = "ProductionDatasetManagement", "Production Dataset Management"},
    {MW_NS_CALIBRATOR, .name = "ProductionDatasetManagement", "Production Dataset Management"},
    {MW_NS_TTD, .name = "RecipeManagement", "TTD_RecipeManagementType"},
    {MW_NS_TTD, .name = "GetRecipeIds", "TTD_GetRecipeIds_Method"},
    {MW_NS_TTD, .name = "GetRecipe", "TTD_GetRecipe_Method"},
    {MW_NS_TTD, .name = "SetRecipe", "TTD_SetRecipe_Method"},
    {MW_NS_TTD, .name = "DeleteRecipe", "TTD_DeleteRecipe_Method"},
    {MW_NS_TTD, .name = "GetRecipes", "TTD_GetRecipes_Method"},
    {MW_NS_TTD, .name = "SetRecipes", "TTD_SetRecipes_Method"},
    {MW_NS_TTD, .name = "MachineStatistics", "TTD_MachineStatisticsType"},
    {MW_NS_TTD, .name = "ResultManagement", "TTD_TTDResultManagementType"},
    {MW_NS_TTD, .name = "JobManagement", "TTD_JobManagementType"},
    {MW_NS_TTD, .name = "ISA95JobOrderStatusEventType", "TTD_JobManagementType"},
    {MW_NS_TTD, MW_NS_TTD, "RecurrentPrognosisType", .unit = "TTD_RecurrentPrognosisType"},
    {MW_NS_TTD, MW_NS_TTD, "TTDResultType", .unit = "TTD_TTDResultType"},
    {MW_NS_TTD, MW_NS_RESULT, "ResultReadyEventType", .unit = "TTD_TTDResultEvents"},
    {MW_NS_METAL_FORMING, .name = "JobManagement", "Machinery Job Management"},
    {MW_NS_METAL_FORMING, .name = "ISA95JobOrderStatusEventType", "Machinery Job Management"},
};
// clang-format on

static mw_check_unit *unit_named(mw_seen *machine, const char *name) {
    mw_check_unit **unit = &machine->units;
    while (*unit && strcmp((*unit)->name, name) != 0)
        unit = &(*unit)->next;
    if (*unit)
        return *unit;
    mw_arena *arena = &machine->check->arena;
    const char *copy = mw_arena_copy_text(arena, name, strlen(name));
    if (copy && (*unit = mw_arena_allocate(arena, sizeof **unit)))
        (*unit)->name = copy;
    mw_check_has_memory(machine->check, *unit);
    return *unit;
}

static void assign_unit(mw_seen *node) {
    mw_namespace specification = node->machine->specification.index;
    for (size_t i = 0; node->parent && i < MW_COUNT(units); i++)
        if (units[i].specification == specification &&
            (units[i].name ? strcmp(units[i].name, node->name) == 0
                           : mw_seen_is(node, units[i].type_namespace, units[i].type))) {
            node->unit = unit_named(node->machine, units[i].unit);
            return;
        }
    /* OPC 40503 has a unit for each of its types, and an added model is shown in the same way. */
    UA_UInt16 index = node->type ? node->type->head.nodeId.namespaceIndex : 0;
    if (index == MW_NS_METAL_FORMING)
        node->unit = unit_named(node->machine, MW_SAY("MetalForming %s", MW_SAY_NAME(node->type)));
    else if (index >= MW_NS_FIRST_ADDED)
        node->unit = unit_named(node->machine, MW_SAY_NAME(node->type));
    else
        node->unit = node->parent ? node->parent->unit : unit_named(node, node->specification.unit);
}

static mw_specification specification_of(const mw_seen *machine) {
    mw_specification found = any_machine;
    for (size_t i = MW_COUNT(specifications); i-- > 0;)
        if (mw_seen_is(machine, specifications[i].index, specifications[i].type))
            found = specifications[i];
    UA_UInt16 index = machine->type ? machine->type->head.nodeId.namespaceIndex : 0;
    if (index >= MW_NS_FIRST_ADDED && !found.profiles[0]) {
        found.name = mw_model_namespace(machine->check->model, index)->uri;
        found.index = index;
    }
    return found;
}

void mw_check_classify(mw_check *check) {
    for (size_t i = 0; i < check->count; i++) {
        mw_seen *node = check->nodes[i];
        if (!node->parent)
            node->specification = specification_of(node);
        else if (node->machine->specification.index == MW_NS_MACHINE_TOOL && node->type &&
                 node->type->head.nodeId.namespaceIndex == MW_NS_METAL_FORMING)
            node->machine->specification = metal_forming;
    }
    for (size_t i = 0; i < check->count; i++)
        assign_unit(check->nodes[i]);
}

mw_seen *mw_seen_events(mw_seen *machine, const UA_Node *type) {
    mw_check *check = machine->check;
    for (size_t i = check->count; type && !check->nodes[i - 1]->reference.nodeClass && i > 1; i--)
        if (check->nodes[i - 1]->parent == machine && check->nodes[i - 1]->type == type)
            return check->nodes[i - 1];
    mw_seen *events =
        type ? mw_seen_add(check, machine,
                           &(UA_ReferenceDescription){.browseName = type->head.browseName})
             : NULL;
    if (events) {
        events->type = type;
        events->in_condition = mw_model_is_standard(check->model, type, UA_NS0ID_CONDITIONTYPE);
        assign_unit(events);
    }
    return events;
}
