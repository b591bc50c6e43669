import { mkdirSync } from "node:fs";
import { Child } from "../servers/child.js";

export interface SmallDisk {
  readonly description: string;
  /** The command under which a process sees the limit. */
  readonly launcher: readonly string[];
  close(): Promise<void>;
}

/** For root, and then for a user who may have a user namespace. */
const NAMESPACES = [
  { unshare: ["--mount"], enter: ["--mount"] },
  { unshare: ["--mount", "--map-root-user"], enter: ["--mount", "--user", "--preserve-credentials"] },
];
/** 512 KiB or 1 MiB, by the shell's size of a block. */
const FILE_LIMIT_BLOCKS = 1_024;

/** A tmpfs on `folder`, in a mount namespace that a process of its own keeps alive across restarts of the server. */
export async function openSmallDisk(folder: string, bytes: number): Promise<SmallDisk> {
  mkdirSync(folder);
  // `cat` ends with its input, and so with this process.
  const script = `command -v nsenter && mount -t tmpfs -o size=${bytes} tmpfs "$0" && echo mounted && exec cat`;
  for (const { unshare, enter } of NAMESPACES) {
    const holder = new Child({ command: ["unshare", ...unshare, "sh", "-c", script, folder], ready: /^mounted$/m });
    const mounted = await holder.start().catch(() => undefined);
    if (!mounted) continue;
    const launcher = ["nsenter", `--target=${holder.pid}`, ...enter];
    return { description: "tmpfs", launcher, close: () => holder.stop("SIGKILL") };
  }
  // This refuses large writes as a full disk would, but never small ones.
  const launcher = ["sh", "-c", `ulimit -f ${FILE_LIMIT_BLOCKS} && exec "$@"`, "sh"];
  return { description: "file size limit", launcher, close: async () => {} };
}
