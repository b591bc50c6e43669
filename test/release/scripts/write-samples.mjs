// Has a release write a data directory, a NATS store and an export, and records what it answers from each.
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { askEverything } from "./answers.mjs";
import { packFolder, writePacked } from "./archive.mjs";
import { DELETED, fillSuite, SERVE_FLAGS } from "./sample-content.mjs";

export async function writeSamples(checkout, target, scratch) {
  const { connect } = await checkout.import(checkout.entry);
  const { SimulatedRouter } = await checkout.import("dist/test/bench/pcep/simulated-router.js");

  async function withSuite(store, work) {
    const { printed, stop } = await checkout.start(["serve", ...SERVE_FLAGS, ...store]);
    const client = connect(printed.listening);
    try {
      return await work(client, printed);
    } finally {
      await client.close();
      await stop();
    }
  }
  const fill = (client, { pcep }) =>
    fillSuite(client, async (address) => {
      const router = new SimulatedRouter(address, []);
      await router.connect(Number(pcep.split(":")[1]), {});
      return router;
    });
  const record = async (kind, client, replacer) => {
    const lines = (await askEverything(client, DELETED)).map((answer) => `${JSON.stringify(answer, replacer)}\n`);
    writePacked(join(target, `${kind}.answers.jsonl.br`), lines.join(""));
  };

  // Each store is packed before it is asked, so the answers are those of a release that has just opened the sample.
  const directory = join(scratch, "directory");
  await withSuite(["--data", directory], fill);
  packFolder(join(target, "directory.tar.br"), directory);
  const exported = await withSuite(["--data", directory], async (client, { listening }) => {
    await record("directory", client);
    return checkout.run(["network", "export", "--server", listening]);
  });

  writePacked(join(target, "export.jsonl.br"), exported);
  writeFileSync(join(scratch, "export.jsonl"), exported);
  await withSuite(["--data", join(scratch, "imported")], async (client, { listening }) => {
    await checkout.run(["network", "import", join(scratch, "export.jsonl"), "--server", listening]);
    // Every import draws new incarnations.
    await record("export", client, (key, value) => (key === "incarnation" ? undefined : value));
  });

  const store = join(scratch, "nats");
  await withNats(store, (url) => withSuite(["--nats", url], fill));
  packFolder(join(target, "nats.tar.br"), store);
  await withNats(store, (url) => withSuite(["--nats", url], (client) => record("nats", client)));
}

async function withNats(store, work) {
  const configuration = `${store}.conf`;
  writeFileSync(configuration, `listen: "127.0.0.1:-1"\nmax_payload: 64KB\njetstream { store_dir: "${store}" }`);
  const binary = `${execFileSync(process.execPath, ["packages/tooling/nats-server.mjs"])}`.trim();
  const server = spawn(binary, ["--config", configuration], { stdio: ["ignore", "ignore", "pipe"] });
  const exited = once(server, "exit");
  try {
    for await (const line of createInterface(server.stderr)) {
      const [, address] = /client connections on (\S+)/.exec(line) ?? [];
      if (address) return await work(`nats://${address}`);
    }
    throw new Error("nats-server did not start");
  } finally {
    server.kill("SIGINT");
    await exited;
  }
}
