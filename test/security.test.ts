import { readFileSync } from "node:fs";
import { get } from "node:https";
import { nkeys } from "nats";
import { expect, test } from "vitest";
import { SERVICES } from "#api";
import { startNats } from "../packages/runtime/nats/server.fixture.js";
import { file, scratch, srte, srteJson, startSrte, TOPOLOGY } from "./cli.fixture.js";
import { certificate, clientOf, entriesOf, replica } from "./cluster.fixture.js";

const [server, client, stranger] = ["server", "client", "stranger"].map((name) => certificate(name));
const TLS = ["--tls-cert", server.cert, "--tls-key", server.key];
const [READ, WRITE] = ["reading-secret-0123456789", "writing-secret-0123456789"];
const TOKENS = ["--tokens", file("tokens", `# rights\r\nread ${READ} dashboard\r\n\r\nwrite ${WRITE} controller\r\n`)];
let stores = 0;
const embedded = (...args) => ["--listen", "127.0.0.1:0", "--data", scratch(`data${stores++}`), ...args];
const byName = (address) => address.replace("127.0.0.1", "localhost");

test("tokens give the right to read or to write, over TLS, and never reach the log", async () => {
  const suite = startSrte(
    "serve",
    ...embedded(...TLS, ...TOKENS, "--metrics-listen", "127.0.0.1:0", "--log-level", "debug"),
    ...["--pcep-listen", "127.0.0.1:0"],
  );
  const [, address, monitor] = await suite.printed("stdout", /listening on (\S+)\nmetrics on (\S+)\n/);
  const ca = readFileSync(server.cert);
  const as = (token) => clientOf(byName(address), { tls: { ca }, token });
  await srteJson(
    "network",
    "put",
    "n",
    ...TOPOLOGY,
    "--server",
    byName(address),
    "--tls-ca",
    server.cert,
    "--token-file",
    file("token", `${WRITE}\n`),
  );
  expect((await as(READ).path.findPath({ network: { name: "n" }, from: "a", to: "b" })).path.cost).toBe(1);
  for (const token of [undefined, `${READ}x`])
    await expect(as(token).topology.listNetworks({})).rejects.toMatchObject({ code: "UNAUTHENTICATED" });
  const reader = as(READ);
  for (const [service, { methods }] of Object.entries(SERVICES)) {
    for (const method of Object.keys(methods).filter(
      (name) => !/^(get|list|watch|find|stream|optimize|export|check|replay|simulate|evaluate|sweep)/.test(name),
    )) {
      await expect(reader[service][method]({})).rejects.toMatchObject({ code: "PERMISSION_DENIED" });
    }
  }
  await expect(clientOf(address, { token: READ }).topology.listNetworks({})).rejects.toMatchObject({
    code: "UNAVAILABLE",
  });
  const status = (path, headers = {}) =>
    new Promise((resolve) =>
      get(`https://${byName(monitor)}${path}`, { ca, headers, agent: false }, (response) =>
        resolve(response.resume().statusCode),
      ),
    );
  expect(
    await Promise.all([status("/readyz"), status("/metrics"), status("/metrics", { authorization: `Bearer ${READ}` })]),
  ).toEqual([200, 401, 200]);

  suite.child.kill("SIGTERM");
  const { stderr } = await suite.ended;
  expect(stderr).not.toContain("secret-");
  expect(entriesOf(stderr).find(({ method }) => method?.endsWith("PutNetwork"))).toMatchObject({
    client: "controller",
  });
});

test("mutual TLS admits only certificates from its authority", async () => {
  const { address } = await replica(...embedded(...TLS, "--tls-client-ca", client.cert));
  const list = (...args) => srte("network", "list", "--server", address, "--tls-ca", server.cert, ...args);
  expect(await list("--client-cert", client.cert, "--client-key", client.key)).toMatchObject({ status: 0, stderr: "" });
  expect((await list("--client-cert", stranger.cert, "--client-key", stranger.key)).status).toBe(3);
  expect((await list()).status).toBe(3);
});

test("a client refuses a trusted certificate that is for another host", async () => {
  const { cert, key } = certificate("other", "DNS:srte.invalid");
  const { address } = await replica(...embedded("--tls-cert", cert, "--tls-key", key));
  const refused = await srte("network", "list", "--server", address, "--tls-ca", cert);
  expect(refused).toMatchObject({ status: 3, stderr: expect.stringContaining("does not match") });
});

test.each([
  [["--listen", "0.0.0.0:0"], "is not a loopback address"],
  [["--listen", "0.0.0.0:0", ...TLS], "is not a loopback address"],
  [["--listen", "0.0.0.0:0", ...TOKENS], "is not a loopback address"],
  [["--metrics-listen", "0.0.0.0:0"], "is not a loopback address"],
  [["--tls-cert", server.cert, "--tls-key", client.key], "key values mismatch"],
  [["--tls-client-ca", client.cert], "--tls-client-ca needs --tls-cert"],
  [["--tokens", file("bad", `read ${READ}\n${WRITE}\n`)], 'bad: line 2: expected "read" or "write"'],
  [["--tokens", WRITE], "--tokens: cannot read the file"],
  [["--nats", `http://user:${WRITE}@127.0.0.1:1`], "the NATS address must be like"],
])("serve refuses %j", async (args, message) => {
  const { status, stderr } = await srte("serve", ...embedded(...args));
  expect({ status, stderr }).toEqual({ status: 2, stderr: expect.stringContaining(message) });
  expect(stderr).not.toContain("secret-");
});

test("NATS takes a password, a token or a key, and mutual TLS", { timeout: 120_000 }, async () => {
  const tls = `tls { cert_file: "${server.cert}", key_file: "${server.key}", ca_file: "${client.cert}", verify: true }`;
  const locked = await startNats(`${tls}\nauthorization { user: srte, password: "${WRITE}@/" }`);
  const url = (password) =>
    locked.url.replace("nats://127.0.0.1", `tls://srte:${encodeURIComponent(password)}@localhost`);
  const files = ["--nats-ca", server.cert, "--nats-cert", client.cert, "--nats-key", client.key];
  const admitted = await replica("topology", "--nats", url(`${WRITE}@/`), ...files, "--log-level", "debug");
  const refused = await Promise.all([
    srte("status", "--nats", url(READ), ...files),
    srte("status", "--nats", url(`${WRITE}@/`), ...files.slice(0, 2)),
  ]);
  expect(refused).toMatchObject([
    { status: 3, stderr: expect.stringContaining("Authorization Violation") },
    { status: 3 },
  ]);
  expect(JSON.stringify([refused, await admitted.kill("SIGTERM")])).not.toContain("secret-");

  const byToken = await startNats(`authorization { token: "${READ}" }`);
  expect((await srte("status", "--nats", byToken.url.replace("//", `//${READ}@`))).stdout).toContain("SERVICES");

  const user = nkeys.createUser();
  const byKey = await startNats(`authorization { users: [{ nkey: "${user.getPublicKey()}" }] }`);
  expect(
    (await srte("status", "--nats", byKey.url, "--nats-creds", file("seed", `${Buffer.from(user.getSeed())}\n`)))
      .stdout,
  ).toContain("SERVICES");
});
