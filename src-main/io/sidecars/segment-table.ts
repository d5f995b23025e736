import { formatTextCell } from '../results/csv';
import type { KeyValue } from '../scans/key-values';

/** A BIDS label table of the segments that `keyValues` names. Undefined if it names none. */
export function formatSegmentTable(keyValues: readonly KeyValue[] = []): string | undefined {
  const fields = new Map(keyValues);
  const rows: string[] = [];
  for (let index = 0; fields.has(`Segment${index}_LabelValue`); index++) {
    const name = formatTextCell(fields.get(`Segment${index}_Name`));
    const cell = name.includes('"') ? `"${name.replaceAll('"', '""')}"` : name;
    rows.push(`${fields.get(`Segment${index}_LabelValue`)}\t${cell}\n`);
  }
  return rows.length > 0 ? `index\tname\n${rows.join('')}` : undefined;
}
