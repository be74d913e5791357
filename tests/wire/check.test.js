// millwright check on the demo plant, and its command line.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { check, findingsOf, observe, rulesOf } from "./support/check.js";
import { demo, root, run } from "./support/process.js";
import { Verbs } from "./support/verbs.js";

const allRules = (report) => report.machines.flatMap(rulesOf);

/** An idle shaft has no roll to measure, and a fast simulation has states too short to sample. */
function assertPasses({ status, report }) {
  const expected = ["value.waiting", "state.transition"];
  assert.deepEqual(
    findingsOf(report).filter(({ id }) => !expected.includes(id)),
    [],
  );
  assert.equal(status, 0);
}

test("the demo plant passes", async (t) => {
  const verbs = new Verbs(t, await demo(t, "--speed", "30"));

  await t.test("at rest, where behaviour counts as not tested", async () => {
    const outcome = await check(verbs, "--junit", "report.xml");
    assertPasses(outcome);
    assert.equal(new Set(outcome.report.machines.map((each) => each.specification)).size, 5);
    const moving = allRules(outcome.report).filter(({ mode }) => /observe|exercise/.test(mode));
    assert.ok(moving.length > 20);
    for (const rule of moving)
      assert.deepEqual([rule.result, rule.gaps[0].reason], ["untested", `needs --${rule.mode}`]);
    const junit = fs.readFileSync(path.join(verbs.folder, "report.xml"), "utf8");
    assert.match(junit, /name="cutter.count"><skipped /);
    assert.doesNotMatch(junit, /<failure|<error/);
  });

  await t.test("in a terminal, with progress", async () => {
    const { stdout, stderr } = await verbs.run("check", "--machine", "saw");
    assert.match(stderr, /reading 1 machine\njudging \d+ nodes/);
    assert.match(stdout, /^Cutter_\w+ \(OPC 40084-9\)\n +incomplete +OPC 40084-9 Basic: 0 errors/);
    assert.match(stdout, /add --observe SECONDS[^]*add --exercise/);
  });

  await t.test("observed", () =>
    observe(verbs, [], (outcome) => {
      assertPasses(outcome);
      for (const id of ["event.fields", "cutter.count", "press.record", "state.transition"])
        assert.ok(
          allRules(outcome.report).some((rule) => rule.id === id && rule.passed > 0),
          id,
        );
    }),
  );

  await t.test("exercised, which leaves nothing behind", async () => {
    const outcome = await check(verbs, "--exercise", "--observe", "0.5");
    assertPasses(outcome);
    for (const id of ["write.setting", "recipe.store", "job.transition", "job.event"])
      assert.ok(
        allRules(outcome.report).some((rule) => rule.id === id && rule.passed > 0),
        id,
      );
    const name = (start) =>
      outcome.report.machines.find((each) => each.name.startsWith(start)).name;
    for (const [verb, machine] of [
      ["job list", "Press"],
      ["job list", "Tester"],
      ["recipe list", "Tester"],
      ["result list", "Tester"],
    ])
      assert.doesNotMatch(
        await verbs.do(verb, "--machine", name(machine), "--format", "json"),
        /mwcheck/,
      );
  });

  await t.test("bad input ends with status 2", async () => {
    await verbs.fails(2, /has no machine "kiln"; it has: Cutter/, "check", "--machine", "kiln");
    await verbs.fails(2, /no\/report.html: cannot write it/, "check", "--html", "no/report.html");
    await verbs.fails(2, /kiln.xml/, "check", "--model", "kiln.xml");
    await verbs.fails(2, /--observe/, "check", "--observe", "soon");
    assert.match((await run(["check"])).stderr, /check needs a URL/);
  });

  await t.test("a server that has gone gives status 2, and an error in JUnit", async () => {
    await verbs.server.stop();
    const { status, stdout } = await verbs.run("check", "--format", "junit");
    assert.match(stdout, /<error message=".*opc\.tcp/);
    assert.equal(status, 2);
  });
});

test("the manual has each rule as the program has it", async () => {
  const listed = await run(["check", "--list-rules", "--format", "json"]);
  const page = fs.readFileSync(path.join(root, "docs/check.md"), "utf8");
  for (const { id, severity, demand, clause } of JSON.parse(listed.stdout))
    assert.ok(page.includes(`| \`${id}\` | ${severity} | ${demand} | ${clause} |`), id);
});
