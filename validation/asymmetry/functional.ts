import type { AsymmetryResult } from '@shared/results/asymmetry-result';
import { transformPoint } from '@shared/geometry/affine';
import { unravelIndex } from '@shared/geometry/grid';
import { distance, type Vec3 } from '@shared/geometry/vector';
import { getLobeAt } from '../../src-main/core/asymmetry/lobes';
import { formatPercent } from '@shared/diagnostics/format-percent';
import { sampleVoxelIndices } from '../../src-main/core/volume/masks';
import { measureAsymmetry } from '../../src-main/workflows/asymmetry/asymmetry';
import { detectPlane } from '../../src-main/workflows/alignment/detect-plane';
import { isAvailable, getColin27Path } from '../prerequisites';
import type { Section } from '../section';
import { wrapAsScan, readIxiBrainMask, readImage } from '../brains/surveyed-heads';
import type { Subject } from '../brains/masks';
import { simulateFunctionalScan } from '../brains/simulated';

interface Case {
  readonly getGain: (point: Vec3) => number;
  readonly side?: 'left' | 'right';
  /** The part whose index is given. With none, all are. */
  readonly part?: string;
}

const CASES: Record<string, Case> = {
  None: { getGain: () => 1 },
  'Left temporal lobe 25% low: index −28.6': {
    getGain: (position) => (position[0] < 0 && getLobeAt(position) === 'Temporal' ? 0.75 : 1),
    side: 'left',
    part: 'Temporal',
  },
  'Right side 20% low: index 22.2': {
    getGain: ([x]) => (x > 0 ? 0.8 : 1),
    side: 'right',
    part: 'Hemisphere',
  },
  'A left spot of 36 mm at 220%': {
    getGain: (position) => (distance(position, [-45, -10, 25]) < 18 ? 2.2 : 1),
    side: 'left',
    part: 'Parietal',
  },
};

/** The AAL atlas' labels, first to last, that belong to one of the parts. */
const AAL = [
  [1, 28, 'Frontal'],
  [31, 32, 'Frontal'],
  [37, 42, 'Temporal'],
  [43, 54, 'Occipital'],
  [57, 68, 'Parietal'],
  [71, 78, 'Deep grey'],
  [79, 90, 'Temporal'],
  [91, 116, 'Cerebellum'],
] as const;

async function describeLobeAgreement(): Promise<string> {
  if (!isAvailable(['colin27'], "the check of the lobes' borders")) return '';
  const aal = await readImage(getColin27Path('aal.nii.gz'));
  const getAalLobe = (i: number): string | undefined =>
    AAL.find(([first, last]) => aal.data[i] >= first && aal.data[i] <= last)?.[2];
  const labelled = sampleVoxelIndices(aal, 200_000, (i) => getAalLobe(i) !== undefined);
  const agreeing = labelled.filter(
    (i) => getLobeAt(transformPoint(aal.affine, unravelIndex(aal, i))) === getAalLobe(i),
  );
  return ` The lobes' flat borders agree with the AAL atlas in ${formatPercent(agreeing.length / labelled.length)} of its voxels.`;
}

export async function createFunctionalSection(heads: readonly Subject[]): Promise<Section> {
  const rows = [];
  for (const [change, { getGain, side, part }] of Object.entries(CASES)) {
    const results: AsymmetryResult[] = [];
    for (const [n, head] of heads.entries()) {
      const kind = n % 2 ? 'perfusion' : 'PET';
      const scan = wrapAsScan(
        simulateFunctionalScan(head, await readIxiBrainMask(head.name), kind, getGain),
      );
      results.push(
        (await measureAsymmetry(scan, await detectPlane(scan), { measure: 'index' })).result,
      );
    }
    const indices = results
      .flatMap(({ lobes = [] }) => lobes.filter(({ name }) => !part || name === part))
      .map(({ asymmetryIndex }) => asymmetryIndex);
    const range = [Math.min(...indices), Math.max(...indices)].map((index) =>
      index.toFixed(1).replace('-', '−'),
    );
    const firsts = results.flatMap(({ findings }) => findings.slice(0, 1));
    rows.push([
      change,
      `${part ?? 'Any part'}: ${range.join(' to ')}`,
      `${firsts.length} of ${results.length}`,
      side ? firsts.filter((first) => first.side !== side).length : '',
    ]);
  }
  return {
    title: 'The asymmetry index, in simulated scans',
    method:
      'No real brain PET was measured. Two PET scans and two perfusion maps were simulated from the held-out IXI heads, ' +
      'by giving grey and white matter their usual values, with blur and noise, and taken through every step.' +
      (await describeLobeAgreement()),
    columns: ['Change', 'Index, %', 'With a finding', 'First on the wrong side'],
    rows,
  };
}
