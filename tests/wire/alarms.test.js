// OPC 10000-9, on alarms that the machine raises.
import assert from "node:assert/strict";
import { test } from "node:test";
import { connect, id, NS, ofType, opcua, SERVER, variant } from "./support/client.js";
import { cutter, startCutter } from "./support/cutter.js";
import { assertSound } from "./support/instance.js";
import { until } from "./support/process.js";

const CONDITION = "i=2782";
const FIELDS = [
  "",
  "EventId",
  "EventType",
  "Time",
  "Severity",
  "LastSeverity",
  "Message",
  "Retain",
  "EnabledState/Id",
  "ActiveState/Id",
  "AckedState/Id",
  "Comment",
  "ConditionClassId",
  "SourceNode",
];
const JAM = "saw/Alarms/E17";
const alarmsOf = (client, node = "saw") => client.events(node, FIELDS, ofType(CONDITION));
const state = (event) => ["ActiveState/Id", "AckedState/Id", "Retain"].map((name) => event[name]);
const about = (event, comment = {}) => [
  variant("ByteString", event.EventId),
  variant("LocalizedText", comment),
];
const status = async (client, ...call) => (await client.call(...call)).status;

test("every change is an event: active, changed, inactive, acknowledged", async (t) => {
  const { machine, client } = await startCutter(t);
  const alarms = await alarmsOf(client);
  const before = Date.now();
  await machine.tell("classify", "saw", "E17", "Safety");
  await machine.tell("raise", "saw", "E17", 500, "Blade is slow");
  await machine.tell("raise", "saw", "E17", 500, "Blade is slow");
  await machine.tell("raise", "saw", "E17", 800, "Blade is stuck");
  await machine.tell("raise", "saw", "E18", 400, "Door is open");
  assert.equal(await client.value("saw/ActiveAlarmCount"), 2);
  await machine.tell("clear", "saw", "E17");
  await machine.tell("clear", "saw", "E17");
  const [slow, stuck, door, gone] = await alarms.first(4);
  assert.deepEqual(
    [slow, stuck, door, gone].map((each) => [
      each.ConditionId.value,
      each.Severity,
      ...state(each),
    ]),
    [
      [JAM, 500, true, false, true],
      [JAM, 800, true, false, true],
      ["saw/Alarms/E18", 400, true, false, true],
      [JAM, 800, false, false, true],
    ],
  );
  assert.deepEqual(
    [stuck.LastSeverity, stuck.Message, stuck.SourceNode.value],
    [500, "Blade is stuck", "saw"],
  );
  assert.deepEqual(
    [slow, door].map((each) => each.ConditionClassId.toString()),
    ["ns=0;i=17218", "ns=0;i=11163"],
  );
  assert.ok(slow.Time >= before && gone.Time >= stuck.Time && gone.Time <= Date.now());

  // It got worse after the first event, so that one no longer names its state.
  assert.equal(await status(client, `${JAM}/Acknowledge`, ...about(slow)), "BadEventIdUnknown");
  assert.equal(await status(client, `${JAM}/Acknowledge`, ...about(door)), "BadEventIdUnknown");
  await client.do([JAM, "i=9111"], ...about(stuck, { text: "Freed" }));
  const acknowledged = (await alarms.first(5))[4];
  assert.deepEqual(
    [...state(acknowledged), acknowledged.Comment, acknowledged.Message],
    [false, true, false, "Freed", "Blade is stuck"],
  );
  assert.equal(
    await status(client, `${JAM}/Acknowledge`, ...about(acknowledged)),
    "BadConditionBranchAlreadyAcked",
  );
  assert.equal(await client.value("saw/ActiveAlarmCount"), 1);
  await assertSound(client, "saw");

  assert.equal(await machine.ask("raise", "saw", "E17", 1001, "x"), "out of range");
  assert.equal(await machine.ask("raise", "saw", "a/b", 1, "x"), "invalid argument");
  assert.equal(await machine.ask("classify", "saw", "E17", "Nonsense"), "not found");
});

test("AddComment, Disable and Enable", async (t) => {
  const { machine, client } = await startCutter(t);
  const alarms = await alarmsOf(client);
  await machine.tell("raise", "saw", "E17", 700, "Stuck");
  const [raised] = await alarms.first(1);
  assert.equal(await status(client, `${JAM}/AddComment`, ...about(raised)), "BadInvalidArgument");
  assert.equal(
    await status(client, `${JAM}/AddComment`, ...about(raised, { text: "x".repeat(5000) })),
    "BadInvalidArgument",
  );
  assert.equal(
    await status(client, `${JAM}/AddComment`, variant("ByteString", Buffer.alloc(16))),
    "BadArgumentsMissing",
  );
  await client.do(`${JAM}/AddComment`, ...about(raised, { text: "Looking" }));
  assert.equal(await status(client, `${JAM}/Enable`), "BadConditionAlreadyEnabled");
  await client.do(`${JAM}/Disable`);
  assert.equal(await status(client, `${JAM}/Disable`), "BadConditionAlreadyDisabled");
  assert.equal(
    await status(client, `${JAM}/Acknowledge`, ...about(raised)),
    "BadConditionDisabled",
  );
  assert.equal(await client.status(`${JAM}/ActiveState/Id`), "BadConditionDisabled");
  assert.equal(await client.value("saw/ActiveAlarmCount"), 0);
  await machine.tell("raise", "saw", "E17", 900, "Worse"); // unseen for now
  await client.do(`${JAM}/Enable`);
  const [, commented, disabled, enabled] = await alarms.first(4);
  assert.deepEqual(
    [commented.Comment, commented.Message, ...state(commented)],
    ["Looking", "Stuck", true, false, true],
  );
  assert.deepEqual([disabled["EnabledState/Id"], ...state(disabled)], [false, null, null, false]);
  assert.deepEqual(
    [enabled["EnabledState/Id"], enabled.Message, ...state(enabled)],
    [true, "Worse", true, false, true],
  );
});

test("a refresh goes to its caller alone, between markers that pass any filter", async (t) => {
  const { machine, client } = await startCutter(
    t,
    {},
    { machines: { other: { ...cutter, serial_number: "2" } } },
  );
  const bystander = await connect(t, machine);
  const original = await alarmsOf(bystander, SERVER);
  await machine.tell("raise", "saw", "E17", 700, "Stuck");
  await machine.tell("raise", "other", "E1", 700, "Elsewhere");
  await original.first(2);
  const data = await client.changes("saw/LineId");
  const [own, all] = [await alarmsOf(client), await alarmsOf(client, SERVER)];
  const subscription = variant("UInt32", (await client.subscription()).subscriptionId);
  const item = (arrivals) => variant("UInt32", arrivals.item.monitoredItemId);
  const brief = (events) => events.map((each) => each.ConditionId?.value ?? each.EventType.value);
  const [refresh, refresh2] = [
    [CONDITION, "i=3875"],
    [CONDITION, "i=12912"],
  ];

  await client.do(refresh, subscription);
  assert.deepEqual(brief(await all.first(4)), [2787, JAM, "other/Alarms/E1", 2788]);
  assert.deepEqual([all[1].EventId, all[1].Time], [original[0].EventId, original[0].Time]);
  await client.do(refresh2, subscription, item(own));
  assert.deepEqual(brief(await own.first(6)), [2787, JAM, 2788, 2787, JAM, 2788]);
  assert.equal(
    await status(client, refresh, variant("UInt32", 999999)),
    "BadSubscriptionIdInvalid",
  );
  assert.equal(
    await status(client, refresh2, subscription, item(data)),
    "BadMonitoredItemIdInvalid",
  );
  assert.equal(await status(bystander, refresh, subscription), "BadUserAccessDenied");
  await machine.tell("clear", "other", "E1");
  assert.deepEqual(brief(await original.first(3)).at(-1), "other/Alarms/E1");
  assert.deepEqual(brief(await all.first(5)).at(-1), "other/Alarms/E1");
});

test("unacknowledged alarms survive kill -9; node-opcua's alarm client lists and acknowledges them", async (t) => {
  const { machine, client } = await startCutter(t);
  const alarms = await alarmsOf(client);
  for (const code of ["E17", "E18", "E19"])
    await machine.tell("raise", "saw", code, 700, `Fault ${code}`);
  for (const code of ["E18", "E19"]) await machine.tell("clear", "saw", code);
  await client.do("saw/Alarms/E19/Acknowledge", ...about((await alarms.first(5))[4]));
  await machine.kill();
  await machine.launch();

  const again = await connect(t, machine);
  assert.equal(await again.value("saw/ActiveAlarmCount"), 1);
  const list = await opcua.installAlarmMonitoring(again.session);
  const shown = () =>
    list
      .alarms()
      .map((alarm) => `${alarm.getField("message").value.text} ${alarm.fields.ackedState.id.value}`)
      .sort();
  await until(() => list.length === 2);
  assert.deepEqual(shown(), ["Fault E17 false", "Fault E18 false"]);
  for (const alarm of list.alarms())
    assert.equal((await alarm.acknowledge(again.session, "Seen")).name, "Good");
  await until(() => shown().includes("Fault E17 true"));
  assert.deepEqual(await again.values("saw/Alarms/E18", "Retain", "Comment"), [false, "Seen"]);
  await opcua.uninstallAlarmMonitoring(again.session);
});

test("an extrusion device's alarm is a MessageConditionType", async (t) => {
  const { machine, client } = await startCutter(t);
  const messages = await client.events(
    "saw",
    ["13:Id", "13:Classification", "13:IsStandstillMessage"],
    ofType(id(`ns=${NS.Plastics};i=1004`)),
  );
  await machine.tell("classify", "saw", "E17", "saw");
  await machine.tell("raise", "saw", "E17", 667, "Stuck");
  await machine.tell("raise", "saw", "W2", 666, "Blunt");
  assert.deepEqual(await messages.first(2), [
    { Id: "E17", Classification: 14, IsStandstillMessage: true },
    { Id: "W2", Classification: 0, IsStandstillMessage: false },
  ]);
});
