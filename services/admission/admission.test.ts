import fc from "fast-check";
import { expect, onTestFinished, test } from "vitest";
import { AdmissionAlgorithm, createClient, Reservation } from "#api";
import { buildNetwork } from "#network";
import { EmbeddedBus, MemoryStore, SILENT_LOG, TABLES, TableCopy } from "#runtime";
import { createTopologyServices } from "#services/topology";
import { sample } from "../../packages/routing/checks.fixture.js";
import { Oracle } from "../../packages/routing/oracle.fixture.js";
import { copyNetwork } from "../topology/copy-network.fixture.js";
import { createAdmissionService } from "./index.js";

const network = "n";
const LFID = { algorithm: AdmissionAlgorithm.ADMISSION_ALGORITHM_LFID };
const MIN_HOP = { algorithm: AdmissionAlgorithm.ADMISSION_ALGORITHM_MIN_HOP };

/** From a to c through b, or the longer way through d and e. */
const topology = {
  nodes: [..."abcde"].map((name, sidIndex) => ({ name, sidIndex })),
  links: ["a-b", "b-c", "a-d", "d-e", "e-c", "b-a"].map((name) => ({
    name,
    from: name[0],
    to: name[2],
    cost: 1,
    delayUs: 10,
    capacityMbps: name.includes("b") ? 100 : 110,
  })),
};

/** Starts the services of one process. Replicas share the store. */
async function replica(store) {
  const bus = new EmbeddedBus();
  const admission = createAdmissionService({ bus, log: SILENT_LOG, followsNetworks: true });
  const services = [...createTopologyServices({ bus, store, log: SILENT_LOG }), admission];
  for (const service of services) await bus.serve(service);
  const client = createClient(bus, async () => {
    await admission.retire();
    await bus.close();
    await Promise.all(services.map((service) => service.close()));
  });
  onTestFinished(client.close);
  return { ...client, bus };
}

async function start() {
  const store = new MemoryStore();
  const client = await replica(store);
  await client.topology.putNetwork({ name: network, topology });
  return {
    store,
    client,
    reserve: (id, bandwidthMbps, more = {}) =>
      client.admission.reserve({ network, id, from: "a", to: "c", bandwidthMbps, ...more }),
    setDown: (name, down) => client.topology.updateNetwork({ name: network, changes: [{ name, down }] }),
  };
}
const linksOf = ({ links }) => links.map(({ link }) => link);
const idsOf = ({ reservations }) => reservations.map(({ id }) => id);

test("a reservation is idempotent by its id, and a release frees its room", async () => {
  const { client, reserve } = await start();
  const first = await reserve("x", 80);
  expect(first).toMatchObject({
    accepted: true,
    repeated: false,
    reservation: { segments: [{ node: "c", label: 16_002 }] },
  });
  expect(await reserve("x", 80)).toEqual({ ...first, repeated: true });
  await expect(reserve("x", 81)).rejects.toMatchObject({ code: "FAILED_PRECONDITION" });
  expect(linksOf((await reserve("y", 80)).reservation)).toEqual(["a-d", "d-e", "e-c"]);
  expect((await reserve("z", 80)).accepted).toBe(false);
  for (const released of [true, false])
    expect(await client.admission.release({ network, id: "x" })).toMatchObject({ released });
  expect((await reserve("z", 80)).accepted).toBe(true);
});

test("a set-up returns the reroutes that it caused, and again when it is repeated", async () => {
  const { reserve } = await start();
  await reserve("x", 60, { policy: MIN_HOP });
  for (const repeated of [false, true]) {
    const answer = await reserve("y", 60, { from: "b", maxDelayUs: 10, policy: LFID });
    expect(answer).toMatchObject({ accepted: true, repeated });
    expect(answer.reroutes.map((each) => [each.id, ...linksOf(each)])).toEqual([["x", "a-d", "d-e", "e-c"]]);
  }
});

test("a failed link's reservations are rerouted or reported without a call, and return once there is room", async () => {
  const { client, reserve, setDown } = await start();
  await reserve("moves", 40);
  await reserve("bounded", 40, { maxDelayUs: 20, policy: MIN_HOP });
  const watch = client.admission.watchReservations({ network })[Symbol.asyncIterator]();
  const next = async () => (await watch.next()).value;
  expect(await next()).toMatchObject({ whole: true, sequence: 2, reservations: [{ id: "moves" }, { id: "bounded" }] });
  await setDown("b-c", true);
  expect((await next()).reservations.map((each) => [each.id, each.broken, linksOf(each)])).toEqual([
    ["moves", false, ["a-d", "d-e", "e-c"]],
    ["bounded", true, []],
  ]);
  await setDown("b-c", false);
  expect((await next()).reservations).toContainEqual(expect.objectContaining({ id: "bounded", broken: false }));
  await client.admission.release({ network, id: "moves" });
  const resumed = client.admission.watchReservations({ network, afterSequence: 4 })[Symbol.asyncIterator]();
  for (const message of [await next(), (await resumed.next()).value])
    expect(message).toMatchObject({ whole: false, sequence: 5, released: ["moves"] });
  await client.topology.deleteNetwork({ name: network });
  await expect(next()).rejects.toMatchObject({ code: "NOT_FOUND" });
  await client.topology.putNetwork({ name: network, topology });
  expect((await client.admission.listReservations({ network })).reservations).toEqual([]);
});

const stopsOf = ({ segments }) => segments.map(({ node, link }) => node ?? link);

test("an explicit route keeps its links when costs change, and moves once no list takes them", async () => {
  const { client, reserve } = await start();
  const update = (fields) => client.topology.updateNetwork({ name: network, ...fields });
  const now = async () => (await client.admission.getReservation({ network, id: "x" })).reservation;
  expect(stopsOf((await reserve("x", 40, { policy: MIN_HOP })).reservation)).toEqual(["c"]);
  await update({ changes: [{ name: "a-b", cost: 2 }] });
  expect([stopsOf(await now()), linksOf(await now())]).toEqual([
    ["b", "c"],
    ["a-b", "b-c"],
  ]);
  await update({ changes: [{ name: "a-b", cost: 3 }], putNodes: [{ name: "a", sidIndex: 0, maxSegments: 1 }] });
  expect([stopsOf(await now()), linksOf(await now())]).toEqual([["c"], ["a-d", "d-e", "e-c"]]);
});

test("a route that was stored link by link stays so, unless its head-end cannot impose that", async () => {
  const { client } = await start();
  const links = topology.links.map((link, at) => ({ ...link, adjacencyLabel: 24_000 + at }));
  const nodes = topology.nodes.map((node) => ({ ...node, maxSegments: 2 }));
  await client.topology.putNetwork({ name: network, topology: { nodes, links } });
  const row = (id, ...names) => {
    const segments = names.map((link) => ({ link, label: links.find(({ name }) => name === link).adjacencyLabel }));
    const fields = { id, from: "a", to: "c", bandwidthMbps: 1, policy: MIN_HOP, segments };
    return [id, Reservation.fromPartial({ ...fields, links: names.map((link) => ({ link, share: 1 })) })];
  };
  const stored = new TableCopy(client.bus, Reservation, { network, table: TABLES.reservations });
  await stored.refresh();
  await stored.write(new Map([row("x", "a-b", "b-c"), row("y", "a-d", "d-e", "e-c")]));
  const { reservations } = await client.admission.listReservations({ network });
  expect(reservations.map((each) => [stopsOf(each), linksOf(each)])).toEqual([
    [
      ["a-b", "b-c"],
      ["a-b", "b-c"],
    ],
    [
      [expect.stringMatching(/^[de]$/), "c"],
      ["a-d", "d-e", "e-c"],
    ],
  ]);
});

test.each([{}, MIN_HOP])("repairs keep the rules of %j, which may outlive what they name", async (policy) => {
  const { store, client, reserve, setDown } = await start();
  const rules = { constraints: { excludeLinks: ["a-b", "b-a"] } };
  expect(linksOf((await reserve("x", 40, { policy, rules })).reservation)).toEqual(["a-d", "d-e", "e-c"]);
  expect((await reserve("x", 40, { policy, rules })).repeated).toBe(true);
  await expect(reserve("x", 40, { policy })).rejects.toMatchObject({ code: "FAILED_PRECONDITION" });
  const { admission } = await replica(store);
  const now = async () => (await admission.getReservation({ network, id: "x" })).reservation;
  await setDown("d-e", true);
  expect(await now()).toMatchObject({ broken: true });
  await client.topology.updateNetwork({ name: network, removeLinks: ["b-a"], changes: [{ name: "d-e", down: false }] });
  expect(linksOf(await now())).toEqual(["a-d", "d-e", "e-c"]);
});

test("a list that loses a SID is replaced, unless its reservation ignores SIDs", async () => {
  const { client, reserve } = await start();
  const rules = { constraints: { excludeLinks: ["a-b"] }, waypoints: ["d"] };
  await reserve("strict", 10, { rules });
  await reserve("lenient", 10, { rules, ignoreSids: true });
  await client.topology.updateNetwork({ name: network, putNodes: [{ name: "d" }] });
  const { reservations } = await client.admission.listReservations({ network });
  expect(reservations.map(stopsOf)).toEqual([[], ["d", "c"]]);
  expect(await reserve("new", 10, { rules })).toMatchObject({ accepted: false, blocked: true });
  expect(await reserve("large", 500)).toMatchObject({ accepted: false, blocked: false });
});

test("a link without a delay breaks only the reservations that limit their stretch", async () => {
  const { client, reserve } = await start();
  await reserve("limited", 10, { rules: { maxStretch: 1.2 } });
  await reserve("free", 10);
  const putLinks = [{ name: "c-a", from: "c", to: "a", cost: 1, capacityMbps: 10 }];
  await client.topology.updateNetwork({ name: network, putLinks });
  const { reservations } = await client.admission.listReservations({ network });
  expect(reservations.map(({ broken }) => broken)).toEqual([true, false]);
});

/** Installs a plan that leaves the demands on the IGP, or gives "web" these segments. */
async function install({ topology, plans }, demands, segments) {
  const demandSet = await topology.putDemandSet({ network, demands });
  const installed = await plans.getPlan({ network });
  const summary = {
    network: { name: network, revision: (await topology.getNetwork({ name: network })).revision },
    demandSet: { name: "default", revision: demandSet.revision },
    basePlan: installed.plan?.summary.id,
  };
  await plans.putPlan({ plan: { summary, routes: segments ? [{ demand: "web", segments }] : [] }, install: true });
}
const web = (bandwidthMbps) => [{ name: "web", from: "a", to: "c", bandwidthMbps }];
const BY_D = [{ node: "d" }, { node: "c" }];

test.each([{}, MIN_HOP])("%j leaves room for the demands once a plan is installed", async (policy) => {
  const { store, client, reserve } = await start();
  const other = await replica(store);
  const routeOf = async (mbps, admission = client.admission) => {
    const { reservation } = await admission.reserve({
      network,
      id: "x",
      from: "a",
      to: "c",
      bandwidthMbps: mbps,
      policy,
    });
    await admission.release({ network, id: "x" });
    return reservation && linksOf(reservation)[0];
  };
  await client.topology.putDemandSet({ network, demands: web(70) });
  expect([await routeOf(90), await routeOf(90, other.admission)]).toEqual(["a-b", "a-b"]);
  await install(client, web(70));
  expect([await routeOf(90), await routeOf(90, other.admission)]).toEqual(["a-d", "a-d"]);
  await install(client, web(70), BY_D);
  expect([await routeOf(90), await routeOf(105)]).toEqual(["a-b", undefined]);
  await client.topology.updateDemandSet({ network, changes: [{ name: "web", bandwidthMbps: 5 }] });
  expect(await routeOf(105)).toBe("a-d");
  expect((await reserve("x", 106, { policy })).accepted).toBe(false);
});

test("a reservation that is a demand counts once, at the greater of the two rates", async () => {
  const { store, client, reserve } = await start();
  await install(client, web(70));
  await reserve("filler", 60, { policy: MIN_HOP });
  // The demand's 70 Mbit/s would follow its reservation to the detour, which has 50 free.
  const offB = { constraints: { excludeNodes: ["b"] } };
  expect((await reserve("web", 10, { rules: offB })).accepted).toBe(false);
  expect(linksOf((await reserve("web", 50)).reservation)).toEqual(["a-b", "b-c"]);
  const fits = async ({ admission }, bandwidthMbps) => {
    const { accepted } = await admission.reserve({
      network,
      id: "probe",
      from: "b",
      to: "c",
      bandwidthMbps,
      rules: { maxStretch: 1 },
    });
    await admission.release({ network, id: "probe" });
    return accepted;
  };
  for (const each of [client, await replica(store)]) {
    expect([await fits(each, 30), await fits(each, 31)]).toEqual([true, false]);
    expect((await each.admission.listReservations({ network })).links[0]).toMatchObject({ link: "a-b", loadMbps: 50 });
  }
  await client.topology.updateDemandSet({ network, changes: [{ name: "web", bandwidthMbps: 20 }] });
  expect([await fits(client, 50), await fits(client, 51)]).toEqual([true, false]);
  await client.admission.release({ network, id: "web" });
  expect([await fits(client, 80), await fits(client, 81)]).toEqual([true, false]);
});

test("traffic displaces no reservation, but a repair needs room beside it, and waits for that", async () => {
  const { client, reserve, setDown } = await start();
  await reserve("x", 60, { policy: MIN_HOP });
  await install(client, web(90));
  await setDown("b-a", true);
  expect(linksOf((await client.admission.getReservation({ network, id: "x" })).reservation)).toEqual(["a-b", "b-c"]);
  const watch = client.admission.watchReservations({ network })[Symbol.asyncIterator]();
  const next = async () => (await watch.next()).value.reservations[0];
  await next();
  await setDown("b-c", true);
  expect(await next()).toMatchObject({ broken: true });
  await client.topology.updateDemandSet({ network, changes: [{ name: "web", bandwidthMbps: 50 }] });
  expect(linksOf(await next())).toEqual(["a-d", "d-e", "e-c"]);
}, 30_000);

test("a reservation is fetched by its id, as it stands on the newest revision", async () => {
  const { store, client, reserve, setDown } = await start();
  const { reservation } = await reserve("x", 40);
  await reserve("bounded", 40, { maxDelayUs: 20 });
  const { admission } = await replica(store);
  expect(await admission.getReservation({ network, id: "x" })).toEqual({
    reservation,
    network: { name: network, revision: 1 },
  });

  await setDown("b-c", true);
  const rerouted = await client.admission.getReservation({ network, id: "x" });
  expect(rerouted.network.revision).toBe(2);
  expect(linksOf(rerouted.reservation)).toEqual(["a-d", "d-e", "e-c"]);
  expect((await admission.getReservation({ network, id: "bounded" })).reservation).toMatchObject({
    broken: true,
    links: [],
  });
});

test("an unknown, rejected or released reservation is NOT_FOUND, and so is an unknown network", async () => {
  const { client, reserve } = await start();
  expect((await reserve("rejected", 1_000)).accepted).toBe(false);
  expect((await reserve("released", 1)).accepted).toBe(true);
  await client.admission.release({ network, id: "released" });
  for (const id of ["unknown", "rejected", "released", ""]) {
    await expect(client.admission.getReservation({ network, id })).rejects.toMatchObject({
      code: "NOT_FOUND",
      message: `the network "n" has no reservation "${id}"`,
    });
  }
  await expect(client.admission.getReservation({ network: "other", id: "x" })).rejects.toMatchObject({
    code: "NOT_FOUND",
    message: expect.stringContaining('no network named "other"'),
  });
});

test("a list without a page size gives all reservations, oldest first, and pages add up to the same", async () => {
  const { client, reserve } = await start();
  const list = (paging) => client.admission.listReservations({ network, ...paging });
  expect(await list({ pageSize: 2 })).toMatchObject({ reservations: [], nextPageToken: "" });
  // Over nine, and in descending order of id, so that neither ids nor sequences sort right as text.
  const ids = [..."lkjihgfedcba"];
  for (const id of ids) await reserve(id, 1);
  const all = await list({});
  expect([idsOf(all), all.nextPageToken]).toEqual([ids, ""]);

  for (const pageSize of [1, 5, 6, 12, 13]) {
    const pages = [await list({ pageSize })];
    while (pages.at(-1).nextPageToken) pages.push(await list({ pageSize, pageToken: pages.at(-1).nextPageToken }));
    expect(pages).toHaveLength(Math.ceil(ids.length / pageSize));
    expect(pages.flatMap(({ reservations }) => reservations)).toEqual(all.reservations);
    // The loads are those of all reservations, on every page.
    for (const { links } of pages) expect(links).toEqual(all.links);
  }
  const { nextPageToken: pageToken } = await list({ pageSize: 2 });
  expect(idsOf(await list({ pageToken }))).toEqual(ids.slice(2));
});

test("pages neither skip nor repeat a reservation while others come, go and are rerouted", async () => {
  const { store, client, reserve, setDown } = await start();
  const other = await replica(store);
  const pageAfter = ({ admission }, previous) =>
    admission.listReservations({ network, pageSize: 2, pageToken: previous?.nextPageToken });
  for (const id of "pqrstu") await reserve(id, 1, id === "t" ? { maxDelayUs: 20 } : {});

  const first = await pageAfter(client);
  expect(idsOf(first)).toEqual(["p", "q"]);
  // "q" is the one that the token names, and "r" would have come next.
  for (const id of "qr") await client.admission.release({ network, id });
  await reserve("new", 1);
  const second = await pageAfter(other, first);
  expect(idsOf(second)).toEqual(["s", "t"]);

  // This breaks "t" and reroutes the rest, which rewrites every row.
  await setDown("b-c", true);
  const third = await pageAfter(client, second);
  expect([idsOf(third), third.nextPageToken, third.network.revision]).toEqual([["u", "new"], "", 2]);

  // A token whose followers have all gone gives an empty last page.
  for (const id of ["u", "new"]) await client.admission.release({ network, id });
  expect(await pageAfter(other, second)).toMatchObject({ reservations: [], nextPageToken: "" });
});

test("a page token that no list gave is refused", async () => {
  const { client, reserve } = await start();
  await reserve("x", 1);
  await expect(client.admission.listReservations({ network, pageToken: "nonsense" })).rejects.toMatchObject({
    code: "INVALID_ARGUMENT",
    field: "pageToken",
  });
});

test("two replicas that race fill the network exactly, and an export carries the result", async () => {
  const { store, client } = await start();
  const replicas = [client, await replica(store)];
  const answers = await Promise.all(
    Array.from({ length: 500 }, (_, at) =>
      replicas[at % 2].admission.reserve({
        network,
        id: `request-${at}`,
        from: "a",
        to: "c",
        bandwidthMbps: 0.5,
        policy: MIN_HOP,
      }),
    ),
  );
  const listed = await client.admission.listReservations({ network });
  expect([answers.filter(({ accepted }) => accepted).length, listed.reservations.length]).toEqual([420, 420]);
  expect(listed.links.map(({ utilization }) => utilization)).toEqual([1, 1, 1, 1, 1]);

  const other = await replica(new MemoryStore());
  await copyNetwork(network, client.topology, other.topology);
  expect(await other.admission.listReservations({ network })).toEqual(listed);
}, 60_000);

test.each([
  [{ id: "" }, "id: "],
  [{ from: "f" }, "from: unknown node"],
  [{ to: "a" }, "to: must differ"],
  [{ bandwidthMbps: NaN }, "bandwidthMbps: must be"],
  [{ rules: { waypoints: ["f"] } }, "rules.waypoints[0]: unknown node"],
  [{ rules: { maxStretch: 0.5 } }, "rules.maxStretch: must be"],
  [{ policy: { phi: 0 } }, "policy.phi: must be"],
  [{ policy: { mayOverload: true } }, "policy.mayOverload: "],
  [{ policy: { ...LFID, threshold: 0.1 } }, "policy.threshold: is for fid and dylba"],
  [{ policy: { algorithm: 99 } }, "policy.algorithm: "],
])("%j is refused", async (more, message) => {
  await expect((await start()).reserve("x", 1, more)).rejects.toMatchObject({
    code: "INVALID_ARGUMENT",
    message: expect.stringContaining(message),
  });
});

const link = fc.constantFrom(...topology.links.map(({ name }) => name));
const id = fc.nat(11).map(String);
const step = fc.oneof(
  {
    weight: 12,
    arbitrary: fc.record({
      reserve: fc.record({
        id,
        from: fc.constantFrom("a", "a", "b", "d"),
        bandwidthMbps: fc.constantFrom(0.1, 25, 33.3, 60),
        policy: fc.record({ algorithm: fc.noBias(fc.nat(6)) }),
      }),
    }),
  },
  { weight: 4, arbitrary: fc.record({ release: id }) },
  {
    weight: 4,
    arbitrary: fc.record({
      change: fc.record({
        name: link,
        down: fc.constantFrom(true, false, false),
        cost: fc.constantFrom(1, 2),
        capacityMbps: fc.constantFrom(50, 100),
      }),
    }),
  },
  { weight: 1, arbitrary: fc.constant({ restart: true }) },
);

test("no sequence of set-ups, releases, failures and restarts leaks or oversubscribes capacity", async () => {
  for (const steps of sample(fc.array(fc.noBias(step), { minLength: 80, maxLength: 80 }), 3)) {
    const { store, client } = await start();
    const replicas = [client, await replica(store)];
    const held = new Set();
    for (const [at, { reserve, release, change, restart }] of steps.entries()) {
      const { admission, topology: stored } = replicas[at % 2];
      if (reserve && !held.has(reserve.id)) {
        const { accepted } = await admission.reserve({ network, to: "c", ...reserve });
        if (accepted) held.add(reserve.id);
      }
      if (release) {
        expect((await admission.release({ network, id: release })).released).toBe(held.has(release));
        held.delete(release);
      }
      if (change) await stored.updateNetwork({ name: network, changes: [change] });
      if (restart) replicas[at % 2] = await replicas[at % 2].close().then(() => replica(store));

      const { reservations, links: reported } = await replicas[1 - (at % 2)].admission.listReservations({ network });
      const { graph, nodes, links } = buildNetwork((await replicas[0].topology.getNetwork({ name: network })).topology);
      const oracle = new Oracle(graph);
      const loads = links.names.map(() => 0);
      expect(new Set(reservations.map((each) => each.id))).toEqual(held);
      for (const { from, segments, bandwidthMbps } of reservations.filter(({ broken }) => !broken)) {
        const list = segments.map((segment) => (segment.node ? nodes.find(segment.node) : ~links.find(segment.link)));
        expect(oracle.canFollow(nodes.find(from), nodes.find("c"), list)).toBe(true);
        for (const [each, share] of oracle.shares(nodes.find(from), list).entries())
          loads[each] += share * bandwidthMbps;
      }
      expect(oracle.peak(loads)).toBeLessThanOrEqual(1 + 1e-9);
      for (const [each, name] of links.names.entries())
        expect(reported.find((load) => load.link === name)?.loadMbps ?? 0).toBeCloseTo(loads[each], 9);
    }
  }
}, 60_000);
