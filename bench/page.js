// How long the page's routes take to answer, in the demo and in a plant of a thousand machines.
import { Routes } from "../tests/wire/support/page.js";
import { program } from "../tests/wire/support/process.js";
import { cpuSeconds, launch, median } from "./support/measure.js";

const ROUNDS = 50;
const ROUTES = ["api/plant", "api/machines/rewinder/signals", "api/events", "metrics"];

for (const copies of ["1", "167"]) {
  // The simulation all but stands, so that the processor's time is that of the routes.
  const options = ["--port", "0", "--http", "0", "--copies", copies, "--speed", "0.001"];
  const server = await launch(program, ["demo", ...options]);
  const line = async () => (await server.lines.next()).value;
  const routes = await Routes.of({ line });
  console.log(`${(await routes.get("plant")).machine_count} machines`);
  for (const route of ROUTES) {
    const times = [];
    const before = cpuSeconds(server.pid);
    let size;
    for (let round = 0; round < ROUNDS; round++) {
      const began = performance.now();
      size = (await routes.send("GET", route)).bytes.length;
      times.push(performance.now() - began);
    }
    const loopMs = (1000 * (cpuSeconds(server.pid) - before)) / ROUNDS;
    console.log(
      `  /${route}: ${median(times).toFixed(1)} ms, of which ${loopMs.toFixed(1)} ms of processor on the loop; ${Math.round(size / 1000)} kB`,
    );
  }
  await server.stop();
}
