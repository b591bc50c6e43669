import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished } from "vitest";
import { startNats } from "../../packages/runtime/nats/server.fixture.js";
import { scratchDirectory } from "../../packages/runtime/scratch.fixture.js";
import { snapshotFile } from "./releases.fixture.js";
import { ask } from "./scripts/answers.mjs";
import { readPacked, unpackFolder } from "./scripts/archive.mjs";
import { SERVE_FLAGS } from "./scripts/sample-content.mjs";

/** A fresh copy of a release's data directory. `serveArgs` are the arguments for `srte serve` on it. */
export function unpackDirectory(release: string) {
  const directory = scratchDirectory();
  unpackFolder(snapshotFile(release, "directory.tar.br"), directory);
  return { directory, serveArgs: [...SERVE_FLAGS, "--data", directory], answers: answersOf(release, "directory") };
}

/** A nats-server on a fresh copy of a release's store. `settings` go into its configuration file. */
export async function unpackNats(release: string, settings = "") {
  const directory = scratchDirectory();
  unpackFolder(snapshotFile(release, "nats.tar.br"), directory);
  const nats = await startNats(`jetstream { store_dir: "${directory}" }\n${settings}`);
  onTestFinished(() => nats.kill());
  return { nats, serveArgs: [...SERVE_FLAGS, "--nats", nats.url], answers: answersOf(release, "nats") };
}

/** A release's export, and an empty data directory to import it into. */
export function unpackExport(release: string) {
  const file = join(scratchDirectory(), "export.jsonl");
  writeFileSync(file, readPacked(snapshotFile(release, "export.jsonl.br")));
  return { file, serveArgs: [...SERVE_FLAGS, "--data", scratchDirectory()], answers: answersOf(release, "export") };
}

function answersOf(release: string, kind: string) {
  const lines = `${readPacked(snapshotFile(release, `${kind}.answers.jsonl.br`))}`.trim().split("\n");
  return lines.map((line) => JSON.parse(line));
}

/** Repeats each call, and expects the same answer. It may have new fields, but no list may grow or shrink. */
export async function expectAnswers(client, answers) {
  for (const { response, ...rpc } of answers) {
    const call = `${rpc.service}.${rpc.method} ${JSON.stringify(rpc.request)}`;
    expect(await ask(client, rpc), call).toMatchObject(response);
  }
}
