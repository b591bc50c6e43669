import { execFile } from "node:child_process";
import { resolve } from "node:path";
import { promisify } from "node:util";

/** srte.bus.v1 is internal, except that stores hold these messages. */
const STORED = ["TableChange", "TableRow", "PolicyRow", "Deployment"];

/** The rules are stated here, so that no edit of buf.yaml relaxes them. FILE also holds NO_SIDE_EFFECTS fixed. */
const PARTS = [
  { image: "api.binpb", filter: ["--path", "srte/v1"], rules: ["FILE"] },
  {
    image: "stored.binpb",
    filter: STORED.flatMap((name) => ["--type", `srte.bus.v1.${name}`]),
    rules: ["WIRE", "FIELD_NO_DELETE", "PACKAGE_MESSAGE_NO_DELETE", "PACKAGE_NO_DELETE"],
  },
];

function buf(schemaFolder, args) {
  return promisify(execFile)(resolve("node_modules/.bin/buf"), args, { cwd: schemaFolder });
}

export async function writeImages(schemaFolder, snapshot) {
  for (const { image, filter } of PARTS) {
    await buf(schemaFolder, ["build", ...filter, "--exclude-source-info", "--output", resolve(snapshot, image)]);
  }
}

/** What `buf breaking` has against a schema, or an empty string. */
export async function breaksInSchema(schemaFolder, snapshot) {
  const complaints = PARTS.map(async ({ image, rules }) => {
    const configuration = JSON.stringify({ version: "v2", breaking: { use: rules } });
    try {
      await buf(schemaFolder, ["breaking", "--against", resolve(snapshot, image), "--config", configuration]);
      return "";
    } catch (caught) {
      return caught.stdout || caught.message;
    }
  });
  return (await Promise.all(complaints)).join("");
}
