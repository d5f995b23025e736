// The plane of real heads, by each method and by CMTK.
import type { Plane } from '@shared/geometry/plane';
import { findPlane } from '../src-main/core/plane/find-plane';
import { isAvailable } from './prerequisites';
import { applyDegradations, withPose, withThickSlices, type Degradation } from './heads/degrade';
import { createPatientSection } from './heads/patients';
import {
  formatMeanAndWorst,
  measurePlaneError,
  loadRealHead,
  type ReferencePlane,
} from './heads/known-heads';
import { listClinicalHeads, listLabelledHeads } from './heads/labelled-heads';
import { createSizeSections } from './heads/sizes';
import { isHeldOut } from './heads/split';
import { findSymplxPlane } from './heads/symplx';
import type { Cell } from './manual';
import type { Section } from './section';

const METHOD =
  'The mean and the worst error. A labelled reference is the plane midway between the labels of ' +
  'the cerebral hemispheres, with no use of symmetry: automatic labels for the IXI heads at 2 mm, ' +
  'and manual ones for the stripped OASIS brains at 1 mm. The clinical references are ' +
  'model-labelled: a separate program with a like method found them, and a model checked them on ' +
  'slices. They catch gross errors only. The principal-axes paper gives no angles: a physician ' +
  'judged 29 of its 30 volumes accurate.';

interface RowOptions {
  readonly includesSymplx?: boolean;
  readonly degradations?: readonly Degradation[];
}

async function createRow(
  name: string,
  references: readonly ReferencePlane[],
  { includesSymplx, degradations = [] }: RowOptions = {},
): Promise<Cell[]> {
  const results: { isOk: boolean; offsetMm: number; anglesDeg: number[] }[] = [];
  for (const reference of references) {
    const head = applyDegradations(await loadRealHead(reference), degradations);
    const { plane, quality, evidence } = findPlane(head.volume);
    const planes: (Plane | undefined)[] = [plane, evidence.surface?.plane, evidence.pca?.plane];
    if (includesSymplx) planes.push(await findSymplxPlane(head.volume));
    results.push({
      isOk: quality.verdict === 'ok',
      offsetMm: measurePlaneError(plane, head.plane).offsetMm,
      anglesDeg: planes.map((found) =>
        found ? measurePlaneError(found, head.plane).angleDeg : NaN,
      ),
    });
  }
  const angleCells = results[0].anglesDeg.map((_, method) =>
    formatMeanAndWorst(
      results.map(({ anglesDeg }) => anglesDeg[method]),
      '°',
    ),
  );
  return [
    name,
    `${results.filter(({ isOk }) => isOk).length} of ${results.length}`,
    formatMeanAndWorst(
      results.map(({ offsetMm }) => offsetMm),
      ' mm',
    ),
    ...angleCells,
    ...(includesSymplx ? [] : ['']),
  ];
}

export default async function (): Promise<Section[]> {
  if (!isAvailable(['real scans'], 'the plane of real heads')) return [];
  const includesSymplx = isAvailable(['cmtk'], 'symplx');
  const selectHeads = (heads: ReferencePlane[], heldOut: boolean): ReferencePlane[] =>
    heads.filter(({ scan }) => isHeldOut(scan) === heldOut);
  const heldOutHeads = selectHeads(listLabelledHeads(), true);
  const degradations = [withPose({ yawDeg: 8, rollDeg: 10 }, 1), withThickSlices(5)];
  const rows = [
    await createRow('**Labelled, held out**', heldOutHeads, { includesSymplx }),
    await createRow('The same, tilted, in 5 mm slices', heldOutHeads, { degradations }),
    await createRow('Labelled, tuning', selectHeads(listLabelledHeads(), false)),
    await createRow('Clinical, held out', selectHeads(listClinicalHeads(), true)),
    await createRow('Clinical, tuning', selectHeads(listClinicalHeads(), false)),
  ];
  const columns = [
    'Heads',
    '`ok`',
    '`auto` offset',
    '`auto`',
    '`surface`',
    '`pca`',
    '`cmtk symplx`',
  ];
  return [
    { title: 'Adults', method: METHOD, columns, rows },
    await createPatientSection(),
    ...(await createSizeSections()),
  ];
}
