import { quote } from "#network";
import { invalid, invalidLine, lineAt } from "./errors.js";

/** First bytes, in hex, of files that are given by mistake. */
const NOT_TEXT = [
  ["1f8b", "is compressed with gzip; unpack it first"],
  ["504b0304", "is a zip archive or a spreadsheet, not a text file; save a sheet as CSV"],
  ["d0cf11e0", "is an old Office file, not a text file; save a sheet as CSV"],
  ["fffe0000", "is in UTF-32; save it as UTF-8"],
  ["0000feff", "is in UTF-32; save it as UTF-8"],
] as const;

export interface Decoding {
  /** For a file that is not Unicode and does not say what it is. */
  readonly encoding?: string | undefined;
  /** Called when the encoding has to be guessed. Without this callback, such a file is refused. */
  onGuess?(notice: string): void;
}

/** The one place where bytes become text: readers see no byte-order mark, and every line ends in "\n". */
export function decodeText(bytes: Buffer, decoding: Decoding = {}): string {
  const start = bytes.toString("hex", 0, 4);
  for (const [signature, problem] of NOT_TEXT) if (start.startsWith(signature)) throw invalid(problem);

  const text = unifyLines(decodeAny(bytes, decoding));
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

function decodeAny(bytes: Buffer, { encoding, onGuess }: Decoding): string {
  const unicode = detectEncoding(bytes);
  const text = decode(bytes, unicode);
  if (text !== undefined) return text;
  const lossy = unifyLines(new TextDecoder(unicode).decode(bytes));
  const line = lineAt(lossy, lossy.indexOf("\ufffd"));
  const declared = /^\s*<\?xml[^>]*encoding=["']([\w-]+)/.exec(lossy.slice(0, 200))?.[1];
  // A file that is partly UTF-8 is damaged, and JSON is Unicode by definition.
  const mayGuess = onGuess && !/[^\p{ASCII}\ufffd]/u.test(lossy) && !/^\s*\{/.test(lossy);
  const other = unicode === "utf-8" && (encoding ?? declared ?? (mayGuess && "windows-1252"));
  const recovered = other ? decode(bytes, other) : undefined;
  if (recovered === undefined)
    throw invalidLine(
      line,
      `is not valid ${(other || unicode).toUpperCase()}; save the file as UTF-8, or give --encoding`,
    );
  if (!encoding && !declared) onGuess?.(`line ${line} is not UTF-8, so the file is read as Windows-1252 (--encoding)`);
  return recovered;
}

function decode(bytes: Buffer, encoding: string): string | undefined {
  try {
    const decoder = new TextDecoder(encoding, { fatal: true });
    // Unless it streams, Node 20 takes Windows-1252 for Latin-1.
    return encoding === "utf-8" ? decoder.decode(bytes) : decoder.decode(bytes, { stream: true }) + decoder.decode();
  } catch (caught) {
    if (caught instanceof RangeError) throw invalid(`there is no encoding named ${quote(encoding)}`);
    return undefined;
  }
}

/** Also drops what some tools leave around the text: a second byte-order mark, and DOS's end-of-file character. */
function unifyLines(text: string): string {
  const inner = text.slice(text.startsWith("\ufeff") ? 1 : 0, text.endsWith("\x1a") ? -1 : undefined);
  return inner.replace(/\r\r?\n|\r/g, "\n");
}
