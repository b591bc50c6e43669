import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { parse, parseAllDocuments } from "yaml";
import { parseAddress } from "#api";
import { isExposed } from "#runtime";
import { freePort, runNats } from "../../packages/runtime/nats/server.fixture.js";
import { BIN, DEMANDS, file, scratch, srteJson, start, TOPOLOGY } from "../cli.fixture.js";
import { certificate } from "../cluster.fixture.js";

// There is no container engine in the tests. Each container's arguments and variables run as a local process, with
// its addresses moved to loopback and its files to a scratch folder.

const LONG = { timeout: 180_000 };
const read = (path) => readFileSync(`deploy/${path}`, "utf8");
const moved = (text, places) =>
  Object.entries(places).reduce((result, [from, to]) => result.replaceAll(from, to), `${text}`);

async function runContainer(args, variables, places) {
  const tls = variables.SRTE_TLS_CERT && {};
  const isGuarded = !isExposed(parseAddress(variables.SRTE_METRICS_LISTEN), { tls, tokens: variables.SRTE_TOKENS });
  expect(isGuarded || variables.SRTE_INSECURE === "1").toBe(true);
  const local = { "0.0.0.0:50051": "127.0.0.1:0", "0.0.0.0:9464": "127.0.0.1:0", ...places };
  const env = Object.entries(variables).map(([name, value]) => `${name}=${value}`);
  const server = start(
    "env",
    [...env, process.execPath, BIN, ...args].map((text) => moved(text, local)),
  );
  const [, address, monitor] = await server.printed("stdout", /listening on (\S+)\nmetrics on (\S+)\n/);
  return { ...server, address, monitor };
}

async function useSuite(server, roles) {
  expect((await srteJson("status", ...server)).replicas.flatMap((each) => each.roles).sort()).toEqual(
    [...roles].sort(),
  );
  await srteJson("network", "put", "n", ...TOPOLOGY, ...DEMANDS, ...server);
  expect((await srteJson("optimize", "--network", "n", ...server)).maxUtilization).toBe(0.75);
  expect((await srteJson("path", "--network", "n", "--from", "a", "--to", "b", ...server)).paths).toHaveLength(1);
}

test("the Compose file's commands make a working suite", LONG, async () => {
  const { nats, ...services } = parse(read("compose.yaml"), { merge: true }).services;
  const port = `${await freePort()}`;
  await runNats(
    nats.command.map((text) => moved(text, { 4222: port, "0.0.0.0": "127.0.0.1", "/data": scratch("compose") })),
  );
  const running = await Promise.all(
    Object.values(services).map(({ command, environment }) =>
      runContainer(command, environment, { "nats:4222": `127.0.0.1:${port}` }),
    ),
  );
  await useSuite(["--server", running.at(-1).address], Object.keys(services));
  const [, , ...check] = services.path.healthcheck.test.map((text) =>
    moved(text, { "127.0.0.1:9464": running[1].monitor }),
  );
  expect((await start(process.execPath, check).ended).status).toBe(0);
  for (const { child } of running) child.kill("SIGKILL");
});

test("the Kubernetes manifests' settings make a working, guarded suite on a NATS cluster", LONG, async () => {
  const { resources } = parse(read("kubernetes/kustomization.yaml"));
  const objects = resources.flatMap((name) =>
    parseAllDocuments(read(`kubernetes/${name}`)).map((document) => document.toJS()),
  );
  const containersOf = (kind) =>
    objects.filter((each) => each.kind === kind).map(({ spec }) => spec.template.spec.containers[0]);
  const variablesOf = ({ env }) =>
    Object.fromEntries(env.map(({ name, value = "" }) => [name, value.replace("$(PASSWORD)", "0f1e2d")]));
  const scaled = objects
    .filter(({ kind }) => kind === "HorizontalPodAutoscaler")
    .map(({ spec }) => spec.scaleTargetRef.name);
  expect(scaled).toEqual(["path", "optimizer", "analysis"]);

  const { cert, key } = certificate("gateway");
  const token = "0123456789abcdef";
  const places = {
    "/secrets/tls/tls.crt": cert,
    "/secrets/tls/tls.key": key,
    "/secrets/tokens/tokens": file("tokens", `write ${token}`),
  };
  const pods = ["nats-0", "nats-1", "nats-2"];
  for (const pod of pods)
    for (const port of [4222, 6222, 8222]) places[`${pod}.nats:${port}`] = `127.0.0.1:${await freePort()}`;
  const [nats] = containersOf("StatefulSet");
  await Promise.all(
    pods.map((pod) => {
      const local = { "0.0.0.0": `${pod}.nats`, "/data": scratch(pod), "/etc/nats": "deploy/kubernetes", ...places };
      const env = Object.entries(variablesOf(nats)).map(([name, value]) => [name, moved(value, local)]);
      return runNats(
        nats.args.map((text) => moved(text, local)),
        { ...Object.fromEntries(env), NATS_NAME: pod },
      );
    }),
  );
  const containers = containersOf("Deployment");
  const running = await Promise.all(containers.map((each) => runContainer(each.args, variablesOf(each), places)));
  const server = ["--server", running.at(-1).address, "--tls-ca", cert, "--token-file", file("token", token)];
  await useSuite(
    server,
    containers.map(({ name }) => name),
  );
  expect((await fetch(`http://${running[0].monitor}${containers[0].readinessProbe.httpGet.path}`)).ok).toBe(true);
  for (const { child } of running) child.kill("SIGKILL");
});

test("npm run cluster starts NATS and every service, and stops them all", LONG, async () => {
  const cluster = start("env", [
    "SRTE_LISTEN=127.0.0.1:0",
    `SRTE_DATA_DIR=${scratch("local")}`,
    process.execPath,
    "deploy/local-cluster.mjs",
  ]);
  const [, address] = await cluster.printed("stdout", /listening on (\S+), with NATS/);
  try {
    await useSuite(
      ["--server", address],
      ["topology", "path", "area", "optimizer", "analysis", "admission", "gateway"],
    );
  } finally {
    cluster.child.kill("SIGTERM");
  }
  const { status, stderr } = await cluster.ended;
  expect([status, stderr.match(/suite stopped/g).length]).toEqual([0, 7]);
});
