import { join } from "node:path";
import type { Child } from "../servers/child.js";
import { freePort } from "../servers/free-port.js";
import { clusterSettings, configureNats, natsProcess } from "../servers/nats-server.js";
import { srteProcess } from "../servers/srte-server.js";
import { STORE_BYTES } from "./fill.js";
import { openSmallDisk } from "./small-disk.js";
import { KEPT_REVISIONS } from "./values.js";

export const DEPLOYMENT_NAMES = ["embedded", "nats", "cluster"] as const;
export type DeploymentName = (typeof DEPLOYMENT_NAMES)[number];

export interface Member {
  readonly name: string;
  readonly process: Child;
  /** Only a NATS node has it. It answers 200 once the node has caught up. */
  readonly healthUrl?: string;
}

/** Its members are not started yet. */
export interface Deployment {
  readonly members: readonly Member[];
  /** The address of each gateway, by its member's name. */
  readonly gateways: ReadonlyMap<string, string>;
  /** What limits the size of the store. */
  readonly storeLimit: string;
  close(): Promise<unknown>;
}

export interface DeploymentOptions {
  readonly program: string | undefined;
  readonly seed: number;
  /** For the stores and the logs. */
  readonly folder: string;
  onCrash(member: string, status: string): void;
}

const COMMON_FLAGS = ["--keep-revisions", `${KEPT_REVISIONS}`, "--threads", "1", "--drain-time", "2s"];

/** Topology replicas are alone in their processes, so that they can be frozen while the gateways go on. */
const SERVICES_ON_NATS = {
  "topology-1": ["topology"],
  "topology-2": ["topology"],
  "gateway-1": ["gateway", "admission", "path"],
  "gateway-2": ["gateway", "admission", "optimizer"],
};

export async function openDeployment(name: DeploymentName, options: DeploymentOptions): Promise<Deployment> {
  if (name === "embedded") return embedded(options);
  if (name === "cluster") return onNats(await clusterSettings(), "max_file", options);
  return onNats([""], options.seed % 2 === 1 ? "max_file" : "max_file_store", options);
}

async function embedded(options: DeploymentOptions): Promise<Deployment> {
  const address = `127.0.0.1:${await freePort()}`;
  const mountPoint = join(options.folder, "disk");
  const disk = await openSmallDisk(mountPoint, STORE_BYTES);
  const suite = srteMember("suite", ["--data", join(mountPoint, "data"), "--listen", address], options, disk.launcher);
  return {
    members: [suite],
    gateways: new Map([[suite.name, address]]),
    storeLimit: disk.description,
    close: () => suite.process.stop("SIGKILL").then(disk.close),
  };
}

async function onNats(
  nodeSettings: readonly string[],
  storeLimit: "max_file" | "max_file_store",
  options: DeploymentOptions,
): Promise<Deployment> {
  // An account is charged for every copy.
  const accountLimit = storeLimit === "max_file" ? `{ max_file: ${nodeSettings.length * STORE_BYTES} }` : "enabled";
  const serverLimit = storeLimit === "max_file_store" ? `max_file_store: ${STORE_BYTES}` : "";
  const account = `accounts { SUITE { jetstream: ${accountLimit}, users: [{ user: srte, password: srte }] } }`;
  const members: Member[] = [];
  const urls: string[] = [];
  for (const [at, own] of nodeSettings.entries()) {
    const name = `nats-${at + 1}`;
    const monitor = `127.0.0.1:${await freePort()}`;
    const settings = [own, account, "no_auth_user: srte", `http: "${monitor}"`].join("\n");
    const { url, args } = await configureNats(options.folder, settings, serverLimit);
    members.push({ name, process: natsProcess(args, logging(name, options)), healthUrl: `http://${monitor}/healthz` });
    urls.push(url);
  }
  const gateways = new Map<string, string>();
  for (const [name, services] of Object.entries(SERVICES_ON_NATS)) {
    const args = [...services, "--nats", urls.join(",")];
    if (services.includes("gateway")) {
      const address = `127.0.0.1:${await freePort()}`;
      gateways.set(name, address);
      args.push("--listen", address);
    }
    members.push(srteMember(name, args, options));
  }
  const close = () => Promise.all(members.map((member) => member.process.stop("SIGKILL")));
  return { members, gateways, storeLimit, close };
}

function srteMember(
  name: string,
  args: string[],
  options: DeploymentOptions,
  launcher: readonly string[] = [],
): Member {
  const { program } = options;
  return { name, process: srteProcess([...args, ...COMMON_FLAGS], { ...logging(name, options), program, launcher }) };
}

function logging(name: string, { folder, onCrash }: DeploymentOptions) {
  return { logFile: join(folder, `${name}.log`), onCrash: (status: string) => onCrash(name, status) };
}
