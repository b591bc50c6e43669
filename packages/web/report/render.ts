import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { builtFile } from "#runtime";
import type { PageData } from "./data.js";

/**
 * The report as one self-contained HTML file. Its Content Security Policy lets it load nothing, and run only its own
 * script.
 */
export function renderPage(data: PageData): string {
  const script = readFileSync(builtFile("packages/web/browser/main.js"), "utf8");
  const style = readFileSync(builtFile("packages/web/browser/main.css"), "utf8");
  const scriptHash = createHash("sha256").update(script).digest("base64");
  const csp = `default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-${scriptHash}'`;
  // Users' names reach the page only as JSON, where no "<" can end the element. NaN and Infinity become null.
  const json = JSON.stringify(data).replaceAll("<", "\\u003c");
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="${csp}">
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
