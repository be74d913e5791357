// A fast press: 1,500 strokes a minute with 20 cyclic values and a running job, for one subscriber.
import fs from "node:fs";
import path from "node:path";
import { ofType } from "../tests/wire/support/client.js";
import { control, CYCLIC_EVENT, order, startPress } from "../tests/wire/support/press.js";
import { until } from "../tests/wire/support/process.js";
import { cpuSeconds, median, residentMegabytes } from "./support/measure.js";

const STROKES = 750;
const PERIOD_US = 40_000;
const names = Array.from({ length: 20 }, (_, at) => `Force${at}`);
const value = { unit: "kN", range: [0, 8000], setpoint: 400, limits: { high: 7000 } };
const cyclic_values = Object.fromEntries(names.map((name) => [name, value]));
const FIELDS = [
  "SourceName",
  "Time",
  "12:CycleCount",
  "12:PartId",
  "12:CurrentProcessValue/6:AnalogSignal",
];

const bytesIn = (folder) =>
  fs.readdirSync(folder).reduce((sum, name) => sum + fs.statSync(path.join(folder, name)).size, 0);

async function measure(t, every) {
  const { machine, client } = await startPress(t, {
    units: { Slide: { positions: {}, cyclic_values } },
    store_events_every: every,
    jobs: { start_with_stroke: true },
  });
  await control(client, "StoreAndStart", await order(client, "Job"));
  const events = await client.events("press", FIELDS, ofType(CYCLIC_EVENT));
  const delays = [];
  events.item.on("changed", ([, time]) => delays.push(Date.now() - time.value));
  const [cpu, began] = [cpuSeconds(machine.child.pid), performance.now()];
  await machine.tell(
    "strokes",
    "press",
    STROKES,
    PERIOD_US,
    ...names.map((name) => `Monitoring/Slide/${name}`),
  );
  const seconds = (performance.now() - began) / 1000;
  const percent = ((cpuSeconds(machine.child.pid) - cpu) / seconds) * 100;
  await until(
    () => events.at(-1)?.CycleCount === STROKES && events.at(-1).SourceName === names.at(-1),
  );

  const isRight = (event, at) =>
    event.SourceName === names[at % names.length] &&
    event.CycleCount === Math.floor(at / names.length) + 1 &&
    event["CurrentProcessValue/AnalogSignal"] === event.CycleCount;
  const right = events.filter(isRight).length;
  console.log(
    `store_events_every ${every}: ${((STROKES / seconds) * 60).toFixed(0)} strokes/min, ${right} of ${STROKES * names.length} events right and in order, delay ${median(delays)} ms (at most ${Math.max(...delays)}), ${percent.toFixed(1)} % of a core, ${residentMegabytes(machine.child.pid).toFixed(0)} MB resident, ${(bytesIn(machine.data) / 1e6).toFixed(1)} MB on disk`,
  );
  if (right !== STROKES * names.length) process.exitCode = 1;
}

for (const every of [1, 0]) {
  let cleanUp;
  try {
    await measure({ after: (action) => (cleanUp = action) }, every);
  } finally {
    await cleanUp?.();
  }
}
