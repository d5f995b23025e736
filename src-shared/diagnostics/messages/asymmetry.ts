import type { AsymmetryQuantity, AsymmetryRegion } from '../../results/asymmetry-result';
import { defineMessage, type MessageContext } from '../definition';
import { formatPercent } from '../format-percent';

const REGION_NOUNS: Readonly<Record<AsymmetryRegion, string>> = { brain: 'brain', all: 'anatomy' };

export const ASYMMETRY_MESSAGES = {
  'asymmetry.fully-visible': defineMessage(
    'info',
    ({ region }: { region: AsymmetryRegion }) =>
      `The ${REGION_NOUNS[region]} is in view on both sides of the plane.`,
  ),
  'asymmetry.partly-visible': defineMessage(
    'review',
    ({ region, fraction }: { region: AsymmetryRegion; fraction: number }) =>
      `Only ${formatPercent(fraction)} of the ${REGION_NOUNS[region]} is in view on both sides; the rest was not compared.`,
  ),
  'asymmetry.no-head': defineMessage(
    'review',
    () =>
      'No adult head was recognised, so the whole scan was compared. Outside the brain, healthy sides often differ.',
  ),
  'asymmetry.noisy': defineMessage(
    'review',
    ({ spreadPercent, maxPercent }: { spreadPercent: number; maxPercent: number }) =>
      `Mirror voxels typically differ by ${Math.round(spreadPercent)}% (limit ${maxPercent}%), as in noise or an early frame, so few findings can be detected.`,
  ),
  'asymmetry.quantity-inferred': defineMessage(
    'review',
    ({ quantity }: { quantity: AsymmetryQuantity }, { formatOption }: MessageContext) =>
      `Only its values suggest that this is a map of ${quantity}, which decides the side of each finding. Confirm that with ${formatOption('quantity', quantity)}.`,
  ),
  'asymmetry.skull-defect': defineMessage(
    'review',
    ({ side }: { side: 'left' | 'right' }) =>
      `Part of the skull is missing on the ${side}. That alters the density of the brain beneath, and an outline may include scalp.`,
  ),
  'asymmetry.no-plane': defineMessage('error', () => 'No plane was found to mirror the scan in.'),
  'asymmetry.index-of-ct': defineMessage(
    'error',
    (_: object, { formatOption }: MessageContext) => ({
      problem: 'it is CT, where zero is water, so an asymmetry index is undefined',
      remedy: `Use ${formatOption('measure', 'difference')}, which is given in HU`,
    }),
  ),
  'asymmetry.threshold-needs-ct': defineMessage('error', () => ({
    problem: 'it is not in Hounsfield units',
    remedy: 'Give the threshold in percent',
  })),
  'asymmetry.region-outside-scan': defineMessage('error', () => ({
    problem: 'the region is empty, or it or its mirror image lies outside the scan',
    remedy: 'Draw around something that the scan shows on both sides',
  })),
};
