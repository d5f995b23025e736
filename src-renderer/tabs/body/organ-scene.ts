import type { OrganResponse } from '@shared/api/body';
import { AXIS_NAMES, type BodyMeasurements } from '@shared/results/body-result';
import { transformPoint, invertAffine } from '@shared/geometry/affine';
import { add, addScaled, norm, scale } from '@shared/geometry/vector';
import type { SceneItem } from '../../scene/scene-item';
import type { Bounds } from '../../scene/stage';
import type { ScreenAxes } from '../../slice/slice-geometry';
import { COLOURS } from '../../theme/colours';

export const ORGAN_AXIS_COLOURS = [COLOURS.orange, COLOURS.blue, COLOURS.purple];

/** The sections across each axis, in body coordinates, as the command line writes them. */
export const SECTION_VIEWS: readonly { title: string; axes: ScreenAxes }[] = [
  { title: 'Across the long axis', axes: { right: [0, 1, 0], down: [0, 0, -1] } },
  { title: 'Across the middle axis', axes: { right: [1, 0, 0], down: [0, 0, 1] } },
  { title: 'Across the short axis', axes: { right: [1, 0, 0], down: [0, -1, 0] } },
];

/** An axis extends beyond the organ by this fraction of its length. */
const OVERHANG_FRACTION = 0.12;

export function computeSceneBounds({ boundsMm, extentsMm, transform }: BodyMeasurements): Bounds {
  const centre = transformPoint(
    invertAffine(transform),
    scale(add(boundsMm.low, boundsMm.high), 0.5),
  );
  return {
    centre,
    radiusMm: Math.max(norm(extentsMm) / 2, (0.55 + 2 * OVERHANG_FRACTION) * extentsMm[0]),
  };
}

/** The organ with its axes, each named at its positive end. */
export function createOrganItems({ surface, measurements }: OrganResponse): SceneItem[] {
  const { centre, axes, boundsMm, extentsMm } = measurements;
  const overhangMm = OVERHANG_FRACTION * extentsMm[0];
  return [
    { kind: 'mesh', mesh: surface, colour: COLOURS.bone },
    ...axes.flatMap((axis, i): SceneItem[] => {
      const low = boundsMm.low[i] - overhangMm / 2;
      const high = boundsMm.high[i] + overhangMm;
      const [from, to, name] = [low, high, high + overhangMm / 2].map((mm) =>
        addScaled(centre, axis, mm),
      );
      return [
        { kind: 'lines', lines: [[from, to]], colour: ORGAN_AXIS_COLOURS[i], widthPx: 3 },
        { kind: 'label', point: name, text: AXIS_NAMES[i], colour: ORGAN_AXIS_COLOURS[i] },
      ];
    }),
  ];
}
