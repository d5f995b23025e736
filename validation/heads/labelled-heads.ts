// The real scans that have a reference plane, by kind.
import { readFileSync } from 'node:fs';
import type { Plane } from '@shared/geometry/plane';
import { getRealScanPath } from '../prerequisites';
import { readReferencePlanes, type ReferencePlane } from './known-heads';

const readPlanes = (file: string): (ReferencePlane & { mask?: string })[] =>
  (JSON.parse(readFileSync(getRealScanPath(file), 'utf8')) as { planes: ReferencePlane[] }).planes;

/** The IXI heads and OASIS brains, with the plane midway between their cerebral hemispheres. */
export const listLabelledHeads = (): ReferencePlane[] =>
  readPlanes('hemispheres/reference.json').map((entry) => ({
    ...entry,
    source: 'hemisphere-labels',
  }));

export const listClinicalHeads = (): ReferencePlane[] =>
  readReferencePlanes().filter(({ source }) => source === 'model-labelled');

/** Children, a fetal brain and animals. The fetus that needs a mask is not among them. */
export const listSmallSubjects = (): ReferencePlane[] =>
  readPlanes('small/reference.json').filter(({ mask }) => !mask);

export interface Patient {
  readonly scan: string;
  /** Model-labelled, and absent for some patients. */
  readonly plane?: Plane;
}

/** The patients of `lesions/`: emergency CT, FLAIR, diffusion and perfusion. */
export function listPatients(): Patient[] {
  const text = readFileSync(getRealScanPath('lesions/reference.json'), 'utf8');
  const entries = JSON.parse(text) as Patient[];
  // The Tmax map has no entry, because it shares the CBF map's mask.
  const patients: Patient[] = [...entries, { scan: 'perfusion-tmax.nii.gz' }];
  return patients.map(({ scan, plane }) => ({ scan: `lesions/${scan}`, plane }));
}
