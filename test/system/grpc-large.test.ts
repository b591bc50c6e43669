import { spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, onTestFinished, test } from "vitest";
import { connect } from "#api";
import { readDemands, readTopology } from "#formats";
import { builtFile } from "#runtime";
import { scratchDirectory } from "../../packages/runtime/scratch.fixture.js";
import { mesh } from "../../services/optimizer/networks.fixture.js";
import { healthChecker } from "../grpc.fixture.js";

/** A process of its own, so that its memory is the server's alone. */
async function startServer() {
  const script = `
    import { serveSuite } from "${pathToFileURL(builtFile("services/suite/index.js"))}";
    const suite = await serveSuite({ listen: "127.0.0.1:0", dataDirectory: process.argv[1], logLevel: "error" });
    process.on("message", () => process.send(process.resourceUsage().maxRSS / 1024)).on("disconnect", suite.close);
    process.send(suite.address);`;
  const child = spawn(process.execPath, ["--input-type=module", "--eval", script, scratchDirectory()], {
    stdio: ["ignore", "inherit", "inherit", "ipc"],
  });
  onTestFinished(() => void child.kill("SIGKILL"));
  const [address] = await once(child, "message");
  async function peakMb() {
    child.send("peak");
    return (await once(child, "message"))[0];
  }
  return { address, peakMb };
}

/** The largest Rocketfuel network if SRTE_DATA has it, and otherwise one of its size. */
async function rf1239() {
  if (!process.env.SRTE_DATA) return mesh(315);
  const stem = join(process.env.SRTE_DATA, "rocketfuel/rf1239_real_hard");
  const file = await readTopology(`${stem}.graph`);
  const { demands } = await readDemands(`${stem}.0000.demands`, file.nodes);
  return { topology: file.topology, demands: { demands } };
}

test.each([
  { demandCount: 98_910, limitMb: 400, load: rf1239 },
  { demandCount: 1_000_000, limitMb: 2_000, load: () => mesh(1_000, 1_000_000) },
])(
  "$demandCount demands pass inline and stored within $limitMb MB",
  async ({ demandCount, limitMb, load }) => {
    const { address, peakMb } = await startServer();
    const client = connect(address);
    onTestFinished(() => client.close());
    const { topology, demands } = await load();

    const inline = await client.optimizer.optimize({ topology, demands, timeLimitMs: 300 });
    await client.topology.putNetwork({ name: "large", topology });
    await client.topology.putDemandSet({ network: "large", ...demands });
    const stored = await client.optimizer.optimize({ network: { name: "large" }, timeLimitMs: 300 });

    for (const result of [inline, stored]) {
      expect(result).toMatchObject({ demandCount, maxUtilizationBefore: inline.maxUtilizationBefore });
      expect(result.maxUtilization).toBeLessThanOrEqual(result.maxUtilizationBefore);
    }
    expect(await healthChecker(address)()).toBe("SERVING");
    expect(await peakMb()).toBeLessThan(limitMb);
  },
  300_000,
);
