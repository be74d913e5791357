// The client verbs against our own secure endpoints.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import path from "node:path";
import test from "node:test";
import { afterwards, program, until } from "./support/process.js";
import { Office, PASSWORD, serveLocked } from "./support/security.js";
import { Verbs } from "./support/verbs.js";

const ADA = ["--user", "ada"];

function verbsFor(t, server) {
  const verbs = new Verbs(t, server, { options: ["--seconds", "0.001"] });
  verbs.env.MILLWRIGHT_PASSWORD = PASSWORD;
  return verbs;
}

test("the messages lead to a first secure connection", async (t) => {
  const server = await serveLocked(t);
  const verbs = verbsFor(t, server);
  await server.verb("user", "add", "ada");
  await verbs.fails(1, /takes no anonymous user; log in with --user/, "watch");
  const [, theirs] = await verbs.fails(1, /is not trusted.* --trust (\w{40})/, "watch", ...ADA);
  assert.match(await server.verb("cert", "list"), RegExp(`^own +${theirs}`, "m"));
  const [, ours] = await verbs.fails(
    1,
    /did not accept this client.* (\w{40}) /,
    "watch",
    ...ADA,
    "--trust",
    theirs,
  );
  await server.verb("cert", "trust", ours);
  await verbs.do("watch", ...ADA);
  await verbs.fails(1, /offers no unsecured connection/, "watch", ...ADA, "--security", "none");

  const office = new Office(t);
  const [mes, anna] = [office.issue("mes"), office.issue("anna", { key: office.key("anna") })];
  await server.verb("cert", "trust", mes.file);
  await server.verb("user", "add", "anna", "--certificate", anna.file);
  const asAnna = ["--user-certificate", anna.file, "--user-key", anna.key];
  await verbs.do("watch", "--certificate", mes.file, "--key", mes.key, ...asAnna);
  await verbs.fails(
    2,
    /not the key of/,
    "watch",
    "--certificate",
    mes.file,
    "--key",
    anna.key,
    ...ADA,
  );
  verbs.env.MILLWRIGHT_PASSWORD = "wrong";
  await verbs.fails(1, /refused the login/, "watch", ...ADA);
});

/** Runs the program on a terminal, and types a line at each prompt. */
async function atTerminal(t, env, args, ...typed) {
  const line = [program, ...args].map((word) => `'${word}'`).join(" ");
  const child = spawn("script", ["--quiet", "--return", "--command", line, "/dev/null"], { env });
  const closed = once(child, "close");
  afterwards(t, () => child.kill());
  let screen = "";
  child.stdout.on("data", (text) => (screen += text));
  for (const [at, text] of typed.entries()) {
    await until(() => screen.match(/(Password|Once more): /g)?.length > at);
    child.stdin.write(`${text}\n`);
  }
  const [status] = await closed;
  assert.ok(!screen.includes(typed[0]), screen);
  return status;
}

test("a password is asked for at a terminal, and not shown", async (t) => {
  const server = await serveLocked(t);
  const verbs = new Verbs(t, server, { options: ["--seconds", "0.001", ...ADA] });
  const add = ["user", "add", "ada", server.plantFile];
  assert.equal(await atTerminal(t, verbs.env, add, PASSWORD, "another one"), 2);
  assert.equal(await atTerminal(t, verbs.env, add, PASSWORD, PASSWORD), 0);
  const mes = new Office(t).issue("mes");
  await server.verb("cert", "trust", mes.file);
  const [, theirs] = (await server.verb("cert", "list")).match(/^own +(\w{40})/m);
  const watch = verbs.words("watch", [
    "--trust",
    theirs,
    "--certificate",
    mes.file,
    "--key",
    mes.key,
  ]);
  assert.equal(await atTerminal(t, verbs.env, watch, "not the password"), 1);
  assert.equal(await atTerminal(t, verbs.env, watch, PASSWORD), 0);
});

test("an authority vouches for a server, under the names in its certificate", async (t) => {
  const office = new Office(t);
  const authority = office.issue("plant", { authority: true });
  const own = office.issue("saw", {
    by: authority,
    names: ",DNS:localhost",
    key: office.key("saw"),
  });
  const mes = office.issue("mes");
  const server = await serveLocked(t, {
    certificate: own.file,
    private_key: own.key,
    anonymous: "observer",
  });
  await server.verb("cert", "trust", mes.file);
  const verbs = verbsFor(t, server);
  verbs.options.push("--certificate", mes.file, "--key", mes.key);
  const put = (list, file) => {
    const folder = path.join(verbs.folder, "millwright/client/security", list);
    fs.mkdirSync(folder, { recursive: true });
    fs.copyFileSync(file, path.join(folder, path.basename(file)));
  };
  put("authorities", authority.file);
  await verbs.fails(1, /was issued for another host/, "watch");
  verbs.server = { url: server.url.replace("127.0.0.1", "localhost") };
  await verbs.do("watch");
  put("revoked", office.revoke(own, authority));
  await verbs.fails(1, /is revoked/, "watch", "--trust", own.thumbprint);
});
