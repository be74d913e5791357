// The simulated press, as "millwright init press" describes it.
import assert from "node:assert/strict";
import path from "node:path";
import { test } from "node:test";
import { connect, ofType, variant } from "./support/client.js";
import {
  control,
  CYCLIC_EVENT,
  dataOf,
  listed,
  order,
  press,
  responseOf,
} from "./support/press.js";
import { openUp, program, run, scratch, Server, until } from "./support/process.js";

const near = (actual, expected, tolerance) =>
  assert.ok(Math.abs(actual - expected) <= tolerance, `${actual} is not near ${expected}`);

async function start(t, edit) {
  const { stdout } = await run(["init", press.kind]);
  const plant = edit(stdout.replace(/^ {2}press\d*:/m, "  press:"));
  const file = path.join(scratch(t, { "plant.yaml": openUp(plant) }), "plant.yaml");
  return connect(
    t,
    await Server.start(t, program, ["serve", file, "--port", "0", "--speed", "100", "--seed", "1"]),
  );
}

/** The cyclic values of the next whole stroke, by their names. */
async function nextStroke(client) {
  const fields = ["SourceName", "12:CycleCount", "12:CurrentProcessValue/6:AnalogSignal"];
  const events = await client.events("press", fields, ofType(CYCLIC_EVENT));
  const [{ CycleCount }] = await events.first(1);
  await events.one((event) => event.CycleCount > CycleCount + 1);
  const stroke = events.filter((event) => event.CycleCount === CycleCount + 1);
  return Object.fromEntries(
    stroke.map((event) => [event.SourceName, event["CurrentProcessValue/AnalogSignal"]]),
  );
}

test("it produces from the start; positions are in order, and load and tilt follow the tools", async (t) => {
  const even = await nextStroke(await start(t, (plant) => plant));
  assert.ok(even.TDC > even.Start && even.Start > even.Retract && even.Retract > even.Touch);
  near(even.Touch - even.BDC, 122, 1);
  near(even.BDC, 500, 0.2);
  assert.ok(even.ForceTotal > even.Force);
  // At the bottom only the coining stage is off centre: 530 kN/mm over 3 mm, at 0.9 m.
  near(even.EccentricLoad, 530 * 3 * 0.9, 70);
  const moved = await nextStroke(
    await start(t, (plant) => plant.replace("value: 900", "value: 1200")),
  );
  near(moved.EccentricLoad, 530 * 3 * 1.2, 90);
  near(moved.Tilt / even.Tilt, moved.EccentricLoad / even.EccentricLoad, 1e-9);
  near(moved.ForceTotal, even.ForceTotal, 250);
});

test("it works off jobs, and stands while one is paused", async (t) => {
  const client = await start(t, (plant) => plant);
  const has = (line) => until(async () => (await listed(client)).includes(line));
  await control(
    client,
    "StoreAndStart",
    await order(client, "short", { RunsPlanned: variant("UInt32", 5) }),
  );
  await control(client, "StoreAndStart", await order(client, "open"));
  await has("open Running");
  const data = dataOf(await responseOf(client, "short"));
  assert.deepEqual([data.CyclesCompleted, data.GoodQuantity], [5, 5]);
  const state = "press/MachineryBuildingBlocks/MachineryItemState/CurrentState";
  await control(client, "Pause", "open");
  await client.becomes(state, "NotExecuting");
  const [count, oil] = await client.values(
    "press",
    "LastStroke/Count",
    "Monitoring/CoolingUnit/OilTemperature/AnalogSignal",
  );
  await client.becomes(
    "press/Monitoring/CoolingUnit/OilTemperature/AnalogSignal",
    (now) => now < oil - 1,
  );
  assert.equal(await client.value("press/LastStroke/Count"), count);
  await control(client, "Resume", "open");
  await client.becomes("press/LastStroke/Count", (now) => now > count);
});

test("scripted faults reach all eight condition classes, and each passes again", async (t) => {
  const faults = {
    hard_material: "ProcessForceExceeded",
    dull_punch: "BreakthroughTonnageExceeded",
    stuck_slug: "EccentricLoadExceeded",
    worn_guides: "AllowableTiltingExceeded",
    die_settling: "CorrectionValueOutOfRange",
    valve_leak: "PositionOutOfRange",
    double_blank: "OverloadTriggered",
  };
  const script = Object.keys(faults).map((fault, at) => ({
    fault,
    at_s: 28 * at,
    for_s: 14,
    every_s: 280,
  }));
  script.push({ fault: "cooling_loss", at_s: 0, for_s: 180, every_s: 280 });
  const client = await start(t, (plant) =>
    plant.replace(/( *)strokes_per_min.*/, `$&\n$1faults: ${JSON.stringify(script)}`),
  );
  const alerts = await client.events(
    "press/Notification/Messages",
    ["ConditionClassName", "ActiveState/Id"],
    ofType("i=2782"),
  );
  for (const name of [...Object.values(faults), "FormingProcess"])
    for (const active of [true, false])
      await alerts.one(
        (alert) => alert.ConditionClassName.startsWith(name) && alert["ActiveState/Id"] === active,
      );
});
