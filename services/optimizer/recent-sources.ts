import type { Transport } from "#api";
import { loadSources, type SourceChoice, type Sources, sizeOf } from "#queries/optimize";
import { SizedCache, tableClient } from "#runtime";

const recent = new SizedCache<Sources>(128 * 2 ** 20);

/** Fetching and decoding a stored demand set takes about as long as a search, so a thread keeps the last few. */
export async function loadThroughRecent(request: SourceChoice, bus: Transport): Promise<Sources> {
  const network = request.demands ? undefined : request.network?.name;
  // Revision numbers alone can repeat after an import. Any error is for `loadSources` to name.
  const found =
    network &&
    (await tableClient(bus)
      .readTable({ known: { network } })
      .catch(() => undefined));
  if (!found) return loadSources(request, bus);
  const key = JSON.stringify([network, found.head?.incarnation, request.demandSet?.name ?? ""]);
  const sources = await loadSources(request, bus, { earlier: recent.get(key) });
  recent.set(key, sources, sizeOf(sources));
  return sources;
}
