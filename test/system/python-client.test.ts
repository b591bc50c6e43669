import { execFileSync, spawnSync } from "node:child_process";
import { mkdirSync, readdirSync } from "node:fs";
import { expect, test } from "vitest";
import { scratch, serve, srteJson } from "../cli.fixture.js";

/** This machine's Python and protoc if they have gRPC, and Debian's otherwise. */
function findTools() {
  const plugin = spawnSync("sh", ["-c", "python3 -c 'import grpc, google.protobuf' && command -v grpc_python_plugin"]);
  if (plugin.status === 0) return { plugin: `${plugin.stdout}`.trim(), env: process.env, modules: [] };
  const packages = ["python3-grpcio", "python3-protobuf", "protobuf-compiler", "protobuf-compiler-grpc"];
  const root = `${execFileSync(process.execPath, ["packages/tooling/debian.mjs", ...packages])}`.trim();
  const libraries = readdirSync(`${root}/usr/lib`).map((folder) => `${root}/usr/lib/${folder}`);
  return {
    plugin: `${root}/usr/bin/grpc_python_plugin`,
    env: { ...process.env, PATH: `${root}/usr/bin:/usr/bin:/bin`, LD_LIBRARY_PATH: libraries.join(":") },
    modules: [`${root}/usr/lib/python3/dist-packages`],
  };
}

test("the Python example gets a path, a reason and an error from a real server", { timeout: 300_000 }, async () => {
  const { plugin, env, modules } = findTools();
  const generated = scratch("python");
  mkdirSync(generated);
  const output = [`--python_out=${generated}`, `--grpc_out=${generated}`, `--plugin=protoc-gen-grpc=${plugin}`];
  execFileSync("protoc", ["-Iproto", ...output, "srte/v1/network.proto", "srte/v1/path.proto"], { env });
  const { address } = await serve("data");
  await srteJson("network", "put", "cities", "--topology", "examples/five-cities.json", "--server", address);
  const run = (...args) =>
    spawnSync("python3", ["examples/python/find_path.py", address, "cities", "Frankfurt", ...args], {
      env: { ...env, PYTHONPATH: [generated, ...modules].join(":") },
      encoding: "utf8",
    });

  expect(run("Vienna", "8")).toMatchObject({
    status: 0,
    stdout: "cost 4, 6.7 ms\n  node Budapest, label 16004\n  node Vienna, label 20005\n",
  });
  expect(run("Vienna", "3")).toMatchObject({
    status: 1,
    stdout: "no path: the least delay within 10 segments is 3.9 ms\n",
  });
  expect(run("Viena", "8")).toMatchObject({ status: 2, stderr: expect.stringContaining('did you mean "Vienna"?') });
});
