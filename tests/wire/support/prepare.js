// Makes the client's certificate once, before test files that would race for it start.
import fs from "node:fs";
import path from "node:path";
import { build } from "./process.js";

if (!fs.existsSync(path.join(build, "test-client/own/certs/client_certificate.pem"))) {
  const client = (await import("./client.js")).newClient();
  await client.clientCertificateManager.initialize();
  await client.createDefaultCertificate();
  await client.clientCertificateManager.dispose();
}
