import { listMaskIndices } from '../volume/masks';
import { dilate } from '../volume/morphology';
import { createVolume, type Image, type Mask } from '../volume/volume';
import { buildPyramid, type Pyramid } from './pyramid';

/** A T1 head in MNI space, and its brain on the same grid. */
export interface Template {
  readonly image: Image;
  readonly brain: Mask;
}

/** The template in one contrast: one pyramid for the search, and one for the final fit of the brain. */
export interface ContrastVariant {
  readonly whole: Pyramid;
  readonly brain: Pyramid;
}

export interface TemplateVariants {
  readonly contrastVariants: readonly ContrastVariant[];
  /** The region that the search compares. */
  readonly head: Mask;
  /** The region that the final fit compares: the brain and the inner table. */
  readonly cranium: Mask;
}

/**
 * Skull and scalp are thin layers that alternate between bright and dark, so a contrast-invariant
 * fit between two people can converge on the wrong layer. Each contrast is therefore modelled
 * explicitly, as a curve on the template's values (fluid 30, grey matter 85, white matter 115) that
 * applies up to `reachMm` from the brain.
 */
const CONTRASTS = [
  // T2: fluid bright, white matter dark.
  { reachMm: 4.1, curve: (t1: number) => Math.max(40, 230 - 1.5 * t1) },
  // Spin-echo T1: a dark, uniform brain under a bright scalp.
  { reachMm: 3, curve: (t1: number) => Math.min(t1, 30 + 0.2 * t1) },
];
const HEAD_MARGIN_MM = 16;
const CRANIUM_MARGIN_MM = 5;

function createTemplateVariants({ image, brain }: Template): TemplateVariants {
  const [t2, spinEcho] = CONTRASTS.map(({ reachMm, curve }) => {
    const data = image.data.slice();
    const indices = listMaskIndices(dilate(brain, reachMm));
    for (let n = 0; n < indices.length; n++) data[indices[n]] = curve(data[indices[n]]);
    return buildPyramid(createVolume(image, data), 2, 'mr');
  });
  // The T1 variant is also used for FLAIR, diffusion and CT.
  const t1 = buildPyramid(image, 2, 'mr');
  const contrastVariants = [
    { whole: t1, brain: t1 },
    { whole: t2, brain: t2 },
    { whole: spinEcho, brain: t1 },
  ];
  return {
    contrastVariants,
    head: dilate(brain, HEAD_MARGIN_MM),
    cranium: dilate(brain, CRANIUM_MARGIN_MM),
  };
}

const variantCache = new WeakMap<Template, TemplateVariants>();

export function getTemplateVariants(template: Template): TemplateVariants {
  const contrastVariants = variantCache.get(template) ?? createTemplateVariants(template);
  variantCache.set(template, contrastVariants);
  return contrastVariants;
}

/** Uptake or flow for a T1 value: fluid 0, grey matter 100 and white matter 35. */
const toFunctionalValue = (t1: number): number =>
  t1 < 85 ? Math.max(0, (100 * (t1 - 30)) / 55) : Math.max(35, 100 - (65 * (t1 - 85)) / 30);

/** The brain without skull and scalp: as in stripped FLAIR or diffusion, and as in PET or perfusion. */
export function createBrainOnlyVariants(template: Template): TemplateVariants {
  const { image, brain } = template;
  const { cranium } = getTemplateVariants(template);
  const contrastVariants = [(t1: number) => Math.min(t1, 85), toFunctionalValue].map((curve) => {
    const data = image.data.map((t1, index) => brain.data[index] * curve(t1));
    const pyramid = buildPyramid(createVolume(image, data), 2, 'mr');
    return { whole: pyramid, brain: pyramid };
  });
  return { contrastVariants, head: cranium, cranium };
}
