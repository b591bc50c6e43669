import { createServer, type RequestListener } from "node:http";
import { createServer as createTlsServer } from "node:https";
import type { AddressInfo } from "node:net";
import type { TLSSocket } from "node:tls";
import { Counter, collectDefaultMetrics, Gauge, Histogram, Registry } from "prom-client";
import type { Address } from "#api";
import type { CallMeter } from "./call-recorder.js";
import { cannotListen, type Protection } from "./listening.js";

export interface MonitorOptions extends Protection {
  readonly listen: Address;
  isReady(): boolean;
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
  const { listen, tls, tokens, isReady } = options;
  const { registry, meter } = createMetrics(options);
  const answer: RequestListener = async ({ url = "", headers, socket }, response) => {
    const send = (status: number, body: string, type = "text/plain") =>
      response.writeHead(status, { "content-type": type }).end(body);
    const [path] = url.split("?");
    if (path === "/healthz") return send(200, "alive\n");
    if (path === "/readyz") return isReady() ? send(200, "ready\n") : send(503, "not ready\n");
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

function createMetrics({ isReady, jobCounts }: MonitorOptions): { registry: Registry; meter: CallMeter } {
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
  new Gauge({
    ...{ name: "srte_ready", help: "1 while the process is on the bus and not stopping.", registers },
    collect() {
      this.set(+isReady());
    },
  });
  new Gauge({
    ...{ name: "srte_jobs", help: "Jobs waiting or running, in the whole suite.", labelNames: ["service"], registers },
    async collect() {
      this.reset();
      for (const [service, count] of await jobCounts().catch(() => [])) this.set({ service }, count);
    },
  });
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
