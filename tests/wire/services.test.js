// The standard services that the base facets of OPC 10000-7 ask for, on the nodes of a machine.
import assert from "node:assert/strict";
import { test } from "node:test";
import { AttributeIds, id, MACHINES, NS, opcua, SERVER, variant } from "./support/client.js";
import { startCutter } from "./support/cutter.js";
import { until } from "./support/process.js";
import { send, sendIn } from "./support/security.js";

const SPEED = "saw/ProductSpeed/ActualValue";
const SETPOINT = "saw/ProductSpeed/SetValue";
const SOURCE_LOST = 0x80310000;
const { DeadbandType, DataChangeTrigger, MonitoringMode } = opcua;

const valueOrStatus = (sample) =>
  sample.statusCode.isBad() ? sample.statusCode.name : sample.value.value;

function filtered(client, node, fields) {
  const filter = new opcua.DataChangeFilter({ trigger: DataChangeTrigger.StatusValue, ...fields });
  return client.monitor(node, "Value", { filter }, valueOrStatus);
}

test("discovery and views", async (t) => {
  const { machine, client } = await startCutter(t);

  const { servers } = await send(client.client, "FindServers", {});
  const [ownUri] = await client.value("i=2254");
  assert.deepEqual(
    servers.map((each) => [each.applicationUri, each.discoveryUrls]),
    [[ownUri, [machine.url]]],
  );
  const other = await send(client.client, "FindServers", { serverUris: ["urn:other"] });
  assert.deepEqual(other.servers ?? [], []);

  const name = `${NS.Plant}:Cutter_Weber_0123456`;
  const path = `/${name}/${NS.Cutter}:ProductSpeed/${NS.Plastics}:SetValue`;
  const found = await client.session.translateBrowsePath([
    opcua.makeBrowsePath(id(MACHINES), path),
    opcua.makeBrowsePath(id(MACHINES), `/${name}/${NS.Plastics}:ProductSpeed`),
  ]);
  assert.equal(`${found[0].targets[0].targetId}`, `${id(SETPOINT)}`);
  assert.equal(found[1].statusCode.name, "BadNoMatch");

  const [registered] = await client.session.registerNodes([id(SETPOINT)]);
  await client.set(registered, "Double", 13);
  assert.equal(await client.value(SETPOINT), 13);
  await client.session.unregisterNodes([registered]);

  const asked = { nodeId: id("saw"), referenceTypeId: id("i=33"), includeSubtypes: true };
  const names = [];
  let [page] = (
    await sendIn(client, "Browse", {
      requestedMaxReferencesPerNode: 4,
      nodesToBrowse: [{ ...asked, browseDirection: 0, resultMask: 63 }],
    })
  ).results;
  for (;;) {
    assert.ok(page.references.length <= 4);
    names.push(...page.references.map((each) => each.browseName.name));
    if (!page.continuationPoint?.length) break;
    const next = { continuationPoints: [page.continuationPoint], releaseContinuationPoints: false };
    [page] = (await sendIn(client, "BrowseNext", next)).results;
  }
  assert.ok(names.length > 8);
  assert.deepEqual(names.sort(), await client.childNames("saw"));
});

test("deadbands and triggers, also while there is no value", async (t) => {
  const { machine, client } = await startCutter(t);
  assert.equal(await client.status(SPEED), "BadWaitingForInitialData");
  const deadband = (node, type, deadbandValue) =>
    filtered(client, node, { deadbandType: DeadbandType[type], deadbandValue });
  const absolute = await deadband(SPEED, "Absolute", 1);
  const percent = await deadband(SPEED, "Percent", 10); // of 0 to 60
  const status = await filtered(client, SPEED, { trigger: DataChangeTrigger.Status });
  for (const speed of [10, 10.9, 11.5, 12, 16.5, 17])
    await machine.tell("set", "saw", "ProductSpeed", speed);
  await machine.tell("set", "saw", "ProductSpeed", 0, SOURCE_LOST);
  for (const [seen, values] of [
    [absolute, [10, 11.5, 16.5]],
    [percent, [10, 16.5]],
    [status, [10]],
  ]) {
    await seen.one((value) => value === "BadNoCommunication");
    assert.deepEqual([...seen], ["BadWaitingForInitialData", ...values, "BadNoCommunication"]);
  }
  for (const node of ["saw/SideClampClosed", "saw/LineId"])
    await assert.rejects(deadband(node, "Absolute", 1), /BadFilterNotAllowed/);
});

test("monitoring modes, triggering, queues and ResendData", async (t) => {
  const { machine, client } = await startCutter(t);
  const subscription = await client.subscription();
  const { subscriptionId } = subscription;
  const speeds = await client.changes(SPEED);
  const setpoints = await client.changes(SETPOINT);
  await setpoints.first(1);
  const setSpeed = async (speed) => {
    await machine.tell("set", "saw", "ProductSpeed", speed);
    await speeds.one((value) => value === speed);
  };

  await setpoints.item.setMonitoringMode(MonitoringMode.Sampling);
  await client.set(SETPOINT, "Double", 13);
  await setSpeed(1);
  assert.deepEqual([...setpoints], [12]);
  await subscription.setTriggering(speeds.item, [setpoints.item], []);
  await setSpeed(2);
  assert.deepEqual(await setpoints.first(2), [12, 13]);

  await setpoints.item.setMonitoringMode(MonitoringMode.Disabled);
  for (const value of [14, 15]) await client.set(SETPOINT, "Double", value);
  await setpoints.item.setMonitoringMode(MonitoringMode.Reporting);
  assert.deepEqual(await setpoints.first(3), [12, 13, 15]);

  const own = variant("UInt32", subscriptionId);
  const [handles] = await client.do([SERVER, "i=11492"], own);
  assert.deepEqual(handles.sort(), [speeds.item.monitoredItemId, setpoints.item.monitoredItemId]);
  await client.do([SERVER, "i=12873"], own);
  assert.deepEqual(await setpoints.first(4), [12, 13, 15, 15]);

  const queued = await client.monitor(
    SETPOINT,
    "Value",
    { queueSize: 2, discardOldest: true },
    (sample) => sample,
  );
  await queued.first(1);
  await subscription.setPublishingMode(false);
  for (const value of [16, 17, 18]) await client.set(SETPOINT, "Double", value);
  await subscription.setPublishingMode(true);
  const kept = (await queued.first(3)).slice(1);
  assert.deepEqual(
    kept.map((sample) => [sample.value.value, sample.statusCode.hasOverflowBit]),
    [[17, true], [18, false]], // prettier-ignore
  );
});

test("a sampled item, and the attributes of a variable", async (t) => {
  const { machine, client } = await startCutter(t);
  const sampled = await client.monitor(SPEED, "Value", { samplingInterval: 1 }, valueOrStatus);
  assert.equal(sampled.item.result.revisedSamplingInterval, await client.value("i=2272"));
  await machine.tell("set", "saw", "ProductSpeed", 7);
  await until(() => sampled.includes(7));

  for (const [node, level] of [
    [SPEED, 1],
    [SETPOINT, 3],
  ])
    // prettier-ignore
    for (const attribute of ["AccessLevel", "UserAccessLevel", "AccessLevelEx"])
      assert.equal(await client.value(node, attribute), level, `${attribute} of ${node}`);
  const array = "saw/SupportedLogbookEvents";
  const part = await client.session.read({
    nodeId: id(array),
    attributeId: AttributeIds.Value,
    indexRange: new opcua.NumericRange("1:2"),
  });
  assert.deepEqual([...part.value.value], (await client.value(array)).slice(1, 3));
});
