import { addCommands } from "./command-surface.mjs";
import { addNativeFormat } from "./native-surface.mjs";
import { addOutput } from "./output-surface.mjs";
import { addPackage } from "./package-surface.mjs";
import { Surface } from "./surface.mjs";

/** `unrun` lists the commands whose output the surface lacks, because output-surface.mjs has no run for them. */
export async function readSurface(checkout, scratch) {
  const surface = new Surface();
  const commands = await addCommands(surface, checkout);
  const runs = await addOutput(surface, checkout, scratch);
  addNativeFormat(surface, checkout);
  await addPackage(surface, checkout);
  return { surface, unrun: commands.filter((command) => !runs.includes(command)) };
}
