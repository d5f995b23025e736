import {
  COMMISSURE_SOURCE_LABELS,
  type Commissures,
  type PlacedCommissures,
} from '@shared/results/commissures';
import { formatNumberList, createLabelledRows, type LabelledRow } from './rows';

export const createCommissurePointRows = ({ ac, pc }: Partial<Commissures>): LabelledRow[] => [
  ['AC', ac && `${formatNumberList(ac, 1)} (RAS mm)`],
  ['PC', pc && `${formatNumberList(pc, 1)} (RAS mm)`],
];

export const createCommissureRows = (placed?: PlacedCommissures): LabelledRow[] =>
  placed
    ? [
        ...createLabelledRows('Commissures', [
          COMMISSURE_SOURCE_LABELS[placed.source],
          placed.whyNotFound,
        ]),
        ...createCommissurePointRows(placed),
      ]
    : [];
