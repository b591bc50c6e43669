import { execFileSync } from "node:child_process";
import { existsSync, readdirSync, writeFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { expect, onTestFinished, vi } from "vitest";
import { connect } from "#api";
import { NO_ATTRIBUTES } from "#protocols/pcep";
import { serveSuite } from "#services/suite";
import { scratchDirectory } from "../packages/runtime/scratch.fixture.js";
import { ForwardingSimulator } from "./bench/pcep/forwarding.js";
import { SimulatedRouter } from "./bench/pcep/simulated-router.js";

export const addressOf = (node: string) => `127.0.1.${node.charCodeAt(0) - 96}`;
export const END_POINTS = { source: addressOf("a"), destination: addressOf("d") };

/** From a to d: cheap and slow through b, faster through c, whose labels differ, and fastest on a dear, thin link. */
export const TOPOLOGY = {
  nodes: [..."abcd"].map((name, at) => ({
    name,
    address: addressOf(name),
    sidIndex: at + 1,
    labelBlocks: [{ start: name === "c" ? 20_000 : 16_000, size: 100 }],
  })),
  links: [
    ["ab", 10, 5_000],
    ["bd", 10, 5_000],
    ["ac", 20, 2_000],
    ["cd", 20, 2_000],
    ["ad", 100, 1_000],
  ].flatMap(([[one, other], cost, delayUs], at) =>
    [
      [one, other],
      [other, one],
    ].map(([from, to]) => ({
      name: from + to,
      from,
      to,
      cost,
      delayUs,
      adjacencyLabel: 15_000 + at,
      capacityMbps: cost === 100 ? 10 : 100,
      affinities: cost === 10 ? ["2"] : [],
    })),
  ),
};
export const [THROUGH_B, THROUGH_C, DIRECT] = [[16_004], [16_003, 20_004], [15_004]];

export const metric = (type, value, more = {}) => ({
  type,
  value,
  isBound: true,
  wantsValue: false,
  isMandatory: true,
  ...more,
});
export const within = (us) => ({ ...NO_ATTRIBUTES, metrics: [metric(12, us)] });
export const eventually = (check) => vi.waitFor(check, { timeout: 20_000, interval: 20 });

export async function startPce(pcep = {}, topology = TOPOLOGY) {
  const dataDirectory = scratchDirectory();
  const routers = [];
  const serve = () =>
    serveSuite({ listen: "127.0.0.1:0", pcepListen: "127.0.0.1:0", pcep, dataDirectory, logLevel: "silent" });
  const pce = {
    suite: await serve(),
    client: undefined,
    routers,
    get port() {
      return Number(pce.suite.pcepAddress.split(":")[1]);
    },
    async router(node, paths = [], open = {}) {
      const router = new SimulatedRouter(addressOf(node), paths);
      routers.push(router);
      await router.connect(pce.port, open);
      return router;
    },
    async restart() {
      await pce.client.close().then(pce.suite.close);
      pce.suite = await serve();
      pce.client = connect(pce.suite.address);
    },
    change: (...changes) => pce.client.topology.updateNetwork({ name: "default", changes }),
    policies: async () => (await pce.client.policies.listPolicies({})).policies,
    /** Checks that every branch arrives, and returns the walk. */
    async walk(from, to, labels) {
      const walk = new ForwardingSimulator((await pce.client.topology.getNetwork({ name: "default" })).topology).walk(
        from,
        labels,
      );
      expect([...walk.ends]).toEqual([to]);
      return walk;
    },
  };
  pce.client = connect(pce.suite.address);
  onTestFinished(() => pce.client.close().then(pce.suite.close));
  if (topology) await pce.client.topology.putNetwork({ name: "default", topology });
  return pce;
}

/** Sends a PCReq. Resolves to the PCRep's reply, or to the PCErr's code. */
export async function requestPath(router, attributes, more = {}) {
  router.send({
    kind: "PCReq",
    requests: [
      {
        id: 9,
        flags: 0,
        setupType: 1,
        endPoints: END_POINTS,
        attributes: { ...NO_ATTRIBUTES, ...attributes },
        ...more,
      },
    ],
  });
  const { replies, codes } = await router.next("PCRep", "PCErr");
  return replies?.[0] ?? codes[0].join("/");
}

/** What Wireshark's dissector makes of each message: its type, any complaint, and its labels. */
export function dissect(messages: Buffer[]): string[][] {
  const packets = messages.map((bytes) => {
    const headers = Buffer.from(
      "4500000000000000400600007f0000017f000002105d105d000000000000000050180fff00000000",
      "hex",
    );
    headers.writeUInt16BE(40 + bytes.length, 2);
    return Buffer.concat([headers, bytes]);
  });
  for (const [at, packet] of packets.entries()) packet.writeUInt16BE(10_000 + at, 22);
  const numbers = (...values) => Buffer.from(Uint32Array.from(values).buffer);
  const path = join(scratchDirectory(), "sent.pcap");
  // A pcap file of raw IP packets.
  writeFileSync(
    path,
    Buffer.concat([
      numbers(0xa1b2c3d4, 0x40002, 0, 0, 65_535, 101),
      ...packets.flatMap((packet) => [numbers(0, 0, packet.length, packet.length), packet]),
    ]),
  );
  const onPath = process.env.PATH.split(delimiter)
    .map((folder) => join(folder, "tshark"))
    .find(existsSync);
  const root = onPath ? "" : `${execFileSync(process.execPath, ["packages/tooling/debian.mjs", "tshark"])}`.trim();
  const libraries = ["usr/lib", "lib"]
    .map((folder) => join(root, folder))
    .filter((folder) => root && existsSync(folder))
    .flatMap((folder) => readdirSync(folder).map((name) => join(folder, name)));
  const fields = ["pcep.msg", "_ws.expert.message", "pcep.subobj.sr.sid.label"].flatMap((field) => ["-e", field]);
  const env = { ...process.env, LD_LIBRARY_PATH: libraries.join(delimiter) };
  const output = execFileSync(onPath ?? join(root, "usr/bin/tshark"), ["-n", "-r", path, "-T", "fields", ...fields], {
    env,
    stdio: "pipe",
  });
  return `${output}`
    .split("\n")
    .filter(Boolean)
    .map((line) => line.split("\t"));
}
