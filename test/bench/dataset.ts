import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";

/** One topology with one traffic matrix, in files. */
export interface Instance {
  readonly network: string;
  readonly matrix: string;
  readonly topologyFile: string;
  readonly demandsFile: string;
  /** The best published maximum utilization with two node segments. */
  readonly published?: number | undefined;
}

/** A network's instances, in the order of their matrices. Never empty. */
export type Series = readonly Instance[];

export interface Dataset {
  readonly generated: boolean;
  readonly zoo: readonly Series[];
  readonly rocketfuel: readonly Series[];
}

/** Where each collection may lie: in a selection, in a checkout of REPETITA, or in the checkout's `data` folder. */
const FOLDERS = {
  zoo: ["zoo", "data/2016TopologyZooUCL_inverseCapacity", "2016TopologyZooUCL_inverseCapacity"],
  rocketfuel: ["rocketfuel", "data/2016RocketFuelUCL", "2016RocketFuelUCL"],
};

export function openDataset(root: string): Dataset {
  const [zoo, rocketfuel] = [FOLDERS.zoo, FOLDERS.rocketfuel].map((names) => {
    const folder = names.map((name) => join(root, name)).find(existsSync);
    return folder === undefined ? [] : listSeries(folder);
  });
  if (zoo.length + rocketfuel.length === 0) {
    throw new Error(`${root} holds no REPETITA instances; looked in ${Object.values(FOLDERS).flat().join(", ")}`);
  }
  return { generated: false, zoo, rocketfuel };
}

/** The first matrix of each of the named networks that the data has. Generated data stands in with its largest. */
export function firstMatrices({ generated, zoo, rocketfuel }: Dataset, networks: readonly string[]): Instance[] {
  const instances = [...zoo, ...rocketfuel].map(([first]) => first);
  if (generated) return instances.slice(-3);
  return networks.flatMap((name) => instances.filter(({ network }) => network === name));
}

export function nameOf({ network, matrix }: Instance): string {
  return `${network} ${matrix}`;
}

function listSeries(folder: string): Series[] {
  const files = readdirSync(folder).sort();
  const published = readPublished(join(folder, "best-published.csv"));
  const seriesOf = (stem: string): Series =>
    files.flatMap((file) => {
      const [, owner, matrix] = /^(.*)\.(\d{4})\.demands$/.exec(file) ?? [];
      if (owner !== stem) return [];
      const paths = { topologyFile: join(folder, `${stem}.graph`), demandsFile: join(folder, file) };
      return {
        network: stem.replace(/_real_hard$/, ""),
        matrix,
        ...paths,
        published: published.get(`${stem} ${matrix}`),
      };
    });
  return files
    .filter((file) => file.endsWith(".graph"))
    .map((file) => seriesOf(file.slice(0, -".graph".length)))
    .filter((series) => series.length > 0);
}

function readPublished(file: string): Map<string, number> {
  const rows = existsSync(file) ? readFileSync(file, "utf8").trim().split("\n").slice(1) : [];
  return new Map(
    rows.map((row, index) => {
      const [topology, matrix, value] = row.split(",");
      if (!(Number(value) > 0)) throw new Error(`${file}: line ${index + 2}: the third column must be a utilization`);
      return [`${topology} ${matrix}`, Number(value)];
    }),
  );
}
