import type { Random } from "#routing";

/** A normal variate of mean 0 and deviation 1, by the Box–Muller transform. */
export function normal(random: Random): number {
  return Math.sqrt(-2 * Math.log(1 - random.fraction())) * Math.cos(2 * Math.PI * random.fraction());
}

/** A factor with median 1, whose logarithm has deviation `spread`. */
export function logNormal(random: Random, spread: number): number {
  return Math.exp(spread * normal(random));
}

/** A bounded Zipf variate: k from 1 to `max`, with a probability of about k^−shape. The shape must not be 1. */
export function zipf(random: Random, shape: number, max: number): number {
  const top = (Math.floor(max) + 1) ** (1 - shape);
  return Math.max(1, Math.floor((1 + (top - 1) * random.fraction()) ** (1 / (1 - shape))));
}
