import { expect, it } from 'vitest';
import { createSeededRandom } from '../../src-main/core/random';
import { encodeNumberTable, formatCsv, formatNumberCell } from '../../src-main/io/results/csv';

it('encodes a table of numbers as formatting each cell does', () => {
  const random = createSeededRandom(1);
  const values = [
    ...[
      0,
      -0,
      1,
      -10,
      0.5,
      0.00004,
      -0.00004,
      0.00006,
      9.99996,
      100.01,
      214_748.5,
      -3e20,
      NaN,
      1200,
    ],
    ...Array.from({ length: 2000 }, () => random.normal() * 10 ** (8 * random.uniform() - 4)),
  ].map(Math.fround);
  const rows = Array.from({ length: values.length / 2 }, (_, row) =>
    values.slice(2 * row, 2 * row + 2),
  );
  const bytes = encodeNumberTable(['a', 'b'], rows.length, (row, column) => rows[row][column], 4);
  expect(Buffer.from(bytes).toString()).toBe(
    formatCsv([['a', 'b'], ...rows.map((row) => row.map((value) => formatNumberCell(value, 4)))]),
  );
});
