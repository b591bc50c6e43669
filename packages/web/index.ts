export type { PageData } from "./report/data.js";
export { evaluationPage } from "./report/evaluation-page.js";
export { optimizationPage } from "./report/optimization-page.js";
export { pathPage } from "./report/path-page.js";
export { simulationPage, strataPage, throughputPage } from "./report/planning-pages.js";
export { renderPage } from "./report/render.js";
export { type ReportInput as Subject, reportInputOf as subjectOf } from "./report/report-input.js";
