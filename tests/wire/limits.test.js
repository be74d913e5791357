// The limits on clients, and clients that stall or go away.
import assert from "node:assert/strict";
import { once } from "node:events";
import net from "node:net";
import { test } from "node:test";
import { AttributeIds, connect, id, newClient, opcua } from "./support/client.js";
import { startCutter } from "./support/cutter.js";
import { afterwards, until } from "./support/process.js";
import { logIn, Office, password, send, sendIn, serveLocked } from "./support/security.js";

const SETPOINT = "saw/ProductSpeed/SetValue";
const valueOf = (node) => ({ nodeId: id(node), attributeId: AttributeIds.Value });
const many = (count, item) => new Array(count).fill(item);
const words = (...numbers) => Buffer.from(new Uint32Array(numbers).buffer);
const HELLO = Buffer.concat([Buffer.from("HELF"), words(32, 0, 65536, 65536, 0, 0, 0)]);

/** A relay to the server, whose `upstream` socket the test can pause or cut. */
async function relay(t, server) {
  const sockets = [];
  const listener = net.createServer((downstream) => {
    self.upstream = net.connect(new URL(server.url).port, "127.0.0.1");
    self.upstream.on("data", (bytes) => downstream.write(bytes));
    self.upstream.on("close", () => downstream.destroy());
    downstream.pipe(self.upstream);
    for (const socket of [downstream, self.upstream]) sockets.push(socket.on("error", () => {}));
  });
  await once(listener.listen(0, "127.0.0.1"), "listening");
  afterwards(t, () => [listener.close(), sockets.forEach((socket) => socket.destroy())]);
  const self = { url: `opc.tcp://127.0.0.1:${listener.address().port}` };
  return self;
}

const SUBSCRIPTION = {
  requestedPublishingInterval: 20,
  requestedLifetimeCount: 15000,
  requestedMaxKeepAliveCount: 5,
  publishingEnabled: true,
};

test("limits are published and kept", async (t) => {
  const { machine, client } = await startCutter(t);
  const limit = (name) =>
    client.value(`i=${opcua.VariableIds[`Server_ServerCapabilities_${name}`]}`);

  await t.test("operations in a request", async () => {
    const { subscriptionId } = await client.subscription();
    const nodeId = id("i=2258");
    for (const [name, service, key, item] of [
      ["NodesPerRead", "Read", "nodesToRead", { nodeId }],
      ["NodesPerWrite", "Write", "nodesToWrite", { nodeId }],
      ["NodesPerMethodCall", "Call", "methodsToCall", {}],
      ["NodesPerBrowse", "Browse", "nodesToBrowse", { nodeId }],
      ["NodesPerRegisterNodes", "RegisterNodes", "nodesToRegister", nodeId],
      ["NodesPerTranslateBrowsePathsToNodeIds", "TranslateBrowsePathsToNodeIds", "browsePaths", {}],
      ["MonitoredItemsPerCall", "CreateMonitoredItems", "itemsToCreate", {}],
    ]) {
      const count = await limit(`OperationLimits_Max${name}`);
      const more = service === "CreateMonitoredItems" ? { subscriptionId } : {};
      const request = { ...more, [key]: many(count + 1, item) };
      await assert.rejects(sendIn(client, service, request), /BadTooManyOperations/, name);
    }
  });

  await t.test("queues and subscriptions", async () => {
    const { item } = await client.monitor(SETPOINT, "Value", { queueSize: 1e6 }, (each) => each);
    assert.equal(item.result.revisedQueueSize, await limit("MaxMonitoredItemsQueueSize"));
    const most = await limit("MaxSubscriptionsPerSession");
    const slow = { ...SUBSCRIPTION, requestedPublishingInterval: 60_000 };
    for (let count = 1; count < most; count++) await sendIn(client, "CreateSubscription", slow);
    await assert.rejects(sendIn(client, "CreateSubscription", slow), /BadTooManySubscriptions/);
  });

  await t.test("the size of a message, from its first chunk on", async () => {
    const socket = net.connect(new URL(machine.url).port, "127.0.0.1").on("error", () => {});
    socket.write(HELLO);
    const [acknowledge] = await once(socket, "data");
    assert.equal(acknowledge.readUInt32LE(20), 4 * 2 ** 20);
    socket.write(Buffer.concat([Buffer.from("MSGF"), words(2 ** 30, 0, 0, 0, 0, 0, 0)]));
    const [error] = await once(socket, "data");
    assert.equal(error.readUInt32LE(8), opcua.StatusCodes.BadTcpMessageTooLarge.value);
    socket.destroy();
  });

  await t.test("sessions, of which those never activated give way", async () => {
    const most = await limit("MaxSessions");
    const crowd = newClient();
    afterwards(t, () => crowd.disconnect());
    await crowd.connect(machine.url);
    const create = () => send(crowd, "CreateSession", { requestedSessionTimeout: 600_000 });
    for (let count = 0; count < most; count++) await create();
    for (let count = 1; count < most; count++) {
      const { authenticationToken } = await create();
      await send(crowd, "ActivateSession", { requestHeader: { authenticationToken } });
    }
    await assert.rejects(create(), /BadTooManySessions/);
    assert.equal(await client.value(SETPOINT), 12);
  });
});

test("a subscription takes as many items as is published, and no more", async (t) => {
  const { client } = await startCutter(t);
  const [most, atOnce] = await Promise.all(
    ["i=24104", "i=11714"].map((node) => client.value(node)),
  );
  const { subscriptionId } = await sendIn(client, "CreateSubscription", SUBSCRIPTION);
  const item = { itemToMonitor: valueOf("i=2259"), monitoringMode: opcua.MonitoringMode.Disabled };
  const create = async (count) => {
    const request = { subscriptionId, itemsToCreate: many(count, item) };
    const { results } = await sendIn(client, "CreateMonitoredItems", request);
    return [...new Set(results.map((each) => each.statusCode.name))];
  };
  for (let count = 0; count < most; count += atOnce)
    assert.deepEqual(await create(atOnce), ["Good"]);
  assert.deepEqual(await create(1), ["BadTooManyMonitoredItems"]);
});

test("idle connections give way to a client, and never one with a session", async (t) => {
  const { machine, client } = await startCutter(t);
  const idle = [];
  afterwards(t, () => idle.forEach((socket) => socket.destroy()));
  for (let count = 0; count < 150; count++) {
    const socket = net.connect(new URL(machine.url).port, "127.0.0.1").on("error", () => {});
    idle.push(socket);
    socket.write(HELLO);
    await once(socket, "data");
  }
  const late = await connect(t, machine);
  await until(() => idle.filter((socket) => !socket.destroyed).length === 120 - 2);
  assert.ok(idle[0].destroyed && !idle.at(-1).destroyed);
  for (const each of [client, late]) assert.equal(await each.value(SETPOINT), 12);
});

test("a response that is too large is refused, and notifications are spread", async (t) => {
  const { machine, client } = await startCutter(t);
  const text = (number) => `${number}`.padEnd(4000, "x");
  await client.set("saw/LineId", "String", text(0));
  const small = await connect(t, machine, { transportSettings: { maxMessageSize: 2 ** 18 } });
  const ask = (asker, count) =>
    sendIn(asker, "Read", { nodesToRead: many(count, valueOf("saw/LineId")) });
  for (const [asker, fitting] of [
    [client, 1000],
    [small, 60],
  ]) {
    // prettier-ignore
    await assert.rejects(ask(asker, fitting * 1.1), /BadResponseTooLarge/);
    assert.equal((await ask(asker, fitting)).results.length, fitting);
  }

  const seen = await small.changes("saw/LineId");
  await seen.first(1);
  await (await small.subscription()).setPublishingMode(false);
  for (let number = 1; number < 100; number++)
    await machine.tell("text", "saw", "LineId", text(number));
  await (await small.subscription()).setPublishingMode(true);
  assert.deepEqual(await seen.first(100), [...many(100).keys()].map(text));
});

test("a client that stops reading holds up nobody, and is dropped in the end", async (t) => {
  const { machine, client } = await startCutter(t);
  const text = "x".repeat(4000);
  await client.set("saw/LineId", "String", text);
  const line = await relay(t, machine);
  const stalled = await connect(t, line);
  const ask = () => sendIn(stalled, "Read", { nodesToRead: many(250, valueOf("saw/LineId")) });

  line.upstream.pause();
  const answers = Promise.all(many(12).map(ask));
  const written = stalled.write(SETPOINT, "Double", 13);
  await client.becomes(SETPOINT, 13); // so the 12 MB before it have been dealt with
  line.upstream.resume();
  const results = (await answers).flatMap((answer) => answer.results);
  assert.equal(results.filter((result) => result.value.value === text).length, 3000);
  assert.equal(await written, "Good");

  line.upstream.pause();
  await until(async () => {
    ask().catch(() => {});
    assert.equal(await client.value(SETPOINT), 13);
    return line.upstream.destroyed;
  });
  await client.set(SETPOINT, "Double", 14);
});

test("a client that reconnects recovers its subscription, and nobody else does", async (t) => {
  const office = new Office(t);
  const mes = office.issue("mes");
  const server = await serveLocked(t, { anonymous: "operator" });
  await server.verb("cert", "trust", mes.file);
  for (const name of ["anna", "bert"]) await server.verb("user", "add", name);
  const operator = await logIn(t, server, mes);
  const bert = await logIn(t, server, mes, password("bert"));
  const line = await relay(t, server);
  const anna = await logIn(t, line, mes, password("anna"), { requestedSessionTimeout: 3000 });

  const { subscriptionId } = await sendIn(anna, "CreateSubscription", SUBSCRIPTION);
  const parameters = { samplingInterval: 0, queueSize: 100 };
  await sendIn(anna, "CreateMonitoredItems", {
    subscriptionId,
    itemsToCreate: [
      { itemToMonitor: valueOf(SETPOINT), monitoringMode: 2, requestedParameters: parameters },
    ],
  });
  const transfer = async (client) =>
    (await sendIn(client, "TransferSubscriptions", { subscriptionIds: [subscriptionId] }))
      .results[0];
  const valuesIn = ({ notificationMessage }) =>
    notificationMessage.notificationData.flatMap((data) =>
      data.monitoredItems.map((item) => item.value.value.value),
    );
  assert.deepEqual(valuesIn(await sendIn(anna, "Publish", {})), [12]);
  assert.equal((await transfer(bert)).statusCode.name, "BadUserAccessDenied");

  line.upstream.destroy();
  await operator.set(SETPOINT, "Double", 13);
  await operator.becomes("i=2277", 2); // CurrentSessionCount, once hers has timed out
  await operator.set(SETPOINT, "Double", 14);
  for (const other of [bert, operator])
    assert.equal((await transfer(other)).statusCode.name, "BadUserAccessDenied");

  const again = await logIn(t, server, mes, password("anna"));
  const { statusCode, availableSequenceNumbers } = await transfer(again);
  assert.deepEqual([statusCode.name, [...availableSequenceNumbers]], ["Good", [1]]);
  const unacknowledged = { subscriptionId, retransmitSequenceNumber: 1 };
  assert.deepEqual(valuesIn(await sendIn(again, "Republish", unacknowledged)), [12]);
  assert.deepEqual(valuesIn(await sendIn(again, "Publish", {})), [13, 14]);

  await t.test("its session moves to a new connection only with the same client", async () => {
    const other = office.issue("other");
    await server.verb("cert", "trust", other.file);
    const stranger = await logIn(t, server, other);
    await assert.rejects(
      stranger.client.reactivateSession(operator.session),
      /BadUserAccessDenied/,
    );
    await server.logged(/the session is another client's or user's/);
    await bert.client.reactivateSession(operator.session);
    assert.equal(await operator.value(SETPOINT), 14);
  });
});
