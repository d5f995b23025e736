import type { BrainContrast } from '../../results/brain-result';
import { defineMessage, type MessageContext, type NestedDiagnostic } from '../definition';
import { formatPercent } from '../format-percent';

const CONTRAST_PHRASES: Readonly<Record<BrainContrast, string>> = {
  T1: 'looks T1-weighted',
  T2: 'looks T2-weighted',
  FLAIR: 'looks like FLAIR or diffusion',
  CT: 'is CT',
};

export const BRAIN_MESSAGES = {
  'brain.mask-plausible': defineMessage(
    'info',
    ({ contrast }: { contrast: BrainContrast }) =>
      `The scan ${CONTRAST_PHRASES[contrast]}, the mask lies where the template expects a brain, and its volume is plausible.`,
  ),
  'brain.already-stripped': defineMessage(
    'info',
    () => 'The scan was stripped already, so the mask lacks whatever was removed then.',
  ),
  'brain.no-head': defineMessage(
    'error',
    () =>
      "No head was recognised in this scan. The template is an adult human's, and does not apply to an infant or an animal.",
  ),
  'brain.recognised-by-outline': defineMessage(
    'review',
    () =>
      'The scan matches the template in its outline, but only weakly inside it. Check that it shows a brain.',
  ),
  'brain.classic-needs-t1': defineMessage(
    'error',
    ({ contrast }: { contrast: BrainContrast }, { formatOption }: MessageContext) =>
      `The classic method needs T1, and this scan ${CONTRAST_PHRASES[contrast]}. Use ${formatOption('method', 'auto')}.`,
  ),
  'brain.no-white-matter': defineMessage(
    'error',
    ({ volumeMl, minMl }: { volumeMl: number; minMl: number }, { formatOption }: MessageContext) =>
      `The growth found no white matter around the seed (${Math.round(volumeMl)} mL; at least ${minMl} mL is needed). Move the seed into it, or increase ${formatOption('smoothStep')}.`,
  ),
  'brain.volume-implausible': defineMessage(
    'review',
    ({ volumeMl, minMl, maxMl }: { volumeMl: number; minMl: number; maxMl: number }) =>
      `A volume of ${Math.round(volumeMl)} mL is implausible for an adult brain (${minMl} to ${maxMl} mL).${volumeMl < minMl ? ' If this is a young child, the adult template does not apply.' : ''}`,
  ),
  'brain.mask-leaks': defineMessage(
    'review',
    ({ leakMl, maxMl }: { leakMl: number; maxMl: number }) =>
      `The mask leaks: at least ${Math.round(leakMl)} mL of it is tissue outside the expected brain (limit ${maxMl} mL).`,
  ),
  'brain.deep-brain-missed': defineMessage(
    'review',
    ({ fraction, maxFraction }: { fraction: number; maxFraction: number }) =>
      `The mask omits ${formatPercent(fraction)} of the deep brain (limit ${formatPercent(maxFraction)}).`,
  ),
  'brain.skull-defect': defineMessage(
    'review',
    ({ areaCm2 }: { areaCm2: number }) =>
      `About ${Math.round(areaCm2)} cm² of the mask's surface lies at a gap in the skull, as after a craniectomy. No bone separates the brain from the scalp there, so check the outline.`,
  ),
  'brain.outside-field-of-view': defineMessage(
    'review',
    ({ fraction }: { fraction: number }) =>
      `About ${formatPercent(fraction)} of the brain lies outside the scan, so the volumes are too small.`,
  ),
  'brain.thick-slices': defineMessage(
    'review',
    ({ spacingMm, maxMm }: { spacingMm: number; maxMm: number }) =>
      `The slices are ${spacingMm.toFixed(1)} mm apart (limit ${maxMm} mm), so the outline and volumes are approximate.`,
  ),
  'brain.nuclear-scan': defineMessage(
    'review',
    () =>
      'PET and SPECT blur the edge of the brain. Take the mask from an MR or a CT of the same study.',
  ),
  'brain.seed-outside-scan': defineMessage('error', ({ seed }: { seed: readonly number[] }) => ({
    problem: `the seed ${seed.map((mm) => mm.toFixed(1)).join(', ')} lies outside the scan`,
    remedy: 'Give a point in the white matter, in RAS millimetres',
  })),
  'brain.surface-not-found': defineMessage(
    'error',
    ({ cause }: { cause: NestedDiagnostic }, { formatNested, formatOption }: MessageContext) => ({
      problem: `its brain surface was not found. ${formatNested(cause).replace(/\.$/, '')}`,
      remedy: `Use ${formatOption('surface', 'head')}`,
    }),
  ),

  'brain.from-reference': defineMessage(
    'info',
    (
      { reference, cause }: { reference: string; cause: NestedDiagnostic },
      { formatNested }: MessageContext,
    ) => `From ${reference}: ${formatNested(cause)}`,
    { reference: 'identifying' },
  ),
  'brain.reference-not-found': defineMessage('error', () => ({
    problem: 'there is no such file',
    remedy: 'Give another scan of the same head as the reference',
  })),
  'brain.reference-without-anatomy': defineMessage('error', () => ({
    problem: 'it shows no anatomy',
    remedy: 'Give a T1 or a CT as the reference',
  })),
  'brain.reference-of-other-head': defineMessage(
    'error',
    ({ reference }: { reference: string }) => ({
      problem: `it does not seem to show the same head as ${reference}`,
      remedy: 'Give a scan of the same patient as the reference',
    }),
    { reference: 'identifying' },
  ),
  'brain.reference-fit-weak': defineMessage(
    'review',
    () => 'The scan matches the reference only weakly after registration. Check the outline.',
  ),
  'brain.reference-unregistered': defineMessage(
    'review',
    () =>
      'The scan could not be registered to the reference, so their headers alone relate their positions.',
  ),

  'registration.too-few-slices': defineMessage(
    'error',
    ({ shape, minSliceCount }: { shape: readonly number[]; minSliceCount: number }) => ({
      problem: `a scan of ${shape.join(' × ')} voxels is too thin to register`,
      remedy: `Give a volume of at least ${minSliceCount} slices`,
    }),
  ),
};
