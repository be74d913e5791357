/* RULE(name, id, stage, severity, clause, demand, and for behaviour its subject). See rules.h. */
// clang-format off
RULE(MACHINE_LOCATION, "machine.location", STRUCTURE, ERROR, "OPC 40001-1, 9",
     "A machine is in the folder Machines")
RULE(MACHINE_IDENTIFICATION, "machine.identification", STRUCTURE, ERROR, "OPC 40001-1, 6.3",
     "The machine and its MachineryBuildingBlocks share one Identification")
RULE(CHILD_MANDATORY, "child.mandatory", STRUCTURE, ERROR, "OPC 10000-3, 6.4.4",
     "Each mandatory child is there, inherited ones too")
RULE(CHILD_PLACEHOLDER, "child.placeholder", STRUCTURE, ERROR, "OPC 10000-3, 6.4.4",
     "A mandatory placeholder has at least one instance")
RULE(CHILD_NAMESPACE, "child.namespace", STRUCTURE, ERROR, "OPC 10000-3, 6.4.2",
     "A BrowseName has the namespace that the model gives it")
RULE(NODE_CLASS, "node.class", STRUCTURE, ERROR, "OPC 10000-3, 6.4.2",
     "A child has the declared NodeClass")
RULE(NODE_REFERENCE, "node.reference", STRUCTURE, ERROR, "OPC 10000-3, 6.4.3",
     "A child hangs on the declared reference type, or a subtype")
RULE(NODE_TYPE, "node.type", STRUCTURE, ERROR, "OPC 10000-3, 6.4.2",
     "A child has the declared type definition, or a subtype")
RULE(NODE_ID, "node.id", STRUCTURE, ERROR, "OPC 40091, 25.2; OPC 40084-9, 8.2; OPC 40444, 12.2",
     "The NodeId of an instance is not in a standard's namespace")
RULE(VARIABLE_DATA_TYPE, "variable.data-type", STRUCTURE, ERROR, "OPC 10000-3, 6.2.8",
     "A variable has the declared DataType, or a subtype")
RULE(VARIABLE_RANK, "variable.rank", STRUCTURE, ERROR, "OPC 10000-3, 6.2.8",
     "A variable has the declared ValueRank, or a narrower one")
RULE(ACCESS_WRITABLE, "access.writable", STRUCTURE, ERROR,
     "OPC 40084-9, tables 1 and 3; OPC 40084-1, 6; OPC 40083, 10; OPC 40001-1, 8",
     "What a specification marks RW is writable")
RULE(ACCESS_MODEL, "access.model", STRUCTURE, WARNING, "OPC 10000-3, 5.6.2",
     "What the model has as read-only is not writable; with an added model, also the reverse")
RULE(VALUE_UNREADABLE, "value.unreadable", STRUCTURE, ERROR, "OPC 10000-3, 5.6.2",
     "A mandatory variable can be read")
RULE(VALUE_WAITING, "value.waiting", STRUCTURE, WARNING, "OPC 10000-8, 7.3",
     "A mandatory variable has a source that delivers")
RULE(VALUE_NULL, "value.null", STRUCTURE, ERROR, "OPC 10000-3, 5.6.2",
     "A mandatory variable that is not Bad has a value")
RULE(VALUE_EMPTY, "value.empty", STRUCTURE, WARNING, "OPC 10000-3, 6.4.4",
     "A mandatory text or list of states is not empty")
RULE(VALUE_TYPE, "value.type", STRUCTURE, ERROR, "OPC 10000-3, 5.6.2",
     "A value fits the DataType and ValueRank of its variable")
RULE(VALUE_DECODING, "value.decoding", STRUCTURE, ERROR, "OPC 10000-6, 5.2.6",
     "A structure decodes by the model's definition")
RULE(VALUE_ENUMERATION, "value.enumeration", STRUCTURE, ERROR, "OPC 10000-3, 8.14; OPC 10000-8, 5.3.3",
     "A value is a member of its enumeration or EnumValues")
RULE(UNIT_MISSING, "unit.missing", STRUCTURE, ERROR, "OPC 40083, 6 and 7",
     "An analog item of a plastics machine has EngineeringUnits")
RULE(UNIT_CODE, "unit.code", STRUCTURE, ERROR, "OPC 10000-8, 5.6.3",
     "A unit has the form of a UN/CEFACT code, or else a name")
RULE(RANGE_ORDER, "range.order", STRUCTURE, ERROR, "OPC 10000-8, 5.6.2",
     "The low end of a range is below its high end")
RULE(RANGE_VALUE, "range.value", STRUCTURE, WARNING, "OPC 10000-8, 5.3.2",
     "A Good value is within its EURange")
RULE(METHOD_ARGUMENTS, "method.arguments", STRUCTURE, ERROR, "OPC 10000-3, 5.7",
     "A method has the declared arguments")
RULE(STATE_CURRENT, "state.current", STRUCTURE, ERROR, "OPC 10000-16, 4.4",
     "CurrentState/Id names a state of the state machine's type")
RULE(NAMESPACE_METADATA, "namespace.metadata", STRUCTURE, ERROR,
     "OPC 40091, 25.1; OPC 40084-9 and -10, 8.1; OPC 40444, 12.1",
     "The specification's namespace has metadata under Server/Namespaces")
RULE(NAMESPACE_VERSION, "namespace.version", STRUCTURE, WARNING,
     "OPC 40091, 25.1; OPC 40084-9 and -10, 8.1; OPC 40444, 12.1",
     "That metadata gives the version by which the machine is judged")
RULE(SERVER_PROFILE, "server.profile", STRUCTURE, WARNING,
     "OPC 40091, 24.2; OPC 40084-9 and -10, 7.2; OPC 40444, 11.2; OPC 40503, 11.2",
     "ServerProfileArray names a profile of the specification")

RULE(MACHINE_NAME, "machine.name", PROSE, ERROR, "OPC 40084-9 and -10, 6.1",
     "A cutter or calibrator is named after its class, manufacturer and serial number")
RULE(MACHINE_DEVICE_CLASS, "machine.device-class", PROSE, ERROR, "OPC 40084-9 and -10, 6.2; OPC 40091, 7.2",
     "DeviceClass is the word that the specification gives")
RULE(CONTAINER_NUMBERING, "container.numbering", PROSE, ERROR, "OPC 40091, 9.1 to 12.1; OPC 40083, 6 and 7",
     "Members are named Name_Nr; a winder's values have three digits, from 001")
RULE(CONTAINER_NAMESPACE, "container.namespace", PROSE, ERROR, "OPC 40083, 6 and 7",
     "The BrowseName of a member is in the server's or a vendor's namespace")
RULE(DEVICE_ID, "device.id", PROSE, ERROR, "OPC 40083, 32",
     "The measuring devices of a container have different Ids")
RULE(PARAMETER_STATUS, "parameter.status", PROSE, ERROR, "OPC 40083, 22",
     "The Status of a monitored parameter agrees with its value and limits")
RULE(PARAMETER_TOLERANCES, "parameter.tolerances", PROSE, ERROR, "OPC 40083, 22",
     "A tolerance has a SetValue, the second band holds the first, and MinValue is not above MaxValue")
RULE(PROCESS_STATUS, "process.status", PROSE, ERROR, "OPC 40001-2, 7.1",
     "The Status of a process value agrees with its signal, limits and deviations")
RULE(PROCESS_SETPOINT, "process.setpoint", PROSE, ERROR, "OPC 40001-2, 7.1",
     "A setpoint has the unit of its signal, and no wider range")
RULE(CUTTER_PRODUCT, "cutter.product", PROSE, ERROR, "OPC 40084-9, 6.5",
     "ActualCuttingProductId is the Id of a product")
RULE(CUTTER_OUTPUT, "cutter.output", PROSE, ERROR, "OPC 40084-9, 6.6",
     "ActualOutput is not above TotalOutput")
RULE(WINDER_KIND, "winder.kind", PROSE, ERROR, "OPC 40091, 9.1 to 12.1",
     "WindingValueKind is in the range of its container, or a vendor's")
RULE(WINDER_PARENTS, "winder.parents", PROSE, ERROR, "OPC 40091, 15.1",
     "A ParentId is empty or names another winding value, and the path has no circle")
RULE(WINDER_SEVERITY, "winder.severity", PROSE, ERROR, "OPC 40091, 23.1 and 23.2",
     "HighestActiveAlarmSeverity is that of the worst of ActiveErrors")
RULE(WINDER_CURVE, "winder.curve", PROSE, ERROR, "OPC 40091, 14.2",
     "CurveValues has two columns")
RULE(TESTER_FACETS, "tester.facets", PROSE, ERROR, "OPC 40444, tables 62 and 63",
     "A tester has the optional nodes that its profile demands")
RULE(TESTER_RESULT, "tester.result", PROSE, ERROR, "OPC 40444, 10.7",
     "A result has a tester's metadata, with its mandatory fields")
RULE(TESTER_STATISTICS, "tester.statistics", PROSE, ERROR, "OPC 40444, 10.3",
     "Count, mean, deviation, variation and extremes agree with each other")
RULE(PRESS_UNIT, "press.unit", PROSE, WARNING, "OPC 40503, 7.5 and 11.2",
     "A metal forming machine has a forming working unit")
RULE(JOB_METHODS, "job.methods", PROSE, ERROR, "OPC 10031-4, Job Order Receiver facet",
     "A receiver has Clear, Cancel, and StoreAndStart or else Store, Start and RevokeStart")
RULE(JOB_LIST, "job.list", PROSE, ERROR, "OPC 10031-4, 6.2; OPC 40001-3, 6.4",
     "JobOrderList has each job once, in a known state, sorted by its progress")

RULE(EVENT_NOTIFIER, "event.notifier", OBSERVE, ERROR, "OPC 40083, 6 and 7",
     "A cutter, and any plastics machine that fires events, lets clients subscribe to them")
RULE(EVENT_FIELDS, "event.fields", OBSERVE, ERROR, "OPC 10000-5, 6.4; the table of the event type",
     "An event carries its mandatory fields, with their data types",
     SUBJECT(UA, "BaseEventType", NULL, "no such event came"))
RULE(STATE_TRANSITION, "state.transition", OBSERVE, WARNING,
     "OPC 40091, 18.1; OPC 40084-1, 6.3; OPC 40001-1, 12 and 13; OPC 40501-1, 8",
     "A state machine changes only along the transitions of its type",
     SUBJECT(UA, "FiniteStateMachineType", NULL, "its state did not change"))
RULE(CONTAINER_VERSION, "container.version", OBSERVE, ERROR, "OPC 10000-3, 9.32.2; OPC 40091, 3.2",
     "NodeVersion and GeneralModelChangeEvent never come without each other",
     SUBJECT(UA, "BaseObjectType", "NodeVersion", "its members did not change"))
RULE(CUTTER_COUNT, "cutter.count", OBSERVE, ERROR, "OPC 40084-9, 6.12",
     "Each counted cut has its event, and the event's counter is the product's",
     SUBJECT(CUTTER, "CuttingProductType", NULL, "this product was not cut"))
RULE(WINDER_ROLL, "winder.roll", OBSERVE, ERROR, "OPC 40091, 21 and 22",
     "A roll's event names one of WindingRolls, and the roll ends after it starts",
     SUBJECT(WINDER, "RollCycleEventType", NULL, "no roll was finished"))
RULE(PRESS_RECORD, "press.record", OBSERVE, ERROR, "OPC 40503, 8.1 and 10.1",
     "Each cycle has one record and one event, with the same count and signal",
     SUBJECT(METAL_FORMING, "CyclicProcessValueType", NULL, "there was no cycle"))
RULE(JOB_EVENT, "job.event", OBSERVE, ERROR, "OPC 10031-4, 6.2 and 7.2",
     "The events of a job follow its state machine, and agree with their response",
     SUBJECT(JOB_CONTROL, "ISA95JobOrderStatusEventType", NULL, "no job changed its state"))

RULE(WRITE_SETTING, "write.setting", EXERCISE, ERROR, "OPC 10000-4, Write",
     "A writable setting takes a value, and reads it back",
     SUBJECT(UA, "<machine>", NULL, "it has no harmless setting with a value"))
RULE(WRITE_TYPE, "write.type", EXERCISE, ERROR, "OPC 10000-4, Write",
     "A value of the wrong type gets BadTypeMismatch")
RULE(WRITE_READ_ONLY, "write.read-only", EXERCISE, ERROR, "OPC 10000-4, Write",
     "A write to a read-only variable is refused")
RULE(CALL_IMPLEMENTED, "call.implemented", EXERCISE, ERROR, "OPC 10000-4, Call",
     "A method that is offered is implemented",
     SUBJECT(UA, "<method>", NULL, "the check does not call it"))
RULE(CALL_ARGUMENTS, "call.arguments", EXERCISE, ERROR, "OPC 10000-4, Call",
     "A call without its arguments gets BadArgumentsMissing")
RULE(WINDER_GET_READY, "winder.get-ready", EXERCISE, WARNING, "OPC 40091, 18.2",
     "GetReady is refused unless the step is Finished",
     SUBJECT(WINDER, "WindingStateMachineType", "GetReady", "the step was not in Ready"))
RULE(WINDER_RESET, "winder.reset", EXERCISE, WARNING, "OPC 40091, 23.4",
     "ResetErrorById is refused for an Id that is not listed",
     SUBJECT(WINDER, "ErrorHandlingType", "ResetErrorById", "the method could not be called"))
RULE(RECIPE_LIST, "recipe.list", EXERCISE, ERROR, "OPC 40444, 7.2.2",
     "GetRecipeIds gives the recipes of RecipeIds",
     SUBJECT(TTD, "RecipeManagementType", NULL, "the method could not be called"))
RULE(RECIPE_UNKNOWN, "recipe.unknown", EXERCISE, ERROR, "OPC 40444, 7.2.3 and 7.2.5",
     "GetRecipe and DeleteRecipe answer an unknown id with BadNotFound",
     SUBJECT(TTD, "RecipeManagementType", "GetRecipe", "the method could not be called"))
RULE(RECIPE_STORE, "recipe.store", EXERCISE, ERROR, "OPC 40444, 7.2.4 and 7.2.5",
     "A recipe that was set is listed and comes back unchanged, until it is deleted",
     SUBJECT(TTD, "RecipeManagementType", "SetRecipe", "it needs GetRecipe, and DeleteRecipe to clean up"))
RULE(RECIPE_OVERWRITE, "recipe.overwrite", EXERCISE, ERROR, "OPC 40444, 7.2.4",
     "Setting a recipe again without Overwrite gets BadInvalidState",
     SUBJECT(TTD, "RecipeManagementType", "SetRecipe", "no recipe could be stored"))
RULE(RESULT_UNKNOWN, "result.unknown", EXERCISE, ERROR, "OPC 40001-101, 7.1",
     "GetResultById reports an error for an unknown id",
     SUBJECT(RESULT, "ResultManagementType", "GetResultById", "the method could not be called"))
RULE(RESULT_LATEST, "result.latest", EXERCISE, ERROR, "OPC 40001-101, 7.1",
     "GetResultById finds the result that GetLatestResult gives",
     SUBJECT(RESULT, "ResultManagementType", "GetLatestResult", "there is no result yet"))
RULE(JOB_UNKNOWN, "job.unknown", EXERCISE, ERROR, "OPC 10031-4, B.2",
     "A method answers an unknown job with bit 1 of ReturnStatus",
     SUBJECT(JOB_CONTROL, "ISA95JobOrderReceiverObjectType", NULL, "no method could be called"))
RULE(JOB_DUPLICATE, "job.duplicate", EXERCISE, ERROR, "OPC 10031-4, 6.2",
     "A second job with the same id is refused",
     SUBJECT(JOB_CONTROL, "ISA95JobOrderReceiverObjectType", NULL, "no job could be stored"))
RULE(JOB_REFUSAL, "job.refusal", EXERCISE, ERROR, "OPC 10031-4, 6.2 and B.2",
     "A method that the job's state does not allow gets bit 3 of ReturnStatus",
     SUBJECT(JOB_CONTROL, "ISA95JobOrderReceiverObjectType", NULL, "no job could be stored"))
RULE(JOB_TRANSITION, "job.transition", EXERCISE, ERROR, "OPC 10031-4, 6.2 and B.2",
     "An allowed method gives ReturnStatus 1, and moves the job to the specified state",
     SUBJECT(JOB_CONTROL, "ISA95JobOrderReceiverObjectType", NULL, "no job could be stored"))
RULE(EXERCISE_CLEAN_UP, "exercise.clean-up", EXERCISE, ERROR, "OPC 10000-4, Write and Call",
     "What the check made can be removed, and what it changed put back")
// clang-format on
