import { exportHeader, exportLine, readExport } from "#formats";
import { quote, SrteError } from "#network";
import type { ServerFlags } from "../../flags/common.js";
import { printJson, printLines, write } from "../../output/terminal.js";
import { callOnce } from "../../session/session.js";

export function exportNetworks(given: readonly string[], flags: ServerFlags): Promise<undefined> {
  return callOnce(flags, async (client, options) => {
    const all = given.length > 0 ? undefined : await client.topology.listNetworks({}, options);
    const names = all?.networks.map(({ name }) => name) ?? [...new Set(given)];
    await write(exportHeader(names));
    for (const name of names) {
      for await (const part of client.topology.exportNetwork({ name }, options)) await write(exportLine(part));
    }
    // The file is usable, but a backup script must not take it for complete.
    if (all?.unreadable.length)
      throw new SrteError("DATA_LOSS", `the export leaves out a network: ${all.unreadable.join("; ")}`);
    return undefined;
  });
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
