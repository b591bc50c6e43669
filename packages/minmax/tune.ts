export const T = (name: string, value: number): number => Number((globalThis as any).process.env[name] ?? value);
export const trace = (search: any, what: string): void => {
  if (process.env.TRACE)
    console.log(
      `${what} best=${search.best.toFixed(5)} now=${search.plan.maxUtilization().toFixed(5)} lb=${search.lowerBound.toFixed(5)} ch=${search.plan.changed.length} it=${search.budget.iterations} work=${(search.budget.work / 1e6).toFixed(1)} t=${(performance.now() - search.budget.startedAt).toFixed(0)}`,
    );
};
