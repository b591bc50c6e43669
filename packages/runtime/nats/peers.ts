import { createHash } from "node:crypto";
import type { Presence, Problem } from "#api";
import { ANY_SHARD } from "./wire.js";

/** A replica that misses this many ticks gets no new calls. That is sooner than its running calls are given up. */
const MISSED_TICKS = 4;

interface Peer {
  readonly presence: Presence;
  silentTicks: number;
}

/** The processes that have been heard from lately, this one included. */
export class Peers {
  private readonly peers = new Map<string, Peer>();

  /** Returns whether the process is new, or back after a silence. */
  heard(id: string, presence: Presence): boolean {
    const isNew = !this.peers.has(id);
    // The id goes into subjects.
    if (/^[\w-]{1,64}$/.test(id)) this.peers.set(id, { presence, silentTicks: 0 });
    return isNew;
  }

  tick(): void {
    for (const [id, peer] of this.peers) {
      peer.silentTicks++;
      if (peer.silentTicks > MISSED_TICKS) this.forget(id);
    }
  }

  forget(id: string): void {
    this.peers.delete(id);
  }

  count(service: string): number {
    return this.offering(service, ANY_SHARD).length;
  }

  /** At random, or by rendezvous hashing of `key`, so that every caller picks the same replica for it. */
  choose(service: string, shard: string, key: string | undefined): string | undefined {
    const ids = this.offering(service, shard);
    if (key === undefined || ids.length < 2) return ids[Math.floor(Math.random() * ids.length)];
    const weights = ids.map((id) => createHash("sha256").update(id).update(key).digest().readUInt32BE());
    return ids[weights.indexOf(Math.max(...weights))];
  }

  problems(): Problem[] {
    return [...this.peers.values()].flatMap(({ presence }) => presence.problems);
  }

  private offering(service: string, shard: string): string[] {
    const wanted = [`${service}.${shard}`, `${service}.*`];
    return [...this.peers]
      .filter(([, { presence }]) => wanted.some((offer) => presence.offers.includes(offer)))
      .map(([id]) => id);
  }
}
