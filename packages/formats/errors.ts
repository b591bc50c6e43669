import { SrteError } from "#network";

export function invalid(problem: string): SrteError {
  return new SrteError("INVALID_ARGUMENT", problem);
}

export function invalidLine(line: number, problem: string): SrteError {
  return invalid(`line ${line}: ${problem}`);
}

/** The line, counted from 1, that holds the character at `offset`. */
export function lineAt(text: string, offset: number): number {
  let line = 1;
  for (let at = text.indexOf("\n"); at !== -1 && at < offset; at = text.indexOf("\n", at + 1)) line++;
  return line;
}

/** Says where a user's error arose, keeping its code. Anything else is a bug, and passes unchanged. */
export function within(place: string, caught: unknown): unknown {
  if (!(caught instanceof SrteError)) return caught;
  return new SrteError(caught.code, `${place}: ${caught.message}`, { cause: caught });
}

export function withoutDemands(kind: string): () => never {
  return () => {
    throw invalid(`this file holds a topology in ${kind}, but demands were expected`);
  };
}
