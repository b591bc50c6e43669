import { SrteError } from "#network";

/** Control characters, line separators, and the marks that reorder text. Names come from files and other users. */
const UNSAFE = /[\p{Cc}\p{Zl}\p{Zp}\p{Bidi_Control}]/gu;

/** The unsafe characters that JSON.stringify leaves raw. */
const UNSAFE_IN_JSON = /[\u007f-\u009f\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069]/g;

function toEscape(character: string): string {
  return `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
}

export function printable(text: string): string {
  return text.replace(UNSAFE, toEscape);
}

export function printLines(lines: readonly string[]): Promise<void> {
  return print(lines.map(printable).join("\n"));
}

export function printJson(document: unknown): Promise<void> {
  return print(JSON.stringify(document, null, 2).replace(UNSAFE_IN_JSON, toEscape));
}

export function jsonLine(value: unknown): string {
  return JSON.stringify(value).replace(UNSAFE_IN_JSON, toEscape);
}

/** One document of a stream. */
export function printJsonLine(document: unknown): Promise<void> {
  return print(jsonLine(document));
}

/** Prints a response as JSON if `--json` asks for it, and for people if not. */
export function printResponse<Response>(
  flags: { readonly json?: boolean },
  type: { toJSON(response: Response): unknown },
  response: Response,
  describe: (response: Response) => readonly string[],
): Promise<void> {
  return flags.json ? printJson(type.toJSON(response)) : printLines(describe(response));
}

/** One line on standard error. */
export function note(line: string): void {
  process.stderr.write(`${printable(line)}\n`);
}

export function warn(message: string): void {
  note(`warning: ${message}`);
}

function ignore(): void {}

/** A stream's error event would crash the process. `print` learns of the same errors through its callback. */
export function tolerateClosedOutput(): void {
  for (const stream of [process.stdout, process.stderr]) stream.off("error", ignore).on("error", ignore);
}

function print(text: string): Promise<void> {
  return write(`${text}\n`);
}

let isClosed = false;

/** Whether the reader of standard output has closed it, as `head` does. */
export function isOutputClosed(): boolean {
  return isClosed;
}

/** Writes to standard output. A closed pipe is ignored; any other error, such as a full disk, rejects. */
export function write(text: string): Promise<void> {
  return new Promise((resolve, reject) => {
    if (isClosed) return resolve();
    process.stdout.write(text, (error?: NodeJS.ErrnoException | null) => {
      isClosed = error?.code === "EPIPE";
      if (!error || isClosed) resolve();
      else reject(new SrteError("INTERNAL", `cannot write the output: ${error.message}`, { cause: error }));
    });
  });
}
