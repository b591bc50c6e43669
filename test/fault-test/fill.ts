import { setTimeout as sleep } from "node:timers/promises";
import { type Call, outcomeOf } from "./history.js";
import type { Recorder } from "./recorder.js";

/** Room for the large values of a run, and for those that given-up calls leave behind. */
export const STORE_BYTES = 32 * 2 ** 20;
/** The network whose demand sets fill the store. No client uses it. */
export const BALLAST = "ballast";

/** It fits in one NATS message, so the store refuses it, and not the bus. */
const LARGEST_PUT_BYTES = 819_200;
const SMALLEST_PUT_BYTES = 200;
/** Below the file size limit that stands in for a small disk, which no deletion raises. */
const PUT_AFTER_FREEING_BYTES = 400_000;
const MAX_FILLING_MS = 30_000;
const PUT_TIMEOUT_MS = 5_000;
const PAUSE_MS = 50;

/** Each refusal makes the puts smaller, until the smallest is refused. */
export async function fillStore(recorder: Recorder): Promise<void> {
  const stopAt = performance.now() + MAX_FILLING_MS;
  let bytes = LARGEST_PUT_BYTES;
  let storedBytes = 0;
  while (bytes >= SMALLEST_PUT_BYTES && storedBytes < 2 * STORE_BYTES && performance.now() < stopAt) {
    const call = await putBallast(recorder, bytes);
    if (call.code === "OK") storedBytes += bytes;
    else if (outcomeOf(call) === "refused") bytes /= 4;
  }
}

/** Takes the room that the clients free for `holdMs`, and then frees the store by deleting a network. */
export async function holdAndFreeStore(recorder: Recorder, holdMs: number): Promise<void> {
  const freeAt = performance.now() + holdMs;
  while (performance.now() < freeAt) await putBallast(recorder, SMALLEST_PUT_BYTES);
  const isDeleted = await recorder.require("delete on a full store", BALLAST, { type: "delete" });
  if (!isDeleted) return;
  const step = "write after freeing the store";
  const isPut = await recorder.require(step, BALLAST, { type: "put", series: "topology" });
  if (isPut) await recorder.require(step, BALLAST, { type: "putBallast", bytes: PUT_AFTER_FREEING_BYTES });
}

async function putBallast(recorder: Recorder, bytes: number): Promise<Call> {
  const options = { gateway: recorder.history.calls.length, timeoutMs: PUT_TIMEOUT_MS };
  const call = await recorder.call(BALLAST, { type: "putBallast", bytes }, options);
  if (call.code !== "OK") await sleep(PAUSE_MS);
  return call;
}
