// What `npm start` runs, from the repository's root: a suite on a free port, and commands against it over gRPC.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { run } from "#cli";
import { serveSuite } from "#services/suite";

const FILES = ["--topology", "examples/europe/topology.json", "--demands", "examples/europe/demands.json"];
const COMMANDS = [
  ["network", "put", "europe", ...FILES],
  // First as low as it goes, then only as low as needed, which takes far fewer changes.
  ["optimize", "--network", "europe"],
  ["optimize", "--network", "europe", "--target", "0.95"],
  ["network", "put", "cities", "--topology", "examples/five-cities.json"],
  // Every path worth having, then the cheapest that is fast enough.
  ["path", "--network", "cities", "--from", "Frankfurt", "--to", "Vienna", "--front"],
  ["path", "--network", "cities", "--from", "Frankfurt", "--to", "Vienna", "--max-delay", "8ms"],
];

const dataDirectory = mkdtempSync(join(tmpdir(), "srte-demo-"));
try {
  const suite = await serveSuite({ listen: "127.0.0.1:0", dataDirectory, logLevel: "warn" });
  console.log(`srte is listening on ${suite.address}, with a temporary data directory.`);
  for (const command of COMMANDS) {
    const args = [...command, "--server", suite.address];
    console.log(`\n$ srte ${args.join(" ")}`);
    process.exitCode = await run(args);
    if (process.exitCode !== 0) break;
  }
  await suite.close();
} finally {
  rmSync(dataDirectory, { recursive: true, force: true });
}
