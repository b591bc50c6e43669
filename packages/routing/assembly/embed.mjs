// @ts-check
// Compiles the kernel into a TypeScript module, so that the solvers need no file access to load it.
import { writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import asc from "assemblyscript/asc";

const source = fileURLToPath(new URL("price-kernel.ts", import.meta.url));
const flags = ["-O3", "--noAssert", "--runtime", "stub", "--enable", "simd", "--importMemory", "--noExportMemory"];

const { error, stderr } = await asc.main([source, "--outFile", "kernel.wasm", ...flags], {
  writeFile(_name, contents) {
    const header = "// Generated from ../assembly/price-kernel.ts by `npm run generate`. Do not edit.";
    const body = `export const PRICE_KERNEL_BASE64: string =\n  "${Buffer.from(contents).toString("base64")}";`;
    writeFileSync(new URL("../generated/price-kernel.ts", import.meta.url), `${header}\n${body}\n`);
  },
});
if (error) {
  console.error(stderr.toString(), error.message);
  process.exitCode = 1;
}
