export type { PageData } from "./report/data.js";
export { evaluationPage } from "./report/evaluation-page.js";
export { optimizationPage } from "./report/optimization-page.js";
export { pathPage } from "./report/path-page.js";
export { renderPage } from "./report/render.js";
export { type ReportInput, reportInputOf } from "./report/report-input.js";
export { simulationPage } from "./report/simulation-page.js";
export { strataPage } from "./report/strata-page.js";
export { throughputPage } from "./report/throughput-page.js";
