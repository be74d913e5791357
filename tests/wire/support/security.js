// Certificates made with openssl, and a locked server with its verbs.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import crypto from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import { connect, opcua } from "./client.js";
import { cutter } from "./cutter.js";
import { build, run, scratch, serve } from "./process.js";

export const PASSWORD = "correct horse";
export const password = (userName, secret = PASSWORD) => ({
  type: opcua.UserTokenType.UserName,
  userName,
  password: secret,
});

/** Keys are slow to make, so all tests share the one of each name and length. */
function sharedKey(name, modulusLength) {
  const file = path.join(build, "test-cache", `${name}-${modulusLength}.key`);
  if (!fs.existsSync(file)) {
    const { privateKey } = crypto.generateKeyPairSync("rsa", { modulusLength });
    const unfinished = `${file}.${process.pid}`;
    fs.mkdirSync(path.dirname(file), { recursive: true });
    fs.writeFileSync(unfinished, privateKey.export({ type: "pkcs8", format: "pem" }));
    fs.renameSync(unfinished, file);
  }
  return fs.readFileSync(file);
}

/** Makes certificates. Clients share one key, and authorities another. */
export class Office {
  constructor(t) {
    this.folder = scratch(t, {
      "index.txt": "",
      "ca.cnf": "[ca]\ndefault_ca=a\n[a]\ndatabase=index.txt\ndefault_md=sha256\n",
    });
  }

  openssl(...args) {
    execFileSync("openssl", args, { cwd: this.folder, stdio: "pipe" });
  }

  key(name, modulusLength = 2048) {
    const file = path.join(this.folder, `${name}.key`);
    if (!fs.existsSync(file))
      fs.writeFileSync(file, sharedKey(name, modulusLength), { mode: 0o600 });
    return file;
  }

  issue(name, { by, authority, days = 365, names = "", key } = {}) {
    key ??= this.key(authority ? "authority" : "client");
    const [file, uri] = [path.join(this.folder, `${name}.pem`), `urn:test:${name}`];
    const extensions = authority
      ? ["basicConstraints=CA:TRUE"]
      : ["basicConstraints=CA:FALSE", `subjectAltName=URI:${uri}${names}`];
    this.openssl(
      ...["req", "-x509", "-config", "/dev/null", "-key", key, "-out", file],
      ...["-subj", `/CN=${name}`, "-days", `${days}`],
      ...(by ? ["-CA", by.file, "-CAkey", by.key] : []),
      ...extensions.flatMap((extension) => ["-addext", extension]),
    );
    const { raw, fingerprint } = new crypto.X509Certificate(fs.readFileSync(file));
    const thumbprint = fingerprint.replaceAll(":", "").toLowerCase();
    return { file, key, uri, der: raw, fingerprint, thumbprint };
  }

  /** The file of a revocation list that names this certificate. */
  revoke(certificate, by) {
    const ca = ["ca", "-config", "ca.cnf", "-cert", by.file, "-keyfile", by.key];
    this.openssl(...ca, "-revoke", certificate.file);
    this.openssl(...ca, "-gencrl", "-crldays", "1", "-out", "list.crl");
    return path.join(this.folder, "list.crl");
  }
}

/** A server with a cutter, and with the default security but for what is given. */
export async function serveLocked(t, security = {}, { server, ...options } = {}) {
  const started = await serve(t, { server, security, machines: { saw: cutter } }, options);
  return Object.assign(started, {
    /** A verb that must succeed on this plant. Returns what it printed. */
    async verb(...args) {
      const result = await run([...args, started.plantFile], { input: `${PASSWORD}\n` });
      assert.equal(result.status, 0, result.stderr);
      return result.stdout;
    },
  });
}

/** The options of a client with this certificate. */
export function holding(certificate, policy = "Basic256Sha256", mode = "SignAndEncrypt") {
  return {
    certificateFile: certificate.file,
    privateKeyFile: certificate.key,
    applicationUri: certificate.uri,
    securityPolicy: opcua.SecurityPolicy[policy],
    securityMode: opcua.MessageSecurityMode[mode],
  };
}

export function logIn(t, server, certificate, user, options) {
  return connect(t, server, { ...holding(certificate), user, ...options });
}

/** Sends a request as it is, where node-opcua would split it or tidy up. */
export function send(sender, name, fields) {
  return new Promise((resolve, reject) =>
    sender.performMessageTransaction(new opcua[`${name}Request`](fields), (failure, response) =>
      failure ? reject(failure) : resolve(response),
    ),
  );
}

/** The same within a client's session, without node-opcua's queue or its tries to log in again. */
export function sendIn({ client, session: { authenticationToken } }, name, fields) {
  return send(client, name, { ...fields, requestHeader: { authenticationToken } });
}
