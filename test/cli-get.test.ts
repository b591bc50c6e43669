import { beforeAll, describe, expect, test } from "vitest";
import { file, serve, srte, srteJson, triangle } from "./cli.fixture.js";

const nodes = triangle.topology.nodes.map((node, at) => ({ ...node, address: `192.0.2.${at + 1}`, sidIndex: at + 1 }));

let server: string[];
beforeAll(async () => {
  server = ["--server", (await serve("get", "--pcep-listen", "127.0.0.1:0")).address];
  const topology = file("routers.json", { ...triangle.topology, nodes });
  await srteJson("network", "put", "default", "--topology", topology, ...server);
});

describe("policy get", () => {
  const policy = (...args) => ["policy", ...args, ...server];
  beforeAll(async () => {
    await srteJson(...policy("create", "gold", "--from", "a", "--to", "b", "--color", "7"));
    await srteJson(...policy("create", "silver", "--from", "a", "--to", "c", "--color", "8"));
  });

  test("shows the one SR Policy, as a table or as JSON", async () => {
    expect((await srte(...policy("get", "silver"))).stdout).toMatch(/^POLICY .*\nsilver +a +c +8 +pending .*\n$/);
    expect(await srteJson(...policy("get", "gold"))).toMatchObject({
      policy: { name: "gold", from: "a", to: "b", color: 7, status: { state: "POLICY_STATE_PENDING" } },
    });
  });

  test("exits with 2 for an unknown name", async () => {
    expect(await srte(...policy("get", "bronze"))).toEqual({
      status: 2,
      stdout: "",
      stderr: expect.stringContaining('"bronze"'),
    });
  });

  test("says how to start the service if it is off", async () => {
    const { address } = await serve("without-pcep", "topology");
    expect(await srte("policy", "get", "gold", "--server", address)).toEqual({
      status: 3,
      stdout: "",
      stderr: expect.stringContaining("--pcep-listen"),
    });
  });
});

describe("reservation get", () => {
  const reservation = (...args) => ["reservation", ...args, "--network", "default", ...server];
  beforeAll(async () => {
    for (const id of ["one", "two"]) {
      await srteJson(...reservation("create", id, "--from", "a", "--to", "b", "--bandwidth", "70Mbps"));
    }
  });

  test("shows the one reservation, as a table or as JSON", async () => {
    expect((await srte(...reservation("get", "two"))).stdout).toMatch(/^ID .*\ntwo +a +b +70 Mbps +c > b\n$/);
    const { reservations } = await srteJson(...reservation("list"));
    expect(await srteJson(...reservation("get", "one"))).toEqual({
      reservation: reservations[0],
      network: { name: "default", revision: 1 },
    });
  });

  test("exits with 2 for an unknown id", async () => {
    expect(await srte(...reservation("get", "three"))).toEqual({
      status: 2,
      stdout: "",
      stderr: expect.stringContaining('"three"'),
    });
  });
});
