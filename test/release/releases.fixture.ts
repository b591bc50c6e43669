import { readdirSync } from "node:fs";
import { join } from "node:path";

const SNAPSHOTS = "test/release/snapshots";

export const RELEASES = readdirSync(SNAPSHOTS).filter((name) => !name.startsWith("."));
if (RELEASES.length === 0) throw new Error(`${SNAPSHOTS} holds no release`);

export function snapshotFile(release: string, name: string): string {
  return join(SNAPSHOTS, release, name);
}
