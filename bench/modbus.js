// 10,000 Modbus tags at 100 ms: ten PLCs with 1,000 floats each, all of which change all the time.
import { spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import net from "node:net";
import os from "node:os";
import path from "node:path";
import { setTimeout as pause } from "node:timers/promises";
import modbus from "jsmodbus";
import { nameplate, plantText, program } from "../tests/wire/support/process.js";
import { cpuSeconds, residentMegabytes } from "./support/measure.js";

const [PLCS, TAGS, POLL_MS, RUN_S] = [10, 1000, 100, 10];
const names = Array.from({ length: TAGS }, (_, at) => `Value_${at + 1}`);
let polls = 0;

async function startPlc() {
  const listener = net.createServer({ noDelay: true }, (socket) => socket.on("error", () => {}));
  const holding = Buffer.alloc(TAGS * 4);
  new modbus.server.TCP(listener, { holding }).on("preReadHoldingRegisters", ({ body }) => {
    if (body.start !== 0) return;
    polls++;
    for (let at = 0; at < TAGS; at++) holding.writeFloatBE(Math.random() * 100, at * 4);
  });
  await once(listener.listen(0, "127.0.0.1").unref(), "listening");
  return listener.address().port;
}

const machines = {};
const device = { unit: "mm", range: [0, 100], monitoring: false };
for (let at = 0; at < PLCS; at++)
  machines[`m${at}`] = {
    kind: "cutter",
    ...nameplate,
    serial_number: `${at}`,
    controller: "PLC",
    measuring_devices: Object.fromEntries(names.map((name) => [name, device])),
    link: {
      protocol: "modbus_tcp",
      host: "127.0.0.1",
      port: await startPlc(),
      address_base: 0,
      poll_ms: POLL_MS,
      tags: "tags.csv",
    },
  };

const folder = fs.mkdtempSync(path.join(os.tmpdir(), "millwright-bench-"));
const rows = names.map(
  (name, at) => `AdditionalMeasuringDevices/${name},holding ${at * 2},float32`,
);
fs.writeFileSync(path.join(folder, "tags.csv"), ["signal,address,type", ...rows].join("\n"));
fs.writeFileSync(path.join(folder, "plant.yaml"), plantText({ machines }));
const child = spawn(program, ["serve", "plant.yaml"], {
  cwd: folder,
  stdio: ["ignore", "pipe", "ignore"],
});
await once(child.stdout, "data");
await pause(2000);
const [cpuBefore, pollsBefore] = [cpuSeconds(child.pid), polls];
await pause(RUN_S * 1000);
const [cpu, made] = [cpuSeconds(child.pid) - cpuBefore, polls - pollsBefore];
const megabytes = residentMegabytes(child.pid);
child.kill();
await once(child, "close");
fs.rmSync(folder, { recursive: true });

// By the polls that were made, so that a busy machine that misses some does not look better.
const due = (PLCS * RUN_S * 1000) / POLL_MS;
const percent = ((cpu / RUN_S) * 100 * due) / made;
console.log(
  `${PLCS * TAGS} tags at ${POLL_MS} ms: ${percent.toFixed(1)} % of a core (goal: 20), ` +
    `${made} of ${due} polls, ${megabytes.toFixed(0)} MB`,
);
