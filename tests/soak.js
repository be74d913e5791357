// The demo at high speed, with clients that come and go. Memory, descriptors and disk must stay flat.
//   node tests/soak.js [MINUTES]
import assert from "node:assert/strict";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { descriptors, launch, median, residentMegabytes } from "../bench/support/measure.js";
import { Client, MACHINES, newClient, SERVER, variant } from "./wire/support/client.js";
import { plantText, program, root } from "./wire/support/process.js";
import { Mes } from "./wire/support/tester.js";

const minutes = Number(process.argv[2] ?? 60);
const folder = fs.mkdtempSync(path.join(os.tmpdir(), "millwright-soak-"));

// The demo's machines, with so little room for history and results that retention is at work for
// most of the run.
const settings = JSON.parse(plantText({ server: { history: { max_size_mb: 20 } } }));
const machines = fs
  .readFileSync(path.join(root, "examples/demo.yaml"), "utf8")
  .match(/^machines:[^]*/m)[0]
  .replace("kind: tester", "kind: tester\n    results: {max_count: 1000}");
const head = Object.entries(settings).map(([key, value]) => `${key}: ${JSON.stringify(value)}\n`);
fs.writeFileSync(path.join(folder, "plant.yaml"), head.join("") + machines);
const server = await launch(program, ["serve", path.join(folder, "plant.yaml"), "--speed", "300"]);

/** One visit. Every third client drops its connection without a word. */
async function visit(number) {
  const connection = newClient({ requestedSessionTimeout: 5000 });
  await connection.connect(server.url);
  const client = new Client(connection, await connection.createSession());
  // What a dropped client leaves behind goes on queueing events for this long.
  client.shared = await client.session.createSubscription2({
    requestedPublishingInterval: 50,
    requestedMaxKeepAliveCount: 20,
    requestedLifetimeCount: 100,
    publishingEnabled: true,
  });
  await client.browse(MACHINES);
  await client.changes("saw/ProductSpeed/ActualValue");
  const events = await client.events(SERVER, ["EventId", "Message", ""]);
  await client.do(
    ["i=2782", "i=3875"],
    variant("UInt32", (await client.subscription()).subscriptionId),
  );
  await client.set("saw/LineId", "String", `Line ${number}`);
  await client.do("saw/ManualCut");
  await events.first(10);
  if (number % 20 === 0) await new Mes(client).acknowledge(...(await new Mes(client).search()));
  if (number % 3 === 0) connection._secureChannel.getTransport()._socket.destroy();
  await connection.disconnect();
}

const diskMegabytes = (at) =>
  fs.statSync(at).isDirectory()
    ? fs.readdirSync(at).reduce((sum, name) => sum + diskMegabytes(path.join(at, name)), 0)
    : fs.statSync(at).size / 1e6;

const readings = [];
try {
  const began = Date.now();
  for (let visits = 0; Date.now() < began + minutes * 60_000;) {
    const next = Date.now() + minutes * 1000;
    while (Date.now() < next)
      await Promise.all([
        visit(++visits),
        visit(++visits),
        new Promise((done) => setTimeout(done, 250)),
      ]);
    readings.push({
      memory: residentMegabytes(server.pid),
      descriptors: descriptors(server.pid),
      disk: diskMegabytes(folder),
    });
    if (readings.length % 5 === 0)
      console.log(
        `${((Date.now() - began) / 60_000).toFixed(1)} min, ${visits} clients:`,
        readings.at(-1),
      );
  }
} finally {
  await server.stop();
  fs.rmSync(folder, { recursive: true });
}

// The first half is for caches and the history to fill up.
const quarter = readings.length >> 2;
for (const [name, allowed] of Object.entries({ memory: 2, descriptors: 2, disk: 4 })) {
  const [third, fourth] = [readings.slice(-2 * quarter, -quarter), readings.slice(-quarter)].map(
    (part) => median(part.map((reading) => reading[name])),
  );
  console.log(
    `${name}: ${third.toFixed(1)} in the third quarter, ${fourth.toFixed(1)} in the last`,
  );
  assert.ok(fourth - third <= allowed, `${name} has grown`);
}
