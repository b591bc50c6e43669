import { describe, expect, onTestFinished, test } from "vitest";
import { createClient, PolicyState } from "#api";
import { tedLoader } from "#queries/policy";
import { EmbeddedBus, MemoryStore, SILENT_LOG } from "#runtime";
import { createPathService } from "#services/path";
import { createTopologyServices } from "#services/topology";
import { MemorySouthbound } from "../../packages/queries/policy/memory-southbound.fixture.js";
import { addressOf, DIRECT, eventually, THROUGH_B, THROUGH_C, TOPOLOGY } from "../../test/pcep.fixture.js";
import { createPolicyService } from "./index.js";

const {
  POLICY_STATE_INSTALLED: INSTALLED,
  POLICY_STATE_PENDING: PENDING,
  POLICY_STATE_NO_PATH: NO_PATH,
  POLICY_STATE_FAILED: FAILED,
  POLICY_STATE_DELETING: DELETING,
} = PolicyState;
const GOLD = { name: "gold", from: "a", to: "d", color: 7, goal: { maxDelayUs: 4_000 } };

async function start({ confirms = true } = {}) {
  const bus = new EmbeddedBus();
  const log = SILENT_LOG;
  const others = [
    ...createTopologyServices({ bus, log, store: new MemoryStore() }),
    createPathService({ bus, threads: 1 }),
  ];
  for (const service of others) await bus.serve(service);
  const replicas = [];
  function addReplica(southbound, listRouters = undefined) {
    const replica = createPolicyService({
      bus,
      log,
      network: "default",
      loadTed: tedLoader(bus, "default"),
      southbound,
      listRouters,
    });
    replicas.push(replica);
    return { policies: createClient(replica, async () => {}).policies, retire: replica.retire };
  }
  onTestFinished(async () => {
    await Promise.all(replicas.map((replica) => replica.retire()));
    await bus.close();
    await Promise.all(others.map((service) => service.close()));
  });
  const { topology, plans } = createClient(bus, async () => {});
  await topology.putNetwork({ name: "default", topology: TOPOLOGY });
  const southbound = new MemorySouthbound({ confirms });
  const { policies, retire } = addReplica(southbound);
  const statuses = async () => (await policies.listPolicies({})).policies.map(({ status }) => status);
  return {
    topology,
    plans,
    policies,
    southbound,
    retire,
    addReplica,
    statuses,
    hasStatus: (...expected) => eventually(async () => expect(await statuses()).toMatchObject(expected)),
    change: (...changes) => topology.updateNetwork({ name: "default", changes }),
  };
}

describe.each([true, false])("over a southbound with confirms: %s", (confirms) => {
  test("a policy is installed, follows the network, and is deleted", async () => {
    const { policies, southbound, hasStatus, change } = await start({ confirms });
    await policies.createPolicy({ policy: GOLD });
    const router = southbound.connect(addressOf("a"));
    await hasStatus({ state: INSTALLED, labels: THROUGH_C });
    expect(router.held()).toEqual([{ name: "srte-gold", color: 7, endpoint: addressOf("d"), labels: THROUGH_C }]);
    await change({ name: "cd", down: true });
    await hasStatus({ state: INSTALLED, labels: DIRECT });
    await change({ name: "ad", down: true });
    await hasStatus({ state: NO_PATH, labels: [] });
    expect(router.held()).toEqual([]);
    await change({ name: "cd", down: false });
    await hasStatus({ state: INSTALLED, labels: THROUGH_C });
    await policies.deletePolicy({ name: "gold" });
    await hasStatus();
    expect(router.held()).toEqual([]);
  });
});

test("a head-end's MSD limits its policies, and its refusal or its absence is their status", async () => {
  const { policies, southbound, hasStatus } = await start();
  const router = southbound.connect(addressOf("a"), 1);
  router.refusal = "it is full";
  await policies.createPolicy({ policy: GOLD });
  await hasStatus({ state: FAILED, detail: "it is full" });
  router.refusal = undefined;
  southbound.notify(router);
  await hasStatus({ state: INSTALLED, labels: DIRECT });
  await router.disconnect();
  await hasStatus({ state: PENDING, detail: "the router has no session", labels: DIRECT });
});

test("a policy is created only once the one that had its colour and endpoint is gone", async () => {
  const { policies, southbound, hasStatus } = await start();
  const router = southbound.connect(addressOf("a"));
  await policies.createPolicy({ policy: GOLD });
  await hasStatus({ state: INSTALLED });
  router.isStalled = true;
  await policies.deletePolicy({ name: "gold" });
  await policies.createPolicy({ policy: { ...GOLD, name: "heir", goal: {} } });
  await hasStatus({ state: DELETING }, { state: PENDING, detail: "waiting for the router's report" });
  expect(router.received).toEqual(["install srte-gold", "withdraw srte-gold"]);
  router.isStalled = false;
  router.confirm();
  await hasStatus({ state: INSTALLED, labels: THROUGH_B });
});

test("a policy that is deleted while it is being created is not left on the router", async () => {
  const { policies, southbound, hasStatus } = await start();
  const router = southbound.connect(addressOf("a"));
  router.isStalled = true;
  await policies.createPolicy({ policy: GOLD });
  await eventually(() => expect(router.received).toEqual(["install srte-gold"]));
  await policies.deletePolicy({ name: "gold" });
  await hasStatus({ state: DELETING, detail: "waiting for the router's report" });
  router.isStalled = false;
  router.confirm();
  await hasStatus();
  expect(router.held()).toEqual([]);
});

test("replicas without the head-end store intent, but write no status and finish no deletion", async () => {
  const { southbound, addReplica, statuses, hasStatus, retire } = await start();
  const router = southbound.connect(addressOf("a"));
  const elsewhere = new MemorySouthbound({ confirms: true });
  elsewhere.connect(addressOf("b"));
  const bystanders = [addReplica(undefined), addReplica(elsewhere)];
  const { policies } = bystanders[0];
  await policies.createPolicy({ policy: GOLD });
  await policies.createPolicy({ policy: { ...GOLD, name: "silver", color: 8 } });
  await hasStatus({ state: INSTALLED }, { state: INSTALLED });
  router.isStalled = true;
  await policies.deletePolicy({ name: "silver" });
  await eventually(() => expect(router.received).toContain("withdraw srte-silver"));
  await Promise.all(bystanders.map((replica) => replica.retire()));
  expect(await statuses()).toMatchObject([{ state: INSTALLED }, { state: DELETING }]);
  await retire();
  const detail = "the router has no session";
  expect(await statuses()).toMatchObject([
    { state: PENDING, detail },
    { state: DELETING, detail },
  ]);
});

test("a plan's list that is deeper than the session's MSD is left out", async () => {
  const { topology, plans, policies, southbound, addReplica } = await start();
  await topology.putDemandSet({ network: "default", demands: [{ name: "x", from: "a", to: "d", bandwidthMbps: 1 }] });
  const summary = { network: { name: "default", revision: 1 }, demandSet: { revision: 1 } };
  await plans.putPlan({ plan: { summary, routes: [{ demand: "x", segments: [{ node: "c" }, { node: "d" }] }] } });
  const dryRun = () => policies.deployPlan({ plan: 1, dryRun: true });
  expect(await dryRun()).toMatchObject({ created: [{ color: 1_000 }], skipped: [] });
  southbound.connect(addressOf("a"), 1);
  expect(await dryRun()).toMatchObject({
    created: [],
    skipped: [{ reason: "the head-end cannot impose so many labels" }],
  });
  const withoutSouthbound = addReplica(undefined, policies.listRouters).policies;
  expect(await withoutSouthbound.deployPlan({ plan: 1, dryRun: true })).toEqual(await dryRun());
});

test("GetPolicy returns one policy with its status", async () => {
  const { policies, southbound, hasStatus } = await start();
  southbound.connect(addressOf("a"));
  await policies.createPolicy({ policy: GOLD });
  await hasStatus({ state: INSTALLED });
  await policies.deployPlan({});
  const { policy } = await policies.getPolicy({ network: "default", name: "gold" });
  expect(policy).toMatchObject({ ...GOLD, status: { state: INSTALLED, labels: THROUGH_C } });
  // The empty name is the key of the deployment's row.
  for (const name of ["silver", ""])
    await expect(policies.getPolicy({ name })).rejects.toMatchObject({ code: "NOT_FOUND" });
  await expect(policies.getPolicy({ network: "other", name: "gold" })).rejects.toMatchObject({
    code: "FAILED_PRECONDITION",
  });
});

test("ListPolicies pages by name, and skips nothing when a listed policy is deleted", async () => {
  const { policies } = await start();
  for (const [at, name] of [..."dbeac"].entries())
    await policies.createPolicy({ policy: { ...GOLD, name, color: at + 1 } });
  await policies.deployPlan({});
  const names = (page) => page.policies.map(({ name }) => name).join("");
  const first = await policies.listPolicies({ pageSize: 2 });
  await policies.deletePolicy({ name: "b" });
  const second = await policies.listPolicies({ pageSize: 2, pageToken: first.nextPageToken });
  const third = await policies.listPolicies({ pageSize: 2, pageToken: second.nextPageToken });
  expect([first, second, third, await policies.listPolicies({})].map(names)).toEqual(["ab", "cd", "e", "acde"]);
  expect(third).toMatchObject({ nextPageToken: "", plan: 0 });
  await expect(policies.listPolicies({ pageToken: "nonsense" })).rejects.toMatchObject({ code: "INVALID_ARGUMENT" });
});

test("ListRouters pages in the numeric order of addresses", async () => {
  const { policies, southbound } = await start();
  for (const address of ["127.0.1.10", addressOf("a"), "127.0.1.9"]) southbound.connect(address);
  const first = await policies.listRouters({ pageSize: 2 });
  expect(first.routers).toMatchObject([
    { address: addressOf("a"), node: "a" },
    { address: "127.0.1.9", node: "" },
  ]);
  const second = await policies.listRouters({ pageSize: 2, pageToken: first.nextPageToken });
  expect(second).toMatchObject({ routers: [{ address: "127.0.1.10" }], nextPageToken: "" });
  expect((await policies.listRouters({})).routers).toHaveLength(3);
});

test("ListRouters skips no router whose IPv6 address differs from another only by a zero", async () => {
  const { policies, southbound } = await start();
  for (const address of ["2001:db8::a1", "2001:db8::a01"]) southbound.connect(address);
  const first = await policies.listRouters({ pageSize: 1 });
  const second = await policies.listRouters({ pageSize: 1, pageToken: first.nextPageToken });
  const listed = [...first.routers, ...second.routers].map(({ address }) => address);
  expect(listed.sort()).toEqual(["2001:db8::a01", "2001:db8::a1"]);
});
