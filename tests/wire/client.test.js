// millwright watch, and how a client verb ends when things go wrong.
import assert from "node:assert/strict";
import { once } from "node:events";
import net from "node:net";
import test from "node:test";
import { CUT, cutter } from "./support/cutter.js";
import { afterwards, demo, drive, run } from "./support/process.js";
import { lines, Verbs } from "./support/verbs.js";

const twoSaws = { machines: { saw: cutter, other: { ...cutter, serial_number: "2" } } };

test("watch needs no option for the demo, and ends after --count", async (t) => {
  const verbs = new Verbs(t, await demo(t, "--speed", "200"));
  const printed = lines(await verbs.do("watch", "--count", "3"));
  assert.equal(printed.length, 3);
  for (const line of printed) assert.match(line, /^\d{4}-\d\d-\d\dT[\d:.]{12}Z .* \w+Type /);
  await verbs.fails(1, /is not trusted/, "watch", "--security", "encrypt");
});

test("watch shows one machine's events with the fields of their type", async (t) => {
  const server = await drive(t, "cutter_driver", twoSaws);
  const verbs = new Verbs(t, server, { options: ["--security", "none"] });
  const { ended } = await verbs.watch("--machine", "saw", "--format", "json", "--count", "1");
  await server.tell("cut", "other", CUT.waste, 70);
  await server.tell("cut_next", "saw");
  const { status, stdout } = await ended;
  const { EventType, SourceNode, CuttingProductId, ActualOutput, ...rest } = JSON.parse(stdout);
  assert.deepEqual(
    [status, EventType, SourceNode, CuttingProductId, ActualOutput],
    [0, "CutEventType", "nsu=urn:millwright:plant;s=saw", "A", 1],
  );
  assert.ok(!("ActiveState" in rest));
  await verbs.fails(2, /no machine "sew"; it has: \S+, \S+/, "watch", "--machine", "sew");
  await verbs.fails(1, /has no textile tester/, "recipe list");
});

test("watch ends by time, Ctrl+C, a silent server and a dead one", async (t) => {
  const server = await drive(t, "cutter_driver", twoSaws);
  const verbs = new Verbs(t, server, { options: ["--security", "none"] });
  assert.equal(await verbs.do("watch", "--seconds", "0.05"), "");
  const [interrupted, impatient, dropped] = [
    await verbs.watch(),
    await verbs.watch("--timeout", "3"),
    await verbs.watch(),
  ];
  interrupted.child.kill("SIGINT");
  assert.equal((await interrupted.ended).status, 0);
  server.child.kill("SIGSTOP");
  const silent = await impatient.ended;
  await server.kill();
  assert.match(silent.stderr, /has not answered for 3 s/);
  assert.match((await dropped.ended).stderr, /the connection to \S+ was lost/);
  assert.deepEqual([silent.status, (await dropped.ended).status], [1, 1]);
});

test("a port that is no OPC UA server gets a message", async (t) => {
  let greet = () => {};
  const listener = net.createServer((socket) => greet(socket.on("error", () => {}).resume()));
  afterwards(t, () => listener.close());
  await once(listener.listen(0, "127.0.0.1"), "listening");
  const verbs = new Verbs(t, { url: `opc.tcp://127.0.0.1:${listener.address().port}` });
  await verbs.fails(1, /has not answered for 0.2 s/, "watch", "--timeout", "0.2");
  greet = (socket) => socket.end("HTTP/1.1 400 Bad Request\r\n\r\n");
  await verbs.fails(1, /cannot connect to/, "watch");
  let connections = 0;
  greet = (socket) => (connections++, socket.end());
  await verbs.fails(1, /cannot connect to/, "watch");
  assert.equal(connections, 1);
});

test("wrong usage is told before anything is sent", async () => {
  for (const [words, message] of [
    [["watch", "127.0.0.1:1"], /not a URL like opc.tcp/],
    [["watch", "opc.tcp://ada:secret@127.0.0.1:1"], /^(?!.*secret).*use --user NAME/],
    [["watch", "x", "--security", "off"], /choose from: encrypt, sign, none/],
    [["job", "sumbit"], /did you mean "submit"/],
    [["job"], /submit URL JOB.yaml/],
    [["recipe", "get", "x"], /usage: millwright recipe get URL ID/],
    [["result", "get", "x"], /either give the ids/],
  ]) {
    const { status, stderr } = await run(words);
    assert.match(stderr, message);
    assert.equal(status, 2);
  }
});
