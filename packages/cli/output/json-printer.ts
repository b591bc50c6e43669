import { jsonLine, write } from "./terminal.js";

const ENTRIES_PER_WRITE = 10_000;

/** Prints a JSON object with long lists, one entry to a line, without ever holding all of its text. */
export class JsonPrinter {
  private beforeField = "{";
  /** The entries printed so far in the open list. */
  private entryCount = 0;
  private openKey: string | undefined;

  /** Adds to a list. Calls for one list must follow each other. */
  async append(key: string, entries: readonly unknown[]): Promise<void> {
    if (key !== this.openKey) {
      await this.field(key, "[");
      this.openKey = key;
    }
    for (let at = 0; at < entries.length; at += ENTRIES_PER_WRITE) {
      const lines = entries.slice(at, at + ENTRIES_PER_WRITE).map((entry) => `\n    ${jsonLine(entry)}`);
      const separator = this.entryCount > 0 ? "," : "";
      this.entryCount += lines.length;
      await write(separator + lines.join(","));
    }
  }

  /** Prints the remaining fields, and ends the object. */
  async end(document: object): Promise<void> {
    for (const [key, value] of Object.entries(document)) {
      if (Array.isArray(value)) await this.append(key, value);
      else if (value !== undefined) await this.field(key, jsonLine(value));
    }
    await write(`${this.closeList()}\n}\n`);
  }

  private field(key: string, text: string): Promise<void> {
    const lead = `${this.closeList()}${this.beforeField}`;
    this.beforeField = ",";
    return write(`${lead}\n  "${key}": ${text}`);
  }

  private closeList(): string {
    if (this.openKey === undefined) return "";
    const closing = this.entryCount > 0 ? "\n  ]" : "]";
    this.openKey = undefined;
    this.entryCount = 0;
    return closing;
  }
}
