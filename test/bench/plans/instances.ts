import type { Dataset, Series } from "../dataset.js";

export const TARGET = 0.95;
/** Each search runs for the lowest maximum, and to the target. */
export const GOALS = [undefined, TARGET];

export const goalName = (target: number | undefined): string => (target === undefined ? "none" : target.toFixed(2));

/** From 21 to 87 routers. */
const NETWORKS = [
  "Atmnet",
  "Bandcon",
  "Shentel",
  "Renater2008",
  "Geant2009",
  "Xspedius",
  "BtNorthAmerica",
  "Iij",
  "Geant2012",
  "UsSignal",
  "Uninett2010",
  "rf1755",
];
const GENERATED = ["backbone12", "backbone20", "backbone35", "backbone60"];

/** The named networks that the data has. Generated data stands in with its smallest. */
export function smallNetworks({ generated, zoo, rocketfuel }: Dataset, names: readonly string[] = NETWORKS): Series[] {
  const all = [...zoo, ...rocketfuel];
  return (generated ? GENERATED : names).flatMap((name) => all.filter(([{ network }]) => network === name));
}
