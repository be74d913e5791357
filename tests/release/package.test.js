// The Debian package, unpacked outside the checkout, and the three ways to build against it.
import assert from "node:assert/strict";
import { execFileSync, spawn, spawnSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { connect } from "../wire/support/client.js";
import {
  afterwards,
  build,
  example,
  root,
  scratch,
  Server,
  until,
} from "../wire/support/process.js";

const output = (command, args, options) =>
  execFileSync(command, args, { encoding: "utf8", stdio: "pipe", ...options });
const words = (text) => text.trim().split(/\s+/);

async function assertCuts(t, command, options) {
  const client = await connect(t, await example(t, "cutter", command, options));
  await client.becomes("saw/LastCut/Count", (count) => count > 0);
}

function buildConsumer(t, examples, ...settings) {
  const folder = scratch(t);
  const source = path.join(root, "tests/release/consumer");
  output("cmake", [
    "-S",
    source,
    "-B",
    folder,
    "-G",
    "Ninja",
    `-DEXAMPLES=${examples}`,
    ...settings,
  ]);
  output("cmake", ["--build", folder]);
  return folder;
}

test("the package", async (t) => {
  const version = words(output(path.join(build, "millwright"), ["--version"]))[1];
  const deb = path.join(
    build,
    fs.readdirSync(build).find((name) => name.startsWith(`millwright_${version}_`)),
  );
  const top = scratch(t);
  output("dpkg-deb", ["--extract", deb, top]);
  const at = (name) => path.join(top, "usr", name);
  const examples = at("share/doc/millwright/examples");
  const headers = fs
    .readdirSync(at("include/millwright"))
    .map((name) => at(`include/millwright/${name}`));

  await t.test("the demo runs from it, and tells systemd when it is ready", async (t) => {
    const socket = path.join(scratch(t), "notify");
    const manager = spawn("socat", ["-u", `UNIX-RECV:${socket}`, "STDOUT"]);
    afterwards(t, () => manager.kill());
    let told = "";
    manager.stdout.on("data", (text) => (told += text));
    await until(() => fs.existsSync(socket));
    const server = await Server.start(t, at("bin/millwright"), ["demo", "--port", "0"], {
      cwd: top,
      env: { NOTIFY_SOCKET: socket },
    });
    assert.equal(await (await connect(t, server)).value("saw/CuttingProgram/Status"), 4);
    await until(() => told === "READY=1");
    server.child.kill();
    await until(() => told.endsWith("STOPPING=1"));
  });

  await t.test("it has its notices, and depends on what it loads", () => {
    const notice = (name) => fs.readFileSync(at(`share/doc/millwright/${name}`), "utf8");
    assert.match(notice("copyright"), /MIT License/);
    assert.match(notice("third-party/open62541.txt"), /Mozilla Public License/);
    assert.match(notice("third-party/opc-foundation.txt"), /Permission is hereby granted/);
    assert.deepEqual(
      fs.readdirSync(at("share/doc/millwright/third-party/open62541-patches")),
      fs.readdirSync(path.join(root, "deps/patches")),
    );
    assert.match(output("dpkg-deb", ["--field", deb, "Depends"]), /libsqlite3-0.*libssl3/);
  });

  await t.test("both libraries export what the headers declare, and nothing else", () => {
    const declared = headers.flatMap((file) =>
      [...fs.readFileSync(file, "utf8").matchAll(/^MW_API [^(]*?(\w+)\(/gm)].map(
        (match) => match[1],
      ),
    );
    const symbols = (...args) =>
      words(
        output("nm", ["--defined-only", "--extern-only", "--format=just-symbols", ...args]),
      ).sort();
    assert.deepEqual(symbols("--dynamic", at("lib/libmillwright.so")), declared.sort());
    assert.deepEqual(symbols(at("lib/libmillwright.a")), declared);
    const dynamic = output("readelf", ["--dynamic", at("lib/libmillwright.so")]);
    assert.match(dynamic, /soname: \[libmillwright\.so\.1\]/);
    assert.doesNotMatch(dynamic, /jansson|modbus|microhttpd|mosquitto|hpdf|csv/);
  });

  await t.test("each header compiles alone, as C and as C++", () => {
    const strict = [
      "-fsyntax-only",
      "-Wall",
      "-Wextra",
      "-Werror",
      "-pedantic",
      `-I${at("include")}`,
    ];
    output("cc", ["-std=c99", ...strict, "-xc", ...headers]);
    output("c++", ["-std=c++11", ...strict, "-xc++", ...headers]);
    const umbrella = fs.readFileSync(at("include/millwright/millwright.h"), "utf8");
    for (const name of headers
      .map((file) => path.basename(file))
      .filter((each) => each !== "millwright.h"))
      assert.ok(umbrella.includes(`<millwright/${name}>`), name);
  });

  await t.test("the examples build through pkg-config", async (t) => {
    const folder = scratch(t);
    const flags = words(
      output("pkg-config", ["--cflags", "--libs", "millwright"], {
        env: { ...process.env, PKG_CONFIG_PATH: at("lib/pkgconfig") },
      }),
    );
    for (const name of fs.readdirSync(examples).filter((each) => each.endsWith(".c")))
      output("cc", [
        path.join(examples, name),
        "-o",
        path.join(folder, name.slice(0, -2)),
        ...flags,
        "-lm",
      ]);
    const input = "#include <millwright/millwright.h>\nint main() { return !mw_version(); }";
    output("c++", ["-xc++", "-", "-o", path.join(folder, "plus"), ...flags], { input });
    await assertCuts(t, path.join(folder, "cutter"), { env: { LD_LIBRARY_PATH: at("lib") } });
  });

  await t.test("the examples build through find_package, shared and static", async (t) => {
    const folder = buildConsumer(t, examples, `-DCMAKE_PREFIX_PATH=${at("")}`);
    for (const name of ["cutter", "cutter_static"]) await assertCuts(t, path.join(folder, name));
  });

  await t.test("the manual page, the completion and the unit are sound", () => {
    const page = spawnSync(
      "man",
      ["--warnings", "--local-file", at("share/man/man1/millwright.1.gz")],
      { encoding: "utf8" },
    );
    assert.equal(page.stderr, "");
    assert.match(page.stdout, /millwright serve PLANT.yaml[^]*--listen ADDRESS/);
    const script =
      'source "$0"; COMP_WORDS=(millwright "$@"); COMP_CWORD=$#; _millwright; echo "${COMPREPLY[*]}"';
    const complete = (...typed) =>
      output("bash", [
        "-c",
        script,
        at("share/bash-completion/completions/millwright"),
        ...typed,
      ]).trim();
    assert.deepEqual(
      [
        complete("val"),
        complete("job", "su"),
        complete("serve", "p.yaml", "--li"),
        complete("serve", "p"),
      ],
      ["validate", "submit", "--listen", ""],
    );
    const unit = at("lib/systemd/system/millwright.service");
    assert.match(fs.readFileSync(unit, "utf8"), /^ExecStart=\/usr\/bin\/millwright serve/m);
    output("systemd-analyze", ["security", "--offline=true", "--threshold=20", unit]); // exposure 2.0 of 10
  });
});

test("make install honours PREFIX and DESTDIR", (t) => {
  const stage = scratch(t);
  output("make", ["install", "PREFIX=/opt/plant", `DESTDIR=${stage}`], { cwd: root });
  assert.match(output(path.join(stage, "opt/plant/bin/millwright"), ["--version"]), /^millwright /);
  assert.match(
    fs.readFileSync(path.join(stage, "opt/plant/lib/systemd/system/millwright.service"), "utf8"),
    /^ExecStart=\/opt\/plant\/bin\//m,
  );
});

test("a project can fetch the last commit with FetchContent, and gets the library alone", async (t) => {
  const commit = output("git", ["rev-parse", "HEAD"], { cwd: root }).trim();
  const folder = buildConsumer(
    t,
    path.join(root, "examples"),
    `-DGIT_URL=file://${root}`,
    `-DGIT_TAG=${commit}`,
  );
  await assertCuts(t, path.join(folder, "cutter"));
  assert.doesNotMatch(
    fs.readFileSync(path.join(folder, "CMakeCache.txt"), "utf8"),
    /modbus|mosquitto/,
  );
});
