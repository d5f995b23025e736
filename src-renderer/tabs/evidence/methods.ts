import type { Plane } from '@shared/geometry/plane';
import type { Evidence, Method } from '@shared/results/plane-result';
import { COLOURS } from '../../theme/colours';

export interface MethodPlane {
  readonly method: Method;
  readonly label: string;
  readonly colour: string;
  readonly plane: Plane;
}

export const METHOD_STYLES = {
  surface: { label: 'Surface', colour: COLOURS.purple },
  pca: { label: 'Principal axes', colour: COLOURS.red },
  auto: { label: 'Automatic', colour: COLOURS.plane },
} as const;

export const PATCH_COLOURS = { source: COLOURS.blue, target: COLOURS.orange } as const;

/** Each method's plane, in the order in which they run. */
export function listMethodPlanes({ surface, pca, interior }: Required<Evidence>): MethodPlane[] {
  return [
    { method: 'surface', ...METHOD_STYLES.surface, plane: surface.plane },
    { method: 'pca', ...METHOD_STYLES.pca, plane: pca.plane },
    { method: 'auto', ...METHOD_STYLES.auto, plane: interior.plane },
  ];
}
