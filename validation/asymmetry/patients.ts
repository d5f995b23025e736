// Outlines in real patients, against their datasets' masks.
import { describeFinding } from '@shared/results/asymmetry-result';
import { mean } from '../../src-main/core/statistics';
import { computeMaskVolumeMm3 } from '../../src-main/core/volume/masks';
import { thresholdImage, type Mask } from '../../src-main/core/volume/volume';
import { readScan } from '../../src-main/io/scans/read-scan';
import { detectPlane } from '../../src-main/workflows/alignment/detect-plane';
import { measureAsymmetry, type Asymmetry } from '../../src-main/workflows/asymmetry/asymmetry';
import { readImage } from '../brains/surveyed-heads';
import { isHeldOut } from '../heads/split';
import { getRealScanPath } from '../prerequisites';
import type { Section } from '../section';
import { computeOutlineDice } from './outline-findings';

const CT_IDS = [
  '2a42d0a0',
  '30d19531',
  '58d2ebfa',
  '5910d129',
  '7860208e',
  '87385103',
  'ab1ba874',
  'b972b07f',
];
const GROUPS: Readonly<Record<string, readonly string[]>> = {
  'Tumours in FLAIR': ['0001', '0005', '0006'].map((id) => `lesions/flair-${id}`),
  'Bleeds in CT': CT_IDS.map((id) => `lesions/ct-${id}`),
  'Chronic infarct in T2': ['heads/stroke-t2'],
  'Acute infarcts in DWI': ['lesions/dwi-large', 'lesions/dwi-small'],
  'Infarct in CBF': ['lesions/perfusion-cbf'],
  'Infarct in Tmax': ['lesions/perfusion-tmax'],
};
const MASK_NAMES: Readonly<Partial<Record<string, string>>> = {
  'heads/stroke-t2': 'heads/stroke-t2_lesion',
  'lesions/perfusion-tmax': 'lesions/perfusion-cbf_mask',
};
/** These belong to the held-out set, but two rules were written after their outlines had been seen. */
const INSPECTED = ['lesions/ct-2a42d0a0', 'lesions/ct-b972b07f'];

/** A real scan through every step, with its lesion mask. */
export async function measurePatient(name: string): Promise<Asymmetry & { lesion: Mask }> {
  const scan = await readScan(getRealScanPath(`${name}.nii.gz`));
  const mask = await readImage(getRealScanPath(`${MASK_NAMES[name] ?? `${name}_mask`}.nii.gz`));
  return {
    ...(await measureAsymmetry(scan, await detectPlane(scan))),
    lesion: thresholdImage(mask, 0.5),
  };
}

const formatMeanDice = (values: readonly number[]): string =>
  values.length > 0 ? mean(values).toFixed(2) : '';

export async function createPatientSections(): Promise<Section[]> {
  const patientRows = [];
  const groupRows = [];
  for (const [group, names] of Object.entries(GROUPS)) {
    const allDice: number[] = [];
    const heldOutDice: number[] = [];
    for (const name of names) {
      const { result, outlines, lesion } = await measurePatient(name);
      const dice = computeOutlineDice(outlines, lesion);
      const isUnseen = isHeldOut(name) && !INSPECTED.includes(name);
      allDice.push(dice);
      if (isUnseen) heldOutDice.push(dice);
      const first = result.findings.at(0);
      patientRows.push([
        `${name.split('/')[1]}${isUnseen ? ', held out' : ''}`,
        Math.round(computeMaskVolumeMm3(lesion) / 1000),
        dice.toFixed(2),
        result.findings.length,
        first ? describeFinding(first) : '',
      ]);
    }
    groupRows.push([
      group,
      names.length,
      formatMeanDice(allDice),
      heldOutDice.length,
      formatMeanDice(heldOutDice),
    ]);
  }
  return [
    {
      title: 'Outlines in patients',
      method:
        "The mean Dice overlap of all outlines together with the dataset's mask. The rules were chosen on the patients that are not held out, so their figures are optimistic. The perfusion maps are of one patient, and their mask is the final infarct.",
      columns: ['Lesions', 'Patients', 'Dice', 'Held-out patients', 'Held-out Dice'],
      rows: groupRows,
    },
    {
      title: 'Each patient',
      method:
        'A CT mask marks only blood, so a finding of oedema or of a dilated ventricle lowers the overlap. Two CTs of the held-out set, ct-2a42d0a0 and ct-b972b07f, had overlaps of 0.00 and 0.12 at first. The rules for light collections and for skull defects were then written with them in view, so they do not count as held out here.',
      columns: ['Scan', 'Mask, mL', 'Dice', 'Findings', 'The largest'],
      rows: patientRows,
    },
  ];
}
