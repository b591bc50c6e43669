/** Exports a network through one client of the topology service, and imports it through another. */
export async function copyNetwork(name: string, from, to): Promise<void> {
  const keys = {};
  for await (const { key, data } of from.exportNetwork({ name })) {
    if (key) keys[key] = (await to.importContent({ data })).key;
    else await to.importNetwork({ index: data, keys });
  }
}
