import { existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { BIN, scratch, srte, start } from "../cli.fixture.js";

const DOCS = readdirSync("docs", { recursive: true, encoding: "utf8" }).map((name) => `docs/${name}`);
const PAGES = ["README.md", "deploy/README.md", ...DOCS].filter((path) => path.endsWith(".md"));
/** The addresses that the manual shows. The test's servers listen on free ports instead. */
const GRPC_ADDRESS = "127.0.0.1:50051";
const PCEP_ADDRESS = "127.0.0.1:4189";
const CODE_BLOCK = /^```(\w*)\n(.*?)^```/gms;

const read = (page: string) => readFileSync(page, "utf8");
const blocksOf = (page: string) => [...read(page).matchAll(CODE_BLOCK)].map(([, kind, text]) => ({ kind, text }));
const proseOf = (page: string) => read(page).replace(CODE_BLOCK, "");
const commandsOf = (block: string) => block.replaceAll("\\\n", "").replaceAll("npx srte", "srte").trim().split("\n");

/** An `sh` block, with the `text` block that follows it, if one does. */
interface Example {
  readonly commands: string[];
  readonly output: string;
}

function examplesOf(page: string): Example[] {
  return blocksOf(page).flatMap(({ kind, text }, at, blocks) => {
    if (kind !== "sh") return [];
    const next = blocks[at + 1];
    return { commands: commandsOf(text), output: next?.kind === "text" ? next.text : "" };
  });
}

/** Each line that the manual shows must be printed, in that order. Spacing is free, and "…" stands for any text. */
function expectShown(printed: string, shown: string): void {
  const linesOf = (text: string) => text.split("\n").map((line) => line.trim().replace(/ +/g, " "));
  let rest = linesOf(printed);
  for (const line of linesOf(shown).filter(Boolean)) {
    const pattern = new RegExp(`^${line.replace(/[.*+?^${}()|[\]\\]/g, "\\$&").replaceAll("…", ".*")}$`);
    const at = rest.findIndex((candidate) => pattern.test(candidate));
    expect(at, `"${line}" is missing from:\n${printed}`).not.toBe(-1);
    rest = rest.slice(at + 1);
  }
}

/** The reader's terminals: a folder that holds the examples, and at most one server. */
class Terminal {
  private readonly folder: string;
  private address: string | undefined;

  constructor(page: string) {
    this.folder = scratch(page.replaceAll("/", "-"));
    mkdirSync(this.folder);
    symlinkSync(resolve("examples"), `${this.folder}/examples`);
  }

  /** Leaves the server running, and returns what it printed when it became ready. */
  async serve(command: string): Promise<string> {
    const args = command.replace(PCEP_ADDRESS, "127.0.0.1:0").split(" ").slice(1);
    const server = start(process.execPath, [BIN, ...args, "--listen", "127.0.0.1:0"], this.folder);
    onTestFinished(() => {
      server.child.kill("SIGKILL");
    });
    const ready = command.includes(PCEP_ADDRESS) ? /listening on (\S+)\npcep on (\S+)\n/ : /listening on (\S+)\n/;
    const { input, 1: address, 2: pcepAddress } = await server.printed("stdout", ready);
    this.address = address;
    const printed = input.replace(address, GRPC_ADDRESS);
    return pcepAddress ? printed.replace(pcepAddress, PCEP_ADDRESS) : printed;
  }

  /** Returns standard output and standard error together, as a terminal shows them. */
  async run(commands: string[]): Promise<string> {
    const script = commands.join("\n");
    if (script.includes(GRPC_ADDRESS) && !this.address) await this.serve("srte serve");
    const address = this.address ?? GRPC_ADDRESS;
    const prelude = `exec 2>&1; srte() { "${process.execPath}" "${BIN}" "$@"; }`;
    const program = `${prelude}\n${script.replaceAll(GRPC_ADDRESS, address)}`;
    const { status, stdout } = await start("bash", ["-ec", program], this.folder).ended;
    expect(status, `${script}\n${stdout}`).toBe(0);
    return stdout.replaceAll(address, GRPC_ADDRESS);
  }
}

test.each(PAGES.filter((page) => examplesOf(page).length > 0))("the commands of %s run as shown", async (page) => {
  const examples = examplesOf(page);
  // A block that clones, installs or names another host must fail here, before anything runs.
  for (const command of examples.flatMap(({ commands }) => commands)) {
    expect(command).toMatch(/^(srte|echo) /);
    expect(command).not.toMatch(/--nats|--server (?!127\.0\.0\.1:50051)|listen (?!127\.0\.0\.1:4189)/);
  }
  const terminal = new Terminal(page);
  for (const { commands, output } of examples) {
    if (commands[0].startsWith("srte serve")) {
      expect(commands).toHaveLength(1);
      expectShown(await terminal.serve(commands[0]), output);
    } else if (commands.every((command) => /^srte \w+ list /.test(command))) {
      // Reactions and deployments follow a change by a moment, and a list is safe to ask for again.
      await vi.waitFor(async () => expectShown(await terminal.run(commands), output), { timeout: 20_000 });
    } else {
      expectShown(await terminal.run(commands), output);
    }
  }
});

test("every block of output follows the commands that print it", () => {
  for (const page of PAGES) {
    const shown = blocksOf(page).filter(({ kind }) => kind === "text");
    const checked = examplesOf(page).filter(({ output }) => output !== "");
    expect(checked, page).toHaveLength(shown.length);
  }
});

test("the commands that cannot be run here use flags that exist", async () => {
  const blocks = PAGES.flatMap(blocksOf).filter(({ kind }) => kind === "shell");
  const lines = blocks.flatMap(({ text }) => commandsOf(text));
  const commands = lines.flatMap(
    (line) => /(?:^|pce |… )srte ((?:[a-z]+ )+)(.*?)(?: -- .*)?$/.exec(line)?.slice(1).join("|") ?? [],
  );
  expect(commands.length).toBeGreaterThan(10);
  for (const [words, rest] of [...new Set(commands)].map((command) => command.split("|"))) {
    const { stdout } = await srte(...words.trim().split(" "), "--help");
    for (const [flag] of rest.matchAll(/--[a-z-]+/g)) expect(stdout, words).toContain(`${flag} `);
  }
});

/** The anchors that GitHub gives a page's headings. */
function anchorsOf(page: string): string[] {
  return [...proseOf(page).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\w -]/g, "")
      .replaceAll(" ", "-"),
  );
}

function relativeLinksOf(page: string) {
  return [...proseOf(page).matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g)].map(([link, path, anchor]) => ({
    link,
    target: path ? resolve(dirname(page), path) : resolve(page),
    anchor,
  }));
}

test.each(PAGES)("every relative link of %s leads to a file, and to a heading if it names one", (page) => {
  const broken = relativeLinksOf(page).filter(
    ({ target, anchor }) => !existsSync(target) || (anchor !== "" && !anchorsOf(target).includes(anchor)),
  );
  expect(broken.map(({ link }) => link)).toEqual([]);
});

test("the README links to every page", () => {
  const linked = relativeLinksOf("README.md").map(({ target }) => target);
  expect(PAGES.filter((page) => page !== "README.md" && !linked.includes(resolve(page)))).toEqual([]);
});
