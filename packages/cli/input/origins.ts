import { FieldError, REASONS, SrteError } from "#network";

/** Where the fields of a request came from. */
export interface Origins {
  /** The flag for each field. Fields are written without list positions, as in `queries.from`. */
  readonly flags: Readonly<Record<string, string>>;
  /** The file for each top-level list, such as `links`. */
  readonly files?: Readonly<Record<string, string | undefined>>;
}

const NETWORK_FLAGS = { network: "--network", minRevision: "--min-revision" };

const REMEDIES = new Map<string | undefined, string>([
  [REASONS.noCapacity, "; give --default-capacity"],
  [REASONS.noDelay, "; give --default-delay"],
]);

/** A service's error names a field of the request. The user gave a flag or a file, so name that instead. */
export function attributeToInput(caught: unknown, { flags, files = {} }: Origins): unknown {
  if (!(caught instanceof FieldError)) return caught;
  // What the request calls `initialRoutes` is `routes` in a plan's file.
  const inFile = caught.field.replace(/^initialRoutes/, "routes");
  const field = inFile.replace(/\[\d+\]/g, "");
  const [list] = field.split(".");
  const known = new Map(Object.entries({ ...NETWORK_FLAGS, ...flags }));
  const file = new Map(Object.entries(files)).get(list);
  const source = known.get(field) ?? known.get(list) ?? (file && `${file}: ${inFile}`);
  if (!source) return caught;
  const remedy = files.links ? (REMEDIES.get(caught.reason) ?? "") : "";
  return new SrteError(caught.code, `${source}: ${caught.problem}${remedy}`, { cause: caught });
}

/** The same flags, for fields that are nested in another. */
export function flagsUnder(field: string, flags: Origins["flags"]): Origins["flags"] {
  return Object.fromEntries(Object.entries(flags).map(([name, flag]) => [`${field}.${name}`, flag]));
}
