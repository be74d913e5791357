// The page's routes and the MQTT topics of the demo's plant, as lists of lines like those of facts.js.
import fs from "node:fs";
import path from "node:path";
import { connect } from "../wire/support/client.js";
import { Broker, Subscriber } from "../wire/support/mqtt.js";
import { Routes } from "../wire/support/page.js";
import { demo, openUp, program, root, scratch, Server, until } from "../wire/support/process.js";

const STILL = ["--seed", "1", "--speed", "0.001"];
const SAW = "api/machines/saw";
const READ = [
  "api/plant",
  "api/events",
  "api/rejected",
  SAW,
  `${SAW}/signals`,
  `${SAW}/events`,
  `${SAW}/trend?path=ProductSpeed/ActualValue`,
  "api/machines/lab/jobs",
  "health",
];
const POSTED = [
  ...["write", "acknowledge", "start-job", "fault"].map((name) => `machines/saw/${name}`),
  ...["trust", "login", "logout"],
];

/** "a", "a/b" and so on for the members of objects, also those within arrays. */
function members(json, depth) {
  if (Array.isArray(json)) return json.flatMap((item) => members(item, depth));
  if (depth === 0 || json === null || typeof json !== "object") return [];
  return Object.entries(json).flatMap(([name, value]) => [
    name,
    ...members(value, depth - 1).map((below) => `${name}/${below}`),
  ]);
}

const sorted = (lines) => [...new Set(lines)].sort();

/** Makes an event, and lets the simulators show their first values. */
async function stir(t, server) {
  const client = await connect(t, server);
  await client.becomes("saw/MachineryBuildingBlocks/MachineryItemState/CurrentState", "Executing");
  await client.set("saw/LineId", "String", "L9");
}

export async function routes(t) {
  const server = await demo(t, ...STILL, "--http", "0");
  const page = await Routes.of(server);
  await stir(t, server);
  const lines = [];
  for (const route of READ) {
    const { status, json } = await page.send("GET", route);
    lines.push(...[status, ...members(json, 2)].map((each) => `GET /${route} ${each}`));
  }
  for (const route of POSTED)
    lines.push(`POST /api/${route} ${(await page.post(route, {})).status}`);
  const metrics = `${(await page.send("GET", "metrics")).bytes}`;
  return sorted([...lines, ...metrics.match(/^# TYPE .*/gm)]);
}

export async function topics(t) {
  const broker = await Broker.start(t);
  const seen = await Subscriber.start(t, broker);
  const plant = openUp(fs.readFileSync(path.join(root, "examples/demo.yaml"), "utf8"));
  const mqtt = JSON.stringify({ url: broker.url, publisher_id: "p" });
  const file = path.join(scratch(t, { "plant.yaml": `${plant}\nmqtt: ${mqtt}\n` }), "plant.yaml");
  const local = ["--port", "0", "--listen", "127.0.0.1"];
  await stir(t, await Server.start(t, program, ["serve", file, ...local, ...STILL]));
  await until(() => seen.events("p").some((event) => event.ParameterId === "LineId"));
  for (const [, machine] of plant.matchAll(/^ {2}(\w+):.*\n +kind:/gm))
    await until(() => seen.frames(`p/values/${machine}`).length > 0);
  const isSettled = ({ topic }) =>
    !topic.includes("/events/") || /saw\.ParameterChange/.test(topic);
  return sorted(
    seen.messages
      .filter(isSettled)
      .flatMap(({ topic, qos, retain, body }) =>
        [`qos ${qos} retain ${retain}`, ...members(body, 2)].map((each) => `${topic} ${each}`),
      ),
  );
}
