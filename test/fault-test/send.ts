import { AdmissionAlgorithm, type CallOptions, PlanState, type Reservation, type SrteClient } from "#api";
import type { Answer, Call, PutPlan, Update } from "./history.js";
import {
  demandOf,
  demandsOf,
  demandWriters,
  KEPT_REVISIONS,
  linkOf,
  linkWriters,
  PATH_LINK,
  paddingOf,
  topologyOf,
} from "./values.js";

const ALGORITHMS = [
  AdmissionAlgorithm.ADMISSION_ALGORITHM_Q_SR,
  AdmissionAlgorithm.ADMISSION_ALGORITHM_MIN_HOP,
  AdmissionAlgorithm.ADMISSION_ALGORITHM_FID,
];

/** Makes the call through the public API, and keeps of its response what the checker needs. */
export async function send(client: SrteClient, call: Call, options: CallOptions): Promise<Answer> {
  const { id, network, request } = call;
  const { topology, admission, plans } = client;
  switch (request.type) {
    case "put": {
      const { revision } = await (request.series === "topology"
        ? topology.putNetwork({ name: network, topology: topologyOf(id) }, options)
        : topology.putDemandSet({ network, demands: demandsOf(id, request.paddingBytes ?? 0) }, options));
      return { revision };
    }
    case "update": {
      const { revision } = await (request.series === "topology"
        ? topology.updateNetwork(networkUpdate(call, request), options)
        : topology.updateDemandSet(demandUpdate(call, request), options));
      return { revision };
    }
    case "get": {
      if (request.series === "topology") {
        const found = await topology.getNetwork({ name: network }, options);
        return { revision: found.revision, writers: linkWriters(found.topology) };
      }
      const found = await topology.getDemandSet({ network }, options);
      return { revision: found.revision, writers: demandWriters(found.demands) };
    }
    case "delete":
      await topology.deleteNetwork({ name: network }, options);
      return {};
    case "list": {
      const { networks } = await topology.listNetworks({}, options);
      return { networks: Object.fromEntries(networks.map(({ name, revision }) => [name, revision])) };
    }
    case "export":
      // The parts are in the storage format, which is not for this test to know.
      for await (const _ of topology.exportNetwork({ name: network }, options));
      return {};
    case "putBallast":
      await topology.putDemandSet({ network, name: `ballast-${id}`, demands: paddingOf(id, request.bytes) }, options);
      return {};
    case "path": {
      const [from, to] = PATH_LINK.split("-");
      const { minRevision } = request;
      const found = await client.path.findPath({ network: { name: network }, from, to, minRevision }, options);
      return { revision: found.network?.revision, writers: { [PATH_LINK]: found.path?.delayUs ?? 0 } };
    }
    case "optimize":
      await client.optimizer.optimize({ network: { name: network }, maxIterations: 10 }, options);
      return {};
    case "reserve": {
      const policy = { algorithm: ALGORITHMS[id % ALGORITHMS.length] };
      const wanted = { network, id: `${id}`, from: "a", to: "b", bandwidthMbps: 20 + (id % 25), policy };
      const decision = await admission.reserve(wanted, options);
      return { accepted: decision.accepted, revision: decision.network?.revision };
    }
    case "release": {
      const { released } = await admission.release({ network, id: `${request.reservation}` }, options);
      return { released };
    }
    case "listReservations": {
      const found = await admission.listReservations({ network }, options);
      const reservations = found.reservations.map((each) => Number(each.id)).sort((a, b) => a - b);
      return { revision: found.network?.revision, reservations, loadsMbps: loadsOf(found.reservations) };
    }
    case "putPlan": {
      const { summary } = await plans.putPlan({ plan: planOf(call, request), install: request.install }, options);
      return { plan: summary?.id };
    }
    case "approve":
      await plans.approvePlan({ network, id: request.plan }, options);
      return {};
    case "listPlans": {
      const summaries = (await plans.listPlans({ network }, options)).plans;
      return {
        planWriters: summaries.slice(-KEPT_REVISIONS).map(({ cause }) => Number(cause)),
        installedPlan: summaries.find(({ state }) => state === PlanState.PLAN_STATE_INSTALLED)?.id ?? 0,
      };
    }
  }
}

function networkUpdate({ id, network }: Call, { entry, structural, expectedRevision, invalid }: Update) {
  const link = linkOf(entry, id);
  const change = { name: entry, down: link.down, delayUs: link.delayUs, capacityMbps: link.capacityMbps };
  const unknown = invalid ? [{ name: "unknown", down: true }] : [];
  return {
    name: network,
    expectedRevision,
    putLinks: structural ? [link] : [],
    changes: structural ? unknown : [change, ...unknown],
  };
}

function demandUpdate({ id, network }: Call, { entry, structural, expectedRevision, invalid }: Update) {
  const unknown = invalid ? [{ name: "unknown", bandwidthMbps: 1 }] : [];
  return {
    network,
    expectedRevision,
    putDemands: structural ? [demandOf(entry, id)] : [],
    changes: structural ? unknown : [{ name: entry, bandwidthMbps: id }, ...unknown],
  };
}

function planOf({ id, network }: Call, { revision, demandRevision, basePlan }: PutPlan) {
  return {
    summary: {
      network: { name: network, revision },
      demandSet: { revision: demandRevision },
      basePlan,
      cause: `${id}`,
    },
    routes: [{ demand: "first", segments: [{ node: "c" }, { node: "b" }] }],
  };
}

/** Summed here, since the server's own sums come from the ledger that is under test. */
function loadsOf(reservations: readonly Reservation[]): Record<string, number> {
  const loadsMbps: Record<string, number> = {};
  for (const { bandwidthMbps, links } of reservations) {
    for (const { link, share } of links) loadsMbps[link] = (loadsMbps[link] ?? 0) + share * bandwidthMbps;
  }
  return loadsMbps;
}
