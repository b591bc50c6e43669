import { FieldError } from "#network";

export interface PageRequest {
  readonly pageSize: number;
  readonly pageToken: string;
}

/** An item's place in its list. It is unique, and the item keeps it for life. Parts are compared in turn. */
export type SortKey = readonly (string | number)[];

/**
 * Sorts a list and cuts out the page that was asked for, or all of it. A token holds the key of the last item sent,
 * not a position, so a list that changes between two pages neither repeats nor skips the items that stay in it.
 * It also holds the name of the `list`, so that another list refuses it.
 */
export function pageOf<Item>(
  list: string,
  items: Iterable<Item>,
  keyOf: (item: Item) => SortKey,
  { pageSize, pageToken }: PageRequest,
): { page: Item[]; nextPageToken: string } {
  const after = pageToken === "" ? undefined : readToken(list, pageToken);
  const keyed = Array.from(items, (item) => ({ item, key: keyOf(item) }));
  if (after && keyed.length > 0 && !haveSameTypes(after, keyed[0].key)) throw badToken();
  const rest = after ? keyed.filter(({ key }) => compareKeys(key, after) > 0) : keyed;
  rest.sort((a, b) => compareKeys(a.key, b.key));
  const isLast = pageSize === 0 || rest.length <= pageSize;
  return {
    page: (isLast ? rest : rest.slice(0, pageSize)).map(({ item }) => item),
    nextPageToken: isLast ? "" : writeToken(list, rest[pageSize - 1].key),
  };
}

function compareKeys(a: SortKey, b: SortKey): number {
  for (let at = 0; at < a.length; at++) {
    if (a[at] !== b[at]) return a[at] < b[at] ? -1 : 1;
  }
  return 0;
}

function haveSameTypes(a: SortKey, b: SortKey): boolean {
  return a.length === b.length && a.every((part, at) => typeof part === typeof b[at]);
}

function writeToken(list: string, key: SortKey): string {
  return Buffer.from(JSON.stringify([list, ...key])).toString("base64url");
}

function readToken(list: string, token: string): SortKey {
  let parts: unknown;
  try {
    parts = JSON.parse(Buffer.from(token, "base64url").toString());
  } catch {
    throw badToken();
  }
  if (!Array.isArray(parts) || parts[0] !== list) throw badToken();
  return parts.slice(1);
}

function badToken(): FieldError {
  return new FieldError("pageToken", "is not the nextPageToken of a page of this list");
}
