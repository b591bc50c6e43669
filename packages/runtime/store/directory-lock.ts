import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { mkdtemp, readdir, rename, rm, symlink } from "node:fs/promises";
import { connect, createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { systemCode } from "./files.js";

export type Unlock = () => Promise<void>;

const ATTEMPTS = 4;

/** The system cuts a socket's path at about 104 bytes, and a socket's name takes 22 of them. */
const MAX_FOLDER_BYTES = 80;

/**
 * Takes the lock that `folder` stands for, or resolves to undefined if a live process holds it.
 *
 * Node has no flock, and files with a process id or a heartbeat go wrong when ids are reused or a process stalls.
 * So each claimant listens on a Unix socket of its own, which the kernel closes however the process ends, and then
 * tries everyone else's. Of two claimants at least the later one finds the other, so they never both win.
 */
export function lockDirectory(folder: string): Promise<Unlock | undefined> {
  return withShortPath(folder, async (shortPath) => {
    for (let attempt = 1; ; attempt++) {
      const name = `${randomBytes(8).toString("hex")}.sock`;
      const unlock = await claim(folder, shortPath, name);
      let alone = false;
      try {
        alone = !(await hasRival(shortPath, name));
      } finally {
        if (!alone) await unlock();
      }
      if (alone) return unlock;
      if (attempt === ATTEMPTS) return undefined;
      // Claimants that start together can all step back.
      await sleep(Math.random() * 60);
    }
  });
}

async function claim(folder: string, shortPath: string, name: string): Promise<Unlock> {
  // Until it listens a socket looks dead, so it gets the name that rivals look for only afterwards.
  const draft = join(shortPath, name.replace(".sock", ".new"));
  const server = createServer((socket) => socket.destroy()).unref();
  await once(server.listen(draft), "listening");
  await rename(draft, join(folder, name));
  return async () => {
    await rm(join(folder, name), { force: true });
    server.close();
  };
}

async function hasRival(folder: string, ownName: string): Promise<boolean> {
  for (const name of await readdir(folder)) {
    if (name === ownName || !name.endsWith(".sock")) continue;
    if (await isAlive(join(folder, name))) return true;
    await rm(join(folder, name), { force: true });
  }
  return false;
}

async function isAlive(path: string): Promise<boolean> {
  const socket = connect(path);
  try {
    await once(socket, "connect");
    return true;
  } catch (caught) {
    // Any other failure, such as the full backlog of a paused process, does not prove it dead.
    return !["ECONNREFUSED", "ENOENT", "ENOTSOCK"].includes(systemCode(caught) ?? "");
  } finally {
    socket.destroy();
  }
}

async function withShortPath<Result>(folder: string, use: (shortPath: string) => Promise<Result>): Promise<Result> {
  if (Buffer.byteLength(folder) <= MAX_FOLDER_BYTES) return use(folder);
  const roomy = Buffer.byteLength(join(tmpdir(), "srte-XXXXXX/l")) <= MAX_FOLDER_BYTES;
  const holder = await mkdtemp(join(roomy ? tmpdir() : "/tmp", "srte-"));
  try {
    await symlink(folder, join(holder, "l"));
    return await use(join(holder, "l"));
  } finally {
    await rm(holder, { recursive: true });
  }
}
