// The plant file: its mistakes, the ways it gets saved, and the NodeSets that it names.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { connect, NS } from "./support/client.js";
import { cutter } from "./support/cutter.js";
import {
  nodesets,
  plantText,
  program,
  scratch,
  serve,
  Server,
  validate,
} from "./support/process.js";

const HEAD = `machines:
  saw:
    kind: cutter
    manufacturer: Müller
    model: M
    serial_number: 0123456
    controller: no
`;

async function assertMistakes(t, content, patterns, files) {
  const result = await validate(t, content, files);
  const lines = result.stderr.trimEnd().split("\n");
  patterns.forEach((pattern, at) => assert.match(lines[at] ?? "", pattern));
  assert.deepEqual([result.status, lines.length], [2, patterns.length], result.stderr);
}

test("one run reports every mistake with file, line, cause and a suggestion", async (t) => {
  const text = `${HEAD}    products:
      - id: P1
        lenght: 5
      - {id: P1, length_mm: -3, set_output: 1.000, wall_thickening: ende}
    speed: {unit: m/mn, setpoint: 12,5}
    sample_length_mm: 2,5
    waste_length_mm: 5 mm
    model: N
    measuring_devices:
      Gap: {unit: mm, range: [9, 1]}
    simulation: {line_sped_m_min: 3}
  second: {kind: cuter}
  a/b: {kind: cutter}
  third: {kind: cutter, manufacturer: Müller, serial_number: 0123456, model: M}
sever: {}
`;
  await assertMistakes(t, text, [
    /^plant.yaml:10: unknown key "lenght" in item 1 of "products"; did you mean "length_mm"\?$/,
    /^plant.yaml:11: .*two products the id "P1"/,
    /^plant.yaml:11: "length_mm" is -3; it must be at least 0$/,
    /^plant.yaml:11: "wall_thickening" cannot be "ende"; did you mean "END"\?$/,
    /^plant.yaml:11: "set_output" is 1.000; it must be a whole number/,
    /^plant.yaml:12: "unit" is "m\/mn".*did you mean "m\/min"\?$/,
    /^plant.yaml:12: "setpoint" has a decimal comma; write 12.5$/,
    /^plant.yaml:13: "sample_length_mm" is 2,5; a decimal comma .* write 2.5/,
    /^plant.yaml:14: "waste_length_mm" is "5 mm"; write a plain number/,
    /^plant.yaml:15: "model" is given twice, here and on line 5/,
    /^plant.yaml:17: "Gap" must end in a number.*write Gap_1$/,
    /^plant.yaml:17: "range" goes from 9 to 1/,
    /^plant.yaml:19: "kind" cannot be "cuter"; did you mean "cutter"\?$/,
    /^plant.yaml:20: "a\/b" cannot be a name/,
    /^plant.yaml:21: "third" and "saw" would both be called Cutter_Müller_0123456/,
    /^plant.yaml:21: "third" lacks the key "controller"; add/,
    /^plant.yaml:22: unknown key "sever" in the file; did you mean "server"\?$/,
    /^plant.yaml:18: unknown key "line_sped_m_min" in "simulation"; did you mean "line_speed_m_min"\?$/,
  ]);
});

test("a file that is not YAML as meant gets the cause", async (t) => {
  await assertMistakes(t, "", [/^plant.yaml:1: the file lacks the key "machines"/]);
  await assertMistakes(t, "- a\n", [/^plant.yaml:1: the file needs keys/]);
  await assertMistakes(t, HEAD.replace("    model", "\tmodel"), [
    /^plant.yaml:5: this line is indented with a tab/,
  ]);
  await assertMistakes(t, HEAD.replace("model: ", "model:\u00a0"), [
    /^plant.yaml:5: this line has a no-break space/,
  ]);
  await assertMistakes(t, `${HEAD}    location: Hall: 1\n`, [/^plant.yaml:8: .*in quotes/]);
  await assertMistakes(t, `${HEAD}---\n${HEAD}`, [/^plant.yaml:8: a second document/]);
  await assertMistakes(t, `${HEAD}    "a\\nb": 1\n`, [/^plant.yaml:8: unknown key "a\?b"/]);
});

test("input past the limits is refused", async (t) => {
  const bomb = [..."abcdefghij"].map(
    (name, at) => `${name}: &${name} [${Array(9).fill(at ? `*${"abcdefghij"[at - 1]}` : "x")}]`,
  );
  await assertMistakes(t, bomb.join("\n"), [
    /more than 1000000 entries, counting each use of an alias/,
  ]);
  await assertMistakes(t, "[".repeat(100000), [
    /^plant.yaml:1: nested deeper than the limit of 32/,
  ]);
  await assertMistakes(t, "#".repeat(17 << 20), [/larger than the limit of 16 MiB/]);
});

test("the file reads the same however it was saved, and scalars stay as typed", async (t) => {
  const settings = Object.entries(JSON.parse(plantText({}))).map(
    ([key, value]) => `${key}: ${JSON.stringify(value)}\n`,
  );
  const text = HEAD + settings.join("");
  const utf16 = Buffer.from(`\ufeff${text}`, "utf16le");
  const saved = [
    text,
    `\ufeff${text}`,
    text.replaceAll("\n", "\r\n"),
    Buffer.from(text, "latin1"),
    utf16,
    Buffer.from(utf16).swap16(),
    text.replace("serial_number", "Serial_Number").replace("cutter", "Cutter"),
  ];
  for (const content of saved) {
    const server = await Server.start(t, program, [
      "serve",
      path.join(scratch(t, { "p.yaml": content }), "p.yaml"),
    ]);
    const client = await connect(t, server);
    assert.deepEqual(
      await client.values("saw/Identification", "Manufacturer", "SerialNumber", "ControllerName"),
      ["Müller", "0123456", "no"],
    );
  }
});

const nodeSet = (uri, required, body) => `<?xml version="1.0" encoding="utf-8"?>
<UANodeSet xmlns="http://opcfoundation.org/UA/2011/03/UANodeSet.xsd">
<NamespaceUris><Uri>${uri}</Uri>${required ? `<Uri>${required}</Uri>` : ""}</NamespaceUris>
<Models><Model ModelUri="${uri}" Version="1.2">${required ? `<RequiredModel ModelUri="${required}" Version="3.1"/>` : ""}</Model></Models>
${body}
</UANodeSet>`;
const subtype = (parent) =>
  `<References><Reference ReferenceType="i=45" IsForward="false">${parent}</Reference></References>`;
const base = nodeSet(
  "urn:base",
  "",
  `<UAObjectType NodeId="ns=1;i=1" BrowseName="1:Base">${subtype("i=58")}</UAObjectType>`,
);
const vendor = nodeSet(
  "urn:vendor",
  "urn:base",
  `<UAObjectType NodeId="ns=1;s=T" BrowseName="1:Vendor">${subtype("ns=2;i=1")}</UAObjectType>
<UAVariable NodeId="ns=1;i=2" BrowseName="1:Grid" DataType="i=11" ValueRank="2"><Value><Matrix>
<Dimensions><Int32>2</Int32><Int32>1</Int32></Dimensions><Elements><Double>1.5</Double><Double>-INF</Double></Elements></Matrix></Value></UAVariable>`,
);

test("further NodeSets come after the instances in the order named, and can replace a built-in one", async (t) => {
  const official = fs.readFileSync(path.join(nodesets, "cutter.xml"), "utf8");
  const files = {
    "base.xml": base,
    "vendor.xml": Buffer.from(`\ufeff${vendor}`, "utf16le"),
    "cutter.xml": official.replace(">Cutter_InterfaceType<", ">Replaced<"),
  };
  const client = await connect(
    t,
    await serve(
      t,
      { models: ["vendor.xml", "cutter.xml", "base.xml"], machines: { saw: cutter } },
      { files },
    ),
  );
  assert.deepEqual((await client.value("i=2255")).slice(NS.Plant + 1), ["urn:vendor", "urn:base"]);
  assert.equal((await client.browse("ns=21;i=1", "HasSubtype"))[0].nodeId.toString(), "ns=20;s=T");
  assert.deepEqual(await client.value("ns=20;i=2"), [1.5, -Infinity]);
  assert.equal(await client.value(`ns=${NS.Cutter};i=1005`, "DisplayName"), "Replaced");
  assert.equal(await client.value("saw/CuttingProducts/ActualCuttingProductId"), "A");
});

test("a NodeSet that cannot be used is named with its line", async (t) => {
  const refuses = (xml, pattern) =>
    assertMistakes(t, `${HEAD}models: [m.xml]\n`, [pattern], xml && { "m.xml": xml });
  await refuses(undefined, /^plant.yaml:8: m.xml: cannot open it/);
  await refuses(vendor, /m.xml:4: requires the model urn:base, version 3.1, which is not loaded/);
  await refuses(
    base.replace("</UAObjectType>", "</UAObject>"),
    /m.xml:5: malformed XML: mismatched tag/,
  );
  await refuses(
    base.replace("ns=1;i=1", "ns=7;i=1"),
    /m.xml:5: not a NodeId in one of the file's namespaces: ns=7;i=1/,
  );
  await refuses(base.replace("i=58", "ns=1;i=1"), /m.xml:5: a type cannot be derived this way/);
  await refuses(
    base.replace("<UANodeSet", '<!DOCTYPE x [<!ENTITY a "b">]><UANodeSet'),
    /m.xml:2: a NodeSet cannot have a DOCTYPE/,
  );
  await refuses("<html/>", /m.xml:1: this is not a NodeSet2 file/);
  const hollow = nodeSet("http://opcfoundation.org/UA/PlasticsRubber/Extrusion_v2/Cutter/", "", "");
  await refuses(hollow, /^plant.yaml:2: the model .*Cutter\/ lacks the type Cutter_InterfaceType/);
});
