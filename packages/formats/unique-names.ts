/** Gives out unique names: a repeat gets "#2", "#3" and so on. */
export class UniqueNames {
  private readonly taken = new Set<string>();
  private readonly repeats = new Map<string, number>();
  /** The names that the file gave more than once. */
  readonly repeated = new Set<string>();
  private readonly reserved: ReadonlySet<string>;

  /** `reserved` are the file's own names, which no invented name may take. */
  constructor(reserved: Iterable<string> = []) {
    this.reserved = new Set(reserved);
  }

  /** Keeps a name from the file, unless it is a repeat. */
  given(name: string): string {
    if (!this.taken.has(name)) {
      this.taken.add(name);
      return name;
    }
    this.repeated.add(name);
    return this.invented(name);
  }

  /** A name that is neither taken nor reserved: the stem, with a number if need be. */
  invented(stem: string): string {
    let name = stem;
    while (this.taken.has(name) || this.reserved.has(name)) {
      const repeat = (this.repeats.get(stem) ?? 1) + 1;
      this.repeats.set(stem, repeat);
      name = `${stem}#${repeat}`;
    }
    this.taken.add(name);
    return name;
  }
}
