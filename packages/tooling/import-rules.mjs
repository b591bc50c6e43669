import { isBuiltin } from "node:module";
import { posix } from "node:path";

/**
 * Every package, by floor (layer), from the bottom. A package imports only those listed before it,
 * which also rules out cycles between packages. Biome finds the cycles inside one.
 */
const FLOORS = [
  ["packages/network", "packages/routing"],
  [
    "packages/solvers/minmax",
    "packages/solvers/dclc",
    "packages/solvers/areas",
    "packages/solvers/qsr",
    "packages/solvers/lsp",
    "packages/solvers/strata",
    "packages/evaluate",
    "packages/generate",
  ],
  [
    "packages/api",
    "packages/runtime",
    "packages/formats",
    "packages/queries/path",
    "packages/queries/policy",
    "packages/queries/optimize",
    "packages/queries/admission",
    "packages/protocols/pcep",
  ],
  ["services/*"],
  ["packages/web", "packages/cli"],
  ["examples", "test", "deploy"],
];
const ORDER = FLOORS.flat();

/** Folders of `packages` in which each subfolder is a package. */
const GROUPS = ["solvers", "protocols", "queries"];

/** Floors 0 and 1 do no I/O and know no protobuf, so each library that they use is vetted here. */
const PURE = FLOORS.slice(0, 2).flat();
const PURE_LIBRARIES = ["fastest-levenshtein"];

/** Build scripts run before `dist` exists, so they stand outside the floors. */
const TOOLING = "packages/tooling";

/** The one service that may import the others, since it composes them. */
const SUITE = "services/suite";

/**
 * Why `file` may not import `specifier`, or undefined if it may.
 * @param {string} file a path from the repository's root
 * @param {string} specifier
 * @returns {string | undefined}
 */
export function importProblem(file, specifier) {
  const from = packageOf(file);
  if (from !== TOOLING && rank(from) === -1) return `${from} has no floor in ${TOOLING}/import-rules.mjs`;
  const isTest = /\.(?:test|fixture)\.ts$/.test(file);

  if (specifier.startsWith(".")) {
    const target = posix.join(posix.dirname(file), specifier);
    if (/\.fixture\.[jt]s$/.test(target)) return isTest ? undefined : "only tests import fixtures";
    return packageOf(target) === from ? undefined : "a relative import must stay inside its package";
  }
  // Tests and code generators are not part of the product.
  if (isTest || (file.endsWith(".mjs") && from !== TOOLING)) return undefined;

  const to = packageNamed(specifier);
  if (to !== undefined) return floorProblem(from, to);
  if (!PURE.includes(from) || PURE_LIBRARIES.includes(specifier)) return undefined;
  return `${from} is pure, so it imports no ${isBuiltin(specifier) ? "Node module" : "protobuf or other unvetted library"}`;
}

/**
 * @param {string} from
 * @param {string} to
 */
function floorProblem(from, to) {
  if (from === to) return "a package imports its own files by relative path";
  if (from.startsWith("services/") && to.startsWith("services/")) {
    return from === SUITE ? undefined : "services never import each other";
  }
  return rank(to) !== -1 && rank(to) < rank(from) ? undefined : `${from} may import only packages below it`;
}

/** @param {string} name */
function rank(name) {
  return ORDER.indexOf(name.startsWith("services/") ? "services/*" : name);
}

/** @param {string} path */
function packageOf(path) {
  const [top, second, third] = path.split("/");
  if (top !== "packages" && top !== "services") return top;
  return top === "packages" && GROUPS.includes(second) ? `${top}/${second}/${third}` : `${top}/${second}`;
}

/**
 * The package of this repository that a specifier names, if it names one.
 * @param {string} specifier
 */
function packageNamed(specifier) {
  if (specifier === "srte") return "packages/api";
  if (!specifier.startsWith("#") || specifier === "#package.json") return undefined;
  const name = specifier.replace(/^#(?:built\/)?/, "");
  return packageOf(/^(?:packages|services)\//.test(name) ? name : `packages/${name}`);
}
