import { existsSync, readdirSync } from "node:fs";
import { parseSync } from "oxc-parser";

/** Adds what a program that depends on the package can import. */
export async function addPackage(surface, checkout) {
  const { bin, exports } = checkout.manifest;
  const built = Object.keys(bin).filter((name) => existsSync(checkout.path(bin[name])));
  surface.add("package bin", built);
  surface.add("package exports", Object.keys(exports));
  surface.add("package files under proto", publishedSchemas(checkout));

  const library = await checkout.import(checkout.entry);
  surface.add("exported values", Object.keys(library));
  surface.add("exported types", exportedTypes(checkout));
  for (const [name, value] of Object.entries(library)) {
    if (typeof value === "object") surface.add(`members of ${name}`, Object.keys(value).filter(isName));
  }

  // A client connects only at its first call.
  const client = library.connect("127.0.0.1:0");
  surface.add("client", Object.keys(client));
  for (const [name, service] of Object.entries(client)) {
    if (typeof service === "object") surface.add(`client.${name}`, Object.keys(service));
  }
}

/** An enum also maps its numbers back to their names. */
function isName(key) {
  return Number.isNaN(Number(key));
}

function publishedSchemas(checkout) {
  const files = readdirSync(checkout.path("proto"), { recursive: true });
  return files.filter((file) => /^srte\/v1\/|\.schema\.json$/.test(file)).sort();
}

function exportedTypes(checkout) {
  const file = checkout.entry.replace(/\.js$/, ".d.ts");
  const entries = parseSync(file, checkout.read(file)).module.staticExports.flatMap((statement) => statement.entries);
  return entries.filter(({ isType }) => isType).map(({ exportName }) => exportName.name);
}
