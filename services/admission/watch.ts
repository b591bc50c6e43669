import {
  type Call,
  Reservation,
  type Transport,
  type WatchReservationsRequest,
  type WatchReservationsResponse,
} from "#api";
import { TableCopy, tableClient } from "#runtime";
import { TABLE_NAME } from "./table-name.js";

/** Sends the stored reservations, or the changes after `afterSequence`, and then each change as it is stored. */
export async function* watchReservations(
  bus: Transport,
  { network, afterSequence }: WatchReservationsRequest,
  { signal }: Call,
): AsyncIterable<WatchReservationsResponse> {
  const stored = new TableCopy(bus, Reservation, { network, table: TABLE_NAME, sequence: afterSequence });

  async function* readChanges(isFirstRead: boolean): AsyncIterable<WatchReservationsResponse> {
    const knownSequence = stored.head.sequence;
    for (const { sequence, rows, whole } of await stored.refresh({ signal })) {
      // Each read of a table that was never written gives an empty snapshot. The watcher needs only the first.
      const isStillUnwritten = sequence === 0 && knownSequence === 0;
      if (isStillUnwritten && !isFirstRead) continue;
      const released = [...rows].flatMap(([id, row]) => (row ? [] : [id]));
      const reservations = [...rows.values()].filter((row) => row !== undefined);
      yield { sequence, whole, released, reservations };
    }
    // A watch needs only its position in the table, so it keeps no rows.
    stored.rows.clear();
  }

  yield* readChanges(true);
  for await (const _ of tableClient(bus).watchTable({ table: TABLE_NAME, network }, { signal })) {
    yield* readChanges(false);
  }
}
