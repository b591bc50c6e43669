import { describe, expect, onTestFinished, test } from "vitest";
import { createClient } from "#api";
import { tedLoader } from "#queries/policy";
import { Random } from "#routing";
import { EmbeddedBus, MemoryStore, SILENT_LOG } from "#runtime";
import { createPathService } from "#services/path";
import { createTopologyServices } from "#services/topology";
import { MemorySouthbound } from "../../packages/queries/policy/memory-southbound.fixture.js";
import { HEAD_ENDS, installLanes, LANE_TOPOLOGY, LANES, laneDemand, laneOf } from "../../test/deployment.fixture.js";
import { addressOf, eventually } from "../../test/pcep.fixture.js";
import { createPolicyService } from "./index.js";
import { COLORS_KEY, PolicyTable } from "./policy-table.js";

const CASES = Number(process.env.SRTE_CASES ?? 1);
const network = "default";
/** Each demand fills a lane, so from `START` each must wait for the next to leave: c, then b, then a. */
const START = { a: 1, b: 2, c: 3 };
const SHIFTED = { a: 2, b: 3, c: 4 };

async function start(demands = [..."abc"].map((name) => laneDemand(name))) {
  const bus = new EmbeddedBus();
  const log = SILENT_LOG;
  const others = [
    ...createTopologyServices({ bus, log, store: new MemoryStore() }),
    createPathService({ bus, threads: 1 }),
  ];
  for (const service of others) await bus.serve(service);
  const replicas = new Set<ReturnType<typeof createPolicyService>>();
  const southbounds = new Set<MemorySouthbound>();
  function addReplica(southbound?: MemorySouthbound) {
    const southboundCount = () => southbounds.size;
    const loadTed = tedLoader(bus, network);
    if (southbound) southbounds.add(southbound);
    const replica = createPolicyService({ bus, log, network, loadTed, southbound, southboundCount });
    replicas.add(replica);
    const retire = () => replica.retire().then(() => southbounds.delete(southbound));
    return { policies: createClient(replica, async () => {}).policies, retire, southbound };
  }
  onTestFinished(async () => {
    await Promise.all([...replicas].map((replica) => replica.retire().then(replica.close)));
    await bus.close();
    await Promise.all(others.map((service) => service.close()));
  });
  const client = createClient(bus, async () => {});
  const { topology } = client;
  await topology.putNetwork({ name: network, topology: LANE_TOPOLOGY });
  const putDemands = (all) => topology.putDemandSet({ network, demands: all });
  await putDemands(demands);
  const { policies, retire, southbound } = addReplica(new MemorySouthbound({ confirms: true }));
  const list = () => policies.listPolicies({});
  const lists = (expected) => eventually(async () => expect(await list()).toMatchObject(expected));
  const routers = {};
  const connect = (name: string, msd = 8, to = southbound) => {
    routers[name] = to.connect(addressOf(name), msd);
    return routers[name];
  };
  const install = (lanes) => installLanes(client, lanes);
  const completes = (plan: number) => lists({ plan, progress: undefined });
  return {
    bus,
    topology,
    policies,
    retire,
    addReplica,
    putDemands,
    list,
    lists,
    routers,
    connect,
    install,
    completes,
    /** By head-end, for those with one demand. */
    lanes: () => Object.fromEntries(Object.entries(routers).map(([name, it]) => [name, laneOf(it.held()[0]?.labels)])),
    colors: async () => Object.fromEntries((await list()).policies.map((it) => [it.demands[0] ?? it.name, it.color])),
    async deploy(lanes, request = {}) {
      const plan = await install(lanes);
      await policies.deployPlan(request);
      await completes(plan);
    },
  };
}

/** With the routers of `START` connected and holding it. */
async function startDeployed(request = {}) {
  const suite = await start();
  for (const name of "abc") suite.connect(name);
  await suite.deploy(START, request);
  expect(suite.lanes()).toEqual(START);
  return suite;
}

function headEndsByStep({ steps, created, updated, deleted }) {
  const headEnds = new Map([...created, ...updated, ...deleted].map(({ name, from }) => [name, from]));
  return steps.map(({ policies }) => policies.map((name) => headEnds.get(name) ?? "kept").join());
}

describe("automatic colours", () => {
  const named = (...names: string[]) => names.map((name) => laneDemand(name, 1));

  test("stay with their demands as others come and go, and come back with a route", async () => {
    const { deploy, putDemands, colors, policies } = await start(named("a5", "a7"));
    await deploy({ a5: 1, a7: 2 });
    await putDemands(named("a1", "a7", "a5"));
    await deploy({ a1: 1, a7: 2 });
    expect(await colors()).toEqual({ a7: 1_001, a1: 1_002 });
    await policies.deployPlan({ stop: true });
    await putDemands(named("a0", "a1", "a7", "a5"));
    await deploy({ a0: 1, a1: 1, a5: 1, a7: 2 });
    expect(await colors()).toEqual({ a5: 1_000, a7: 1_001, a1: 1_002, a0: 1_003 });
    await putDemands(named("a7", "a9"));
    await deploy({ a7: 2, a9: 1 });
    expect(await colors()).toEqual({ a9: 1_000, a7: 1_001 });
  });

  test("are counted afresh only from another first colour", async () => {
    const { deploy, putDemands, colors } = await start(named("a5"));
    await deploy({ a5: 1 }, { firstColor: 50 });
    await putDemands(named("a1", "a5"));
    await deploy({ a5: 1 }, { firstColor: 50 });
    expect(await colors()).toEqual({ a5: 50 });
    await deploy({ a5: 1 }, { firstColor: 70 });
    expect(await colors()).toEqual({ a5: 71 });
  });

  test("give way to an operator's policy or a named colour only while they have no policy", async () => {
    const { deploy, putDemands, colors, policies, list } = await start(named("a1", "a2", "a3"));
    await deploy({ a3: 1 });
    await policies.createPolicy({ policy: { name: "gold", from: "a", to: "z", color: 1_000 } });
    await putDemands([...named("a1", "a2", "a3"), laneDemand("a8", 1, 1_001), laneDemand("a9", 1, 1_002)]);
    await deploy({ a1: 1, a2: 1, a3: 1, a8: 2, a9: 1 });
    expect(await colors()).toEqual({ gold: 1_000, a8: 1_001, a3: 1_002, a1: 1_003, a2: 1_004 });
    expect((await list()).policies.find(({ color }) => color === 1_002).demands).toEqual(["a3", "a9"]);
  });

  test("are read from the policies of a deployment that stored none", async () => {
    const { bus, deploy, putDemands, colors, policies } = await start(named("a3", "a5"));
    await deploy({ a5: 1 }, { firstColor: 50 });
    await new PolicyTable(bus, network).transact((_, edits) => edits.set(COLORS_KEY, undefined), {});
    await putDemands(named("a1", "a2", "a3", "a5"));
    expect(await policies.deployPlan({})).toMatchObject({ created: [], deleted: [], unchanged: 1 });
    expect(await colors()).toEqual({ a5: 51 });
  });
});

describe("steps", () => {
  test("each waits for the routers, and a dry run shows them", async () => {
    const { install, routers, lanes, lists, completes, policies } = await startDeployed();
    for (const router of Object.values(routers)) router.isStalled = true;
    const plan = await install(SHIFTED);
    await lists({ plan, progress: { step: 1, steps: 3, waitingFor: ["c"], stopReason: "" }, order: { safe: true } });
    expect(headEndsByStep(await policies.deployPlan({ dryRun: true }))).toEqual(["kept", "b", "a"]);
    for (const [step, name] of [..."cba"].entries()) {
      await eventually(() => expect(routers[name].received).toHaveLength(2));
      await lists({ progress: { step: step + 1, waitingFor: [name] } });
      expect(Object.values(routers).filter(({ received }) => received.length === 2)).toHaveLength(step + 1);
      routers[name].confirm();
    }
    await completes(plan);
    expect(lanes()).toEqual(SHIFTED);
  });

  test("without routers are all stored before the call returns", async () => {
    const { deploy, install, policies, list, retire } = await start();
    await deploy(START);
    await retire();
    await install(SHIFTED);
    expect(headEndsByStep(await policies.deployPlan({}))).toEqual(["c", "b", "a"]);
    const listed = await list();
    expect(listed.progress).toBeUndefined();
    expect(listed.policies.map(({ segments }) => segments[1].link).sort()).toEqual(["lane2", "lane3", "lane4"]);
  });

  test("do not wait for a head-end that has no session", async () => {
    const { connect, deploy, lanes } = await start();
    for (const name of "ab") connect(name);
    await deploy(START);
    await deploy(SHIFTED);
    expect(lanes()).toEqual({ a: 2, b: 3 });
  });

  test("count an operator's policy among the loads", async () => {
    const { deploy, install, policies, retire } = await start([
      laneDemand("a", 40),
      laneDemand("b", 40),
      laneDemand("c", 40, 7),
    ]);
    await deploy({ a: 1, b: 2 });
    await retire();
    await install({ a: 2, b: 3 });
    expect(headEndsByStep(await policies.deployPlan({ dryRun: true }))).toEqual(["a,b"]);
    const constraints = { excludeLinks: ["lane0", "lane1", "lane3", "lane4"] };
    await policies.createPolicy({ policy: { name: "gold", from: "c", to: "z", color: 7, constraints } });
    expect(headEndsByStep(await policies.deployPlan({ dryRun: true }))).toEqual(["b", "a"]);
  });

  test("say so when no order is safe, and are taken all the same", async () => {
    const { install, lists, lanes } = await startDeployed();
    const plan = await install({ a: 2, b: 1, c: 3 });
    await lists({
      plan,
      progress: undefined,
      order: { safe: false, overloads: [{ utilization: expect.closeTo(1.6) }] },
    });
    expect(lanes()).toEqual({ a: 2, b: 1, c: 3 });
  });

  test("stop at a refusal, and go on once the router takes the route", async () => {
    const { install, routers, lanes, lists, completes, policies } = await startDeployed();
    routers.b.refusal = "it is full";
    const plan = await install(SHIFTED);
    const stopReason = expect.stringMatching(/^"b" did not take plan-\w+: it is full$/);
    await lists({
      progress: { step: 2, stopReason },
      refused: [{ demands: ["b"], reason: "it is full", headEnd: "b" }],
    });
    expect(lanes()).toEqual({ a: 1, b: 2, c: 4 });
    // b's row says lane 3, but the order starts from lane 2, which its router holds.
    expect(headEndsByStep(await policies.deployPlan({ dryRun: true }))).toEqual(["kept", "a"]);
    routers.b.refusal = undefined;
    await policies.deployPlan({});
    await completes(plan);
    expect(lanes()).toEqual(SHIFTED);
    await lists({ refused: [] });
  });

  test("stop when a router does not answer in time, and go on when it does", async () => {
    const { install, routers, lanes, lists, completes, policies } = await startDeployed();
    await policies.deployPlan({ stepTimeoutMs: 50 });
    routers.c.isStalled = true;
    const plan = await install(SHIFTED);
    await lists({
      progress: { step: 1, stopReason: '"c" did not answer within 0.05 s' },
      refused: [{ demands: ["c"] }],
    });
    expect([routers.a.received.length, routers.b.received.length]).toEqual([1, 1]);
    routers.c.confirm();
    await completes(plan);
    await eventually(() => expect(lanes()).toEqual(SHIFTED));
    await lists({ refused: [] });
  });

  test("stop for a router that is lost in the middle, until an operator goes on without it", async () => {
    const { install, routers, lanes, lists, completes, policies } = await startDeployed();
    await policies.deployPlan({ stepTimeoutMs: 300 });
    routers.c.isStalled = true;
    const plan = await install(SHIFTED);
    await lists({ progress: { waitingFor: ["c"] } });
    await routers.c.disconnect();
    await lists({ progress: { step: 1, stopReason: expect.stringContaining('"c" did not answer') } });
    await eventually(async () => {
      const { policies: listed } = await policies.listPolicies({});
      expect(listed.find(({ from }) => from === "c").status.detail).toBe("the router has no session");
    });
    await policies.deployPlan({ stepTimeoutMs: 20_000 });
    await completes(plan);
    expect(lanes()).toMatchObject({ a: 2, b: 3 });
  });

  test("give way to a rollback in the middle, which undoes them in reverse", async () => {
    const { install, routers, lanes, lists, completes } = await startDeployed();
    routers.b.isStalled = true;
    await install(SHIFTED);
    await eventually(() => expect(routers.b.received).toHaveLength(2));
    const plan = await install(START);
    // b may be on lane 3 by now, so c cannot return there yet.
    await lists({ plan, progress: { step: 1, steps: 2, waitingFor: ["b"] } });
    expect(routers.c.received).toHaveLength(2);
    routers.b.isStalled = false;
    routers.b.confirm();
    await completes(plan);
    expect(lanes()).toEqual(START);
    expect(routers.a.received).toHaveLength(1);
  });

  test("keep the colours of later steps from operators' policies", async () => {
    const { connect, deploy, install, lists, policies } = await start();
    const router = connect("c");
    await deploy({ b: 2, c: 3 });
    router.isStalled = true;
    await install({ a: 3, b: 2, c: 4 });
    await lists({ progress: { steps: 2 } });
    const policy = { name: "gold", from: "a", to: "z", color: 1_000 };
    await expect(policies.createPolicy({ policy })).rejects.toMatchObject({ code: "FAILED_PRECONDITION" });
  });

  test("wait for the routers of other replicas, and outlive the replica that began them", async () => {
    const { addReplica, connect, deploy, install, lanes, lists, completes, retire } = await start();
    const remote = addReplica(new MemorySouthbound({ confirms: true }));
    for (const name of "abc") connect(name, 8, remote.southbound);
    await deploy(START);
    await retire();
    await remote.policies.deployPlan({});
    await remote.retire();

    const bystander = addReplica(undefined);
    const successor = addReplica(remote.southbound);
    const router = remote.southbound.routers.get(addressOf("c"));
    router.isStalled = true;
    const plan = await install(SHIFTED);
    await bystander.policies.deployPlan({});
    await lists({ plan, progress: { step: 1, waitingFor: ["c"] } });
    await Promise.all([bystander.retire(), successor.retire()]);
    router.confirm();
    expect(lanes()).toEqual({ ...START, c: 4 });
    addReplica(remote.southbound);
    await completes(plan);
    expect(lanes()).toEqual(SHIFTED);
  });

  test("keep every lane within its limit, however the routers' confirmations interleave", async () => {
    const random = new Random(7);
    const demands = HEAD_ENDS.flatMap((from) => [1, 2].map((n) => laneDemand(from + n, 25 + random.below(40), n)));
    const { connect, install, policies, routers, list } = await start(demands);
    for (const name of HEAD_ENDS) connect(name).isStalled = true;
    await policies.deployPlan({});
    const loadsOf = (laneOfDemand) => {
      const loads = new Array(LANES).fill(0);
      for (const demand of demands) loads[laneOfDemand(demand)] += demand.bandwidthMbps;
      return loads;
    };
    const held = ({ from, color }) => laneOf(routers[from].held().find((path) => path.color === color)?.labels);
    let inSteps = 0;
    for (let round = 0; round < 15 * CASES; round++) {
      const wanted = Object.fromEntries(demands.map(({ name }) => [name, random.below(LANES)]));
      const [before, after] = [loadsOf(held), loadsOf(({ name }) => wanted[name])];
      const plan = await install(wanted);
      const peaks = [...before];
      let listed = await list();
      for (; listed.plan !== plan || listed.progress; listed = await list()) {
        routers[HEAD_ENDS[random.below(HEAD_ENDS.length)]].confirm();
        for (const [lane, load] of loadsOf(held).entries()) peaks[lane] = Math.max(peaks[lane], load);
        await new Promise(setImmediate);
      }
      expect(demands.map(held)).toEqual(Object.values(wanted));
      const overloaded = peaks.flatMap((peak, lane) =>
        peak > Math.max(100, before[lane], after[lane]) ? `lane${lane}` : [],
      );
      expect(listed.order.overloads.map(({ link }) => link)).toEqual(expect.arrayContaining(overloaded));
      if (listed.order.safe && listed.order.steps > 1) inSteps++;
    }
    expect(inSteps).toBeGreaterThan(5);
  });
});

describe("a router that goes on failing", () => {
  const FAULTS = [
    ["refuses", { refusal: "it is full" }],
    ["is silent", { isStalled: true }],
  ] as const;
  const stopped = { progress: { stopReason: expect.stringContaining('"b" did not') } };

  /** b and the others each have two demands on two lanes, and the routers hold them. */
  async function startWithTwoEach() {
    const names = ["a1", "a2", "b1", "b2", "c1", "c2"];
    const suite = await start(names.map((name) => laneDemand(name, 10)));
    for (const name of "abc") suite.connect(name);
    const all = Object.fromEntries(names.map((name) => [name, Number(name[1])]));
    await suite.deploy(all);
    await suite.policies.deployPlan({ stepTimeoutMs: 500 });
    const counts = () => Object.values(suite.routers).map((router) => router.held().length);
    return { ...suite, all, counts };
  }

  test.each(FAULTS)("and %s stops one deployment, but no later plan, rollback or stop", async (_, fault) => {
    const { routers, all, install, lists, completes, counts, policies } = await startWithTwoEach();
    Object.assign(routers.b, fault);
    await lists({ plan: await install({ ...all, b1: 0 }), ...stopped });
    await completes(await install({ ...all, a1: 0, b1: 0, b2: 3 }));
    expect(counts()).toEqual([1, 2, 2]);
    await completes(await install({ c1: 1 }));
    expect(counts()).toEqual([0, 2, 1]);
    await policies.deployPlan({ stop: true });
    await lists({ progress: undefined });
    expect(counts()).toEqual([0, 2, 0]);
  });

  test.each(FAULTS)("and %s is not asked to confirm the removal of what it never held", async (_, fault) => {
    const { connect, policies, install, lists, completes, lanes } = await start();
    connect("a");
    Object.assign(connect("b"), fault);
    await policies.deployPlan({ stepTimeoutMs: 500 });
    await install({ b: 1 });
    await lists(stopped);
    await completes(await install({ a: 1 }));
    await completes(await install({ a: 2 }));
    expect(lanes()).toEqual({ a: 2, b: 0 });
  });

  test("keeps its list in the order of the others' changes", async () => {
    const sizes = { a: 40, b: 50, c: 40 };
    const suite = await start(Object.entries(sizes).map(([name, mbps]) => laneDemand(name, mbps)));
    const { connect, deploy, install, lists, completes, routers, lanes } = suite;
    for (const name of "abc") connect(name);
    await deploy({ a: 1, b: 2, c: 2 });
    routers.b.refusal = "it is full";
    await install({ a: 1, c: 2 });
    await lists(stopped);
    // Without b on lane 2, a and c could move at once.
    routers.c.isStalled = true;
    const plan = await install({ a: 2, c: 3 });
    await lists({ plan, progress: { step: 1, steps: 2, waitingFor: ["c"] }, order: { safe: true } });
    expect(routers.a.received).toHaveLength(1);
    await eventually(() => expect(routers.c.received).toHaveLength(2));
    routers.c.confirm();
    await completes(plan);
    expect(lanes()).toEqual({ a: 2, b: 2, c: 3 });
  });

  test("makes its changes last, and the link that suffers from that is named", async () => {
    const { install, lists, routers, lanes, putDemands } = await startDeployed();
    await putDemands([...[..."abc"].map((name) => laneDemand(name)), laneDemand("b2", 1)]);
    routers.b.refusal = "it is full";
    await install({ ...START, b2: 4 });
    await lists(stopped);
    const plan = await install(SHIFTED);
    await lists({ plan, progress: undefined });
    expect(lanes()).toEqual({ a: 2, b: 2, c: 4 });
    await lists({ order: { safe: false, overloads: [{ link: "lane2", utilization: expect.closeTo(1.6) }] } });
  });
});

test("policies follow their demands' ends and colours without a new plan", async () => {
  const { putDemands, routers, connect, lists } = await startDeployed();
  connect("d");
  const colorsHeld = () => Object.values(routers).map((router) => router.held().map(({ color }) => color));
  await putDemands([laneDemand("a", 80, 7), { ...laneDemand("b"), from: "d" }]);
  await eventually(() => expect(colorsHeld()).toEqual([[7], [], [], [1_000]]));
  await putDemands([{ ...laneDemand("a"), to: "s" }]);
  await lists({ policies: [], skipped: [{ reason: "its route was made for other ends" }], refused: [] });
  expect(colorsHeld().flat()).toEqual([]);
});

describe("a refusal", () => {
  test("by a router outlasts its plan, and ends when that router reconnects", async () => {
    const { connect, install, policies, lists, completes, list, lanes } = await start();
    const router = connect("a");
    router.refusal = "it is full";
    await install({ a: 1 });
    await policies.deployPlan({});
    const refused = [{ demands: ["a"], headEnd: "a" }];
    await lists({ refused });
    await completes(await install({}));
    connect("b");
    await completes(await install({ a: 1, b: 2 }));
    expect(await list()).toMatchObject({ refused, skipped: [{ demands: ["a"] }], policies: [{ from: "b" }] });
    await router.disconnect();
    connect("a");
    await lists({ refused: [], skipped: [] });
    await eventually(() => expect(lanes()).toEqual({ a: 1, b: 2 }));
  });

  test("is not made of a session's MSD, which leaves routes out until the router has a larger one", async () => {
    const { connect, deploy, lists, policies, lanes } = await start();
    await deploy({ a: 1 });
    connect("a", 1);
    const leftOut = { policies: [], skipped: [{ demands: ["a"] }], refused: [], progress: undefined };
    await lists(leftOut);
    expect(await policies.deployPlan({})).toMatchObject({ created: [] });
    connect("a", 2);
    await lists({ skipped: [], progress: undefined });
    await eventually(() => expect(lanes()).toEqual({ a: 1 }));
  });

  const [a, , , , s] = LANE_TOPOLOGY.nodes;
  test.each([
    ["a segment has no label", s, { sidIndex: undefined }],
    ["an end has no address", a, { address: undefined }],
    ["the head-end cannot impose so many labels", a, { maxSegments: 1 }],
  ])("because %s ends when the network allows the route", async (reason, node, fault) => {
    const { topology, deploy, install, completes, list, lists } = await start();
    await topology.updateNetwork({ name: network, putNodes: [{ ...node, ...fault }] });
    await deploy({ a: 1 });
    await completes(await install({}));
    await topology.updateNetwork({ name: network, changes: [{ name: "lane4", down: true }] });
    await completes(await install({}));
    expect(await list()).toMatchObject({ skipped: [], refused: [{ demands: ["a"], reason, headEnd: "" }] });
    await topology.updateNetwork({ name: network, putNodes: [node] });
    await lists({ refused: [] });
  });

  test("is not made of demands that share a colour, whose routes are deployed once they no longer do", async () => {
    const { deploy, putDemands, lists } = await start([laneDemand("a1", 1, 5), laneDemand("a2", 1, 5)]);
    await deploy({ a1: 1 });
    await lists({ refused: [], skipped: [{ demands: ["a1", "a2"] }], policies: [] });
    await putDemands([laneDemand("a1", 1, 5), laneDemand("a2", 1, 6)]);
    await lists({ refused: [], skipped: [], policies: [{ demands: ["a1"] }] });
  });

  test("is not made of a route that a failure breaks, which the next plan can repair", async () => {
    const { topology, lanes, list, lists } = await startDeployed();
    await topology.updateNetwork({ name: network, changes: [{ name: "lane1", down: true }] });
    await eventually(() => expect(lanes().a).toBe(0));
    await lists({ progress: undefined });
    expect((await list()).refused).toEqual([]);
  });
});

test("a step's time limit is checked", async () => {
  const { policies } = await start();
  await expect(policies.deployPlan({ stepTimeoutMs: 0 })).rejects.toThrow(/stepTimeoutMs: must be above 0/);
});
