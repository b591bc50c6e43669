import type { Random } from "#routing";

export function chooseOne<Item>(random: Random, items: readonly Item[]): Item {
  return items[random.below(items.length)];
}

export function chooseWeighted<Item>(random: Random, items: readonly Item[], weightOf: (item: Item) => number): Item {
  let left = random.fraction() * items.reduce((sum, item) => sum + weightOf(item), 0);
  for (const item of items) {
    left -= weightOf(item);
    if (left < 0) return item;
  }
  return items[items.length - 1];
}
