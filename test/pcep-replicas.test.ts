import { expect, onTestFinished, test } from "vitest";
import { connect, PolicyState } from "#api";
import { startNats } from "../packages/runtime/nats/server.fixture.js";
import { SimulatedRouter } from "./bench/pcep/simulated-router.js";
import { srte, startSrte } from "./cli.fixture.js";
import { addressOf, eventually, THROUGH_B, TOPOLOGY } from "./pcep.fixture.js";

const ANY_PORT = "127.0.0.1:0";

test("a policy replica stores intent, which a pcep replica elsewhere installs", async () => {
  const { url } = await startNats();
  async function serve(...args) {
    const server = startSrte("serve", ...args, "--nats", url, "--pcep-network", "lab", "--json");
    const [printed] = await server.printed("stdout", /\{[^}]*\}/);
    return { ...server, ...JSON.parse(printed) };
  }
  const main = await serve("topology", "path", "policy", "--listen", ANY_PORT, "--metrics-listen", ANY_PORT);
  const client = connect(main.listening);
  onTestFinished(() => client.close());
  const hasReplicas = (pcep, policy) =>
    eventually(async () => {
      const metrics = await (await fetch(`http://${main.metrics}/metrics`)).text();
      expect(metrics).toContain(`srte_replicas{service="pcep"} ${pcep}`);
      expect(metrics).toContain(`srte_replicas{service="policy"} ${policy}`);
    });
  const hasStatus = (status) =>
    eventually(async () =>
      expect((await client.policies.getPolicy({ name: "gold" })).policy.status).toMatchObject(status),
    );

  await hasReplicas(0, 1);
  await client.topology.putNetwork({ name: "lab", topology: TOPOLOGY });
  await client.policies.createPolicy({ policy: { name: "gold", from: "a", to: "d", color: 7 } });
  expect((await client.policies.listRouters({})).routers).toEqual([]);

  const pce = await serve("pcep", "--pcep-listen", ANY_PORT);
  await hasReplicas(1, 2);
  await new SimulatedRouter(addressOf("a")).connect(Number(pce.pcep.split(":")[1]));
  await hasStatus({ state: PolicyState.POLICY_STATE_INSTALLED, labels: THROUGH_B });
  // Either policy replica may answer.
  for (let call = 0; call < 20; call++)
    expect((await client.policies.listRouters({})).routers).toMatchObject([{ node: "a" }]);
  const { stdout } = await srte("status", "--server", main.listening);
  expect(stdout).toMatch(/pcep\W+policy/);

  pce.child.kill("SIGTERM");
  await pce.ended;
  await hasStatus({ state: PolicyState.POLICY_STATE_PENDING, detail: "the router has no session" });
  await hasReplicas(0, 1);

  // Each replica has its own sessions, and all pages must come from one of them.
  const pces = [await serve("pcep", "--pcep-listen", ANY_PORT), await serve("pcep", "--pcep-listen", ANY_PORT)];
  await hasReplicas(2, 3);
  for (const [at, node] of ["a", "b"].entries()) {
    await new SimulatedRouter(addressOf(node)).connect(Number(pces[at].pcep.split(":")[1]));
  }
  await hasStatus({ state: PolicyState.POLICY_STATE_INSTALLED });
  const pages = await Promise.all(Array.from({ length: 20 }, () => client.policies.listRouters({ pageSize: 1 })));
  expect(new Set(pages.map(({ routers }) => routers[0].address)).size).toBe(1);

  for (const { child } of pces) child.kill("SIGKILL");
  await hasReplicas(0, 1);
  await hasStatus({ state: PolicyState.POLICY_STATE_PENDING, detail: "the router has no session" });
});
