import fc from "fast-check";
import { NO_SID, type RouteRules } from "#network";
import { upTo } from "../../routing/oracle.fixture.js";
import type { Problem } from "./problem.js";
import type { ProblemSketch } from "./problems.fixture.js";

export interface RouteRulesSketch {
  readonly avoided?: readonly number[];
  readonly waypoints?: readonly number[];
  readonly maxStretch?: number;
}

/** Nodes, links and demands go by number. */
export interface RulesSketch extends RouteRulesSketch {
  readonly msd?: readonly number[];
  /** If given, the network has SIDs, and these lack theirs. A node without a SID cannot forward labels either. */
  readonly unlabelled?: { readonly nodes: readonly number[]; readonly links: readonly number[] };
  readonly unaddressed?: readonly number[];
  readonly colors?: readonly number[];
  readonly own?: readonly (RouteRulesSketch | undefined)[];
  readonly pinned?: readonly (readonly [number, readonly number[]])[];
  readonly backgroundMbps?: readonly number[];
  readonly held?: readonly number[];
}

export function rulesOf({ nodeCount, links, rules = {} }: ProblemSketch): Partial<Problem> {
  const marks = (count: number, marked: readonly number[]) => Uint8Array.from(upTo(count), (i) => +marked.includes(i));
  const numbered = ({ avoided, waypoints, maxStretch }: RouteRulesSketch): RouteRules => ({
    avoided: avoided && marks(links.length, avoided),
    waypoints: waypoints && marks(nodeCount, waypoints),
    maxStretch,
  });
  const { msd, unlabelled, unaddressed, colors, own, pinned, backgroundMbps, held } = rules;
  return {
    ...numbered(rules),
    msd: msd && Float64Array.from(msd),
    sids: unlabelled && {
      index: Int32Array.from(upTo(nodeCount), (node) => (unlabelled.nodes.includes(node) ? NO_SID : node)),
      delayIndex: new Int32Array(nodeCount).fill(NO_SID),
      srgb: upTo(nodeCount).map((node) => (unlabelled.nodes.includes(node) ? [] : [{ start: 16_000, size: 8000 }])),
      adjacencyLabel: Int32Array.from(links, (_, link) => (unlabelled.links.includes(link) ? NO_SID : 24_000 + link)),
    },
    hasAddress: unaddressed && marks(nodeCount, unaddressed).map((isMissing) => 1 - isMissing),
    colors: colors && Uint32Array.from(colors),
    demandRules: own && new Map(own.flatMap((each, demand) => (each ? [[demand, numbered(each)] as const] : []))),
    pinned: pinned && new Map(pinned),
    backgroundMbps: backgroundMbps && Float64Array.from(backgroundMbps),
    held: held && new Set(held),
  };
}

/** Adds about a third of the kinds of rules to each problem. Some demands get a twin with the same ends. */
export function withRules(sketches: fc.Arbitrary<ProblemSketch>): fc.Arbitrary<ProblemSketch> {
  return sketches.chain((sketch) => {
    const { nodeCount, links, demands = [] } = sketch;
    const sometimes = <T>(value: fc.Arbitrary<T>) => fc.oneof(fc.constant(undefined), fc.constant(undefined), value);
    const each = <T>(count: number, value: fc.Arbitrary<T>) => fc.array(value, { minLength: count, maxLength: count });
    const few = (count: number, most: number) => fc.subarray(upTo(count), { maxLength: Math.min(count, most) });
    const routeRules = {
      avoided: sometimes(few(links.length, 3)),
      waypoints: sometimes(few(nodeCount, 4)),
      maxStretch: sometimes(fc.constantFrom(1, 1.5, 3)),
    };
    const rules = fc.record({
      ...routeRules,
      msd: sometimes(each(nodeCount, fc.constantFrom(Infinity, 0, 1, 2, 2, 3))),
      unlabelled: sometimes(fc.record({ nodes: few(nodeCount, 2), links: few(links.length, 9) })),
      unaddressed: sometimes(few(nodeCount, 1)),
      colors: sometimes(each(demands.length, fc.constantFrom(1, 1, 1, 2, 0))),
      own: sometimes(each(demands.length, sometimes(fc.record(routeRules)))),
      backgroundMbps: sometimes(each(links.length, fc.constantFrom(0, 0, 0, 20, 90))),
    });
    const pins = sometimes(fc.tuple(few(demands.length, 2), fc.nat(nodeCount - 1)));
    return fc.tuple(rules, pins, few(demands.length, 2)).map(([drawn, pin, twins]) => {
      const paired = demands.map((demand, at) =>
        twins.includes(at) ? { ...demand, from: demands[0].from, to: demands[0].to } : demand,
      );
      const pinned = pin?.[0].map((demand) => [demand, [...new Set([pin[1], paired[demand].to])]] as const);
      const backgroundMbps = drawn.backgroundMbps?.map((mbps, link) =>
        links[link].up === false || links[link].from === links[link].to ? 0 : mbps,
      );
      return { ...sketch, demands: paired, rules: { ...drawn, pinned, backgroundMbps } };
    });
  });
}
