import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { decodeText } from "./decode-text.js";
import { GRAPH } from "./samples.fixture.js";

const utf16 = (text) => Buffer.from(text, "utf16le");

test.each([
  ["UTF-8", Buffer.from(GRAPH)],
  ["a byte-order mark", Buffer.from(`\ufeff${GRAPH}`)],
  ["two marks", Buffer.from(`\ufeff\ufeff${GRAPH}`)],
  ["UTF-16LE", utf16(`\ufeff${GRAPH}`)],
  ["UTF-16BE", utf16(`\ufeff${GRAPH}`).swap16()],
  ["UTF-16LE with no mark", utf16(GRAPH)],
  ["UTF-16BE with no mark", utf16(GRAPH).swap16()],
  ["CRLF and DOS's end of file", Buffer.from(`${GRAPH.replaceAll("\n", "\r\n")}\x1a`)],
  ["CRLF converted twice", Buffer.from(GRAPH.replaceAll("\n", "\r\r\n"))],
])("%s gives the same text", (_, bytes) => {
  expect(decodeText(bytes)).toBe(GRAPH);
});

test("a lone carriage return ends a line", () => {
  expect(decodeText(Buffer.from("a\rb\r"))).toBe("a\nb\n");
});

test.each([
  [Buffer.from(GRAPH, "latin1"), "line 3: is not valid UTF-8"],
  [utf16(GRAPH).subarray(0, 21), "line 2: is not valid UTF-16LE"],
  [Buffer.from("NODES 3\n\0\0\0"), "line 2: holds a zero byte"],
  [gzipSync(GRAPH), "gzip"],
  [Buffer.from([0xff, 0xfe, 0, 0, 0x7b, 0, 0, 0]), "UTF-32"],
  [Buffer.alloc(0), "the file is empty"],
  [Buffer.from("\ufeff \r\n"), "the file is empty"],
])("names the cause for unreadable bytes %#", (bytes, message) => {
  expect(() => decodeText(bytes)).toThrow(message);
});
