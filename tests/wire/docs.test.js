// The manual points at things that exist.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { root } from "./support/process.js";

const read = (...parts) => fs.readFileSync(path.join(root, ...parts), "utf8");
const pages = [".", "docs", "models", "examples"].flatMap((folder) =>
  fs
    .readdirSync(path.join(root, folder))
    .filter((name) => name.endsWith(".md"))
    .map((name) => path.join(folder, name)),
);

function anchors(page) {
  return [...read(page).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\w -]/g, "")
      .replaceAll(" ", "-"),
  );
}

test("every link within the project leads somewhere, and to every page", () => {
  const broken = [];
  const reached = new Set(["README.md"]);
  for (const page of pages)
    for (const [, file, anchor] of read(page).matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g)) {
      const target = file ? path.join(path.dirname(page), file) : page;
      if (file) reached.add(target);
      if (!fs.existsSync(path.join(root, target)) || (anchor && !anchors(target).includes(anchor)))
        broken.push(`${page}: ${file}#${anchor ?? ""}`);
    }
  assert.deepEqual([...broken, ...pages.filter((page) => !reached.has(page))], []);
});

test("every test that the table of conformance units names is there", () => {
  const named = [...read("docs/conformance.md").matchAll(/`([\w-]+): ([^`]+)`/g)];
  assert.ok(named.length > 50);
  for (const [, file, title] of named)
    assert.ok(read(`tests/wire/${file}.test.js`).includes(`test("${title}`), `${file}: ${title}`);
});
