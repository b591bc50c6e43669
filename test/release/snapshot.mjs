// node test/release/snapshot.mjs CHECKOUT        prints the surface of a compiled checkout
// node test/release/snapshot.mjs CHECKOUT NAME   records it as a release, in test/release/snapshots/NAME
import { cpSync, existsSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Checkout } from "./scripts/checkout.mjs";
import { readSurface } from "./scripts/read-surface.mjs";
import { writeImages } from "./scripts/schema.mjs";
import { writeSamples } from "./scripts/write-samples.mjs";

async function record(checkout, target, scratch) {
  if (existsSync(target)) throw new Error(`${target} exists, and a snapshot is never rewritten`);
  const { surface, unrun } = await readSurface(checkout, scratch);
  if (unrun.length > 0) throw new Error(`add runs to scripts/output-surface.mjs for: ${unrun.join(", ")}`);
  // Made aside, so that a failure leaves no half snapshot.
  const draft = join(scratch, "snapshot");
  mkdirSync(draft);
  writeFileSync(join(draft, "surface.txt"), `${surface}`);
  await writeImages(checkout.path("proto"), draft);
  await writeSamples(checkout, draft, scratch);
  cpSync(draft, target, { recursive: true });
}

const [folder, name] = process.argv.slice(2);
if (folder === undefined) throw new Error("usage: node test/release/snapshot.mjs CHECKOUT [NAME]");
const checkout = new Checkout(folder);
const scratch = mkdtempSync(join(tmpdir(), "srte-snapshot-"));
try {
  if (name === undefined) process.stdout.write(`${(await readSurface(checkout, scratch)).surface}`);
  else await record(checkout, join("test/release/snapshots", name), scratch);
} finally {
  checkout.close();
  rmSync(scratch, { recursive: true, force: true, maxRetries: 5 });
}
