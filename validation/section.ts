import type { Cell } from './manual';

/** Each `NAME.experiment.ts` exports one of these as its default. */
export type Experiment = () => Promise<Section[]>;

/** One experiment's result, as it is printed and as it is stored in validation/results. */
export interface Section {
  readonly title: string;
  /** A few sentences: the data, what was done to it, and what the figures measure. */
  readonly method: string;
  /** Where a paper has a figure for the same experiment, it gets a column beside Midplane's. */
  readonly columns: readonly string[];
  readonly rows: readonly (readonly Cell[])[];
  readonly plot?: Plot;
}

export interface Plot {
  /** The picture is validation/results/NAME.svg. */
  readonly name: string;
  readonly xLabel: string;
  readonly yLabel: string;
  readonly lines: readonly { name: string; points: readonly (readonly [number, number])[] }[];
}
