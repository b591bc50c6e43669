import { setTimeout as sleep } from "node:timers/promises";
import type { CallOptions } from "#api";
import { Random } from "#routing";
import { ACTIONS, type ActionName, type LastSeen, noteAnswer } from "./actions.js";
import { chooseOne, chooseWeighted } from "./choose.js";
import { outcomeOf, type Request } from "./history.js";
import type { Recorder } from "./recorder.js";

export const NETWORKS = ["red", "green", "blue", "grey"];

const CLIENTS = 12;
const MAX_PAUSE_MS = 50;
/** Without it, a dead gateway would turn most of a run's calls into refused connections. */
const PAUSE_AFTER_GIVING_UP_MS = 150;
/** A client then goes on beside its open call, so that one frozen process does not stop the load on the others. */
const MAX_WAIT_MS = 1_000;
const MAX_OPEN_ACTIONS = 100;

/** Seeded clients that act at once. */
export class Workload {
  private readonly recorder: Recorder;
  private readonly actions: readonly ActionName[];
  private readonly clients: readonly Random[];
  private readonly open = new Set<Promise<unknown>>();
  private readonly networks = NETWORKS.map((name): { name: string; seen: LastSeen } => ({
    name,
    seen: { revisions: { topology: 0, demands: 0 }, installedPlan: 0, reservations: [] },
  }));

  constructor(recorder: Recorder, actions: readonly ActionName[], random: Random) {
    this.recorder = recorder;
    this.actions = actions;
    this.clients = Array.from({ length: CLIENTS }, () => new Random(random.below(2 ** 32)));
  }

  /** Resolves once the clients start no more actions. Some may still be open. */
  async runUntil(isDone: () => boolean): Promise<void> {
    await Promise.all(this.clients.map((random) => this.runClient(random, isDone)));
  }

  /** Resolves once every action has ended, which may be never. */
  ended(): Promise<unknown> {
    return Promise.all(this.open);
  }

  private async runClient(random: Random, isDone: () => boolean): Promise<void> {
    while (!isDone()) {
      if (this.open.size >= MAX_OPEN_ACTIONS) {
        await sleep(MAX_PAUSE_MS);
        continue;
      }
      // With a generator of its own, an action's outcome does not change which actions follow it.
      const action = this.act(new Random(random.below(2 ** 32))).finally(() => this.open.delete(action));
      this.open.add(action);
      await Promise.race([action, sleep(MAX_WAIT_MS)]);
      await sleep(random.below(MAX_PAUSE_MS));
    }
  }

  private async act(random: Random): Promise<void> {
    const { name, seen } = chooseOne(random, this.networks);
    const action = chooseWeighted(random, this.actions, (each) => ACTIONS[each].weight);
    const call = async (request: Request) => {
      const made = await this.recorder.call(name, request, { ...limitOfCall(random), gateway: random.below(2) });
      noteAnswer(seen, made);
      if (outcomeOf(made) === "given up") await sleep(PAUSE_AFTER_GIVING_UP_MS);
      return made;
    };
    await ACTIONS[action].run({ random, seen, call });
  }
}

/** Half of the calls have no limit, so that a hang shows. */
function limitOfCall(random: Random): CallOptions {
  const draw = random.fraction();
  const shortMs = 1 + random.below(40);
  if (draw < 0.05) return { signal: AbortSignal.timeout(shortMs) };
  if (draw < 0.1) return { timeoutMs: shortMs };
  return draw < 0.5 ? { timeoutMs: 250 + random.below(2_000) } : {};
}
