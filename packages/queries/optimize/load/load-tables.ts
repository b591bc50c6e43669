import { isDeepStrictEqual } from "node:util";
import {
  createServiceClient,
  type LoadVersion,
  PolicyRow,
  Reservation,
  type Route,
  SERVICES,
  type SessionMsd,
  type Topology,
  type Transport,
} from "#api";
import { type Network, numberRoutes } from "#network";
import { Ted } from "#queries/policy";
import { TABLES, TableCopy, tableClient } from "#runtime";
import type { Sources } from "../sources.js";
import { colorsInForce, type DeployedPolicy, deployedPolicies, withImpliedRoutes } from "./deployed-policies.js";
import type { FixedLoad } from "./fixed-load.js";
import { type Pin, pinsOfPolicies, rowsThatPin } from "./policy-rows.js";
import { heldBandwidthOf } from "./reservations.js";
import { SteeredTraffic } from "./steered-traffic.js";

const BYTES_PER_ROW = 1_500;
const NO_POLICIES: readonly DeployedPolicy[] = [];

/** The last value of a computation, kept for as long as its inputs are the very same. */
class Memo<Value> {
  private last: { readonly inputs: readonly unknown[]; readonly value: Value } | undefined;

  async get(inputs: readonly unknown[], compute: () => Value | Promise<Value>): Promise<Value> {
    const { last } = this;
    if (last?.inputs.every((input, at) => input === inputs[at])) return last.value;
    const value = await compute();
    this.last = { inputs, value };
    return value;
  }
}

/** One stored network's policies and reservations, and what was last worked out from them. Calls must not overlap. */
export class LoadTables {
  private readonly bus: Transport;
  private readonly network: string;
  private readonly policies: TableCopy<PolicyRow>;
  private readonly reservations: TableCopy<Reservation>;
  /** The rows of `policies` that pin demands, as of the last change of the load. */
  private policyRows: readonly PolicyRow[] = [];
  private sessionMsds: readonly SessionMsd[] | undefined;
  private readonly limited = new Memo<Network>();
  private readonly pins = new Memo<ReadonlyMap<number, Pin>>();
  private readonly deployed = new Memo<readonly DeployedPolicy[]>();
  private lastDeployed = NO_POLICIES;
  private readonly fixed = new Memo<FixedLoad>();
  private readonly plan = new Memo<Route[]>();
  private readonly steered = new Memo<SteeredTraffic>();

  constructor(bus: Transport, network: string) {
    this.bus = bus;
    this.network = network;
    this.policies = new TableCopy(bus, PolicyRow, { network, table: TABLES.policies });
    this.reservations = new TableCopy(bus, Reservation, { network, table: TABLES.reservations });
  }

  get bytes(): number {
    return BYTES_PER_ROW * (1 + this.policies.rows.size + this.reservations.rows.size);
  }

  get hasPolicies(): boolean {
    return this.policyRows.length > 0;
  }

  /**
   * Reads each table that is behind `known`, or behind the store without it. One that `known` leaves out is skipped. A
   * deployment leaves the load version as it is, so the policies are read each time if the deployed ones matter.
   */
  async refresh(known: LoadVersion | undefined, needsDeployed: boolean): Promise<void> {
    const wanted = known ?? (await tableClient(this.bus).getLoadState({ network: this.network })).load?.version;
    const isBehind = (held: number | undefined, version: number | undefined) =>
      version !== undefined && (held === undefined || held < version);
    if (isBehind(this.version.reservations, wanted?.reservations)) await this.reservations.refresh();
    if (needsDeployed || this.reservations.rows.size > 0 || isBehind(this.version.policies, wanted?.policies)) {
      await this.readPolicies();
    }
  }

  /** Lowers each head-end's MSD to the one that its session announced. */
  async withSessionMsds(sources: Sources): Promise<Sources> {
    const { sessionMsds } = this;
    if (!sessionMsds) return sources;
    const network = await this.limited.get([sessionMsds, sources.network], () => {
      const msds = sources.network.msd.slice();
      for (const { headEnd, msd } of sessionMsds) {
        const node = sources.network.nodes.find(headEnd);
        if (node !== undefined) msds[node] = Math.min(msds[node], msd);
      }
      return { ...sources.network, msd: msds };
    });
    return { ...sources, network };
  }

  /** A reservation comes before a policy or a refusal, so that a reserved demand is on the links that it holds. */
  async fixedLoad(sources: Sources, topology: Topology): Promise<FixedLoad> {
    const deployed = await this.deployedPolicies(sources);
    const byPolicies = await this.pinsOfPolicies(sources, topology);
    const { policies = 0, reservations: reservationVersion } = this.version;
    return this.fixed.get([byPolicies, reservationVersion, deployed], () => {
      const reservations = [...this.reservations.rows.values()].flatMap((row) => heldBandwidthOf(sources, row) ?? []);
      const pins = new Map(byPolicies);
      const reservedOnly = new Set<number>();
      for (const { demand, segments, destination } of reservations) {
        if (demand === undefined) continue;
        const list = segments.length > 0 ? segments : [destination];
        if (!pins.has(demand)) reservedOnly.add(demand);
        pins.set(demand, { list, reason: "its reservation", kind: "reservation" });
      }
      const version = { policies, reservations: reservationVersion };
      return { version, pins, reservations, reservedOnly, deployed, colors: colorsInForce(deployed, sources) };
    });
  }

  async steeredTraffic(
    sources: Sources,
    topology: Topology,
    installedPlan: number,
  ): Promise<SteeredTraffic | undefined> {
    const { network, demands } = sources;
    const deployed = await this.deployedPolicies(sources);
    const pins = await this.pinsOfPolicies(sources, topology);
    if (installedPlan === 0 && pins.size === 0) return undefined;
    const routes = await this.plan.get([installedPlan], () => this.fetchRoutes(installedPlan));
    return this.steered.get([pins, routes, demands, deployed], () => {
      const plan = withImpliedRoutes(deployed, sources, numberRoutes("routes", routes, network, demands.names));
      const colors = colorsInForce(deployed, sources);
      return new SteeredTraffic(sources, { pins, colors }, installedPlan === 0 ? undefined : plan.byDemand);
    });
  }

  private async readPolicies(): Promise<void> {
    const before = this.version.policies;
    const updates = await this.policies.refresh();
    if (before !== this.version.policies || updates.some(({ whole }) => whole)) {
      const rows = [...this.policies.rows.values()];
      this.sessionMsds = rows.find((row) => row.sessionMsds.length > 0)?.sessionMsds;
      this.policyRows = rowsThatPin(rows);
    }
  }

  /** It is the same array until a policy or its demands change. */
  private async deployedPolicies(sources: Sources): Promise<readonly DeployedPolicy[]> {
    const { network, demands } = sources;
    if (!demands.colors && this.reservations.rows.size === 0) return NO_POLICIES;
    return this.deployed.get([this.policies.head.sequence, network, demands.names], () => {
      const deployed = deployedPolicies([...this.policies.rows.values()], sources);
      if (!isDeepStrictEqual(deployed, this.lastDeployed)) this.lastDeployed = deployed;
      return this.lastDeployed;
    });
  }

  /** A table that was never read has none. */
  private get version(): Partial<LoadVersion> {
    return {
      policies: this.policies.load.version?.policies,
      reservations: this.reservations.load.version?.reservations,
    };
  }

  /** A change of bandwidths keeps the demands' `names`, and so needs no new pins. */
  private pinsOfPolicies(sources: Sources, topology: Topology): Promise<ReadonlyMap<number, Pin>> {
    const { network, networkRef = { name: this.network, revision: 0 }, demands } = sources;
    return this.pins.get([this.policyRows, network, demands.names], () =>
      pinsOfPolicies(this.policyRows, sources, () => new Ted(networkRef, topology), this.bus),
    );
  }

  private async fetchRoutes(id: number): Promise<Route[]> {
    if (id === 0) return [];
    const { plan } = await createServiceClient(SERVICES.plans, this.bus).getPlan({ network: this.network, id });
    return plan?.routes ?? [];
  }
}
