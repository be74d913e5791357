// Running the checker, and reading its report.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { afterwards, program, until } from "./process.js";

/** Each rule of each unit. */
export const rulesOf = (machine) => machine.units.flatMap((unit) => unit.rules);

/** The ids of the rules that have findings. */
export const reported = (machine) =>
  [...new Set(rulesOf(machine).flatMap((rule) => (rule.findings.length ? rule.id : [])))].sort();

export const findingsOf = (report) =>
  report.machines
    .flatMap(rulesOf)
    .flatMap((rule) => rule.findings.map((each) => ({ id: rule.id, ...each })));

/** Starts a check. `ended` gives its exit status, standard error and JSON report. */
export function startCheck(verbs, ...options) {
  const words = verbs.words("check", [...options, "--format", "json"]);
  const child = spawn(program, words, { cwd: verbs.folder, env: verbs.env });
  const output = { stdout: "", stderr: "" };
  for (const stream of ["stdout", "stderr"])
    child[stream].setEncoding("utf8").on("data", (text) => (output[stream] += text));
  afterwards(verbs.t, () => child.kill("SIGKILL"));
  const ended = once(child, "close").then(([status]) => {
    assert.doesNotMatch(output.stderr, /Sanitizer|runtime error/);
    assert.ok(output.stdout, output.stderr);
    return { status, stderr: output.stderr, report: JSON.parse(output.stdout) };
  });
  return { child, ended, says: (text) => until(() => output.stderr.includes(text)) };
}

export const check = (verbs, ...options) => startCheck(verbs, ...options).ended;

/** Observes for longer each time until `judge` no longer throws: a busy computer shows less. */
export async function observe(verbs, options, judge) {
  for (const seconds of ["2", "8"]) {
    const outcome = await check(verbs, "--observe", seconds, ...options);
    try {
      return judge(outcome);
    } catch (failure) {
      verbs.t.diagnostic(`after ${seconds} s: ${failure.message}`);
    }
  }
  return judge(await check(verbs, "--observe", "24", ...options));
}
