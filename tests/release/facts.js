// What a release promises, as lists of lines. A later release may add lines, and must keep all.
import { execFileSync } from "node:child_process";
import crypto from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import zlib from "node:zlib";
import { AttributeIds, connect, id, NS, opcua, plain } from "../wire/support/client.js";
import { Datasets, STORAGE } from "../wire/support/datasets.js";
import { allEvents, allValues } from "../wire/support/history.js";
import { build, demo, program, root, scratch, Server } from "../wire/support/process.js";
import { password } from "../wire/support/security.js";
import { JOBS, Mes, RECIPES } from "../wire/support/tester.js";

export const RECORDS = path.join(root, "tests/release/records");
const HEADERS = path.join(root, "include/millwright");

export const output = (command, args, options) =>
  execFileSync(command, args, { encoding: "utf8", stdio: "pipe", ...options });
const lines = (text) => text.trim().split("\n");
const all = (text, pattern) => [...text.matchAll(pattern)].map((match) => match[1]);
const digest = (value) => crypto.hash("sha256", JSON.stringify(value)).slice(0, 16);

/** A library with a pointer to each exported function, typed by the headers. In the debug
 *  information of the real one, abidiff would find the inside of the opaque structs as well. */
export function publicFace(t) {
  const library = path.join(build, "libmillwright.so");
  const names = lines(output("nm", ["-D", "--defined-only", "--format=just-symbols", library]));
  const pointers = names.map((name) => `__typeof__(${name}) *to_${name};`);
  const cwd = scratch(t, { "face.c": `#include <millwright/millwright.h>\n${pointers.join("")}` });
  output("cc", [`-I${path.dirname(HEADERS)}`, "-g", "-shared", "face.c", "-o", "face.so"], { cwd });
  return path.join(cwd, "face.so");
}

/** The enumerators and macros of the headers. Many appear in no signature, so abidiff misses them. */
export function constants(t) {
  const include = `-I${path.dirname(HEADERS)}`;
  const umbrella = path.join(HEADERS, "millwright.h");
  const prints = all(output("cc", ["-E", include, umbrella]), /\b(MW_\w+)/g).map(
    (name) => `printf("${name} = %d\\n", ${name});`,
  );
  const input = `#include "${umbrella}"\n#include <stdio.h>\nint main(void) {${prints.join("")}}`;
  const printer = path.join(scratch(t), "constants");
  output("cc", [include, "-xc", "-", "-o", printer], { input });
  const macros = all(output("cc", ["-E", "-dM", include, umbrella]), /^#define (MW_.*)/gm);
  return [...lines(output(printer, [])), ...macros.sort()];
}

/** Each verb with each of its options. */
export function options() {
  const page = output(path.join(build, "packaging/describe"), ["manual"]).replaceAll("\\-", "-");
  return page
    .split(/^\.SS "/m)
    .slice(1)
    .flatMap((section) => {
      const [verb] = section.match(/[a-z]+( [a-z]+)*/);
      return [verb, ...all(section, /^\\fB(--[\w-]+)/gm).map((name) => `${verb} ${name}`)];
    });
}

async function inSlices(items, each) {
  const results = [];
  for (let at = 0; at < items.length; at += 500)
    results.push(...(await each(items.slice(at, at + 500))));
  return results;
}

async function readAll(client, nodes, attribute) {
  const attributeId = AttributeIds[attribute];
  const read = (some) => client.session.read(some.map(({ nodeId }) => ({ nodeId, attributeId })));
  return (await inSlices(nodes, read)).map((each) => plain(each.value));
}

/** The references to all nodes of the namespaces that this project defines. */
async function ownNodes(client) {
  const found = new Map();
  const browse = (some) =>
    opcua.browseAll(
      client.session,
      some.map((nodeId) => ({
        nodeId,
        referenceTypeId: "HierarchicalReferences",
        includeSubtypes: true,
        resultMask: 63,
      })),
    );
  for (let level = [id("i=84")]; level.length > 0;) {
    const references = (await inSlices(level, browse)).flatMap((each) => each.references ?? []);
    level = references
      .filter((each) => !found.has(`${each.nodeId}`) && found.set(`${each.nodeId}`, each))
      .map((each) => each.nodeId);
  }
  return [...found.values()].filter(({ nodeId }) => nodeId.namespace >= NS.Winder);
}

/** The demo's namespace table, and its NodeIds with their names and types. */
export async function nodes(t) {
  const client = await connect(t, await demo(t, "--seed", "1", "--speed", "0.001"));
  const table = (await client.value("i=2255")).map((uri, index) => `ns=${index} ${uri}`);
  const found = await ownNodes(client);
  const dataTypes = await readAll(client, found, "DataType");
  const described = found.map((each, at) =>
    [each.nodeId, each.browseName, each.typeDefinition, dataTypes[at] ?? ""].join(" ").trim(),
  );
  return [...table.filter((_, index) => index !== 1), ...described.sort()]; // 1 names the host
}

export function serveFolder(t, folder, speed) {
  const plant = path.join(folder, "plant.yaml");
  return Server.start(t, program, ["serve", plant, "--speed", `${speed}`, "--seed", "1"]);
}

/** What a client finds of the data that a record holds. The simulators all but stand still. */
export async function data(t, record) {
  const folder = scratch(t);
  fs.cpSync(record, folder, { recursive: true });
  const database = path.join(folder, "plant.data/millwright.db");
  fs.writeFileSync(database, zlib.gunzipSync(fs.readFileSync(`${database}.gz`)));
  const server = await serveFolder(t, folder, 0.001);
  const client = await connect(t, server, { user: password("ada") });
  const facts = [];
  const note = (name, value) => facts.push(`${name} ${JSON.stringify(value)}`);

  const found = (await ownNodes(client)).filter(({ nodeId }) => nodeId.namespace === NS.Plant);
  const [values, access] = [
    await readAll(client, found, "Value"),
    await readAll(client, found, "AccessLevel"),
  ];
  const COUNTER = /(Output|WasteLength|CycleCount|Quantity|UUID)$/;
  for (const [at, { nodeId }] of found.entries()) {
    const kept = access[at] & opcua.AccessLevelFlag.CurrentWrite || COUNTER.test(nodeId.value);
    if (kept && typeof values[at] !== "object") note(nodeId.value, values[at]);
    if (access[at] & opcua.AccessLevelFlag.HistoryRead)
      note(`${nodeId.value} samples`, (await allValues(client, nodeId)).slice(0, 3));
  }
  const fields = ["EventId", "EventType", "Time", "SourceNode", "Message", "Severity"];
  for (const event of await allEvents(client, "i=2253", { fields })) note("event", digest(event));

  const datasets = new Datasets(client, "saw");
  for (const name of await datasets.names())
    note(`dataset ${name}`, digest(await datasets.download(STORAGE.files, name)));
  const mes = new Mes(client);
  for (const { jobOrder } of await client.value(`${JOBS}/JobOrderControl/JobOrderList`))
    note(`job ${jobOrder.jobOrderID}`, digest(jobOrder));
  for (const recipe of (await client.do(`${RECIPES}/GetRecipes`))[0])
    note("recipe", digest(recipe));
  for (const result of await mes.search())
    note(`result ${result}`, digest([await mes.result(result), await mes.download(result)]));
  await client.close();
  await server.stop();
  return facts;
}
