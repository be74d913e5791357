// The winder's NodeSet, and the compiler that makes it.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { readNodeSet } from "./support/nodeset.js";
import opcua from "./support/opcua.js";
import { nodesets, root, run, scratch } from "./support/process.js";

const URI = "http://opcfoundation.org/UA/PlasticsRubber/Winder/";
const SPECIFICATION = path.join(root, "../shared/specs/opc-40091-winder.txt");
const official = (name) => path.join(nodesets, `${name}.xml`);

async function printed(t) {
  const { status, stdout } = await run(["model", "winder"]);
  assert.equal(status, 0);
  return path.join(scratch(t, { "winder.xml": stdout }), "winder.xml");
}

async function assertValid(file) {
  const schema = path.join(nodesets, "UANodeSet.xsd");
  const { status, stderr } = await run(["--noout", "--schema", schema, file], {
    command: "xmllint",
  });
  assert.equal(status, 0, stderr);
}

function compile(t, source) {
  const cwd = scratch(t, { "m.model": source });
  const ids = path.join(nodesets, "../include/open62541/nodeids.h");
  const args = [path.join(root, "models/compile.py"), "m.model", nodesets, ids, "m.xml"];
  return run(args, { command: "python3", cwd }).then((result) => ({
    ...result,
    file: path.join(cwd, "m.xml"),
  }));
}

/** The children in each definition table of the specification, as "Reference Class Name ...". */
function* tabledRows() {
  let type;
  for (const line of fs.readFileSync(SPECIFICATION, "utf8").split("\n")) {
    const cells = line.split("\t").map((cell) => cell.replace(/\b\d:|, RO| /g, ""));
    if (cells[0] === "BrowseName") type = cells[1];
    if (/^0:Has\w+\t(Object|Variable|Method)\t/.test(line))
      yield [type, cells.filter(Boolean).join(" ")];
  }
}

test("the winder's NodeSet is valid, and node-opcua builds a winder from it", async (t) => {
  const file = await printed(t);
  await assertValid(file);
  opcua.setErrorLogger(() => {}); // about default values in the official NodeSet of OPC 40083
  const space = opcua.AddressSpace.create();
  t.after(() => space.dispose());
  const needed = ["di", "ia", "machinery", "irdi", "padim", "process_values", "plastics"];
  await opcua.generateAddressSpace(space, [opcua.nodesets.standard, ...needed.map(official), file]);
  const index = space.getNamespaceIndex(URI);
  const namespace = space.registerNamespace("urn:test");
  const machine = space
    .findObjectType("Winder_InterfaceType", index)
    .instantiate({ browseName: "W", organizedBy: space.rootFolder.objects, namespace });
  assert.equal(machine.winding.webTensions.nodeVersion.browseName.toString(), "NodeVersion");
  assert.equal(machine.errorHandling.activeErrors.valueRank, 1);
  const kinds = space.findDataType("WindingValueKindEnumeration", index).getEnumDefinition().fields;
  assert.deepEqual(
    kinds.map((kind) => kind.value[1]),
    [100, 101, 102, 103, 104, 105, 106, 107, 108, 200, 201, 202, 300, 301, 400, 401],
  );
  const metadata = space.rootFolder.objects.server.namespaces.getChildByName(URI);
  assert.equal(metadata.namespaceVersion.readValue().value.value, "RC 1.0.0");

  await t.test(
    "its types have exactly the children of the tables",
    { skip: !fs.existsSync(SPECIFICATION) },
    () => {
      const rules = { Mandatory: "M", Optional: "O", MandatoryPlaceholder: "MP" };
      const rows = [...space.getNamespace(index).nodeIterator()]
        .filter((node) => node.nodeClass === opcua.NodeClass.ObjectType)
        .flatMap((type) =>
          type.findReferencesEx("Aggregates").map((reference) => {
            const child = space.findNode(reference.nodeId);
            const dimensions = (child.arrayDimensions ?? []).map((length) => `[${length || ""}]`);
            const cells = [
              space.findNode(reference.referenceType).browseName.name,
              opcua.NodeClass[child.nodeClass],
              child.browseName.name,
              child.dataType && child.dataTypeObj.browseName.name + dimensions.join(""),
              child.nodeClass !== opcua.NodeClass.Method && child.typeDefinitionObj.browseName.name,
              rules[child.modellingRule],
            ];
            return [type.browseName.name, cells.filter(Boolean).join(" ")];
          }),
        );
      assert.deepEqual(rows.sort(), [...tabledRows()].sort());
    },
  );
});

test("an unknown model gets a suggestion", async () => {
  const { status, stderr } = await run(["model", "windr"]);
  assert.equal(status, 2);
  assert.match(stderr, /did you mean "winder"/);
});

const HEAD = "1..8 Model urn:m 1.0 2025-01-31\n";

test("the example in the compiler's manual, structures and variable types compile", async (t) => {
  const example = fs.readFileSync(path.join(root, "models/README.md"), "utf8").split("```")[1];
  const { stderr, file } = await compile(
    t,
    `${example}
3001,3002..3004 Structure Tray Structure
  Loaves UInt32[] O
2001 VariableType TrayType BaseDataVariableType Tray abstract`,
  );
  assert.equal(stderr, "");
  await assertValid(file);
  const { nodes } = readNodeSet(file, ["", "http://example.org/UA/Oven/"]);
  const named = (name) => nodes.find((node) => node.name === name);
  const { Name, IsOptional, ValueRank, dataType } = named("Tray").fields[0];
  assert.deepEqual([Name, IsOptional, ValueRank, dataType], ["Loaves", "true", "1", "ns=0;i=7"]);
  assert.equal(named("Default Binary").nodeId, "ns=1;i=3002");
  assert.equal(named("TrayType").dataType, "ns=1;i=3001");
  assert.equal(named("Identification").references.filter((each) => !each.forward).length, 2);
});

test("a mistake in a model source is named with its line", async (t) => {
  const TYPE = `${HEAD}10 ObjectType OvenType BaseObjectType\n`;
  const cases = [
    ["Uses di", /^m\.model:1: the first row must be the Model row/],
    [
      `${TYPE}  11 HasComponent Object A OvenTyp M`,
      /:3: unknown ObjectType "OvenTyp"; did you mean "OvenType"/,
    ],
    [`${TYPE}  10 HasComponent Method A M`, /:3: the NodeId 10 is already used in line 2/],
    [`${TYPE}  HasComponent Method A M`, /:3: expected 1 NodeId and then: Reference Method/],
    [`${TYPE}  11 HasComponent Method di:A M`, /:3: "di" is not named in a Uses row/],
    [`${TYPE}  11,12 Transition T 0 A B`, /:3: there is no node "\.\.\/A"/],
    [`${TYPE}   11,12 State A 0\n  13,14 State B 1`, /:4: the indentation differs/],
  ];
  await Promise.all(
    cases.map(async ([source, expected]) => {
      const { status, stderr, file } = await compile(t, source);
      assert.match(stderr, expected);
      assert.deepEqual([status, fs.existsSync(file)], [1, false]);
    }),
  );
});

test("a damaged source compiles or gets a message, and never crashes the compiler", async () => {
  const ids = path.join(nodesets, "../include/open62541/nodeids.h");
  const args = ["-B", path.join(root, "tests/fixtures/damage_model.py"), ids];
  const { status, stderr } = await run(args, { command: "python3" });
  assert.equal(status, 0, stderr);
});
