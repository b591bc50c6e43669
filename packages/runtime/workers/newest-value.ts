/** Yields what `produce` reports and then its result, but skips every report that a newer value overtakes. */
export async function* newestValues<Value>(
  produce: (report: (value: Value) => void) => Promise<Value>,
): AsyncIterable<Value> {
  let unread: { value: Value; isLast: boolean } | { error: unknown } | undefined;
  let wake = () => {};
  const offer = (next: typeof unread) => {
    unread = next;
    wake();
  };
  produce((value) => offer({ value, isLast: false })).then(
    (value) => offer({ value, isLast: true }),
    (error) => offer({ error }),
  );
  for (;;) {
    while (!unread) {
      await new Promise<void>((resolve) => {
        wake = resolve;
      });
    }
    const next = unread;
    unread = undefined;
    if ("error" in next) throw next.error;
    yield next.value;
    if (next.isLast) return;
  }
}
