import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { afterAll, beforeAll, expect, test, vi } from "vitest";
import { ForwardingSimulator } from "../bench/pcep/forwarding.js";
import { BIN, file, scratch, start } from "../cli.fixture.js";

const LAB = "deploy/frr-lab.sh";
const SERVER = ["--server", "127.0.0.1:50051"];
const PCE = ["--pcep-listen", "198.51.100.1:4189", "--pcep-allow", "192.0.2.0/24"];
const DUMP = [LAB, "vtysh", "r2", "-c", "show isis mpls-te database json"];
const GOLD = ["gold", "--from", "r1", "--to", "r4", "--color", "7", "--max-delay", "4ms"];
const THROUGH_R3 = [16_003, 20_004];
process.env.LAB = `srte-test-${process.pid}`;
// The daemons run as another user, who cannot enter the scratch folder.
process.env.LAB_DIR = `/tmp/${process.env.LAB}`;

const lab = (...args: string[]) => execFileSync(LAB, args, { encoding: "utf8" });
const onR1 = (...commands: string[]) => lab("vtysh", "r1", ...commands.flatMap((command) => ["-c", command]));
const startSrte = (...args: string[]) => start(LAB, ["pce", process.execPath, BIN, ...args]);
const eventually = (check) => vi.waitFor(check, { timeout: 90_000, interval: 300 });

async function srte(...args: string[]) {
  const { status, stdout, stderr } = await startSrte(...args, ...SERVER, "--json").ended;
  if (status !== 0) throw new Error(`exit ${status}: ${stderr}${stdout}`);
  return JSON.parse(stdout);
}

async function serve() {
  const server = startSrte("serve", "--data", scratch("data"), ...PCE);
  await server.printed("stdout", /pcep on/);
  await eventually(async () => {
    const { routers } = await srte("policy", "routers");
    expect(routers.filter(({ synchronized }) => synchronized)).toHaveLength(4);
  });
  return server;
}

const network = async () => (await srte("network", "get", "default")).topology;
const namesOnRouter = () =>
  [...onR1("show sr-te policy detail").matchAll(/Preference: \d+ +Name: (\S+)/g)].map(([, name]) => name);

/** No command of FRRouting shows a PCE's labels, but its log has those of each path that it reports. */
function labelsOnRouter(name: string) {
  const entries = readFileSync(`${process.env.LAB_DIR}/r1/pathd.log`, "utf8").split(/^(?=\d{4}\/)/m);
  const last = entries.findLast((entry) => entry.includes(`Sending path ${name}:`)) ?? "";
  return [...last.matchAll(/label: (\d+)/g)].map(([, label]) => Number(label));
}

async function expectOnRouter(labels: number[], ...names: string[]) {
  await eventually(() => expect(names.map(labelsOnRouter)).toEqual(names.map(() => labels)));
  const walk = new ForwardingSimulator(await network()).walk("r1", labels);
  expect([...walk.ends]).toEqual(["r4"]);
  expect(walk.delayUs).toBeLessThanOrEqual(4_000);
}

const expectInstalled = (labels: number[]) =>
  eventually(async () =>
    expect((await srte("policy", "list")).policies).toMatchObject([
      { status: { state: "POLICY_STATE_INSTALLED", labels } },
    ]),
  );

beforeAll(() => {
  lab("up");
  onR1("debug pathd pcep path");
});
afterAll(() => void lab("down"));

test("FRRouting's routers are learnt, answered, steered and cleaned up", async ({ annotate }) => {
  let server = await serve();
  startSrte("network", "sync", "default", "--interval", "500ms", "--settle-time", "2s", ...SERVER, "--", ...DUMP);

  await annotate("the topology is learnt");
  await eventually(async () => {
    const { links } = await network();
    expect(links.filter(({ down, delayUs, adjacencyLabel }) => !down && delayUs && adjacencyLabel)).toHaveLength(10);
  });
  const { nodes, links } = await network();
  expect(nodes[2]).toMatchObject({ name: "r3", address: "192.0.2.3", labelBlocks: [{ start: 20_000, size: 4_000 }] });
  const direct = links.find(({ from, to }) => from === "r1" && to === "r4");
  expect(direct).toMatchObject({ cost: 60, delayUs: 1_000, capacityMbps: 10_000 });

  await annotate("a delay-bounded request is answered");
  const local = ["policy color 2 endpoint 192.0.2.4", "name local", "candidate-path preference 200 name own dynamic"];
  onR1("configure", "segment-routing", "traffic-eng", ...local, "metric bound pd 4000 required");
  await expectOnRouter(THROUGH_R3, "local-own");

  await annotate("a request that is refused leaves the router listening");
  onR1(
    "configure",
    "segment-routing",
    "traffic-eng",
    "policy color 3 endpoint 192.0.2.4",
    "candidate-path preference 200 name hops dynamic",
    "metric bound hc 1 required",
  );
  await eventually(() => expect(onR1("show sr-te pcep session")).toMatch(/Message Error: +0 +[1-9]/));
  onR1("configure", "segment-routing", "traffic-eng", "no policy color 3 endpoint 192.0.2.4");

  await annotate("a policy is created");
  await srte("policy", "create", ...GOLD, "--wait", "60s");
  await expectOnRouter(THROUGH_R3, "srte-gold");
  expect(onR1("show sr-te policy detail")).toMatch(/Endpoint: 192\.0\.2\.4 +Color: 7 +Name: srte-gold/);

  await annotate("a link fails");
  lab("link", "13", "down");
  await expectOnRouter([direct.adjacencyLabel], "local-own", "srte-gold");
  await expectInstalled([direct.adjacencyLabel]);

  await annotate("the service is killed, and the link comes back while it is away");
  server.child.kill("SIGKILL");
  await server.ended;
  lab("link", "13", "up");
  server = await serve();
  await expectOnRouter(THROUGH_R3, "local-own", "srte-gold");
  await expectInstalled(THROUGH_R3);
  expect(namesOnRouter()).toEqual(["own", "srte-gold"]);
  expect((await srte("policy", "routers")).routers[0]).toMatchObject({ node: "r1", paths: 2, delegatedPaths: 2 });

  await annotate("the policy is deleted, and the router's own stays");
  await srte("policy", "delete", "gold", "--wait", "60s");
  expect((await srte("policy", "list")).policies).toEqual([]);
  await eventually(() => expect(namesOnRouter()).toEqual(["own"]));

  await annotate("a plan is deployed and rolled back");
  const demands = [6_000, 5_000].map((bandwidthMbps, at) => ({ name: `d${at}`, from: "r1", to: "r4", bandwidthMbps }));
  await srte("demands", "put", "--network", "default", "--demands", file("demands.json", { demands }));
  await srte("policy", "deploy");
  await srte("plan", "react", "--network", "default", "--threshold", "0.9", "--automatic");
  await eventually(() => expect(namesOnRouter()).toEqual(["own", expect.stringMatching(/^srte-plan-/)]));
  const [planned] = (await srte("policy", "list")).policies;
  await eventually(() => expect(labelsOnRouter(`srte-${planned.name}`)).not.toEqual([]));
  await expectOnRouter(labelsOnRouter(`srte-${planned.name}`), `srte-${planned.name}`);
  await srte("plan", "rollback", "--network", "default");
  await eventually(() => expect(namesOnRouter()).toEqual(["own"]));
});
