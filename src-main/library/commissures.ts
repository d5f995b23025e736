import { z } from 'zod';
import { parseOrThrow, commissuresSchema, planeSchema } from '@shared/api/values';
import { computeAcpcPitchDeg, type Commissures } from '@shared/results/commissures';
import type { Plane } from '@shared/geometry/plane';
import { pathSchema } from './options';

/** The `pitchDeg` for `reslice` that levels the line between the two points. */
export const acpcPitch = (plane: Plane, points: Commissures): number =>
  computeAcpcPitchDeg(parseOrThrow(planeSchema, plane), parseOrThrow(commissuresSchema, points));

/** The points labelled AC and PC in a markups file of 3D Slicer, in RAS. */
export async function readCommissures(file: string): Promise<Commissures> {
  return (await import('../io/results/markups')).readMarkups(parseOrThrow(pathSchema, file));
}

/** Saves the two points for 3D Slicer. The name ends in `.mrk.json` or `.fcsv`. */
export async function writeCommissures(
  file: string,
  points: Commissures,
  options: { readonly force?: boolean } = {},
): Promise<void> {
  const writeOptions = parseOrThrow(z.strictObject({ force: z.boolean().optional() }), options);
  const { formatMarkups } = await import('../io/results/markups');
  const { writeFileAtomic } = await import('../io/output/atomic-write');
  await writeFileAtomic(
    file,
    formatMarkups(parseOrThrow(pathSchema, file), parseOrThrow(commissuresSchema, points)),
    writeOptions,
  );
}
