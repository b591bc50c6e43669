import { PRICE_KERNEL_BASE64 } from "./generated/price-kernel.js";

/**
 * The hot loops of pricing, over one block of memory. Arguments are byte offsets into it. A row holds one 32-bit
 * float per node, and is padded to a multiple of 32 bytes.
 */
export interface PriceKernel {
  /** For each hop of 12 bytes (u16 node, u16 next node, u32 link, f32 share), adds its share of the price to `row`. */
  fillRow(hops: number, hopsEnd: number, linkPrice: number, row: number): void;
  transpose(from: number, to: number, rowBytes: number): void;
  /** The least `first[i] + second[i]`. */
  leastSum(first: number, second: number, rowBytes: number): number;
  /** `leastSum` for each of `count` pairs of row offsets. */
  leastSums(queries: number, count: number, results: number, rowBytes: number): void;
  /** The first i at which `first[i] + second[i]` is least. */
  leastSumAt(first: number, second: number, rowBytes: number): number;
  /**
   * One min-plus step: `next` gets the prices of `row` with up to one more segment from `matrix`. Only nodes that are
   * cheaper in `row` than in `older` are extended, and the result is their number.
   */
  extend(older: number, row: number, next: number, matrix: number, rowBytes: number): number;
}

export type KernelKind = "simd" | "plain";

export interface LoadedKernel {
  readonly kernel: PriceKernel;
  readonly buffer: ArrayBuffer;
}

// Node's types leave WebAssembly to the browser library, so this declares the little that is used.
declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Memory: new (limits: { initial: number }) => { buffer: ArrayBuffer };
  Instance: new (module: object, imports: object) => { exports: PriceKernel };
};

const PAGE_BYTES = 65_536;
let compiled: object | undefined;

export function loadKernel(bytes: number, kind: KernelKind): LoadedKernel {
  if (kind === "simd") {
    try {
      compiled ??= new WebAssembly.Module(Uint8Array.from(atob(PRICE_KERNEL_BASE64), (byte) => byte.charCodeAt(0)));
      const memory = new WebAssembly.Memory({ initial: Math.ceil(bytes / PAGE_BYTES) });
      return { kernel: new WebAssembly.Instance(compiled, { env: { memory } }).exports, buffer: memory.buffer };
    } catch {
      // No SIMD, or too little address space for WebAssembly. The plain kernel gives the same results.
    }
  }
  const buffer = new ArrayBuffer(bytes);
  return { kernel: new PlainKernel(buffer), buffer };
}

/** The kernel in JavaScript. It rounds wherever the SIMD kernel does, so that both agree bit for bit. */
class PlainKernel implements PriceKernel {
  private readonly floats: Float32Array;
  private readonly words: Uint32Array;

  constructor(buffer: ArrayBuffer) {
    this.floats = new Float32Array(buffer);
    this.words = new Uint32Array(buffer);
  }

  fillRow(hops: number, hopsEnd: number, linkPrice: number, row: number): void {
    const { floats, words } = this;
    for (let hop = hops >>> 2, end = hopsEnd >>> 2; hop < end; hop += 3) {
      const branch = Math.fround(
        floats[(linkPrice >>> 2) + words[hop + 1]] + floats[(row >>> 2) + (words[hop] >>> 16)],
      );
      floats[(row >>> 2) + (words[hop] & 0xffff)] += Math.fround(floats[hop + 2] * branch);
    }
  }

  transpose(from: number, to: number, rowBytes: number): void {
    const { floats } = this;
    const width = rowBytes >>> 2;
    for (let i = 0; i < width; i++) {
      for (let j = 0; j < width; j++) floats[(to >>> 2) + j * width + i] = floats[(from >>> 2) + i * width + j];
    }
  }

  leastSum(first: number, second: number, rowBytes: number): number {
    const { floats } = this;
    let least = Infinity;
    for (let i = first >>> 2, j = second >>> 2, end = (first + rowBytes) >>> 2; i < end; i++, j++) {
      const sum = floats[i] + floats[j];
      if (sum < least) least = sum;
    }
    return Math.fround(least);
  }

  leastSums(queries: number, count: number, results: number, rowBytes: number): void {
    const { floats, words } = this;
    for (let i = 0, query = queries >>> 2; i < count; i++, query += 2) {
      floats[(results >>> 2) + i] = this.leastSum(words[query], words[query + 1], rowBytes);
    }
  }

  leastSumAt(first: number, second: number, rowBytes: number): number {
    const { floats } = this;
    const least = this.leastSum(first, second, rowBytes);
    for (let i = 0; i < rowBytes >>> 2; i++) {
      if (Math.fround(floats[(first >>> 2) + i] + floats[(second >>> 2) + i]) === least) return i;
    }
    return 0;
  }

  extend(older: number, row: number, next: number, matrix: number, rowBytes: number): number {
    const { floats } = this;
    const width = rowBytes >>> 2;
    let extended = 0;
    floats.copyWithin(next >>> 2, row >>> 2, (row >>> 2) + width);
    for (let via = 0; via < width; via++) {
      const price = floats[(row >>> 2) + via];
      if (price >= floats[(older >>> 2) + via]) continue;
      extended++;
      for (let i = next >>> 2, j = (matrix >>> 2) + via * width, end = i + width; i < end; i++, j++) {
        if (price + floats[j] < floats[i]) floats[i] = price + floats[j];
      }
    }
    return extended;
  }
}
