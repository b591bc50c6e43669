// AssemblyScript. `PriceKernel` in ../price-kernel.ts says what each function does; offsets are in bytes.

export function fillRow(hops: usize, hopsEnd: usize, linkPrice: usize, row: usize): void {
  for (let hop = hops; hop < hopsEnd; hop += 12) {
    const cell = row + ((load<u16>(hop) as usize) << 2);
    const beyond = load<f32>(row + ((load<u16>(hop, 2) as usize) << 2));
    const price = load<f32>(linkPrice + ((load<u32>(hop, 4) as usize) << 2));
    store<f32>(cell, load<f32>(cell) + load<f32>(hop, 8) * (price + beyond));
  }
}

export function transpose(from: usize, to: usize, rowBytes: usize): void {
  for (let i: usize = 0; i < rowBytes; i += 16) {
    let source = from + (i >> 2) * rowBytes;
    for (let j: usize = 0; j < rowBytes; j += 16, source += 16) {
      const a = v128.load(source);
      const b = v128.load(source + rowBytes);
      const c = v128.load(source + 2 * rowBytes);
      const d = v128.load(source + 3 * rowBytes);
      const abLow = f32x4.shuffle(a, b, 0, 4, 1, 5);
      const abHigh = f32x4.shuffle(a, b, 2, 6, 3, 7);
      const cdLow = f32x4.shuffle(c, d, 0, 4, 1, 5);
      const cdHigh = f32x4.shuffle(c, d, 2, 6, 3, 7);
      const target = to + (j >> 2) * rowBytes + i;
      v128.store(target, f32x4.shuffle(abLow, cdLow, 0, 1, 4, 5));
      v128.store(target + rowBytes, f32x4.shuffle(abLow, cdLow, 2, 3, 6, 7));
      v128.store(target + 2 * rowBytes, f32x4.shuffle(abHigh, cdHigh, 0, 1, 4, 5));
      v128.store(target + 3 * rowBytes, f32x4.shuffle(abHigh, cdHigh, 2, 3, 6, 7));
    }
  }
}

export function leastSum(first: usize, second: usize, rowBytes: usize): f32 {
  // Two running minima hide the latency of each.
  let even = f32x4.splat(Infinity);
  let odd = even;
  for (const end = first + rowBytes; first < end; first += 32, second += 32) {
    even = f32x4.pmin(even, f32x4.add(v128.load(first), v128.load(second)));
    odd = f32x4.pmin(odd, f32x4.add(v128.load(first, 16), v128.load(second, 16)));
  }
  even = f32x4.pmin(even, odd);
  even = f32x4.pmin(even, f32x4.shuffle(even, even, 2, 3, 0, 1));
  return f32x4.extract_lane(f32x4.pmin(even, f32x4.shuffle(even, even, 1, 0, 3, 2)), 0);
}

export function leastSums(queries: usize, count: usize, results: usize, rowBytes: usize): void {
  for (let i: usize = 0; i < count; i++) {
    const query = queries + (i << 3);
    store<f32>(results + (i << 2), inline.always(leastSum(load<u32>(query), load<u32>(query, 4), rowBytes)));
  }
}

export function leastSumAt(first: usize, second: usize, rowBytes: usize): i32 {
  const least = f32x4.splat(inline.always(leastSum(first, second, rowBytes)));
  for (let i: usize = 0; i < rowBytes; i += 16) {
    const equal = i32x4.bitmask(f32x4.eq(least, f32x4.add(v128.load(first + i), v128.load(second + i))));
    if (equal) return ((i >> 2) as i32) + ctz(equal);
  }
  return 0;
}

export function extend(older: usize, row: usize, next: usize, matrix: usize, rowBytes: usize): i32 {
  let extended = 0;
  memory.copy(next, row, rowBytes);
  for (let i: usize = 0; i < rowBytes; i += 4, matrix += rowBytes) {
    if (load<f32>(row + i) >= load<f32>(older + i)) continue;
    extended++;
    const price = v128.load32_splat(row + i);
    for (let j: usize = 0; j < rowBytes; j += 32) {
      v128.store(next + j, f32x4.pmin(v128.load(next + j), f32x4.add(price, v128.load(matrix + j))));
      v128.store(next + j, f32x4.pmin(v128.load(next + j, 16), f32x4.add(price, v128.load(matrix + j, 16))), 16);
    }
  }
  return extended;
}
