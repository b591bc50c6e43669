import { jsonLine, write } from "./terminal.js";

const BLOCK = 10_000;

/** Prints a JSON object with long lists, one entry to a line, without ever holding all of its text. */
export class JsonPrinter {
  private beforeField = "{";
  /** Of the list that is open. */
  private entryCount = 0;
  private openKey: string | undefined;

  /** Adds to a list. Calls for one list must follow each other. */
  async append(key: string, entries: readonly unknown[]): Promise<void> {
    if (key !== this.openKey) {
      await this.field(key, "[");
      this.openKey = key;
    }
    for (let at = 0; at < entries.length; at += BLOCK) {
      const lines = entries
        .slice(at, at + BLOCK)
        .map((entry) => `${this.entryCount++ ? "," : ""}\n    ${jsonLine(entry)}`);
      await write(lines.join(""));
    }
  }

  /** Prints the remaining fields, and ends the object. */
  async end(document: object): Promise<void> {
    for (const [key, value] of Object.entries(document)) {
      if (value !== undefined)
        await (Array.isArray(value) ? this.append(key, value) : this.field(key, jsonLine(value)));
    }
    await write(`${this.closeList()}\n}\n`);
  }

  private field(key: string, text: string): Promise<void> {
    const lead = `${this.closeList()}${this.beforeField}`;
    this.beforeField = ",";
    return write(`${lead}\n  "${key}": ${text}`);
  }

  private closeList(): string {
    const closing = this.openKey === undefined ? "" : this.entryCount > 0 ? "\n  ]" : "]";
    this.openKey = undefined;
    this.entryCount = 0;
    return closing;
  }
}
