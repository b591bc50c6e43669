import { type ChildProcess, spawn } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { afterAll } from "vitest";

export const BIN = resolve("dist/packages/cli/bin.js");
export const EUROPE = ["--topology", "examples/europe/topology.json", "--demands", "examples/europe/demands.json"];

const folder = mkdtempSync(join(tmpdir(), "srte-cli-"));
const children: ChildProcess[] = [];
afterAll(() => {
  for (const child of children) child.kill("SIGKILL");
  rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
});

export function scratch(name: string): string {
  return join(folder, name);
}

export function file(name: string, content: unknown): string {
  writeFileSync(scratch(name), typeof content === "string" ? content : JSON.stringify(content));
  return scratch(name);
}

export function start(program: string, args: string[], cwd?: string) {
  const child = spawn(program, args, { cwd, stdio: ["ignore", "pipe", "pipe"] });
  children.push(child);
  const output = { stdout: "", stderr: "" };
  for (const stream of ["stdout", "stderr"]) {
    child[stream].setEncoding("utf8").on("data", (text) => {
      output[stream] += text;
    });
  }
  const ended = new Promise<{ status: number | null } & typeof output>((done, fail) =>
    child.on("error", fail).on("close", (status) => done({ status, ...output })),
  );
  const printed = (stream: "stdout" | "stderr", pattern: RegExp) =>
    new Promise<RegExpExecArray>((done, fail) => {
      const check = () => {
        const match = pattern.exec(output[stream]);
        if (match) done(match);
      };
      check();
      child[stream].on("data", check);
      ended.then(() => fail(new Error(`ended before printing ${pattern}: ${output.stderr}`)), fail);
    });
  return { child, ended, printed };
}

export function startSrte(...args: string[]) {
  return start(process.execPath, [BIN, ...args]);
}

export function srte(...args: string[]) {
  return startSrte(...args).ended;
}

/** The JSON that a command prints when it succeeds. */
export async function srteJson(...args: string[]) {
  const { status, stdout, stderr } = await srte(...args, "--json");
  if (status !== 0) throw new Error(`exit ${status}: ${stderr}`);
  return JSON.parse(stdout);
}

export async function serve(data: string, ...services: string[]) {
  const server = startSrte("serve", ...services, "--listen", "127.0.0.1:0", "--data", scratch(data));
  const [, address] = await server.printed("stdout", /listening on (\S+)\n/);
  return { ...server, address };
}

/** Both demands overload a-b. Sending "big" through c is the only best plan, since "small" has no time for it. */
export const triangle = {
  topology: {
    nodes: [{ name: "a" }, { name: "b" }, { name: "c" }],
    links: ["a-b", "a-c", "c-b"].map((name) => ({
      name,
      from: name[0],
      to: name[2],
      cost: 1,
      delayUs: 10,
      capacityMbps: 100,
      area: 0,
    })),
  },
  demands: [
    { name: "big", from: "a", to: "b", bandwidthMbps: 75 },
    { name: "small", from: "a", to: "b", bandwidthMbps: 50, maxDelayUs: 15 },
  ],
};
export const TOPOLOGY = ["--topology", file("triangle.json", triangle.topology)];
export const DEMANDS = ["--demands", file("triangle-demands.json", { demands: triangle.demands })];
export const BRIEFLY = ["--max-iterations", "200", "--no-adjacency"];
