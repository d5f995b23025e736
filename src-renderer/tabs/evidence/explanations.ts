import type { Evidence, Method, PlaneResult } from '@shared/results/plane-result';
import { formatDecimal, formatPercentage } from '../../controls/number-text';
import { formatLength } from '../../state/subject';
import { formatPlaneDifference } from '../align/plane-text';
import { METHOD_STYLES } from './methods';

export type ExplanationTopic = Method | 'all';
type Fact = readonly [name: string, value: string];

export const EXPLANATIONS: Record<ExplanationTopic, string> = {
  surface:
    'A patch on one side (blue) is matched to the other side (orange) by the lengths of its rays. Rays that end at the neck or the edge of the scan are left out.',
  pca: "The axes of the head's mass. A head that is cut off, or about as wide as it is tall, misleads them.",
  auto: 'The inside of the head is compared with its mirror image: first in every direction, then finely in stages (dashed). Where the fissure can be traced, it has the last word.',
  all: 'The dashed line is the automatic plane. The others see only the outline, so a degree or two from it is usual for the surface, and more for the axes.',
};

const formatDegrees = (angleDeg: number): string => `${Number(angleDeg.toFixed(2))}°`;

/** The figures of what is on the screen. `round` counts the search's rounds from 1. */
export function listEvidenceFacts(
  subject: ExplanationTopic,
  evidence: Required<Evidence>,
  { quality, uncertainty }: PlaneResult,
  round: number,
): Fact[] {
  const { surface, pca, interior } = evidence;
  if (subject === 'surface') {
    const search = surface.rounds.at(round - 1);
    const { plane, source, leftOut } = search ?? surface.fit;
    return [
      search
        ? [
            `Round ${round}`,
            `±${formatDegrees(search.scopeDeg)}, step ${formatDegrees(search.stepDeg)}`,
          ]
        : ['Final fit', 'angles and offset'],
      ['Rays that count', `${source.points.length - leftOut.length} of ${source.points.length}`],
      ['From automatic', formatPlaneDifference(plane, interior.plane)],
    ];
  }
  if (subject === 'pca') {
    return [
      ['Half-lengths', `${pca.semiAxesMm.map((mm) => formatLength(mm, 0)).join(' × ')} mm`],
      ['Pitch', `${formatDecimal(pca.pitchDeg)}°`],
      ['From automatic', formatPlaneDifference(pca.plane, interior.plane)],
    ];
  }
  if (subject === 'all') {
    return (['surface', 'pca'] as const).map((method) => [
      METHOD_STYLES[method].label,
      `${formatPlaneDifference(evidence[method].plane, interior.plane)} off`,
    ]);
  }
  return [
    ...interior.stages.map(({ name, plane }): Fact => [
      name,
      `${formatPlaneDifference(plane, interior.plane)} off`,
    ]),
    ['Symmetry', formatPercentage(quality.symmetry, 0)],
    ['Lead over any other', formatPercentage(quality.margin, 0)],
    ['Has a mirror partner', formatPercentage(quality.overlap, 0)],
    [
      'Uncertainty',
      `${formatDecimal(uncertainty.angleDeg, 2)}°, ${formatLength(uncertainty.offsetMm, 2)} mm`,
    ],
  ];
}
