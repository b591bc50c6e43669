import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { createInterface } from "node:readline";
import { pathToFileURL } from "node:url";
import { promisify } from "node:util";

/** A compiled checkout of any release, used through the entries of its package.json. */
export class Checkout {
  #children = [];

  constructor(folder) {
    this.folder = resolve(folder);
    this.manifest = JSON.parse(this.read("package.json"));
    this.bin = this.path(this.manifest.bin.srte);
    this.entry = this.manifest.exports["."].default;
  }

  path(file) {
    return join(this.folder, file);
  }

  read(file) {
    return readFileSync(this.path(file), "utf8");
  }

  import(file) {
    return import(pathToFileURL(this.path(file)).href);
  }

  /** Resolves to what a command prints. Exit code 1 means that there is no solution, which is printed too. */
  async run(args, cwd) {
    try {
      return (await promisify(execFile)(process.execPath, [this.bin, ...args], { cwd, maxBuffer: Infinity })).stdout;
    } catch (caught) {
      if (caught.code === 1 && caught.stdout) return caught.stdout;
      throw new Error(`srte ${args.join(" ")}: ${caught.stderr}`);
    }
  }

  /** Starts a command that goes on running, and waits for the first JSON document that it prints. */
  async start(args, cwd) {
    const child = spawn(process.execPath, [this.bin, ...args, "--json"], { cwd, stdio: ["ignore", "pipe", "pipe"] });
    this.#children.push(child);
    const closed = once(child, "close");
    let log = "";
    child.stderr.on("data", (text) => {
      log = (log + text).slice(-2_000);
    });
    const stop = () => {
      child.kill();
      return closed;
    };
    let text = "";
    for await (const line of createInterface(child.stdout)) {
      text += line;
      if (/^(\{.*)?\}$/.test(line)) return { printed: JSON.parse(text), stop };
    }
    await closed;
    throw new Error(`srte ${args.join(" ")}: ${log}`);
  }

  /** Ends whatever `start` has left running. */
  close() {
    for (const child of this.#children) child.kill("SIGKILL");
  }
}
