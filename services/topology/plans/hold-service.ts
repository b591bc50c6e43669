import { GetHoldsResponse, HoldServiceDefinition } from "#api";
import { defineService, type Service, SizedCache } from "#runtime";
import { checkName } from "../names.js";
import type { NetworkRecord, PlanEntry } from "../network-record.js";
import type { Repository } from "../repository.js";
import { holdsAt, type Installation, MAX_HOLD_FACTOR } from "./holds.js";
import { installedEntry } from "./lifecycle.js";
import { differenceOf } from "./routes.js";

/** However many plans are kept, no more are read. */
const MAX_PLANS = 100;
const CACHE_BYTES = 32 * 2 ** 20;
const BYTES_PER_NAME = 64;

export function createHoldService(repository: Repository): Service {
  /** By the key of a plan's content. */
  const cache = new SizedCache<Installation>(CACHE_BYTES);

  /** Undefined if the plan has been dropped meanwhile. */
  async function read(entry: PlanEntry): Promise<Installation | undefined> {
    const cached = cache.get(entry.content);
    if (cached) return cached;
    const content = await repository.contents.get(entry.content);
    if (!content) return undefined;
    const { changes, withdrawn } = differenceOf(content);
    const installation = { atMs: installedAtMs(entry), routed: changes.map(({ demand }) => demand), withdrawn };
    cache.set(entry.content, installation, BYTES_PER_NAME * (1 + changes.length + withdrawn.length));
    return installation;
  }

  return defineService(HoldServiceDefinition, {
    async getHolds({ network, holdTimeMs }) {
      const entries = installedInTurn(await repository.read(checkName("network", network)));
      const installed = entries.at(-1);
      if (!installed || installedAtMs(installed) + MAX_HOLD_FACTOR * holdTimeMs <= Date.now()) {
        return GetHoldsResponse.fromPartial({});
      }
      const installations = (await Promise.all(entries.map(read))).filter((each) => each !== undefined);
      const isComplete = installations.length === entries.length && entries[0].summary.basePlan === 0;
      return holdsAt(Date.now(), { installations, isComplete }, holdTimeMs);
    },
  });
}

/** The installed plan and those before it, oldest first, as far back as they are kept. */
function installedInTurn(record: NetworkRecord): PlanEntry[] {
  const byId = new Map(record.plans.entries.map((entry) => [entry.summary.id, entry]));
  const entries: PlanEntry[] = [];
  let entry = installedEntry(record);
  while (entry && entries.length < MAX_PLANS) {
    entries.unshift(entry);
    entry = byId.get(entry.summary.basePlan);
  }
  return entries;
}

function installedAtMs({ approvedAt, summary }: PlanEntry): number {
  return Date.parse(approvedAt ?? summary.storedAt);
}
