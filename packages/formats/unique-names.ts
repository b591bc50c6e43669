/** Gives out unique names: a repeat gets "#2", "#3" and so on. */
export class UniqueNames {
  private readonly taken = new Set<string>();
  private readonly repeats = new Map<string, number>();
  /** Those that were asked for more than once. */
  readonly repeated = new Set<string>();
  private readonly reserved: ReadonlySet<string>;

  /** `wanted` are names that will be asked for, which no suffix may produce first. */
  constructor(wanted: Iterable<string> = []) {
    this.reserved = new Set(wanted);
  }

  /** For a name from the file. */
  given(name: string): string {
    if (this.taken.size < this.taken.add(name).size) return name;
    this.repeated.add(name);
    return this.invented(name);
  }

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
