// Writes the example network: real cities, with invented links and traffic. Run by `npm run generate`.
import { writeFileSync } from "node:fs";

/** @type {[code: string, name: string, latitude: number, longitude: number, weight: number][]} */
const CITIES = [
  // The weight stands for the users and data centres behind a city.
  ["ams", "Amsterdam", 52.37, 4.9, 9],
  ["ath", "Athens", 37.98, 23.73, 2],
  ["bcn", "Barcelona", 41.39, 2.17, 3.5],
  ["beg", "Belgrade", 44.79, 20.45, 1.2],
  ["ber", "Berlin", 52.52, 13.4, 4.5],
  ["bru", "Brussels", 50.85, 4.35, 3],
  ["buh", "Bucharest", 44.43, 26.1, 2.2],
  ["bud", "Budapest", 47.5, 19.04, 2.2],
  ["cph", "Copenhagen", 55.68, 12.57, 2.5],
  ["dub", "Dublin", 53.35, -6.26, 4],
  ["fra", "Frankfurt", 50.11, 8.68, 12],
  ["gva", "Geneva", 46.2, 6.14, 2],
  ["ham", "Hamburg", 53.55, 9.99, 3],
  ["hel", "Helsinki", 60.17, 24.94, 2],
  ["lis", "Lisbon", 38.72, -9.14, 2],
  ["lon", "London", 51.51, -0.13, 12],
  ["mad", "Madrid", 40.42, -3.7, 5.5],
  ["mrs", "Marseille", 43.3, 5.37, 4],
  ["mil", "Milan", 45.46, 9.19, 5.5],
  ["muc", "Munich", 48.14, 11.58, 3.5],
  ["osl", "Oslo", 59.91, 10.75, 1.8],
  ["par", "Paris", 48.86, 2.35, 10],
  ["prg", "Prague", 50.08, 14.44, 2.5],
  ["rom", "Rome", 41.9, 12.5, 3.5],
  ["sof", "Sofia", 42.7, 23.32, 1.5],
  ["sto", "Stockholm", 59.33, 18.07, 3.5],
  ["vie", "Vienna", 48.21, 16.37, 3.5],
  ["waw", "Warsaw", 52.23, 21.01, 4],
  ["zag", "Zagreb", 45.81, 15.98, 1],
  ["zrh", "Zurich", 47.38, 8.54, 3.5],
];

/** Two-way connections by their capacity in Gbit/s. */
const SPANS = {
  400: "lon-ams lon-par ams-fra par-fra ams-bru bru-par fra-zrh zrh-mil par-mrs mrs-mil fra-muc ams-ham",
  200: `fra-ham ham-ber ham-cph cph-sto fra-prg muc-vie prg-vie ber-prg ber-waw par-mad mad-bcn bcn-mrs par-gva gva-zrh
    lon-dub mil-rom vie-bud muc-mil`,
  100: `dub-ams lon-bru lis-mad lis-lon gva-mrs mrs-rom cph-osl osl-sto osl-ams sto-hel hel-waw waw-vie vie-zag zag-mil
    zag-beg bud-beg bud-buh beg-sof buh-sof sof-ath ath-rom`,
};

/** Every pair of these also has a small demand with a delay bound. */
const EXCHANGES = ["lon", "fra", "par", "ams", "zrh", "mil", "mad", "sto"];

const TOTAL_TRAFFIC_MBPS = 4_650_000;
const FIBRE_KM_PER_KM = 1.4;
const FIBRE_US_PER_KM = 4.9;

const cities = CITIES.map(([code, name, latitude, longitude, weight]) => ({ code, name, latitude, longitude, weight }));
const cityOf = Object.fromEntries(cities.map((city) => [city.code, city]));
/** @typedef {(typeof cities)[number]} City */

/**
 * @param {City} a
 * @param {City} b
 */
function greatCircleKm(a, b) {
  const radians = Math.PI / 180;
  const north = Math.sin(((b.latitude - a.latitude) * radians) / 2) ** 2;
  const east = Math.sin(((b.longitude - a.longitude) * radians) / 2) ** 2;
  return (
    2 * 6371 * Math.asin(Math.sqrt(north + Math.cos(a.latitude * radians) * Math.cos(b.latitude * radians) * east))
  );
}

/**
 * @param {City} from
 * @param {City} to
 */
function between(from, to, suffix = "") {
  return { name: `${from.code}-${to.code}${suffix}`, from: from.name, to: to.name };
}

const links = Object.entries(SPANS).flatMap(([gbps, spans]) =>
  spans.split(/\s+/).flatMap((span) => {
    const [a, b] = span.split("-").map((code) => cityOf[code]);
    const delayUs = Math.round(greatCircleKm(a, b) * FIBRE_KM_PER_KM * FIBRE_US_PER_KM);
    // Many backbones set the IGP metric from delay, which ignores capacity: hence the congestion.
    const metrics = { cost: Math.round(delayUs / 100), delayUs, capacityMbps: Number(gbps) * 1000 };
    return [between(a, b), between(b, a)].map((ends) => ({ ...ends, ...metrics }));
  }),
);

/**
 * @param {City} from
 * @param {City} to
 */
function leastDelayUs(from, to) {
  const least = new Map([[from.name, 0]]);
  for (let round = 1; round < cities.length; round++) {
    for (const link of links) {
      const arrival = (least.get(link.from) ?? Infinity) + link.delayUs;
      if (arrival < (least.get(link.to) ?? Infinity)) least.set(link.to, arrival);
    }
  }
  return least.get(to.name) ?? Infinity;
}

// The gravity model: traffic grows with both weights and falls gently with distance.
const pairs = cities.flatMap((from) =>
  cities
    .filter((to) => to !== from)
    .map((to) => ({ from, to, pull: (from.weight * to.weight) / Math.sqrt(greatCircleKm(from, to)) })),
);
const totalPull = pairs.reduce((sum, { pull }) => sum + pull, 0);
const bestEffort = pairs.map(({ from, to, pull }) => ({
  ...between(from, to, "/data"),
  bandwidthMbps: Math.round((TOTAL_TRAFFIC_MBPS * pull) / totalPull),
}));
const lowDelay = pairs
  .filter(({ from, to }) => EXCHANGES.includes(from.code) && EXCHANGES.includes(to.code))
  .map(({ from, to, pull }) => ({
    ...between(from, to, "/trading"),
    bandwidthMbps: Math.round((0.2 * TOTAL_TRAFFIC_MBPS * pull) / totalPull),
    maxDelayUs: 500 * Math.ceil((1.2 * leastDelayUs(from, to)) / 500),
  }));

/**
 * One entry to a line, to be read and edited by hand.
 * @param {string} file
 * @param {Record<string, object[]>} lists
 */
function write(file, lists) {
  const parts = Object.entries(lists).map(
    ([key, entries]) => `  "${key}": [\n${entries.map((entry) => `    ${JSON.stringify(entry)}`).join(",\n")}\n  ]`,
  );
  writeFileSync(new URL(file, import.meta.url), `{\n${parts.join(",\n")}\n}\n`);
}

write("topology.json", {
  nodes: cities.map(({ name, longitude, latitude }, at) => ({ name, longitude, latitude, sidIndex: at + 1 })),
  links: links.map((link, at) => ({
    ...link,
    adjacencyLabel: 15_000 + links.slice(0, at).filter(({ from }) => from === link.from).length,
  })),
});
write("demands.json", { demands: [...bestEffort, ...lowDelay] });
