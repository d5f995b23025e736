import { defineMessage } from '../definition';
import { formatPercent } from '../format-percent';

type Fraction = {
  fraction: number;
};

export const MIDLINE_MESSAGES = {
  'midline.traced': defineMessage(
    'info',
    () => 'The falx and the septum between the frontal horns were located clearly.',
  ),
  'midline.skull-defect': defineMessage(
    'info',
    ({ fraction }: Fraction) =>
      `About ${formatPercent(fraction)} of the cranial vault has no bone. The shift does not measure herniation or sinking at that defect.`,
  ),
  'midline.no-brain': defineMessage(
    'error',
    () =>
      'The scan does not show enough of a human brain to locate the septum. It may show another subject, or too thin a slab.',
  ),
  'midline.poor-image': defineMessage(
    'error',
    () => 'The scan is too blurred or too noisy to show the midline.',
  ),
  'midline.functional-image': defineMessage(
    'error',
    () => 'PET and SPECT do not show the falx or the septum. Give a CT or an MR.',
  ),
  'midline.septum-not-covered': defineMessage(
    'error',
    () => 'The scan does not cover the septum pellucidum, where the shift is measured.',
  ),
  'midline.horns-not-visible': defineMessage(
    'review',
    () =>
      'One or both frontal horns are not visible, so the septum is inferred from the structures around it.',
  ),
  'midline.septum-ambiguous': defineMessage(
    'review',
    () => 'More than one structure could be the septum. Check the calliper on its slice.',
  ),
  'midline.septum-artefact': defineMessage(
    'review',
    ({ fraction }: Fraction) =>
      `Metal, a catheter, calcification or air obscures ${formatPercent(fraction)} of the septum.`,
  ),
  'midline.search-limit': defineMessage(
    'review',
    () => 'The shift is near the limit of the search, and may be larger.',
  ),
  'midline.septum-partly-covered': defineMessage(
    'review',
    ({ fraction }: Fraction) =>
      `The scan covers only ${formatPercent(fraction)} of the septum, so the shift may be larger.`,
  ),
  'midline.falx-not-covered': defineMessage(
    'review',
    () => 'The scan does not cover both ends of the falx.',
  ),
  'midline.weak-template-fit': defineMessage(
    'review',
    () => 'The brain fits the template poorly. Check that the shift was measured at the septum.',
  ),
  'midline.low-coverage': defineMessage(
    'review',
    ({ fraction, minFraction }: Fraction & { minFraction: number }) =>
      `The scan covers ${formatPercent(fraction)} of the fissure (minimum ${formatPercent(minFraction)}), so the level of the septum is uncertain.`,
  ),
  'midline.faint-fissure': defineMessage(
    'review',
    () => 'The interhemispheric fissure is faint, so the falx line is uncertain.',
  ),
  'midline.falx-not-planar': defineMessage(
    'review',
    ({ offsetMm, maxOffsetMm }: { offsetMm: number; maxOffsetMm: number }) =>
      `The line between the two ends of the falx is ${offsetMm.toFixed(1)} mm from the plane of the whole falx (limit ${maxOffsetMm} mm). Check the falx line.`,
  ),
  'midline.falx-tilted': defineMessage(
    'review',
    ({ tiltDeg, maxTiltDeg }: { tiltDeg: number; maxTiltDeg: number }) =>
      `The falx is ${tiltDeg.toFixed(1)}° from the head's plane (limit ${maxTiltDeg}°), so its line is uncertain.`,
  ),
  'midline.low-resolution': defineMessage(
    'review',
    () => 'The scan is too blurred, or its slices are too thick, to show the septum well.',
  ),

  'midline.markups-not-written': defineMessage(
    'warning',
    () => 'The commissures were not found, so this file was not written.',
  ),
};
