// Running the client verbs, with a configuration folder of their own.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { afterwards, PATIENCE_MS, program, run, scratch, until } from "./process.js";

export class Verbs {
  /** `folder` is the working folder and the configuration folder. */
  constructor(t, server, { files, options = [] } = {}) {
    Object.assign(this, { t, server, options, folder: scratch(t, files) });
    this.env = { ...process.env, XDG_CONFIG_HOME: this.folder, MILLWRIGHT_PASSWORD: undefined };
  }

  /** "job list" and the rest, with the URL between them. */
  words(verb, rest) {
    const patience = ["--timeout", `${PATIENCE_MS / 1000}`];
    return [...verb.split(" "), this.server.url, ...patience, ...this.options, ...rest];
  }

  run(verb, ...rest) {
    return run(this.words(verb, rest), { cwd: this.folder, env: this.env });
  }

  /** Must succeed. Gives its standard output. */
  async do(verb, ...rest) {
    const { status, stdout, stderr } = await this.run(verb, ...rest);
    assert.equal(status, 0, stderr);
    return stdout;
  }

  async json(verb, ...rest) {
    return JSON.parse(await this.do(verb, ...rest, "--format", "json"));
  }

  /** Must end with this status and message. Gives the match. */
  async fails(expected, pattern, verb, ...rest) {
    const { status, stderr } = await this.run(verb, ...rest);
    assert.match(stderr, pattern);
    assert.equal(status, expected, stderr);
    return stderr.match(pattern);
  }

  /** Starts `watch`, and returns once it has subscribed. `ended` gives what run() does. */
  async watch(...rest) {
    const child = spawn(program, this.words("watch", rest), {
      env: this.env,
      timeout: PATIENCE_MS,
      killSignal: "SIGKILL",
    });
    const output = { stdout: "", stderr: "" };
    for (const stream of ["stdout", "stderr"])
      child[stream].setEncoding("utf8").on("data", (text) => (output[stream] += text));
    const ended = once(child, "close").then(([status]) => Object.assign(output, { status }));
    afterwards(this.t, () => child.kill("SIGKILL"));
    await until(() => output.stderr.includes("watching") || "status" in output);
    assert.match(output.stderr, /watching/);
    return { child, output, ended };
  }
}

export const lines = (text) => text.trimEnd().split("\n");
