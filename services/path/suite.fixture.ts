import { readFileSync } from "node:fs";
import { onTestFinished } from "vitest";
import { createClient } from "#api";
import { EmbeddedBus, MemoryStore, SILENT_LOG } from "#runtime";
import { createTopologyServices } from "#services/topology";
import { createPathService } from "./index.js";

export const CITIES = JSON.parse(readFileSync("examples/five-cities.json", "utf8"));
export const ENDS = { from: "Frankfurt", to: "Vienna" };

export async function start(options = {}) {
  const bus = new EmbeddedBus();
  const services = [
    ...createTopologyServices({ bus, store: new MemoryStore(), log: SILENT_LOG }),
    createPathService({ bus, ...options }),
  ];
  for (const service of services) await bus.serve(service);
  onTestFinished(() => bus.close().then(() => Promise.all(services.map((service) => service.close()))));
  return createClient(bus, async () => {});
}

/** The five cities with some fields of some nodes or links replaced. Null removes the entry. */
export function citiesWith(changes) {
  const edit = (entries) =>
    entries.filter(({ name }) => changes[name] !== null).map((each) => ({ ...each, ...changes[each.name] }));
  return { nodes: edit(CITIES.nodes), links: edit(CITIES.links) };
}

/** Links are written "a-b cost delay". */
export function sketch(...rows: string[]) {
  const links = rows.map((row, at) => {
    const [from, to, cost, delayUs] = row.split(/[- ]/);
    return { name: `${from}-${to}/${at}`, from, to, cost: Number(cost), delayUs: Number(delayUs) };
  });
  return { nodes: [...new Set(links.flatMap(({ from, to }) => [from, to]))].map((name) => ({ name })), links };
}

export const metricsOf = ({ delayUs, cost, segments }) => [delayUs, cost, segments.length];
