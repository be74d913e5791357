// That no event goes missing on its way to the broker, and who gets to connect.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { setTimeout as pause } from "node:timers/promises";
import { Broker, cutterAt, Line, STATUS, Subscriber } from "./support/mqtt.js";
import { plantText, run, scratch, serve, until } from "./support/process.js";

async function sql(server, query) {
  const args = ["-cmd", ".timeout 10000", path.join(server.data, "millwright.db"), query];
  const { status, stdout, stderr } = await run(args, { command: "sqlite3" });
  assert.equal(status, 0, stderr);
  return stdout;
}

const number = async (server, query) => Number(await sql(server, query));
const holds = (server, query) => until(() => pause(200).then(() => number(server, query)), query);
const NEWEST = "(SELECT total(seq) FROM sqlite_sequence WHERE name = 'event')";
const newest = (server) => number(server, `SELECT ${NEWEST}`);

async function cutsMore(server, count) {
  await holds(server, `SELECT ${NEWEST} >= ${(await newest(server)) + count}`);
}

function plant(url, cuts, mqtt = {}, server = {}) {
  return {
    server,
    mqtt: { url, publisher_id: "p", signals: [], ...mqtt },
    machines: { saw: cutterAt(cuts) },
  };
}

/** Waits for all that is stored by now, and returns the events without their repetitions. */
async function caughtUp(seen, server) {
  const last = await newest(server);
  await until(() => seen.events("p").some((event) => event.EventNumber >= last));
  return [...new Map(seen.events("p").map((event) => [event.EventId, event])).values()];
}

/** The cutter's own counter is the witness. */
function assertEveryCut(events) {
  assert.deepEqual(
    events.map((event) => Number(event.TotalOutput)),
    events.map((_, at) => at + 1),
  );
}

test("MQTT delivery", { concurrency: 4 }, async (t) => {
  await Promise.all([
    t.test("TLS, passwords and client certificates", secured),
    t.test("a broker that is away at the start, and again later", brokerOutage),
    t.test("kill -9 with events that were sent and never arrived", killed),
    t.test("age spares unsent events, and takes them once they are sent", retentionWaits),
    t.test("a full history loses events, and says how many", retentionOverflows),
    t.test("an event that the broker refuses is not counted as sent", refused),
    t.test("an event past the broker's packet limit is reported, and holds up no other", oversize),
  ]);
});

async function brokerOutage(t) {
  const broker = await Broker.start(t);
  const seen = await Subscriber.start(t, broker);
  await broker.stop();
  const server = await serve(t, plant(broker.url, 20, { signals: ["saw/LastCut"] }), {
    args: ["--http", "0"],
  });
  const page = (await server.line()).split(" ")[1];
  const metrics = async () => (await fetch(new URL("/metrics", page))).text();
  await server.logged(/mqtt: cannot connect to mqtt:.*Connection refused/);
  await cutsMore(server, 5);
  await until(async () => /_connected 0$[^]*_waiting_events [1-9]/m.test(await metrics()));
  await broker.launch();
  await caughtUp(seen, server);
  assert.match(await metrics(), /^millwright_mqtt_connected 1$/m);
  await broker.stop();
  await server.logged(/mqtt: lost mqtt:/);
  await cutsMore(server, 10);
  await broker.launch();
  assertEveryCut(await caughtUp(seen, server));
  assert.equal(seen.status("p"), STATUS.operational);
  assert.ok(seen.on("metadata/p/values/saw").length >= 2);
}

async function killed(t) {
  const broker = await Broker.start(t);
  const [seen, line] = await Promise.all([Subscriber.start(t, broker), Line.start(t, broker)]);
  const server = await serve(t, plant(line.url, 20));
  await holds(server, "SELECT acknowledged > 0 FROM mqtt_cursor");
  for (let round = 0; round < 2; round++) {
    await caughtUp(seen, server);
    line.swallowing = true;
    await until(() => line.swallowed.includes("ua-event"));
    await cutsMore(server, round === 0 ? 30 : 2); // longer than it takes to save the cursor
    await server.kill();
    line.cut();
    line.mend();
    await server.launch();
  }
  const events = await caughtUp(seen, server);
  assertEveryCut(events);
  const stored = (
    await sql(server, "SELECT hex(substr(fields, 1, 64)) FROM event ORDER BY id")
  ).split("\n");
  for (const [at, event] of events.entries())
    assert.ok(
      stored[at].includes(Buffer.from(event.EventId, "base64").toString("hex").toUpperCase()),
    );
  assert.equal(seen.events("p").filter((event) => event.EventNumber === "1").length, 1);
}

async function retentionWaits(t) {
  const broker = await Broker.start(t);
  const [seen, line] = await Promise.all([Subscriber.start(t, broker), Line.start(t, broker)]);
  line.cut();
  const server = await serve(t, plant(line.url, 20, {}, { history: { max_age_days: 0.00001 } }));
  await cutsMore(server, 60); // three times the age
  line.mend();
  assertEveryCut(await caughtUp(seen, server));
  await holds(server, "SELECT count(*) = 0 FROM event WHERE id <= 60");
}

async function retentionOverflows(t) {
  const broker = await Broker.start(t);
  const [seen, line] = await Promise.all([Subscriber.start(t, broker), Line.start(t, broker)]);
  line.cut();
  const full = plant(line.url, 160, {}, { history: { max_size_mb: 1 } });
  full.machines.saw.products[0].id = "A".repeat(4000); // 160 of its events fill the history
  const server = await serve(t, full);
  await server.logged(/events are being deleted before they were published/);
  await server.stop();
  const oldest = await number(server, "SELECT min(id) FROM event");
  fs.writeFileSync(server.plantFile, plantText(plant(line.url, 0)));
  line.mend();
  await server.launch();
  const [loss, ...rest] = await caughtUp(seen, server);
  assert.deepEqual(
    [loss.EventType, loss.LostEvents, loss.EventNumber],
    ["i=3035", `${oldest - 1}`, `${oldest - 1}`],
  );
  assert.deepEqual(
    rest.map((event) => Number(event.EventNumber)),
    rest.map((_, at) => oldest + at),
  );
  assert.match(server.log, new RegExp(`events 1 to ${oldest - 1} of p are lost`));
}

async function refused(t) {
  const folder = scratch(t, { acl: "topic opcua/json/status/#\ntopic opcua/json/metadata/#\n" });
  const broker = await Broker.start(t, {
    listeners: { strict: `allow_anonymous true\nacl_file ${folder}/acl` },
  });
  const seen = await Subscriber.start(t, broker);
  const server = await serve(t, plant(`mqtt://127.0.0.1:${broker.ports.strict}`, 20));
  await server.logged(
    /the broker refuses messages on opcua\/json\/data\/p\/events: Not authorized/,
  );
  fs.writeFileSync(`${folder}/acl`, "topic opcua/#\n");
  await broker.stop();
  await broker.launch();
  assertEveryCut(await caughtUp(seen, server));
}

async function oversize(t) {
  const broker = await Broker.start(t, { settings: "max_packet_size 2500" });
  const seen = await Subscriber.start(t, broker);
  const both = plant(broker.url, 20, { signals: ["saw"] });
  both.machines.saw.products = [
    { id: "A", length_mm: 100, set_output: 1 },
    { id: "B".repeat(2500), length_mm: 100, set_output: 1 },
  ];
  const server = await serve(t, both);
  await until(() => seen.events("p").length >= 3);
  assert.deepEqual(
    seen
      .events("p")
      .slice(0, 3)
      .map((event) => event.CuttingProductId ?? event.LostEvents),
    ["A", "1", "A"],
  );
  await server.logged(/events 2 to 2 of p are lost: larger than the broker's packet limit/);
  await server.logged(/values\/saw has \d+ bytes, but the broker takes 2500/);
}

function makeCertificate(folder, name, ...more) {
  const key = [
    "-newkey",
    "ec",
    "-pkeyopt",
    "ec_paramgen_curve:P-256",
    "-nodes",
    "-keyout",
    `${name}.key`,
  ];
  const args = ["req", "-x509", ...key, "-subj", `/CN=${name}`, "-out", `${name}.pem`, ...more];
  execFileSync("openssl", args, { cwd: folder, stdio: "ignore" });
}

async function secured(t) {
  const password = "correct hörse";
  const folder = scratch(t, { right: `\ufeff${password}\r\n`, wrong: "hunter2" });
  const file = (name) => path.join(folder, name);
  const signed = ["-CA", "ca.pem", "-CAkey", "ca.key"];
  makeCertificate(folder, "ca");
  makeCertificate(folder, "stranger");
  makeCertificate(folder, "broker", ...signed, "-addext", "subjectAltName=IP:127.0.0.1");
  makeCertificate(folder, "client", ...signed);
  execFileSync("mosquitto_passwd", ["-b", "-c", file("users"), "line", password]);
  const tls = (name) =>
    `certfile ${file(name)}.pem\nkeyfile ${file(name)}.key\ncafile ${file("ca.pem")}`;
  const listeners = {
    password: `${tls("broker")}\npassword_file ${file("users")}`,
    mutual: `${tls("broker")}\nrequire_certificate true\nuse_identity_as_username true`,
    misnamed: `${tls("client")}\nallow_anonymous true`,
  };
  const broker = await Broker.start(t, { listeners });
  const seen = await Subscriber.start(t, broker);
  const plantFor = (name, port, keys) =>
    plant(`mqtts://127.0.0.1:${broker.ports[port]}`, 20, {
      publisher_id: name,
      ca_file: file("ca.pem"),
      ...keys,
    });
  const attempt = async (name, port, keys, complaint) => {
    const server = await serve(t, plantFor(name, port, keys));
    if (complaint) await server.logged(complaint);
    else
      await until(
        () => seen.events(name).length > 0,
        () => server.log,
      );
    await server.stop();
    assert.equal(seen.status(name) === undefined, Boolean(complaint));
    assert.doesNotMatch(server.log, /hörse|hunter2/);
  };
  const unusable = async (keys, complaint) => {
    const cwd = scratch(t, { "plant.yaml": plantText(plantFor("none", "mutual", keys)) });
    const { status, stderr } = await run(["serve", "plant.yaml"], { cwd });
    assert.equal(status, 2);
    assert.match(stderr, complaint);
  };
  process.env.LINE_PASSWORD = password;
  const login = { user: "line", password_file: file("right") };
  await Promise.all([
    attempt("file", "password", login),
    attempt("variable", "password", { user: "line", password_variable: "LINE_PASSWORD" }),
    attempt("mutual", "mutual", { certificate: file("client.pem"), key: file("client.key") }),
    attempt(
      "wrong",
      "password",
      { ...login, password_file: file("wrong") },
      /refuses the connection: Not authorized/,
    ),
  ]);
  await Promise.all([
    attempt(
      "stranger",
      "password",
      { ...login, ca_file: file("stranger.pem") },
      /certificate is not accepted: self-signed/,
    ),
    attempt("system", "password", { ...login, ca_file: undefined }, /certificate is not accepted/),
    attempt("misnamed", "misnamed", {}, /cannot connect.*host name verification failed/),
    attempt("anonymous", "mutual", {}, /cannot connect/),
    attempt("plain", "open", {}, /cannot connect/),
  ]);
  await Promise.all([
    unusable(
      { user: "line", password_variable: "NO_SUCH_VARIABLE" },
      /no password for the user line/,
    ),
    unusable({ ca_file: "missing.pem" }, /cannot read the "ca_file" .*missing.pem/),
    unusable(
      { certificate: file("client.pem"), key: file("ca.key") },
      /is not the certificate's key/,
    ),
  ]);
}
