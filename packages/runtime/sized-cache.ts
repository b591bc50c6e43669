interface Slot<Value> {
  readonly value: Value;
  readonly bytes: number;
}

/** What a user of a `SizedCache`, or of one section of it, needs. */
export interface Cache<Value> {
  get(key: string): Value | undefined;
  set(key: string, value: Value, bytes: number): void;
  delete(key: string): void;
}

/** A cache that drops what was used longest ago. Its newest entry stays even if it alone is over the limit. */
export class SizedCache<Value> implements Cache<Value> {
  bytes = 0;
  private readonly maxBytes: number;
  private readonly onDrop: (value: Value) => void;
  /** Oldest first. */
  private readonly slots = new Map<string, Slot<Value>>();

  constructor(maxBytes: number, onDrop: (value: Value) => void = () => {}) {
    this.maxBytes = maxBytes;
    this.onDrop = onDrop;
  }

  get(key: string): Value | undefined {
    const slot = this.slots.get(key);
    if (!slot) return undefined;
    // A Map keeps the order of insertion, so this makes the entry the newest.
    this.slots.delete(key);
    this.slots.set(key, slot);
    return slot.value;
  }

  /** Setting the same value again only changes its size. */
  set(key: string, value: Value, bytes: number): void {
    this.remove(key, value);
    this.slots.set(key, { value, bytes });
    this.bytes += bytes;
    for (const oldest of this.slots.keys()) {
      if (this.bytes <= this.maxBytes || oldest === key) return;
      this.remove(oldest);
    }
  }

  /** Removes an entry without dropping its value. */
  take(key: string): Value | undefined {
    const value = this.slots.get(key)?.value;
    this.remove(key, value);
    return value;
  }

  delete(key: string): void {
    this.remove(key);
  }

  dropWhere(isUnwanted: (key: string) => boolean): void {
    for (const key of this.slots.keys()) if (isUnwanted(key)) this.remove(key);
  }

  /** The entries whose keys start with `prefix`. Sections hold different types within one limit on memory. */
  section<Part extends Value>(prefix: string): Cache<Part> {
    return {
      get: (key) => this.get(prefix + key) as Part | undefined,
      set: (key, value, bytes) => this.set(prefix + key, value, bytes),
      delete: (key) => this.delete(prefix + key),
    };
  }

  private remove(key: string, kept?: Value): void {
    const slot = this.slots.get(key);
    if (!slot) return;
    this.slots.delete(key);
    this.bytes -= slot.bytes;
    if (slot.value !== kept) this.onDrop(slot.value);
  }
}
