import { execFileSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { delimiter, join, resolve } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { parse } from "yaml";
import { file, scratch, start, startSrte } from "../cli.fixture.js";

const RULES_FILE = resolve("deploy/prometheus/alerts.yml");
const { rules } = parse(readFileSync(RULES_FILE, "utf8")).groups[0];

/** For each alert: a series, its values while all is well and while it is not, and the labels that the alert gets. */
const CASES = {
  SrteProcessDown: ['up{job="srte",instance="a"}', "1x30", "0x30", { job: "srte", instance: "a" }],
  SrteNotReady: ['srte_ready{instance="a"}', "1x28 0 1", "0x30", { instance: "a" }],
  SrteServiceMissing: ['srte_replicas{service="path"}', "0x30", "2x10 0x20", { service: "path" }],
  SrteStoreFull: ["srte_store_full", "0x30", "1x30", {}],
  SrteNetworkUnreadable: ["srte_unreadable_networks", "0x30", "0x28 1 1", {}],
  SrteReactionBlocked: ['srte_reaction_blocked{network="n"}', "1x10 stale", "1x30", { network: "n" }],
  SrteCallsFailing: ['srte_calls_total{side="gateway",code="UNAVAILABLE"}', "0+1x30", "0+10x30", {}],
  SrteSearchQueueLong: ['srte_jobs{service="o"}', "200x30", "300x30", { service: "o" }],
};

let promtool: string;
beforeAll(() => {
  const unpack = () => `${execFileSync(process.execPath, ["packages/tooling/debian.mjs", "prometheus"])}`.trim();
  const onPath = (process.env.PATH ?? "").split(delimiter).map((folder) => join(folder, "promtool"));
  promtool = onPath.find(existsSync) ?? join(unpack(), "usr/bin/promtool");
}, 600_000);

test("promtool finds each alert firing when it should, and silent otherwise", async () => {
  const answered = { series: 'srte_calls_total{side="gateway",code="OK"}', values: "0+100x30" };
  const tests = rules.flatMap(({ alert, labels, annotations }) => {
    const [series, healthy, failing, found] = CASES[alert];
    const summary = annotations.summary.replace(/{{ \$labels\.(\w+) }}/, (_, name) => found[name]);
    const firing = { exp_labels: { ...labels, ...found }, exp_annotations: { summary } };
    return [
      [healthy, []],
      [failing, [firing]],
    ].map(([values, exp_alerts]) => ({
      interval: "1m",
      input_series: [{ series, values }, answered],
      alert_rule_test: [{ eval_time: "30m", alertname: alert, exp_alerts }],
    }));
  });
  for (const args of [
    ["check", "rules", RULES_FILE],
    ["test", "rules", file("tests.json", { rule_files: [RULES_FILE], tests })],
  ]) {
    const { status, stdout, stderr } = await start(promtool, args).ended;
    expect(status, stdout + stderr).toBe(0);
  }
});

test("the rules name only metrics that a server has", async () => {
  const server = startSrte(
    "serve",
    "--data",
    scratch("data"),
    "--listen",
    "127.0.0.1:0",
    "--metrics-listen",
    "127.0.0.1:0",
  );
  const [, monitor] = await server.printed("stdout", /metrics on (\S+)\n/);
  const metrics = await (await fetch(`http://${monitor}/metrics`)).text();
  const named = rules.flatMap(({ expr }) => expr.match(/srte_\w+/g) ?? []);
  expect(named.length).toBeGreaterThan(0);
  for (const name of named) expect(metrics).toContain(`# TYPE ${name} `);
});
