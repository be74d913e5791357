// kill -9 at random moments, under writes, jobs and events. What a client was told stays.
// MILLWRIGHT_KILLS sets the number of rounds (make test-durability), MILLWRIGHT_SEED the moments.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import path from "node:path";
import { test } from "node:test";
import { setTimeout as pause } from "node:timers/promises";
import { Client, newClient, ofType, variant } from "./support/client.js";
import { CUT_EVENT, cutter, product } from "./support/cutter.js";
import { serve, until } from "./support/process.js";
import { JOBS, Mes, RECIPES, structure, tester } from "./support/tester.js";

const ROUNDS = Number(process.env.MILLWRIGHT_KILLS ?? 20);
const INTERRUPTED = 4;
let seed = Number(process.env.MILLWRIGHT_SEED ?? 1);
const random = () => (seed = (seed * 48271) % 2147483647) / 2147483647;

const products = [{ id: "A", length_mm: 100, set_output: 1e9 }];
const plant = { machines: { saw: { ...cutter, products, simulation: {} }, lab: tester } };

/** Repeats a step until the server is gone. A failed assertion is no such end. */
async function repeat(step) {
  try {
    for (;;) await step();
  } catch (failure) {
    if (failure.code === "ERR_ASSERTION") throw failure;
  }
}

test(`nothing acknowledged is lost in ${ROUNDS} kills`, async (t) => {
  const server = await serve(t, plant, { args: ["--speed", "50"] });
  const told = { line: 0, cuts: 0, stored: new Set(), cancelled: new Set(), eventIds: [] };
  let [lines, jobs, orders] = [0, 0];

  for (let round = 0; round <= ROUNDS; round++) {
    const connection = newClient();
    await connection.connect(server.url);
    const client = new Client(connection, await connection.createSession());
    const mes = new Mes(client);
    try {
      // A request that was under way may or may not have got through; nothing older may differ.
      const line = Number(await client.value("saw/LineId"));
      assert.ok(
        line >= told.line && line <= lines,
        `LineId is ${line}, but ${told.line} was acknowledged`,
      );
      assert.ok((await client.value(`${product(1)}/TotalOutput`)) >= told.cuts);
      const listed = (await client.value(`${JOBS}/JobOrderControl/JobOrderList`)).map(
        (job) => job.jobOrder.jobOrderID,
      );
      for (const job of told.stored) assert.ok(listed.includes(job), `${job} was stored`);
      for (const job of listed) assert.ok(!told.cancelled.has(job), `${job} was cancelled`);
      if (round === ROUNDS) break;

      const cuts = await client.events("saw", ["EventId", "15:TotalOutput"], ofType(CUT_EVENT));
      orders ??= await mes.order("");
      const before = [lines, jobs];
      const work = Promise.all([
        repeat(async () => {
          await client.set("saw/LineId", "String", `${++lines}`);
          told.line = lines;
        }),
        repeat(async () => {
          const name = (orders.value.jobOrderID = `J${++jobs}`);
          assert.equal(await mes.control("Store", variant("ExtensionObject", orders.value)), 1);
          told.stored.add(name);
          for (listed.push(name); listed.length > 3;) {
            const oldest = listed.shift();
            told.stored.delete(oldest);
            assert.equal(await mes.control("Cancel", oldest), 1);
            told.cancelled.add(oldest);
          }
        }),
      ]);
      await until(() => lines > before[0] + 1 && jobs > before[1] + 1 && cuts.length > 0);
      await pause(random() * 60); // the random moment
      await server.kill();
      await work;
      told.cuts = cuts.at(-1).TotalOutput;
      told.eventIds.push(...cuts.map((cut) => cut.EventId.toString("hex").toUpperCase()));
    } finally {
      await connection.disconnect();
    }
    server.log = "";
    await server.launch();
  }

  await server.stop();
  const sql = (statement) =>
    execFileSync("sqlite3", [path.join(server.data, "millwright.db"), statement], {
      encoding: "utf8",
      maxBuffer: 1e9,
    });
  assert.equal(sql("PRAGMA integrity_check"), "ok\n");
  // An event's fields start with their count, the name "EventId", and the id as a ByteString.
  const stored = new Set(sql("SELECT hex(substr(fields, 23, 16)) FROM event").split("\n"));
  assert.deepEqual(
    told.eventIds.filter((each) => !stored.has(each)),
    [],
  );
  assert.ok(told.eventIds.length >= ROUNDS);
});

test("results, their files and sets of recipes outlast kills whole", async (t) => {
  const lab = { ...tester, simulation: { routine_job: { recipe: "POY100F40", every_s: 1 } } };
  const server = await serve(t, { machines: { lab } }, { args: ["--speed", "300"] });
  let [announced, told, version] = [[], 0, 0];

  for (let round = 0; round <= ROUNDS / 4; round++) {
    const connection = newClient();
    await connection.connect(server.url);
    const mes = new Mes(new Client(connection, await connection.createSession()));
    try {
      for (const [resultId, hasFile] of announced.map(Object.values)) {
        assert.equal((await mes.result(resultId)).resultId, resultId);
        if (!hasFile) continue;
        assert.match((await mes.download(resultId)).toString("latin1"), /^%PDF-[^]*%%EOF\s*$/);
      }
      const [kept] = await mes.client.do(`${RECIPES}/GetRecipes`);
      const [a = 0, b = 0] = ["A", "B"].flatMap((name) =>
        kept.filter((each) => each.recipeId.id === name).map((each) => Number(each.recipeContent)),
      );
      assert.ok(a === b && a >= told, `recipes have ${a} and ${b}, but ${told} was acknowledged`);

      announced = (await mes.announcements("10:ResultId", "10:HasTransferableDataOnFile")).arrivals;
      const before = told;
      const work = repeat(async () => {
        const recipeContent = Buffer.from(`${++version}`);
        const pair = ["A", "B"].map((id) => ({
          recipeId: { id },
          recipeContent,
          contentEncoding: "text",
        }));
        const inputs = [structure(await mes.makeAll("recipe", pair)), variant("Boolean", true)];
        await mes.client.do(`${RECIPES}/SetRecipes`, ...inputs);
        told = version;
      });
      for (const { jobOrder, state } of await mes.client.value(
        `${JOBS}/JobOrderControl/JobOrderList`,
      ))
        if (state[0].stateNumber === INTERRUPTED) await mes.control("Resume", jobOrder.jobOrderID);
      await until(() => told > before && announced.some((each) => Object.values(each)[1]));
      await pause(random() * 60);
      await server.kill();
      await work;
    } finally {
      await connection.disconnect();
    }
    await server.launch();
  }
});
