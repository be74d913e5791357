// OPC 40001-101, as OPC 40444 uses it.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { test } from "node:test";
import { element, field, literal, NS, ofType, variant, where } from "./support/client.js";
import { flat, Mes, RESULT_EVENT, restart, RESULTS, startTester, STATE } from "./support/tester.js";

const [UNKNOWN, UNKNOWN_HANDLE, BAD_FILTER, BAD_ORDER] = [-1, -2, -3, -4];
const NOT_ACCEPTED = 1 << 4;
const FOLDER = `${RESULTS}/Results`;
const FIGURES =
  "itemCount meanValue standardDeviation coefficientOfVariation minValue maxValue confidenceInterval95".split(
    " ",
  );
const figures = (statistics) => FIGURES.map((name) => Number(statistics[name].toPrecision(6)));
const code = (text) => [...text].reduce((sum, letter) => sum * 256 + letter.charCodeAt(0), 0);

async function report(machine, id, { job = "", sample = "S", time, file, state = 1 } = {}) {
  await machine.tell("new", "lab", job, sample);
  await machine.tell("describe", "ResultId", id);
  if (time) await machine.tell("describe_number", "CreationTime", time * 1000);
  if (file) await machine.tell("file", "text/plain", file);
  await machine.tell("report", state);
}

test("the library works out the statistics", async (t) => {
  const { machine, mes, client } = await startTester(t);

  await t.test("from single values, with or without a unit", async () => {
    await machine.tell("new", "lab", "", "S");
    await machine.tell("add", "Force", "cN", 2, 4, 4, 4, "nan", 5, 5, 7, 9);
    await machine.tell("add", "None", "", "nan");
    await machine.tell("add", "One", "", 3);
    await machine.tell("add", "Zero", "", -1, 1);
    assert.equal(await machine.ask("add", "Force", "N", 1), "invalid argument");
    assert.equal(await machine.ask("add", "Force", "cN", "inf"), "out of range");
    assert.equal(await machine.ask("add", "Twist", "furlongs", 1), "not found");
    await machine.tell("report", STATE.complete);
    const { Force, None, One, Zero, ...others } = (await mes.latest()).content;
    // s = sqrt(32 / 7), and t = 2.364624 for 7 degrees of freedom.
    assert.deepEqual(figures(Force), [8, 5, 2.13809, 42.7618, 2, 9, 1.78749]);
    assert.deepEqual(figures(None), [0, NaN, NaN, NaN, NaN, NaN, NaN]);
    assert.deepEqual(figures(One), [1, 3, NaN, NaN, 3, 3, NaN]);
    assert.deepEqual(figures(Zero), [2, 0, 1.41421, NaN, -1, 1, 12.7062]);
    assert.deepEqual(others, {});
    assert.deepEqual(
      Object.keys(Force.toJSON())
        .filter((name) => /^unit/.test(name))
        .map((name) => Force[name].displayName.text),
      ["number", "cN", "cN", "%", "cN", "cN", "cN"],
    );
    assert.equal(One.schema.name, "StatisticResultContentDataType");
    assert.deepEqual(
      await client.values("lab/LastResult", "SampleId", "ResultKey", "MeanValue", "Unit"),
      ["S", ["Force", "None", "One", "Zero"], [5, NaN, 3, 0], ["cN", "", "", ""]],
    );
  });

  await t.test("or takes them ready-made, and adds what is missing", async () => {
    await machine.tell("new", "lab", "", "S");
    for (const [at, value] of [10, 20, 2, 9.9, 17, 23, 1.5].entries())
      await machine.tell("figure", "All", "tex", at, value);
    for (const [at, value] of [10, 20, 2].entries())
      await machine.tell("figure", "Some", "", at, value);
    assert.equal(await machine.ask("figure", "Some", "", 0, 1.5), "out of range");
    assert.equal(await machine.ask("figure", "Some", "", 2, -1), "out of range");
    await machine.tell("report", STATE.complete);
    const { All, Some } = (await mes.latest()).content;
    assert.deepEqual(figures(All), [10, 20, 2, 9.9, 17, 23, 1.5]);
    assert.deepEqual(figures(Some), [10, 20, 2, 10, NaN, NaN, 1.43071]);
  });

  await t.test("in every unit of clause 15", async () => {
    const units = `% number /m /100m /1000m /km cN N gf kgf lbf g kg lbs mg dtex tex ktex den Nm Ne
      grains/yd mm cm m in yd ft µm nm cN/dtex cN/tex cN/ktex g/den RKM cN/mm g/tex m/min in/min
      yd/min ft/min mm/min m/s /cm /mm /in /yd /ft /25mm sec min cN*cm gf*cm N*cm kgf*cm W*s J MPa
      GPa kPa Pa g/cm³ kg/m³ lb/in³ lb/ft³ rpm deg rad mm² cm² m² in² ft² W Ws/g J/g cm/cm Hz kHz`.split(
      /\s+/,
    );
    await machine.tell("new", "lab", "", "S");
    for (const unit of [...units, "g/cm3", "degC"]) await machine.tell("add", unit, unit, 1);
    await machine.tell("report", STATE.complete);
    const { content } = await mes.latest();
    for (const unit of units) assert.equal(content[unit].unitMeanValue.displayName.text, unit);
    const codes = { dtex: "A47", "%": "P1", "g/cm3": "23", "N*cm": "F88", degC: "CEL" };
    for (const [unit, text] of Object.entries(codes))
      assert.equal(content[unit].unitMeanValue.unitId, code(text), unit);
    assert.equal(content.Nm.unitMeanValue.unitId, -1); // a count of yarn, not a torque
  });
});

test("a result is announced, is a variable, and can be asked for", async (t) => {
  const { machine, mes, client } = await startTester(t, { results: { shown: 2 } });
  const [, nothing, error] = await client.do(`${RESULTS}/GetLatestResult`, variant("Int32", 0));
  assert.deepEqual([nothing, error], [null, UNKNOWN]);
  const names = ["10:IsPartial", "18:SampleId", "18:TesterJobId", "18:ProductInstanceUri"];
  const announced = await mes.announcements(...names, "18:TesterSampleResultId", "10:ResultId");
  const whole = await client.events(RESULTS, ["10:Result"], ofType(RESULT_EVENT));
  await mes.submit("J");
  await machine.tell("new", "lab", "J", "A320T136");
  await machine.tell("add", "Force", "cN", 1);
  await machine.tell("report", STATE.partial);
  await machine.tell("add", "Force", "cN", 3);
  for (const uri of ["file:///a", "file:///b"]) await machine.tell("describe", "ResultUri", uri);
  assert.equal(await machine.ask("describe", "CanBeDeleted", "1"), "not found");
  await machine.tell("report", STATE.complete);

  const [partial, complete] = await announced.first(2);
  const common = ["A320T136", "T000001", "urn:machine:Weber:0123456", partial[4]];
  assert.deepEqual(partial.slice(0, 5), [true, ...common]);
  assert.deepEqual(complete.slice(0, 5), [false, ...common]);
  assert.equal((await mes.result(partial[5])).content.Force.itemCount, 1);
  const result = await mes.result(complete[5]);
  assert.deepEqual(
    [result.content.Force.itemCount, result.resultState, result.jobId, result.resultUri],
    [2, 1, "J", ["file:///a", "file:///b"]],
  );
  assert.equal(result.jobOrder.jobOrderParameters.length, 6);
  assert.equal((await whole.first(2)).length, 2);
  assert.deepEqual(await mes.get("none"), [0, null, UNKNOWN]);

  await report(machine, "Third");
  await machine.tell("new", "lab", "", "S");
  await machine.tell("describe", "ResultId", "Third");
  assert.equal(await machine.ask("report", STATE.complete), "not possible in this state");
  const shown = await client.browse(FOLDER);
  assert.deepEqual(
    shown.map((each) => `${each.browseName.name} ${each.typeDefinition}`).sort(),
    [2, 3].map((number) => `Result_${number} ns=${NS.TTD};i=2003`),
  );
  assert.equal(flat(await client.value(`${FOLDER}/Result_2`)).content.Force.meanValue, 2);
  const metadata = `${FOLDER}/Result_2/ResultMetaData`;
  assert.deepEqual(
    await client.values(metadata, ...names.map((name) => name.slice(3))),
    complete.slice(0, 4),
  );
  assert.equal(await client.write(`${metadata}/SampleId`, "String", "x"), "BadNotWritable");
});

test("GetResultIdListFiltered filters, orders and limits", async (t) => {
  const { machine, mes } = await startTester(t);
  await mes.submit("J");
  await report(machine, "a", { job: "J", sample: "S2", time: 3000 });
  await report(machine, "b", { job: "J", sample: "S1", time: 1000, state: STATE.aborted });
  await report(machine, "c", { sample: "S2", time: 2000 });
  await report(machine, "d", { sample: "T", time: 4000 });
  await mes.acknowledge("c");
  const is = (name, type, value, operator = "Equals") => [
    operator,
    field(name),
    literal(type, value),
  ];
  const time = (operator, ms) => is("10:CreationTime", "DateTime", new Date(ms), operator);
  const s2 = is("10:ResultMetaData/18:SampleId", "String", "S2");
  const both = (operator, ...two) => where([operator, element(1), element(2)], ...two);
  const unreleased = where(is("18:CanBeDeleted", "Boolean", false));
  for (const [expected, ...asked] of [
    ["abcd"],
    ["ab", undefined, [], 2],
    ["bc", undefined, ["10:CreationTime"], 2],
    ["bcad", undefined, ["18:SampleId", "10:ResultMetaData/10:CreationTime"]],
    ["ac", where(s2)],
    ["c", where(s2), ["10:CreationTime"], 1],
    ["d", where(is("10:Result/10:ResultMetaData/10:ResultId", "String", "d"))],
    ["ab", where(is("10:JobId", "String", "J"))],
    ["ab", where(is("18:TesterJobId", "String", "T000001"))],
    ["ab", where(is("18:JobOrder/JobOrderID", "String", "J"))],
    ["abc", where(is("18:SampleId", "String", "S%", "Like"))],
    ["b", where(is("10:ResultState", "Int32", 3))],
    ["abd", unreleased],
    ["bad", unreleased, ["10:CreationTime"]],
    ["ad", where(time("GreaterThan", 2000))],
    ["bc", where(time("LessThanOrEqual", 2000))],
    ["ca", where([...time("Between", 2000), literal("DateTime", new Date(3000))])],
    ["a", both("And", s2, time("GreaterThanOrEqual", 3000))],
    ["acd", both("Or", s2, time("GreaterThan", 3000))],
    ["bd", where(["Not", element(1)], s2)],
    ["", where(is("10:PartId", "String", "absent"))],
  ])
    assert.equal((await mes.search(...asked)).join(""), expected, JSON.stringify(asked));
  assert.equal(await mes.search(where(["Not", element(0)])), BAD_FILTER);
  assert.equal(await mes.search(undefined, ["Colour"]), BAD_ORDER);
});

test("retention drops only what is released and not held; a full store refuses jobs", async (t) => {
  const { machine, mes, client } = await startTester(t, { results: { max_count: 3 } });
  const alerts = await client.events("lab/Notification/Messages", ["Message", "ActiveState/Id"]);
  const release = async (by, handle) =>
    (await by.client.do(`${RESULTS}/ReleaseResultHandle`, variant("UInt32", handle)))[0];
  for (const id of "abcd") await report(machine, id, { file: id });
  assert.deepEqual(await mes.search(), [..."abcd"]);
  assert.match((await alerts.first(1))[0].Message, /New jobs are refused.*3 results/);
  assert.equal(await mes.control("Store", await mes.order("J")), NOT_ACCEPTED);
  await machine.logged(/"J".*no client has released/);

  assert.deepEqual(await mes.acknowledge("b", "none"), [[0, UNKNOWN], UNKNOWN]);
  await client.set(`${FOLDER}/Result_3/ResultMetaData/CanBeDeleted`, "Boolean", true);
  assert.equal((await alerts.first(2))[1]["ActiveState/Id"], false);
  await mes.submit("J");
  assert.equal(await client.value(`${FOLDER}/Result_2/ResultMetaData/CanBeDeleted`), true);
  assert.equal(flat(await client.value(`${FOLDER}/Result_3`)).canBeDeleted, true);

  const [handle] = await mes.get("c", 600_000);
  await report(machine, "e");
  assert.deepEqual(await mes.search(), [..."acde"]);
  assert.equal(await mes.download("b"), "BadNotFound");
  assert.deepEqual(
    await client.childNames(FOLDER),
    [1, 3, 4, 5].map((number) => `Result_${number}`),
  );
  assert.equal(await release(await Mes.at(t, machine), handle), UNKNOWN_HANDLE);
  assert.deepEqual([await release(mes, handle), await release(mes, handle)], [0, UNKNOWN_HANDLE]);
  assert.deepEqual(await mes.acknowledge("d", "d"), [[], 0]);
  await client.set(`${FOLDER}/Result_4/ResultMetaData/CanBeDeleted`, "Boolean", false);
  await report(machine, "f");
  assert.deepEqual(await mes.search(), [..."adef"]);
  assert.deepEqual(await client.values(RESULTS, "StoredCount", "UnreleasedCount"), [4, 4]);
});

test("results, files, releases and a full store survive kill -9", async (t) => {
  const { machine, mes } = await startTester(t, { results: { max_size_mb: 0.004 } });
  const file = "Bericht für Müller. ".repeat(250);
  await report(machine, "a");
  await report(machine, "b", { file });
  await mes.acknowledge("a");
  const again = await restart(t, machine);
  assert.equal(`${await again.download("b")}`, file);
  assert.equal(await again.download("a"), "BadNotFound");
  assert.equal((await again.result("a")).canBeDeleted, true);
  assert.deepEqual(await again.client.childNames(FOLDER), ["Result_1", "Result_2"]);
  assert.equal(await again.client.value("lab/LastResult/ResultId"), "b");
  assert.equal(await again.client.value("lab/Alarms/ResultStoreFull/ActiveState/Id"), true);
  assert.equal(await again.control("Store", await again.order("J")), NOT_ACCEPTED);
  const upload = `${RESULTS}/ResultTransfer/GenerateFileForWrite`;
  assert.equal((await again.client.call(upload, variant("String", "b"))).status, "BadNotSupported");
});

test("a result that the disk refuses leaves no trace, and can be reported again", async (t) => {
  const { machine, mes, client } = await startTester(t);
  const limit = (size) =>
    execFileSync("prlimit", [`--pid=${machine.child.pid}`, `--fsize=${size}:`]);
  const announced = await mes.announcements("10:ResultId");
  await report(machine, "a");
  await machine.tell("new", "lab", "", "S");
  await machine.tell("describe", "ResultId", "b");
  limit(0);
  assert.equal(await machine.ask("report", STATE.complete), "storage failed");
  const acknowledged = await client.call(`${RESULTS}/AcknowledgeResults`, variant("String", ["a"]));
  assert.equal(acknowledged.status, "BadResourceUnavailable");
  assert.deepEqual(await client.values(RESULTS, "StoredCount", "UnreleasedCount"), [1, 1]);
  assert.equal(await client.value(`${FOLDER}/Result_1/ResultMetaData/CanBeDeleted`), false);
  assert.match(await client.value("lab/Alarms/ResultStoreFull/Message"), /cannot be stored/);
  limit("unlimited");
  await machine.tell("report", STATE.complete);
  await report(machine, "c");
  assert.deepEqual(await announced.first(3), [["a"], ["b"], ["c"]]);
  assert.equal(await client.value("lab/Alarms/ResultStoreFull/ActiveState/Id"), false);
});
