// What the demo costs: time until it is ready, memory, and processor time with no client.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { setTimeout as pause } from "node:timers/promises";
import { program } from "../tests/wire/support/process.js";
import { cpuSeconds, median, residentMegabytes } from "./support/measure.js";

const IDLE_S = 10;

async function start(args) {
  const began = performance.now();
  const child = spawn(program, args, { stdio: ["ignore", "pipe", "ignore"] });
  await once(child.stdout, "data");
  return { child, seconds: (performance.now() - began) / 1000 };
}

async function stop(child) {
  child.kill();
  await once(child, "close");
}

async function measure(name, args) {
  const starts = [];
  for (let round = 0; round < 5; round++) {
    const { child, seconds } = await start(args);
    starts.push(seconds);
    await stop(child);
  }
  const { child } = await start(args);
  await pause(1000);
  const before = cpuSeconds(child.pid);
  await pause(IDLE_S * 1000);
  const percent = ((cpuSeconds(child.pid) - before) / IDLE_S) * 100;
  console.log(
    `${name}: ready in ${median(starts).toFixed(3)} s, ${residentMegabytes(child.pid).toFixed(1)} MB resident, ${percent.toFixed(2)} % of a core`,
  );
  await stop(child);
}

await measure("demo", ["demo", "--port", "0"]);
