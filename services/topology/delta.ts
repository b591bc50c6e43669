// The difference between two JSON values. Records are never modified, so whatever a change left alone is the same
// object in both, and is passed over unread. docs/reference/storage.md is the specification.

export type Delta =
  | { readonly value: unknown }
  /** A field that is not named stays, and null removes one. */
  | { readonly fields: Readonly<Record<string, Delta | null>> }
  | { readonly items: readonly Items[] };

/** Part of the new list: a run of the old one, or one item that is made from an old one or is new. */
type Items = readonly [start: number, count: number] | (Delta & { readonly from?: number });

type Fields = Readonly<Record<string, unknown>>;

export function deltaOf(before: unknown, after: unknown): Delta {
  if (Array.isArray(before) && Array.isArray(after)) return { items: itemsOf(before, after) };
  if (!isObject(before) || !isObject(after)) return { value: after };
  const fields: Record<string, Delta | null> = {};
  for (const name of new Set([...Object.keys(before), ...Object.keys(after)])) {
    if (before[name] === after[name]) continue;
    fields[name] = after[name] === undefined ? null : deltaOf(before[name], after[name]);
  }
  return { fields };
}

export function withDelta(before: unknown, delta: Delta): unknown {
  if ("value" in delta) return delta.value;
  if ("items" in delta) {
    const old = before as readonly unknown[];
    const parts = delta.items.map((part) =>
      isRun(part) ? old.slice(part[0], part[0] + part[1]) : [withDelta(old[part.from ?? -1], part)],
    );
    return parts.flat();
  }
  const after: Record<string, unknown> = { ...(before as Fields) };
  for (const [name, change] of Object.entries(delta.fields)) {
    if (change) after[name] = withDelta(after[name], change);
    else delete after[name];
  }
  return after;
}

function itemsOf(before: readonly unknown[], after: readonly unknown[]): Items[] {
  const items: Items[] = [];
  for (let at = 0, next = 0; at < after.length; ) {
    const start = before.indexOf(after[at], next);
    if (start >= 0) {
      let count = 1;
      while (at + count < after.length && before[start + count] === after[at + count]) count++;
      items.push([start, count]);
      at += count;
      next = start + count;
      continue;
    }
    const isReplacement = isObject(before[next]) && before[next] !== after[at + 1];
    items.push(isReplacement ? { from: next, ...deltaOf(before[next], after[at]) } : { value: after[at] });
    if (isReplacement) next++;
    at++;
  }
  return items;
}

function isRun(part: Items): part is readonly [number, number] {
  return Array.isArray(part);
}

function isObject(value: unknown): value is Fields {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}
