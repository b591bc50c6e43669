import { FindPathsResponse, Path } from "#api";
import { describeRevision } from "../../output/describe.js";
import { moreRows, SHOWN_ROWS } from "../../output/display.js";
import { JsonPrinter } from "../../output/json-printer.js";
import { printLines } from "../../output/terminal.js";
import { describeNoPath, describePaths } from "./describe.js";

/** Prints a stream of paths part by part, since all pairs of a large network do not fit in memory. */
interface PathPrinter {
  add(part: FindPathsResponse): Promise<void>;
  /** `summary` is the whole response without its paths. */
  end(summary: FindPathsResponse): Promise<void>;
}

export class PathJsonPrinter implements PathPrinter {
  private readonly json = new JsonPrinter();

  add({ paths }: FindPathsResponse): Promise<void> {
    return this.json.append("paths", paths.map(Path.toJSON));
  }

  end(summary: FindPathsResponse): Promise<void> {
    return this.json.end(FindPathsResponse.toJSON(summary) as object);
  }
}

/** A table's columns are as wide as their cells, so a long one is printed in blocks of this many rows. */
const TABLE_ROWS = 20_000;

export class PathTablePrinter implements PathPrinter {
  private readonly pending: Path[] = [];
  private hasStarted = false;

  async add({ network, paths }: FindPathsResponse): Promise<void> {
    if (!this.hasStarted && network) await printLines(describeRevision(network));
    this.hasStarted = true;
    this.pending.push(...paths);
    if (this.pending.length >= TABLE_ROWS) await this.flush();
  }

  async end({ noPaths }: FindPathsResponse): Promise<void> {
    await this.flush();
    if (noPaths.length === 0) return;
    const shown = noPaths.slice(0, SHOWN_ROWS).map(describeNoPath);
    await printLines([...shown, ...moreRows(noPaths.length, "--json lists all")]);
  }

  private async flush(): Promise<void> {
    if (this.pending.length > 0) await printLines(describePaths(this.pending.splice(0)));
  }
}
