import { firstMatrices } from "../dataset.js";
import { atLeast, atMost, type Measure, milliseconds, notMeasured, times, utilization, whole } from "../report.js";
import { type Context, NO_NETWORKS, type Section } from "../section.js";
import { medianOf } from "../statistics.js";
import { solveCold } from "./runners.js";
import { calibrate, type PeerRun, runSrteLs } from "./srte-ls.js";
import { busyMs, type Loaded, load, reaches, SEEDS, TIME_LIMIT_MS } from "./trial.js";

const NETWORKS = ["Interoute", "GtsCe", "UsCarrier", "Cogentco", "rf6461", "rf1239"];

function preparePeer({ srteLs, audit }: Context, loaded: Loaded): (seed: number) => PeerRun {
  if (srteLs === undefined) return (seed) => solveCold(audit, loaded, { algorithm: "link-guided", seed });
  const run = (iterations: number, seed: number) => runSrteLs(srteLs, loaded.instance, iterations, seed);
  const iterations = calibrate((count) => run(count, SEEDS[0]).solveMs, TIME_LIMIT_MS);
  return (seed) => run(iterations, seed);
}

function compare(context: Context, loaded: Loaded, peerName: string): { row: string[]; measures: Measure[] } {
  const runPeer = preparePeer(context, loaded);
  // In turns, so that both sides see the same machine.
  const pairs = SEEDS.map((seed) => {
    const theirs = runPeer(seed);
    return { theirs, ours: solveCold(context.audit, loaded, { target: theirs.maxUtilization, seed }) };
  });
  const theirs = (field: keyof PeerRun) => medianOf(pairs, (pair) => pair.theirs[field]);
  const ours = (field: keyof PeerRun) => medianOf(pairs, (pair) => pair.ours[field]);
  const speedUp = theirs("totalMs") / ours("totalMs");
  const { network } = loaded.instance;

  const speed = atLeast(`${network}: sooner than ${peerName}`, speedUp, 5, times);
  const changes = atMost(
    `${network}: demands rerouted, against ${peerName}`,
    ours("changed"),
    theirs("changed"),
    whole,
  );
  const measures = [
    speed,
    Number.isNaN(theirs("changed")) ? notMeasured(changes, `${peerName} prints no count`) : changes,
  ];
  const reached = pairs.every((pair) => reaches(pair.ours, pair.theirs.maxUtilization));
  return {
    measures: reached
      ? measures
      : measures.map((measure) => ({ ...measure, result: "not reached", verdict: "MISSED" })),
    row: [
      network,
      utilization(theirs("maxUtilization")),
      ...[theirs("solveMs"), theirs("totalMs"), medianOf(pairs, (pair) => busyMs(pair.ours)), ours("totalMs")].map(
        milliseconds,
      ),
      reached ? times(speedUp) : "not reached",
      `${milliseconds(theirs("wallMs"))} / ${milliseconds(ours("wallMs"))}`,
      `${whole(theirs("changed"))} / ${whole(ours("changed"))}`,
    ],
  };
}

export const peer: Section = {
  name: "peer",
  title: "Beside srte-ls",
  async run(context) {
    const peerName = context.srteLs === undefined ? "link-guided" : "srte-ls";
    const comparisons = [];
    for (const instance of firstMatrices(context.data, NETWORKS)) {
      context.progress(instance.network);
      comparisons.push(compare(context, await load(instance), peerName));
    }
    if (comparisons.length === 0) return NO_NETWORKS;
    const header = [
      "Network",
      `${peerName} reaches`,
      "Its search",
      "Its total",
      "srte prepare + search",
      "srte total",
      "Sooner by",
      `Whole process, ${peerName} / srte`,
      `Rerouted, ${peerName} / srte`,
    ];
    return {
      measures: comparisons.flatMap(({ measures }) => measures),
      tables: [{ header, rows: comparisons.map(({ row }) => row) }],
      notes: context.srteLs === undefined ? ["Without --srte-ls, the peer is srte's own link-guided search."] : [],
    };
  },
};
