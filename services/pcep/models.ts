import { createServiceClient, SERVICES } from "#api";
import { type Bus, KeyedQueue, tableClient } from "#runtime";
import { Model } from "./model.js";

const TIMEOUT_MS = 30_000;
/** A table that is never written, whose head is the cheapest way to learn the newest revision. */
const NO_TABLE = "none";

/** The served network as it is at the time of each call. It is fetched once for each revision. */
export function newestModels(bus: Bus, name: string): () => Promise<Model> {
  const turns = new KeyedQueue();
  let known: { readonly key: string; readonly model: Model } | undefined;
  return () =>
    turns.run(name, async () => {
      const options = { timeoutMs: TIMEOUT_MS };
      const { incarnation = "", revision = 0 } =
        (await tableClient(bus).readTable({ known: { network: name, table: NO_TABLE } }, options)).head ?? {};
      const key = `${incarnation} ${bus.reconnects}`;
      if (known?.key === key && known.model.reference.revision === revision) return known.model;
      const found = await createServiceClient(SERVICES.topology, bus).getNetwork({ name }, options);
      known = {
        key,
        model: new Model({ name, revision: found.revision }, found.topology ?? { nodes: [], links: [] }),
      };
      return known.model;
    });
}
