import { setTimeout as sleep } from "node:timers/promises";
import { connect as connectNats } from "nats";
import { expect, onTestFinished, test, vi } from "vitest";
import { PlanState, resuming } from "#api";
import { generateBackbone, generateGravityDemands } from "#generate";
import { freePort, startNats, startNatsCluster } from "../../packages/runtime/nats/server.fixture.js";
import { triangle } from "../cli.fixture.js";
import { clientOf, entriesOf, replica, retrying } from "../cluster.fixture.js";

const LONG = { timeout: 240_000 };
const WRITERS = ["w0", "w1", "w2"];
const line = {
  nodes: [{ name: "a" }, { name: "b" }],
  links: WRITERS.map((name) => ({ name, from: "a", to: "b", cost: 1000, delayUs: 1 })),
};

/** Writers count their links' costs up while a reader and a watcher check every answer against what was acknowledged. */
async function startLoad(client) {
  await retrying(() => client.topology.putNetwork({ name: "n", topology: line }));
  const costsAt = new Map([[1, undefined]]);
  const acknowledged = Object.fromEntries(WRITERS.map((name) => [name, 1000]));
  const answers = [];
  const watched = [];
  const stop = new AbortController();
  let newest = 1;
  const loop = async (step) => {
    while (!stop.signal.aborted) await retrying(step).then(() => sleep(20));
  };
  const loops = WRITERS.map((name) =>
    loop(async () => {
      const cost = acknowledged[name] + 1;
      const { revision } = await client.topology.updateNetwork({ name: "n", changes: [{ name, cost }] });
      expect(costsAt.has(revision)).toBe(false);
      costsAt.set(revision, { name, cost });
      acknowledged[name] = cost;
      newest = Math.max(newest, revision);
    }),
  );
  loops.push(
    loop(async () => {
      const minRevision = newest;
      const { path, network } = await client.path.findPath({ network: { name: "n" }, from: "a", to: "b", minRevision });
      expect(network.revision).toBeGreaterThanOrEqual(minRevision);
      answers.push([network.revision, path.cost]);
    }),
  );
  const watching = new AbortController();
  const open = (last) =>
    client.topology.watchNetwork({ name: "n", afterRevision: last?.revision ?? 1 }, { signal: watching.signal });
  (async () => {
    for await (const step of resuming(open, watching.signal)) watched.push(step);
  })().catch(() => {});
  const failure = Promise.all(loops);
  failure.catch(() => {});

  return {
    /** Resolves once writes and answers flow again. */
    async progress() {
      const [writes, reads] = [costsAt.size, answers.length];
      await Promise.race([
        failure,
        vi.waitUntil(() => costsAt.size > writes + 10 && answers.length > reads + 3, 90_000),
      ]);
    },
    async verify() {
      stop.abort();
      await failure;
      const { revision, topology } = await retrying(() => client.topology.getNetwork({ name: "n" }));
      expect(Object.fromEntries(topology.links.map(({ name, cost }) => [name, cost]))).toEqual(acknowledged);
      await vi.waitUntil(() => watched.at(-1).revision === revision, 60_000);
      watching.abort();
      const costs = Object.fromEntries(WRITERS.map((name) => [name, 1000]));
      const cheapest = new Map([[1, 1000]]);
      for (const [at, { revision, changes }] of watched.entries()) {
        expect(revision).toBe(at + 2);
        if (costsAt.has(revision)) expect(changes).toMatchObject([costsAt.get(revision)]);
        costs[changes[0].name] = changes[0].cost;
        cheapest.set(revision, Math.min(...Object.values(costs)));
      }
      for (const [revision, cost] of answers) expect(cost).toBe(cheapest.get(revision));
    },
  };
}

test(
  "kill -9 of each service under load, and a restart of NATS, lose nothing and give no wrong answer",
  LONG,
  async () => {
    const nats = await startNats();
    const listen = ["--listen", `127.0.0.1:${await freePort()}`];
    const start = (role, ...args) => replica(role, "--nats", nats.url, "--keep-revisions", "2000", ...args);
    const [topology, path, gateway, ...others] = await Promise.all([
      start("topology"),
      start("path"),
      start("gateway", ...listen),
      start("topology"),
      start("path"),
    ]);
    onTestFinished(() => Promise.all(others.map((each) => each.kill())));
    const load = await startLoad(clientOf(gateway.address));
    for (const victim of [topology, path]) {
      await load.progress();
      await victim.kill();
    }
    await load.progress();
    await gateway.kill();
    others.push(await start("gateway", ...listen));
    await load.progress();
    await nats.kill();
    await sleep(1000);
    await nats.start();
    await load.progress();
    await load.verify();
  },
);

test("the same holds when the leader of a three-node cluster is killed", LONG, async () => {
  const { nodes, url } = await startNatsCluster();
  const start = (...args) => replica(...args, "--nats", url, "--keep-revisions", "2000");
  const servers = await Promise.all([
    start("topology", "path", "gateway", "--listen", "127.0.0.1:0"),
    start("topology"),
  ]);
  onTestFinished(() => Promise.all([...servers, ...nodes].map((each) => each.kill())));
  const load = await startLoad(clientOf(servers[0].address));
  await load.progress();
  const connection = await connectNats({ servers: url.split(",") });
  const { cluster, config } = await (await connection.jetstreamManager()).streams.info("KV_srte-store");
  await connection.close();
  expect(config).toMatchObject({ num_replicas: 3, allow_direct: false });
  await nodes
    .splice(
      nodes.findIndex(({ name }) => name === cluster.leader),
      1,
    )[0]
    .kill();
  await load.progress();
  await load.verify();
});

test("a long job, and a network's reaction loop, pass to another replica when theirs is killed", LONG, async () => {
  const { url } = await startNats();
  const front = await replica("topology", "gateway", "--nats", url, "--listen", "127.0.0.1:0");
  const first = await replica("optimizer", "--nats", url);
  const client = clientOf(front.address);
  const network = "t";
  await client.topology.putNetwork({ name: network, topology: triangle.topology });
  await client.topology.putDemandSet({ network, demands: triangle.demands });
  await client.plans.setReaction({ network, reaction: { threshold: 0.9 } });
  const plans = client.plans.watchPlans({ network })[Symbol.asyncIterator]();
  const nextPlan = async () => (await plans.next()).value.plan.summary;
  expect(await nextPlan()).toMatchObject({ id: 1, state: PlanState.PLAN_STATE_PROPOSED });

  const topology = generateBackbone({ nodeCount: 40, seed: 1 });
  const demands = { demands: generateGravityDemands(topology, { igpUtilization: 1.5, seed: 1 }) };
  const request = { topology, demands, algorithm: 2, timeLimitMs: 6000, gap: 0 };
  const job = client.optimizer.streamOptimize({ request })[Symbol.asyncIterator]();
  await job.next();
  const second = await replica("optimizer", "--nats", url);
  const setRate = (bandwidthMbps) =>
    client.topology.updateDemandSet({ network, changes: [{ name: "big", bandwidthMbps }] });
  await setRate(76);
  expect(await nextPlan()).toMatchObject({ id: 2 });
  await first.kill();
  await setRate(77);
  expect(await nextPlan()).toMatchObject({ id: 3, demandSet: { revision: 3 } });
  let step = (await job.next()).value;
  while (!step.final) step = (await job.next()).value;
  expect(step.result.maxUtilization).toBeLessThan(1.5);

  const log = entriesOf((await second.kill("SIGTERM")).stderr);
  expect(log.filter(({ msg }) => msg === "reacted").map(({ plan }) => plan)).toEqual([3]);
  expect(log.filter(({ method }) => method?.endsWith("StreamOptimize"))).toMatchObject([{ code: "OK" }]);
  await front.kill();
});

test("admission replicas never oversubscribe a link or lose a reservation, though one is killed", LONG, async () => {
  const nats = ["--nats", (await startNats()).url];
  const [front, first] = await Promise.all([
    replica("topology", "gateway", "--listen", "127.0.0.1:0", ...nats),
    replica("admission", ...nats),
    replica("admission", ...nats),
  ]);
  const { topology, admission } = clientOf(front.address);
  await topology.putNetwork({ name: "n", topology: triangle.topology });
  const accepted = [];
  const requester = async (name) => {
    for (let at = 0; at < 40; at++) {
      const request = { network: "n", id: `${name}-${at}`, from: "a", to: "b", bandwidthMbps: 2 };
      const response = await retrying(() => admission.reserve(request));
      if (!response.accepted) continue;
      accepted.push(request.id);
      if (accepted.length === 30) first.kill();
    }
  };
  await Promise.all(WRITERS.map(requester));
  const { reservations, links } = await retrying(() => admission.listReservations({ network: "n" }));
  expect(reservations.map(({ id }) => id).sort()).toEqual(accepted.sort());
  expect(links.map(({ loadMbps }) => loadMbps)).toEqual([100, 100, 100]);
});
