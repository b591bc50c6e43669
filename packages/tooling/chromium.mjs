// Prints the path of a Chromium: CHROMIUM, the one on PATH, or a launcher for Debian's, unpacked into node_modules.
import { execFileSync } from "node:child_process";
import { existsSync, readdirSync, writeFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { fileURLToPath } from "node:url";

function fromDebian() {
  const script = fileURLToPath(new URL("debian.mjs", import.meta.url));
  const root = `${execFileSync(process.execPath, [script, "chromium", "fonts-liberation"])}`.trim();
  const libraries = ["usr/lib", "lib"]
    .map((folder) => join(root, folder))
    .filter(existsSync)
    .flatMap((folder) => readdirSync(folder).map((name) => join(folder, name)));
  const paths = libraries
    .flatMap((folder) => [folder, join(folder, "pulseaudio"), join(folder, "nss")])
    .join(delimiter);
  const sans = '<match><edit name="family" mode="append"><string>Liberation Sans</string></edit></match>';
  writeFileSync(
    join(root, "fonts.conf"),
    `<fontconfig><dir>${root}/usr/share/fonts</dir>${sans}<cachedir>${root}/font-cache</cachedir></fontconfig>`,
  );
  const launcher = `#!/bin/sh\nLD_LIBRARY_PATH='${paths}' FONTCONFIG_FILE='${root}/fonts.conf' exec '${root}/usr/lib/chromium/chromium' "$@"\n`;
  writeFileSync(join(root, "chromium"), launcher, { mode: 0o755 });
  return join(root, "chromium");
}

const onPath = (process.env.PATH ?? "").split(delimiter).map((folder) => join(folder, "chromium"));
console.log(process.env.CHROMIUM || onPath.find(existsSync) || fromDebian());
