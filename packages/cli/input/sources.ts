import type { CallOptions, RevisionRef, SrteClient } from "#api";
import type { DemandSpec, TopologySpec } from "#network";
import type { Role } from "#services/suite";
import { usageError } from "../exit-codes.js";
import type { SourceFlags } from "../flags/input.js";
import { type Session, withSession } from "../session/session.js";
import { loadDemands, loadDemandsForStored, loadTopology } from "./files.js";
import { attributeToInput, type Origins } from "./origins.js";

/** The part of a request that gives its network and demands: stored ones by name, or the content of files. */
export interface Sources {
  readonly network?: Partial<RevisionRef>;
  readonly demandSet?: Partial<RevisionRef>;
  readonly topology?: TopologySpec;
  readonly demands?: { readonly demands: readonly DemandSpec[] } | undefined;
}

interface CallSettings extends Origins {
  /** Whether `--topology` needs `--demands`. The default is true. */
  readonly needsDemands?: boolean;
  /** The service to start if there is no `--server`. The default is analysis. */
  readonly service?: Role;
}

function loadSources(flags: SourceFlags, session: Session, needsDemands = true): Promise<Sources> {
  return flags.network === undefined ? fromFiles(flags, needsDemands) : fromStore(flags.network, flags, session);
}

/** Reads the network and demands that the flags name, and makes one call on them. Its errors name the flag or file. */
export function callWithSources<Result>(
  flags: SourceFlags,
  settings: CallSettings,
  call: (client: SrteClient, sources: Sources, options: CallOptions) => Promise<Result>,
): Promise<Result> {
  const { topology, demands } = flags;
  const origins = {
    flags: { demandSet: "--demand-set", ...settings.flags },
    files: { nodes: topology, links: topology, demands, ...settings.files },
  };
  // The session comes first, so that the solver's thread starts while the files are read.
  return withSession(
    flags,
    async (session) => {
      const sources = await loadSources(flags, session, settings.needsDemands);
      return session
        .call((client, options) => call(client, sources, options))
        .catch((caught) => Promise.reject(attributeToInput(caught, origins)));
    },
    [settings.service ?? "analysis"],
  );
}

async function fromFiles(flags: SourceFlags, needsDemands: boolean): Promise<Sources> {
  if (flags.topology === undefined) {
    throw usageError("give --topology FILE with --demands FILE, or --server HOST:PORT with --network NAME");
  }
  if (flags.demandSet !== undefined) throw usageError("--demand-set needs --network; with --topology, give --demands");
  if (flags.demands === undefined && needsDemands) throw usageError("--topology needs --demands FILE");
  const file = await loadTopology(flags.topology, flags);
  return {
    topology: file.topology,
    demands: flags.demands === undefined ? undefined : { demands: await loadDemands(flags.demands, file, flags) },
  };
}

async function fromStore(name: string, flags: SourceFlags, session: Session): Promise<Sources> {
  if (flags.server === undefined) throw usageError("--network needs --server HOST:PORT");
  const network = { name, revision: flags.revision };
  if (flags.demands === undefined) return { network, demandSet: { name: flags.demandSet } };
  // The search must see the revision that the file was read against, even if another is stored meanwhile.
  const { demands, revision } = await loadDemandsForStored(session, flags.demands, network, flags);
  return { network: { name, revision }, demands: { demands } };
}
