import { createServer, type RequestListener } from "node:http";
import { createServer as createTlsServer } from "node:https";
import type { AddressInfo } from "node:net";
import type { TLSSocket } from "node:tls";
import { Counter, collectDefaultMetrics, Gauge, Histogram, Registry } from "prom-client";
import type { Address } from "#api";
import type { CallMeter } from "./call-recorder.js";
import { cannotListen, type Protection } from "./listening.js";
import { type Problems, STORE_FULL } from "./problems.js";

export interface MonitorOptions extends Protection {
  readonly listen: Address;
  /** Empty while the process can do its job. */
  whyNotReady(): string[];
  readonly problems: Problems;
  /** Live processes in the whole suite, by service. */
  replicaCounts(): ReadonlyMap<string, number>;
  /** Jobs waiting and running in the whole suite, by service. */
  jobCounts(): Promise<ReadonlyMap<string, number>>;
}

export interface Monitor {
  readonly address: string;
  readonly meter: CallMeter;
  close(): void;
}

/** /metrics for Prometheus, /healthz and /readyz for probes. Probes need no token or certificate. */
export async function serveMonitor(options: MonitorOptions): Promise<Monitor> {
  const { listen, tls, tokens, whyNotReady } = options;
  const { registry, meter } = createMetrics(options);
  const answer: RequestListener = async ({ url = "", headers, socket }, response) => {
    const send = (status: number, body: string, type = "text/plain") =>
      response.writeHead(status, { "content-type": type }).end(body);
    const [path] = url.split("?");
    if (path === "/healthz") return send(200, "alive\n");
    if (path === "/readyz") {
      const reasons = whyNotReady();
      return reasons.length === 0 ? send(200, "ready\n") : send(503, `not ready\n${reasons.join("\n")}\n`);
    }
    if (path !== "/metrics") return send(404, "try /metrics, /healthz or /readyz\n");
    try {
      if (tls?.clientCa && !(socket as TLSSocket).authorized)
        return send(401, "this server needs a client certificate\n");
      tokens?.check(headers.authorization, false);
    } catch {
      return send(401, "this server needs a valid bearer token\n");
    }
    send(200, await registry.metrics(), registry.contentType);
  };
  const server = tls
    ? createTlsServer(
        {
          cert: tls.certificate,
          key: tls.key,
          ca: tls.clientCa,
          requestCert: !!tls.clientCa,
          rejectUnauthorized: false,
        },
        answer,
      )
    : createServer(answer);
  await new Promise<void>((resolve, reject) => {
    server.once("error", (cause) => reject(cannotListen(listen, cause)));
    server.listen(listen.port, listen.host.replace(/^\[|\]$/g, ""), resolve);
  });
  return {
    address: `${listen.host}:${(server.address() as AddressInfo).port}`,
    meter,
    close: () => server.close().closeAllConnections(),
  };
}

function createMetrics(options: MonitorOptions): { registry: Registry; meter: CallMeter } {
  const { whyNotReady, problems, replicaCounts, jobCounts } = options;
  const registry = new Registry();
  const registers = [registry];
  const labelNames = ["side", "method"];
  collectDefaultMetrics({ register: registry });
  const total = new Counter({
    name: "srte_calls_total",
    help: "Finished calls.",
    labelNames: [...labelNames, "code"],
    registers,
  });
  const running = new Gauge({ name: "srte_calls_in_progress", help: "Calls in progress.", labelNames, registers });
  const buckets = [0.001, 0.005, 0.025, 0.1, 0.25, 1, 2.5, 10, 60];
  const duration = new Histogram({
    name: "srte_call_duration_seconds",
    help: "Time per call.",
    labelNames,
    buckets,
    registers,
  });
  const gauge = (name: string, help: string, read: () => number) =>
    new Gauge({
      name,
      help,
      registers,
      collect() {
        this.set(read());
      },
    });
  type Series = Iterable<readonly [string, number]>;
  const gaugeBy = (label: string, name: string, help: string, read: () => Series | Promise<Series>) =>
    new Gauge({
      name,
      help,
      labelNames: [label],
      registers,
      async collect() {
        const series = await read();
        this.reset();
        for (const [value, count] of series) this.set({ [label]: value }, count);
      },
    });
  gauge("srte_ready", "1 while the process can do its job.", () => Number(whyNotReady().length === 0));
  gauge("srte_store_full", "1 while the store refuses writes for lack of room.", () =>
    Number(problems.has("service", STORE_FULL)),
  );
  gauge("srte_unreadable_networks", "Networks whose index cannot be read.", () => problems.of("damage").length);
  gaugeBy("network", "srte_reaction_blocked", "1 for each network whose reaction cannot run.", () =>
    problems.of("reaction").map(({ subject }) => [subject, 1]),
  );
  gaugeBy("service", "srte_replicas", "Processes that are answering, in the whole suite.", replicaCounts);
  gaugeBy("service", "srte_jobs", "Jobs waiting or running, in the whole suite.", () => jobCounts().catch(() => []));
  const meter: CallMeter = {
    begin: ({ side, method }) => running.inc({ side, method }),
    end({ side, method }, code, seconds) {
      running.dec({ side, method });
      total.inc({ side, method, code });
      duration.observe({ side, method }, seconds);
    },
  };
  return { registry, meter };
}
