import type { CallOptions, SrteClient } from "#api";
import { exportHeader, exportLine, readExport } from "#formats";
import { quote, SrteError } from "#network";
import type { ServerFlags } from "../../flags/common.js";
import { printJson, printLines, write } from "../../output/terminal.js";
import { callOnce } from "../../session/session.js";

export function exportNetworks(given: readonly string[], flags: ServerFlags): Promise<undefined> {
  return callOnce(flags, async (client, options) => {
    const all = given.length > 0 ? undefined : await client.topology.listNetworks({}, options);
    const wanted = all?.networks.map(({ name }) => name) ?? [...new Set(given)];
    const problems = [...(all?.unreadable ?? [])];
    const names: string[] = [];
    // The file's header lists its networks, so a damaged one must be found before anything is written.
    for (const name of wanted) {
      const problem = wanted.length > 1 ? await findDamage(client, name, options) : undefined;
      if (problem) problems.push(`${quote(name)}: ${problem}`);
      else names.push(name);
    }
    await write(exportHeader(names));
    for (const name of names) {
      for await (const part of client.topology.exportNetwork({ name }, options)) await write(exportLine(part));
    }
    // The file is usable, but a backup script must not take it for complete.
    if (problems.length > 0)
      throw new SrteError("DATA_LOSS", `the export leaves out a network: ${problems.join("; ")}`);
    return undefined;
  });
}

async function findDamage(client: SrteClient, name: string, options: CallOptions): Promise<string | undefined> {
  try {
    for await (const _ of client.topology.exportNetwork({ name }, options));
    return undefined;
  } catch (caught) {
    const { code, message } = SrteError.from(caught);
    if (code !== "DATA_LOSS") throw caught;
    return message;
  }
}

export async function importNetworks(path: string, flags: ServerFlags): Promise<undefined> {
  const networks = await callOnce(flags, async (client, options) => {
    const { names, parts } = await readExport(path);
    const stored = new Set((await client.topology.listNetworks({}, options)).networks.map(({ name }) => name));
    const taken = names.find((name) => stored.has(name));
    if (taken !== undefined) {
      throw new SrteError(
        "FAILED_PRECONDITION",
        `there is already a network named ${quote(taken)}; nothing was imported`,
      );
    }
    const imported = [];
    // A network's contents come first, and get new keys on this server. Its index follows, with an empty key.
    let keys: Record<string, string> = {};
    for await (const { key, data } of parts) {
      if (key !== "") {
        keys[key] = (await client.topology.importContent({ data }, options)).key;
        continue;
      }
      const network = await client.topology.importNetwork({ index: data, keys }, options);
      imported.push(network);
      keys = {};
      if (!flags.json) await printLines([`Imported network ${network.name}, revision ${network.revision}`]);
    }
    return imported;
  });
  if (flags.json) await printJson({ networks });
}
