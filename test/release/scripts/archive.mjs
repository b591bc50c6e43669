// Samples are packed with Brotli: a NATS store holds many near copies of an index, too far apart for gzip to notice.
import { execFileSync } from "node:child_process";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { brotliCompressSync, brotliDecompressSync, constants } from "node:zlib";

export function writePacked(file, content) {
  const params = { [constants.BROTLI_PARAM_LGWIN]: constants.BROTLI_MAX_WINDOW_BITS };
  writeFileSync(file, brotliCompressSync(content, { params }), { flag: "wx" });
}

export function readPacked(file) {
  return brotliDecompressSync(readFileSync(file));
}

export function packFolder(file, folder) {
  const args = ["--create", "--owner=0", "--group=0", "--numeric-owner", "--directory", folder, "."];
  writePacked(file, execFileSync("tar", args, { maxBuffer: Infinity }));
}

export function unpackFolder(file, folder) {
  mkdirSync(folder, { recursive: true });
  execFileSync("tar", ["--extract", "--file", "-", "--directory", folder], { input: readPacked(file) });
}
