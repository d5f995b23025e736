// The effect of the parameters of surface matching on its error, on a mirrored head and real ones.
import type { Plane } from '@shared/geometry/plane';
import { resolvePlaneOptions, type PlaneOptions } from '@shared/results/plane-result';
import { segmentHead } from '../src-main/core/plane/head';
import { createSurfaceSolid } from '../src-main/core/plane/surface';
import { mapSurface } from '../src-main/core/plane/surface-map';
import { matchSurfacePatches } from '../src-main/core/plane/surface-match';
import { mean } from '../src-main/core/statistics';
import {
  measurePlaneError,
  loadRealHead,
  readReferencePlanes,
  type KnownHead,
} from './heads/known-heads';
import { computeMeanAngularErrorDeg } from './heads/paper-poses';
import { isHeldOut } from './heads/split';
import type { Section } from './section';

type Matcher = (options: Partial<PlaneOptions>) => Plane;

/** Surface matching alone, on an adult's head that is segmented once. */
export function createSurfaceMatcher({ volume }: KnownHead): Matcher {
  const solid = createSurfaceSolid(volume, segmentHead(volume), resolvePlaneOptions({}));
  return (requested) => {
    const options = resolvePlaneOptions(requested);
    return matchSurfacePatches(mapSurface(solid, options.rayStepDeg), options).plane;
  };
}

/** Each size of patch is a whole number of rays to either side, so no two give the same patch. */
const SWEEPS = [
  ['Ray step', 'rayStepDeg', [3, 6, 10, 15, 20, 30], 'matters little; it takes 15°'],
  ['Patch height', 'patchHeightDeg', [20, 40, 60, 80, 120, 160], 'best from 30° to 50°'],
  ['Patch width', 'patchWidthDeg', [40, 60, 100, 140, 180], 'best from 45° to 70°'],
  ['Search step', 'searchStepDeg', [2.5, 5, 10, 15, 17.5, 25], 'level up to 15°, then breaks'],
] as const;

export function createSweepSection(heads: readonly KnownHead[]): Section {
  const matchers = heads.map(createSurfaceMatcher);
  const measureMeanError = (options: Partial<PlaneOptions>): number =>
    mean(matchers.map((match, i) => computeMeanAngularErrorDeg(match(options), heads[i].plane)));
  const lines = SWEEPS.map(([name, option, values, paper]) => ({
    name,
    paper,
    points: values.map((value) => [value, measureMeanError({ [option]: value })] as const),
  }));
  return {
    title: 'The parameters of `surface`',
    method:
      'One parameter varies while the others keep their defaults, on five poses with 10% noise. ' +
      "The first row is the paper's experiment on the density of the rays.",
    columns: ['Parameter', 'Paper', 'Error at each value'],
    rows: lines.map(({ name, paper, points }) => [
      name,
      paper,
      points.map(([value, error]) => `${value}°: ${error.toFixed(2)}°`).join(', '),
    ]),
    plot: { name: 'surface-sweeps', xLabel: 'Parameter (°)', yLabel: 'Mean error (°)', lines },
  };
}

const PATCHES: Record<string, Partial<PlaneOptions>> = {
  "The paper's choice: 40° × 70°, rays 15° apart": {
    rayStepDeg: 15,
    patchHeightDeg: 40,
    patchWidthDeg: 70,
  },
  'That of its Figures 12 and 14: 60° × 160°, 10°': { patchHeightDeg: 60, patchWidthDeg: 160 },
  'The default: 120° × 180°, 10°': {},
};

export async function createRealHeadSection(): Promise<Section> {
  const heads: { match: Matcher; plane: Plane }[] = [];
  for (const reference of readReferencePlanes()) {
    if (!isHeldOut(reference.scan) || !reference.scan.startsWith('heads/')) continue;
    heads.push({ match: createSurfaceMatcher(await loadRealHead(reference)), plane: reference });
  }
  const row = (name: string, planes: readonly Plane[]): string[] => {
    const angles = planes.map((plane, i) => measurePlaneError(plane, heads[i].plane).angleDeg);
    const asInPaper = planes.map((plane, i) => computeMeanAngularErrorDeg(plane, heads[i].plane));
    const figures = [mean(angles), Math.max(...angles), mean(asInPaper)];
    return [name, ...figures.map((angleDeg) => `${angleDeg.toFixed(2)}°`)];
  };
  return {
    title: '`surface` on real heads',
    method:
      `The ${heads.length} held-out scans that show a scalp and have a reference plane. The mean ` +
      'and the worst are angles between normals. In its own measure the paper reports 0.58° on ' +
      'its patients, against lines that an expert drew on the corrected scans.',
    columns: ['Patch', 'Mean', 'Worst', "In the paper's measure"],
    rows: Object.entries(PATCHES).map(([name, options]) =>
      row(
        name,
        heads.map(({ match }) => match(options)),
      ),
    ),
  };
}
