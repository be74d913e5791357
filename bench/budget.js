// What a plant costs with no client: time until it is ready, memory, and processor time. First one
// simulated cutter, then the demo repeated up to a thousand machines.
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { program, run } from "../tests/wire/support/process.js";
import { cpuPercent, launch, residentMegabytes, startSeconds } from "./support/measure.js";

const folder = fs.mkdtempSync(path.join(os.tmpdir(), "millwright-bench-"));

async function measure(name, args) {
  args = [...args, "--port", "0", "--data", path.join(folder, name)];
  await startSeconds(1, program, args); // makes the database and the certificate
  const seconds = await startSeconds(5, program, args);
  const server = await launch(program, args);
  await cpuPercent(server.pid, 2);
  const percent = await cpuPercent(server.pid, 10);
  const megabytes = residentMegabytes(server.pid);
  await server.stop();
  console.log(
    `${name}: ready in ${seconds.toFixed(2)} s, ${megabytes.toFixed(1)} MB, ${percent.toFixed(2)} % of a core`,
  );
}

const plant = path.join(folder, "cutter.yaml");
fs.writeFileSync(plant, (await run(["init", "cutter"])).stdout);
await measure("one cutter", ["serve", plant]);
const machines = Number(
  (await run(["validate", "examples/demo.yaml"])).stdout.match(/(\d+) machines?, no/)[1],
);
for (const copies of [1, ...[10, 100, 1000].map((count) => Math.ceil(count / machines))])
  await measure(`demo, ${copies * machines} machines`, ["demo", "--copies", `${copies}`]);
fs.rmSync(folder, { recursive: true });
