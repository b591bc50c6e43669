import { quote } from "#network";
import { assemble, assembleDemands, type DemandEntry, type NodeEntry, type Place } from "../assembly.js";
import { unitOf } from "../columns/units.js";
import { invalid } from "../errors.js";
import type { Format } from "../format.js";
import { counted, noticeIf } from "../notices.js";

export interface SndlibLink {
  readonly name: string;
  readonly from: string;
  readonly to: string;
  readonly installed: number;
  readonly modules: readonly number[];
  readonly place: Place;
}

/** What both of SNDlib's forms hold, with rates in the file's own unit. */
export interface Instance {
  readonly unit: string | undefined;
  readonly nodes: readonly NodeEntry[];
  readonly links: readonly SndlibLink[];
  readonly demands: readonly DemandEntry[];
}

export function numberAt(place: Place, what: string, text: string | undefined): number {
  if (text !== undefined && /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i.test(text)) return Number(text);
  throw invalid(`${place()}: ${what}: expected a number, not ${quote(text ?? "")}`);
}

export function sndlibFormat(
  description: string,
  recognizes: Format["recognizes"],
  parse: (text: string) => Instance,
): Format {
  return {
    description,
    recognizes,

    topology(text, { directed }) {
      const { nodes, links, unit, demands } = parse(text);
      if (links.length === 0)
        throw invalid(
          `this file holds ${demands.length > 0 ? "demands, but" : "no links, and"} a topology was expected`,
        );
      const toMbps = converter(unit);
      const offered = links.filter(({ installed, modules }) => installed === 0 && modules.length > 0).length;
      const entries = links.map(({ installed, modules, ...link }) => {
        const capacity = installed || modules.reduce((most, each) => Math.max(most, each), 0);
        return {
          ...link,
          ...(capacity !== 0 && { capacityMbps: toMbps(capacity) }),
          ways: directed ? ("one" as const) : ("unless-reversed" as const),
        };
      });
      const notice = `nothing is installed on ${counted(offered, "link")}, so the largest module on offer is the capacity`;
      return assemble(nodes, entries, [...noticeIf(offered, notice), "prices are not used"]);
    },

    demands(text) {
      const { demands, unit } = parse(text);
      const toMbps = converter(unit);
      return assembleDemands(demands.map((demand) => ({ ...demand, bandwidthMbps: toMbps(demand.bandwidthMbps) })));
    },
  };
}

function converter(name: string | undefined): (rate: number) => number {
  const unit = unitOf("rate", name || "Mbps");
  if (!unit) throw invalid(`unit: expected a rate such as MBITPERSEC, not ${quote(name ?? "")}`);
  return (rate) => rate * 10 ** unit.power * (unit.factor ?? 1);
}
