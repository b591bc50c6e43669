import { REQUIRED } from "./surface.mjs";

/** Adds the fields of native.schema.json, by their place in a file. */
export function addNativeFormat(surface, checkout) {
  const schema = JSON.parse(checkout.read("proto/native.schema.json"));
  const resolve = (node) => (node.$ref ? schema.$defs[node.$ref.split("/").at(-1)] : node);
  const visit = ({ properties, items, required = [] }, place) => {
    if (items) visit(resolve(items), `${place}[]`);
    if (!properties) return;
    const fields = Object.entries(properties).map(([name, node]) => [name, resolve(node)]);
    const typed = fields.map(([name, { type }]) => `${name}:${type}`);
    surface.add(place, typed);
    surface.add(`${REQUIRED} ${place}`, required);
    for (const [name, node] of fields) visit(node, `${place}.${name}`);
  };
  visit(schema, "native file");
}
