// How long "millwright check" takes for the structure of the demo plant, from start to exit.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { program, run } from "../tests/wire/support/process.js";
import { median } from "./support/measure.js";

const [ROUNDS, GOAL_S] = [7, 2];

const server = spawn(program, ["demo", "--port", "0"], { stdio: ["ignore", "pipe", "ignore"] });
const url = `${await once(server.stdout, "data")}`.match(/opc\.tcp:\S+/)[0];
try {
  const seconds = [];
  let progress;
  while (seconds.length < ROUNDS) {
    const start = performance.now();
    const { status, stderr } = await run(["check", url]);
    if (status !== 0) throw new Error(`the check ended with status ${status}:\n${stderr}`);
    seconds.push((performance.now() - start) / 1000);
    progress = stderr;
  }
  console.log(
    `check of the demo, ${progress.match(/\d+ nodes/)}: median ${median(seconds).toFixed(2)} s, ` +
      `slowest ${Math.max(...seconds).toFixed(2)} s (goal: under ${GOAL_S} s)`,
  );
} finally {
  server.kill();
}
