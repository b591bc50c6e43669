// Installs and compiles whatever is out of date. With --force it only compiles, and does so even if nothing changed.
import { compile, compileIfNeeded } from "./compile.mjs";
import { installIfNeeded } from "./install.mjs";

if (process.argv.includes("--force")) {
  compile();
} else {
  installIfNeeded();
  compileIfNeeded();
}
