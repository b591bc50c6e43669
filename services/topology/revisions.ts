import { isDeepStrictEqual } from "node:util";
import { type Call, decodeRequest, LoadRevisionRequest, type NetworkVersion, RevisionServiceDefinition } from "#api";
import { defineService, type Service } from "#runtime";
import { revisionResponse } from "./content-codec.js";
import { patchesAt, pickRevision } from "./history.js";
import { checkName } from "./names.js";
import { existing, exists, type NetworkRecord } from "./network-record.js";
import type { Repository } from "./repository.js";
import { topologySeries } from "./series.js";
import { applyPatches, type TopologyPool } from "./tasks.js";

/** The other end of the runtime's `NetworkLoader`. */
export function createRevisionService(repository: Repository, pool: TopologyPool): Service {
  async function loadRevision({ name, revision, held }: LoadRevisionRequest, call: Call): Promise<Uint8Array> {
    checkName("name", name);
    if (held.length > 0) {
      const version = versionOf(await repository.read(name), revision);
      if (held.some((each) => isDeepStrictEqual(each, version))) return revisionResponse(version, new Uint8Array());
    }
    const { version, content, patches } = await repository.readContent(name, (record) => {
      const found = revisionOf(record, revision);
      return { key: found.content, version: versionOf(record, revision), patches: patchesAt(record.topology, found) };
    });
    const stored = { revision: version.revision, content, patches };
    return revisionResponse(version, await applyPatches(pool, "patchNetwork", stored, call, name));
  }

  return defineService(RevisionServiceDefinition, {
    getVersion: async ({ name }) => ({ version: versionOf(await repository.read(checkName("name", name)), 0) }),

    async *watchVersion({ name }, { signal }) {
      let last: { version: NetworkVersion | undefined } | undefined;
      for await (const record of repository.follow(checkName("name", name), signal)) {
        const next = { version: exists(record) ? versionOf(record, 0) : undefined };
        if (!isDeepStrictEqual(next, last)) yield next;
        last = next;
      }
    },

    loadRevision: { encoded: (bytes, call) => loadRevision(decodeRequest(LoadRevisionRequest, bytes), call) },
  });
}

function revisionOf(record: NetworkRecord, wanted: number) {
  return pickRevision(existing(record).topology, wanted, topologySeries(record.name).owner);
}

function versionOf(record: NetworkRecord, wanted: number): NetworkVersion {
  const { revision, summary } = revisionOf(record, wanted);
  return { name: record.name, incarnation: record.incarnation, revision, areaCount: summary.areaCount ?? 1 };
}
