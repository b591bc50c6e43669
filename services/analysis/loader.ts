import { SourceLoader } from "#queries/optimize";

/** One for all the tasks of a thread. */
export const loader = new SourceLoader();
