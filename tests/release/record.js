// Records the interfaces and a data folder of this release, for compatibility.test.js.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import zlib from "node:zlib";
import { connect } from "../wire/support/client.js";
import { Datasets } from "../wire/support/datasets.js";
import { program, root, scratch } from "../wire/support/process.js";
import { PASSWORD } from "../wire/support/security.js";
import { Mes } from "../wire/support/tester.js";
import * as facts from "./facts.js";
import { routes, topics } from "./outlets.js";

const version = facts.output(program, ["--version"]).split(/\s/)[1];
const record = path.join(facts.RECORDS, version);

const HEAD = `security: {policies: [None, Basic256Sha256], anonymous: engineer}
server:
  port: 0
  history: {max_age_days: 36500, min_free_mb: 0}`;

/** The demo's plant, after some work of its own and some of a client's. */
async function makeData(t) {
  const plant = fs.readFileSync(path.join(root, "examples/demo.yaml"), "utf8");
  const folder = scratch(t, { "plant.yaml": plant.replace(/^[^]*?^server:/m, HEAD) });
  const plantFile = path.join(folder, "plant.yaml");
  facts.output(program, ["user", "add", "ada", plantFile, "--role", "engineer"], {
    input: PASSWORD,
  });
  const server = await facts.serveFolder(t, folder, 100);
  const client = await connect(t, server);
  await client.set("saw/LineId", "String", "Línea 7");
  await client.set("saw/SampleCuttingLength", "Double", 333.5);
  assert.equal(await new Datasets(client, "saw").save("Monday"), "Good");
  const mes = new Mes(client);
  await mes.submit("Waiting", {}, "Store");
  await mes.submit("Done", { tests: { Meas_Force: 3 } });
  await mes.reaches("Done", 5);
  await client.close();
  await server.stop();

  const [from, to] = [folder, record].map((each) => path.join(each, "plant.data"));
  const users = "security/users";
  fs.cpSync(path.join(from, users), path.join(to, users), { recursive: true }); // but no key
  fs.copyFileSync(plantFile, path.join(record, "plant.yaml"));
  const database = fs.readFileSync(path.join(from, "millwright.db"));
  fs.writeFileSync(path.join(to, "millwright.db.gz"), zlib.gzipSync(database));
}

test(`record release ${version}`, async (t) => {
  assert.ok(!fs.existsSync(record), `${version} is recorded; raise the version in CMakeLists.txt`);
  fs.mkdirSync(record, { recursive: true });
  const write = (name, lines) => fs.writeFileSync(path.join(record, name), `${lines.join("\n")}\n`);
  facts.output("abidw", [
    ...["--no-corpus-path", "--no-comp-dir-path", "--no-show-locs", "--short-locs"],
    ...["--no-elf-needed", "--no-architecture", "--out-file", path.join(record, "abi.xml")],
    facts.publicFace(t),
  ]);
  write("constants.txt", facts.constants(t));
  write("options.txt", facts.options());
  write("nodes.txt", await facts.nodes(t));
  write("routes.txt", await routes(t));
  write("topics.txt", await topics(t));
  await makeData(t);
  // What a start adds or changes is not the record's, and differs between two starts.
  const again = new Set(await facts.data(t, record));
  write(
    "data.txt",
    (await facts.data(t, record)).filter((line) => again.has(line)),
  );
});
