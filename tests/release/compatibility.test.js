// Programs and data of every earlier release keep working. A record is never edited.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { run } from "../wire/support/process.js";
import * as facts from "./facts.js";
import { routes, topics } from "./outlets.js";

const releases = fs.readdirSync(facts.RECORDS);

for (const release of releases) {
  const record = path.join(facts.RECORDS, release);
  const assertKept = (name, present) => {
    const promised = fs.readFileSync(path.join(record, name), "utf8").trim().split("\n");
    const now = new Set(present);
    assert.deepEqual(
      promised.filter((line) => !now.has(line)),
      [],
    );
  };

  test(`the library has the ABI of ${release}`, async (t) => {
    const { status, stdout, stderr } = await run(
      ["--no-added-syms", "--no-architecture", path.join(record, "abi.xml"), facts.publicFace(t)],
      { command: "abidiff" },
    );
    assert.equal(status, 0, stdout + stderr);
  });

  test(`the headers have the constants of ${release}`, (t) =>
    assertKept("constants.txt", facts.constants(t)));

  test(`the program has the verbs and options of ${release}`, () =>
    assertKept("options.txt", facts.options()));

  test(`the demo has the namespaces and NodeIds of ${release}`, async (t) =>
    assertKept("nodes.txt", await facts.nodes(t)));

  test(`the page has the routes and metrics of ${release}`, async (t) =>
    assertKept("routes.txt", await routes(t)));

  test(`MQTT has the topics of ${release}`, async (t) => assertKept("topics.txt", await topics(t)));

  test(`the plant file and data folder of ${release} open whole`, async (t) =>
    assertKept("data.txt", await facts.data(t, record)));
}
