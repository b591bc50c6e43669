import { invalid, invalidLine, lineAt } from "./errors.js";

/** First bytes, in hex, of files that are given by mistake. */
const NOT_TEXT = [
  ["1f8b", "is compressed with gzip; unpack it first"],
  ["504b0304", "is a zip archive or a spreadsheet, not a text file"],
  ["fffe0000", "is in UTF-32; save it as UTF-8"],
  ["0000feff", "is in UTF-32; save it as UTF-8"],
] as const;

/** The one place where bytes become text: readers see no byte-order mark, and every line ends in "\n". */
export function decodeText(bytes: Buffer): string {
  const start = bytes.toString("hex", 0, 4);
  for (const [signature, problem] of NOT_TEXT) if (start.startsWith(signature)) throw invalid(problem);

  const text = unifyLines(decode(bytes, detectEncoding(bytes)));
  const zero = text.indexOf("\0");
  if (zero !== -1) throw invalidLine(lineAt(text, zero), "holds a zero byte, so the file is binary or damaged");
  if (!/\S/.test(text)) throw invalid("the file is empty");
  return text;
}

/** Every format starts with an ASCII character, so UTF-16 shows even without its mark. */
function detectEncoding([first, second]: Buffer): string {
  if ((first === 0xff && second === 0xfe) || (first > 0 && second === 0)) return "utf-16le";
  if ((first === 0xfe && second === 0xff) || (first === 0 && second > 0)) return "utf-16be";
  return "utf-8";
}

function decode(bytes: Buffer, encoding: string): string {
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    // A legacy code page cannot be told from its bytes, and a wrong guess would change names in silence.
    const lossy = unifyLines(new TextDecoder(encoding).decode(bytes));
    const line = lineAt(lossy, lossy.indexOf("\ufffd"));
    throw invalidLine(line, `is not valid ${encoding.toUpperCase()}; save the file as UTF-8`);
  }
}

/** Also drops what some tools leave around the text: a second byte-order mark, and DOS's end-of-file character. */
function unifyLines(text: string): string {
  const inner = text.slice(text.startsWith("\ufeff") ? 1 : 0, text.endsWith("\x1a") ? -1 : undefined);
  return inner.replace(/\r\r?\n|\r/g, "\n");
}
