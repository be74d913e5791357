// The page's routes as a script uses them, and a browser for the page itself.
import assert from "node:assert/strict";
import fs from "node:fs";
import http from "node:http";
import https from "node:https";
import path from "node:path";
import { buffer } from "node:stream/consumers";
import { afterwards, PATIENCE_MS } from "./process.js";

export const HTTP = { args: ["--http", "0"] };

export class Routes {
  constructor(url, options = {}) {
    Object.assign(this, { url, options });
  }

  /** For a server that has just printed its ready line. */
  static async of(server, options) {
    return new Routes((await server.line()).match(/^page (https?:\/\/\S+\/)$/)[1], options);
  }

  with(headers) {
    return new Routes(this.url, { ...this.options, headers });
  }

  as(user, password) {
    return this.with({ Authorization: `Basic ${btoa(`${user}:${password}`)}` });
  }

  async send(method, route, body, headers = {}) {
    const options = { ...this.options, method, headers: { ...headers, ...this.options.headers } };
    const response = await new Promise((resolve, reject) =>
      (this.url.startsWith("https") ? https : http)
        .request(this.url + route, { agent: false, ...options }, resolve)
        .on("error", reject)
        .end(body),
    );
    const bytes = await buffer(response);
    const isJson = response.headers["content-type"] === "application/json";
    const json = isJson && bytes.length > 0 ? JSON.parse(bytes) : undefined;
    return { status: response.statusCode, headers: response.headers, bytes, json };
  }

  async status(route) {
    return (await this.send("GET", route)).status;
  }

  /** The JSON of a route that must answer. */
  async get(route) {
    const { status, json } = await this.send("GET", `api/${route}`);
    assert.equal(status, 200, json?.error);
    return json;
  }

  post(route, body) {
    const type = { "Content-Type": "application/json" };
    return this.send("POST", `api/${route}`, JSON.stringify(body), type);
  }
}

function findChromium() {
  const candidates = process.env.PATH.split(path.delimiter).flatMap((folder) =>
    ["chromium", "chromium-browser"].map((name) => path.join(folder, name)),
  );
  const found = process.env.CHROMIUM ?? candidates.find((file) => fs.existsSync(file));
  assert.ok(found, "there is no chromium on PATH; install it, or name it in CHROMIUM");
  return found;
}

export async function launchBrowser() {
  const { chromium } = await import("playwright-core");
  const off = ["gpu", "quic", "background-networking", "component-update", "sync"];
  const args = ["--no-first-run", ...off.map((feature) => `--disable-${feature}`)];
  return chromium.launch({ executablePath: findChromium(), args, timeout: 2 * PATIENCE_MS });
}

/** A tab that must end the test without a script error, and without a request to elsewhere. */
export async function openPage(t, browser, routes, place = "", options = {}) {
  const context = await browser.newContext(options);
  const page = await context.newPage();
  const faults = [];
  page.setDefaultTimeout(PATIENCE_MS);
  page.on("pageerror", (error) => faults.push(error.stack));
  page.on("console", (line) => {
    if (line.type() === "error" && !/Failed to load resource/.test(line.text()))
      faults.push(line.text());
  });
  page.on("request", (request) => request.url().includes(routes.url) || faults.push(request.url()));
  afterwards(t, async () => {
    await context.close();
    assert.deepEqual(faults, []);
  });
  Object.assign(page, {
    visit: (to) => page.goto(`${routes.url}#/${to}`),
    panel: (name) => page.getByRole("region", { name, exact: true }),
    press: (name, within = page) => within.getByRole("button", { name, exact: true }).click(),
  });
  await page.visit(place);
  return page;
}
