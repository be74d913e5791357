// What publishing costs for each machine of the demo plant, and how fast a backlog goes out.
// The variants run side by side for one period of key frames, each with a broker of its own.
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import { setTimeout as pause } from "node:timers/promises";
import mqtt from "mqtt";
import { Broker, cutterAt } from "../tests/wire/support/mqtt.js";
import { plantText, program, root, scratch, until } from "../tests/wire/support/process.js";
import { cpuSeconds, launch, residentMegabytes } from "./support/measure.js";

const [COPIES, SETTLE_S, RUN_S, BACKLOG] = [10, 10, 60, 20000];
const LEAN = {
  interval_ms: 10000,
  signals: ["*/MachineryBuildingBlocks", "*/ActiveAlarmCount"],
};

const cleanUps = [];
const scope = { after: (cleanUp) => cleanUps.push(cleanUp) };
const serve = (file) => launch(program, ["serve", file, "--port", "0", "--listen", "127.0.0.1"]);

const demo = fs
  .readFileSync(`${root}/examples/demo.yaml`, "utf8")
  .match(/^machines:\n((?:[ #].*\n|\n)*)/m)[1];
const keys = [...demo.matchAll(/^ {2}(\w+):/gm)].map((match) => match[1]);
const machines = Array.from({ length: COPIES }, (_, copy) =>
  demo
    .replace(/^( {2}\w+):/gm, `$1-${copy}:`)
    .replace(/^ {4}(serial_number|line): .*/gm, `$&-${copy}`),
).join("");
const MACHINES = COPIES * keys.length;

/** Counts messages and their bytes, with the topic, by kind and by the machine's key in the demo. */
async function count(broker) {
  const client = await mqtt.connectAsync(broker.url, { protocolVersion: 5, reconnectPeriod: 0 });
  const counter = { client, sums: {} };
  client.on("error", () => {});
  client.on("message", (topic, bytes) => {
    const [, , type, , group] = topic.split("/");
    const key = bytes.toString("latin1", 0, 400).match(/"DataSetWriterName":"(\w+)/)?.[1];
    const kind = type === "data" ? group : type;
    for (const name of [kind, `${key} ${kind}`]) {
      const sum = (counter.sums[name] ??= { messages: 0, bytes: 0 });
      sum.messages++;
      sum.bytes += topic.length + bytes.length;
    }
  });
  await client.subscribeAsync("#", { qos: 1 });
  return counter;
}

async function measure(settings, { stalls = false } = {}) {
  const broker = await Broker.start(scope);
  const counter = await count(broker);
  const key =
    settings && `mqtt: ${JSON.stringify({ url: broker.url, publisher_id: "hall-1", ...settings })}`;
  const folder = scratch(scope, { "plant.yaml": `${key ?? ""}\nmachines:\n${machines}` });
  const emptyBroker = residentMegabytes(broker.child.pid);
  const server = await serve(`${folder}/plant.yaml`);
  await pause(SETTLE_S * 1000);
  const metadata = counter.sums.metadata?.bytes;
  counter.sums = {};
  if (stalls) broker.child.kill("SIGSTOP");
  const pids = [server.pid, broker.child.pid];
  const before = pids.map(cpuSeconds);
  await pause(RUN_S * 1000);
  const [serverCpu, brokerCpu] = pids.map((pid, at) => (cpuSeconds(pid) - before[at]) / RUN_S);
  const [serverMb, brokerMb] = pids.map(residentMegabytes);
  const sums = structuredClone(counter.sums);
  broker.child.kill("SIGCONT");
  await counter.client.endAsync(true);
  await server.stop();
  return { sums, metadata, serverCpu, brokerCpu, serverMb, brokerMb: brokerMb - emptyBroker };
}

function rate(sum = { messages: 0, bytes: 0 }, among) {
  const each = (total) => total / RUN_S / among;
  return `${each(sum.messages).toFixed(3)} messages/s, ${each(sum.bytes).toFixed(0)} B/s`;
}

function report(name, result, silent) {
  const each = (total, factor) => ((total * factor) / MACHINES).toFixed(1);
  console.log(`${name}, for each of ${MACHINES} machines:
  values ${rate(result.sums.values, MACHINES)}; events ${rate(result.sums.events, MACHINES)}
  server +${each(result.serverCpu - silent.serverCpu, 1e6)} µs/s, +${each(result.serverMb - silent.serverMb, 1000)} kB
  broker ${each(result.brokerCpu, 1e6)} µs/s, +${each(result.brokerMb, 1000)} kB; metadata ${each(result.metadata, 0.001)} kB`);
}

async function backlog() {
  const broker = await Broker.start(scope);
  const counter = await count(broker);
  const plant = (cuts) =>
    plantText({
      mqtt: { url: broker.url, publisher_id: "hall-1", signals: [] },
      machines: { saw: cutterAt(cuts) },
    });
  const folder = scratch(scope, { "cutting.yaml": plant(20), "idle.yaml": plant(0) });
  const cutting = await serve(`${folder}/cutting.yaml`);
  await until(() => counter.sums.events);
  await cutting.stop();
  fs.renameSync(`${folder}/cutting.data`, `${folder}/idle.data`);
  const copies = `INSERT INTO event (machine, source, stored, time, class, fields)
    SELECT machine, source, stored, time, class, fields FROM event, generate_series(1, ${BACKLOG}) WHERE id = 1`;
  execFileSync("sqlite3", [`${folder}/idle.data/millwright.db`, copies]);
  counter.sums = {};
  const server = await serve(`${folder}/idle.yaml`);
  const [began, before] = [performance.now(), cpuSeconds(server.pid)];
  await until(() => counter.sums.events?.messages >= BACKLOG);
  const perSecond = (BACKLOG * 1000) / (performance.now() - began);
  const microseconds = ((cpuSeconds(server.pid) - before) * 1e6) / BACKLOG;
  console.log(
    `a backlog of ${BACKLOG} cuts: ${perSecond.toFixed(0)} a second, ${microseconds.toFixed(0)} µs of the server's each`,
  );
  await counter.client.endAsync(true);
  await server.stop();
}

try {
  const [silent, usual, lean, stalled] = await Promise.all([
    measure(),
    measure({}),
    measure(LEAN),
    measure({}, { stalls: true }),
  ]);
  console.log(
    `without mqtt: ${((silent.serverCpu * 1e6) / MACHINES).toFixed(0)} µs/s for each simulated machine`,
  );
  report("the defaults", usual, silent);
  for (const key of keys)
    console.log(
      `  ${key}: values ${rate(usual.sums[`${key} values`], COPIES)}; events ${rate(usual.sums[`${key} events`], COPIES)}`,
    );
  report("states alone, every 10 s", lean, silent);
  console.log(
    `the server with a broker that hangs: ${stalled.serverMb.toFixed(1)} MB, against ${usual.serverMb.toFixed(1)} MB`,
  );
  await backlog();
} finally {
  for (const cleanUp of cleanUps) await cleanUp();
}
