/**
 * Shared by the `writeScan` calls of one study. It assigns series numbers that follow the sources'
 * and never collide, and gives non-DICOM sources one new patient, study and frame of reference.
 */
export interface SeriesSet {
  /**
   * Reserves ten series numbers for `source` and returns the first: `preferredBlock`, or the next
   * free block.
   */
  reserveNumberBlock(source: string, preferredBlock: number): number;
  /** The seed of the new study's UIDs. Only the first caller's `createSeed` is used. */
  getStudySeed(createSeed: () => string): string;
}

export const NUMBERS_PER_BLOCK = 10;

/** `numbersInUse` are the series numbers that already exist in the study, which are avoided. */
export function createSeriesSet(numbersInUse: readonly number[] = []): SeriesSet {
  const owners = new Map(numbersInUse.map((used) => [used - (used % NUMBERS_PER_BLOCK), '']));
  let seed: string | undefined;
  return {
    reserveNumberBlock(source, preferredBlock) {
      let block = preferredBlock;
      while ((owners.get(block) ?? source) !== source) block += NUMBERS_PER_BLOCK;
      owners.set(block, source);
      return block;
    },
    getStudySeed: (createSeed) => (seed ??= createSeed()),
  };
}
