import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { builtFile } from "#runtime";
import type { PageData } from "./data.js";

/** One file that needs nothing else, and whose policy lets it load nothing and run only its own script. */
export function renderPage(data: PageData): string {
  const [script, style] = ["js", "css"].map((kind) =>
    readFileSync(builtFile(`packages/web/browser/main.${kind}`), "utf8"),
  );
  const policy = `default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-${createHash("sha256").update(script).digest("base64")}'`;
  // Users' names reach the page only as JSON, where no "<" can end the element. NaN and Infinity become null.
  const json = JSON.stringify(data).replaceAll("<", "\\u003c");
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<title>srte</title>
<style>${style}</style>
</head>
<body>
<noscript>This report needs JavaScript.</noscript>
<script id="data" type="application/json">${json}</script>
<script>${script}</script>
</body>
</html>
`;
}
