import {
  transformVector,
  composeAffines,
  createPoseTransform,
  type Affine,
} from '@shared/geometry/affine';
import { createPlaneAlignment } from '@shared/geometry/plane';
import { RADIANS_PER_DEGREE } from '@shared/geometry/vector';
import { findPlane } from '../../src-main/core/plane/find-plane';
import type { WorldTransform } from '../../src-main/core/registration/matcher';
import type { Volume } from '../../src-main/core/volume/volume';
import { readScan } from '../../src-main/io/scans/read-scan';
import { resolvePitch } from '../../src-main/workflows/alignment/pitch';
import { getRealScanPath } from '../prerequisites';
import { withPose } from '../heads/degrade';
import type { KnownHead } from '../heads/known-heads';
import type { Section } from '../section';
import { FOLLOW_UP_T1, readPublishedPair } from './pairs';

type Levelling = Affine<'world', 'aligned'>;

const PITCHES_DEG = [-25, 0, 25];

async function levelScan(
  volume: Volume,
): Promise<{ transform: Levelling; hasCommissures: boolean; needsReview: boolean }> {
  const { plane } = findPlane(volume);
  const pitch = await resolvePitch({ path: 'scan', volume }, plane, 'acpc');
  return {
    transform: createPlaneAlignment(plane, pitch.pitchDeg),
    hasCommissures: pitch.commissures?.source === 'found',
    needsReview: pitch.reviewReasons.length > 0,
  };
}

const formatCounts = (
  results: readonly { hasCommissures: boolean; needsReview: boolean }[],
): string[] =>
  (['hasCommissures', 'needsReview'] as const).map(
    (key) => `${results.filter((result) => result[key]).length} of ${results.length}`,
  );

/** The pitch left between two levelled scans. `between` takes the second's world to the first's. */
export function computePitchDifferenceDeg(
  first: Levelling,
  second: Levelling,
  between: WorldTransform,
): number {
  const [x, y, z] = second[1];
  const [, anterior, superior] = transformVector(composeAffines(first, between), [x, y, z]);
  return Math.abs(Math.atan2(superior, anterior)) / RADIANS_PER_DEGREE;
}

async function measurePitchedRow([name, head]: readonly [string, KnownHead]): Promise<string[]> {
  const results = [];
  for (const pitchDeg of PITCHES_DEG) {
    const { transform, ...flags } = await levelScan(withPose({ pitchDeg })(head).volume);
    const pose = createPoseTransform<'world'>({ pitchDeg }, head.plane.point);
    results.push({ fromHead: composeAffines(transform, pose), ...flags });
  }
  const transforms = results.map(({ fromHead }) => fromHead);
  const gaps = transforms.flatMap((a) =>
    transforms.map((b) => computePitchDifferenceDeg(a, b, createPoseTransform({}))),
  );
  return [name, `${Math.max(...gaps).toFixed(2)}°`, ...formatCounts(results)];
}

async function measureVisitRow(name: string, followUp: string): Promise<string[]> {
  const { baseline, transform } = readPublishedPair();
  const before = await levelScan((await readScan(getRealScanPath(baseline))).volume);
  const after = await levelScan((await readScan(getRealScanPath(followUp))).volume);
  const gap = computePitchDifferenceDeg(before.transform, after.transform, transform);
  return [name, `${gap.toFixed(2)}°`, ...formatCounts([before, after])];
}

export async function createPitchSection(
  heads: readonly (readonly [string, KnownHead])[],
  withVisits: boolean,
): Promise<Section> {
  const rows = [];
  for (const head of heads) rows.push(await measurePitchedRow(head));
  if (withVisits) {
    rows.push(await measureVisitRow('**Two visits, FLAIR**', readPublishedPair().followUp));
    rows.push(await measureVisitRow('**Two visits, FLAIR and T1**', FOLLOW_UP_T1));
  }
  return {
    title: 'The AC-PC pitch',
    method:
      'Each head is resampled at pitches of −25°, 0° and 25°, and each copy gets its own plane and ' +
      '`--pitch acpc`. The gap is the largest difference in pitch between the results. Visits are ' +
      'related by their published registration. This measures repeatability. Where the commissures ' +
      "are found in some copies only, the gap includes the error of the template's estimate.",
    columns: ['Scan', 'Gap', 'Commissures found', 'Flagged'],
    rows,
  };
}
