import { existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { expect, test } from "vitest";
import { BIN, scratch, serve, srte, start } from "../cli.fixture.js";

const PAGES = ["README.md", "deploy/README.md", ...readdirSync("docs").map((name) => `docs/${name}`)].filter((path) =>
  path.endsWith(".md"),
);
const read = (page: string) => readFileSync(page, "utf8");
const blocksOf = (page: string, kind: string) =>
  [...read(page).matchAll(new RegExp(`^\`\`\`${kind}\n(.*?)^\`\`\``, "gms"))].map(([, block]) => block);

test.each(PAGES.filter((page) => blocksOf(page, "sh").length > 0))("the commands of %s run as shown", async (page) => {
  const folder = scratch(page.replace("/", "-"));
  mkdirSync(folder);
  symlinkSync(resolve("examples"), `${folder}/examples`);
  let script = blocksOf(page, "sh").join("").replaceAll("npx srte", "srte");
  // A block that clones, installs or names another host must fail here, before it runs.
  for (const line of script.replaceAll("\\\n", "").trim().split("\n")) expect(line).toMatch(/^(srte |cp |echo |\w+=")/);
  expect(script).not.toMatch(/--nats|--server (?!127\.0\.0\.1:50051)/);
  if (script.includes("127.0.0.1:50051"))
    script = script.replaceAll("127.0.0.1:50051", (await serve(`${page.replace("/", "-")}-data`)).address);
  const program = `srte() { "${process.execPath}" "${BIN}" "$@"; }\n${script}`;
  const { status, stdout, stderr } = await start("bash", ["-ec", program], folder).ended;
  expect(status, stderr).toBe(0);
  const printed = stdout.split("\n").map((line) => line.trimEnd());
  for (const line of blocksOf(page, "text").flatMap((block) => block.trimEnd().split("\n")))
    expect(printed).toContain(line);
});

test("the commands that cannot be run here use flags that exist", async () => {
  const lines = PAGES.flatMap((page) => blocksOf(page, "shell")).flatMap((block) => block.split("\n"));
  const commands = lines.flatMap(
    (line) => /(?:^|pce |… )srte ((?:[a-z]+ )+)(.*?)(?: -- .*)?$/.exec(line)?.slice(1).join("|") ?? [],
  );
  expect(commands.length).toBeGreaterThan(10);
  for (const [words, rest] of [...new Set(commands)].map((command) => command.split("|"))) {
    const { stdout } = await srte(...words.trim().split(" "), "--help");
    for (const [flag] of rest.matchAll(/--[a-z-]+/g)) expect(stdout, words).toContain(`${flag} `);
  }
});

test("every link between pages leads somewhere", () => {
  const anchorsOf = (page: string) =>
    [...read(page).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, "")
        .replaceAll(" ", "-"),
    );
  for (const page of PAGES) {
    for (const [link, path, anchor] of read(page).matchAll(/\]\((?!https:)([^)#]*)#?([^)]*)\)/g)) {
      const target = path ? resolve(dirname(page), path) : page;
      expect(existsSync(target), `${page}: ${link}`).toBe(true);
      if (anchor) expect(anchorsOf(target), `${page}: ${link}`).toContain(anchor);
    }
  }
});
