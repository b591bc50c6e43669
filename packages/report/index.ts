export type { PageData } from "./data.js";
export { evaluationPage } from "./evaluation-page.js";
export { optimizationPage } from "./optimization-page.js";
export { pathPage } from "./path-page.js";
export { simulationPage, strataPage, throughputPage } from "./planning-pages.js";
export { renderPage } from "./render.js";
export { type Subject, subjectOf } from "./subject.js";
