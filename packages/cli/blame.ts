import { SrteError } from "#network";

/** By field of a request, without list positions: the flag or the file that it came from. */
export interface Origins {
  readonly flags: Readonly<Record<string, string>>;
  readonly files: Readonly<Record<string, string | undefined>>;
}

const NETWORK_FLAGS = { network: "--network", minRevision: "--min-revision" };

/** A service's error starts with the request's field. The user gave a flag or a file, so name that instead. */
export function blameInput(caught: unknown, { flags, files }: Origins): unknown {
  if (!(caught instanceof SrteError)) return caught;
  const [, path = "", problem] = /^([\w.[\]]+): (.*)$/s.exec(caught.message) ?? [];
  const inFile = path.replace(/^initialRoutes/, "routes");
  const field = inFile.replace(/\[\d+\]/g, "");
  const [list] = field.split(".");
  const known = new Map(Object.entries({ ...NETWORK_FLAGS, ...flags }));
  const file = new Map(Object.entries(files)).get(list);
  const source = known.get(field) ?? known.get(list) ?? (file && `${file}: ${inFile}`);
  const lacking = files.links && /has no (capacity|delay)|needs a (capacity|delay)/.exec(problem ?? "");
  const remedy = lacking ? `; give --default-${lacking[1] ?? lacking[2]}` : "";
  return source ? new SrteError(caught.code, `${source}: ${problem}${remedy}`, { cause: caught }) : caught;
}

/** The same flags, for fields that are nested in another. */
export function under(field: string, flags: Origins["flags"]): Origins["flags"] {
  return Object.fromEntries(Object.entries(flags).map(([name, flag]) => [`${field}.${name}`, flag]));
}
