// Readings of a running process, from /proc.
import fs from "node:fs";

export const median = (numbers) => [...numbers].sort((a, b) => a - b)[numbers.length >> 1];

/** The time that all its threads have spent on a processor. */
export function cpuSeconds(pid) {
  const threads = fs.readdirSync(`/proc/${pid}/task`);
  const nanoseconds = (thread) =>
    parseInt(fs.readFileSync(`/proc/${pid}/task/${thread}/schedstat`, "utf8"));
  return threads.reduce((sum, thread) => sum + nanoseconds(thread), 0) / 1e9;
}

export function residentMegabytes(pid) {
  return (fs.readFileSync(`/proc/${pid}/status`, "utf8").match(/VmRSS:\s*(\d+)/)[1] * 1024) / 1e6;
}

export const descriptors = (pid) => fs.readdirSync(`/proc/${pid}/fd`).length;
