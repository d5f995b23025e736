import { transformVector } from '@shared/geometry/affine';
import { dot, normalise, scale, vec3, type Vec3 } from '@shared/geometry/vector';
import type { Diffusion } from '../scans/scan';
import { splitFieldValue } from './header';
import { parseMeasurementFrame } from './metadata';
import type { NrrdFile } from './nrrd-file';

// NA-MIC's convention: one b-value, which each frame scales by its gradient's squared length.

const formatGradientKey = (frame: number): string =>
  `DWMRI_gradient_${String(frame).padStart(4, '0')}`;

export const isGradientKey = (key: string): boolean =>
  /^(modality|DWMRI_b-value|DWMRI_gradient_\d+)$/.test(key);

export function readNrrdGradients(nrrd: NrrdFile, frames: number): Diffusion | undefined {
  const bValue = Number(nrrd.custom.get('DWMRI_b-value'));
  if (!Number.isFinite(bValue) || frames > nrrd.custom.size) return undefined;
  const rasFromMeasured = parseMeasurementFrame(nrrd);
  const gradients = Array.from({ length: frames }, (_, frame) => {
    const parts = splitFieldValue(nrrd.custom.get(formatGradientKey(frame)));
    return transformVector(
      rasFromMeasured,
      vec3((i) => Number(parts[i])),
    );
  });
  if (!gradients.flat().every(Number.isFinite)) return undefined;
  return {
    bValues: gradients.map((g) => Number((bValue * dot(g, g)).toPrecision(6))),
    directions: gradients.map((g): Vec3 => (dot(g, g) > 0 ? normalise(g) : [0, 0, 0])),
  };
}

/** The `key:=value` pairs for directions that are already in the file's space. */
export function formatGradientPairs({ bValues, directions }: Diffusion): [string, string][] {
  const maxBValue = bValues.reduce((a, b) => Math.max(a, b), 0);
  return [
    ['modality', 'DWMRI'],
    ['DWMRI_b-value', String(maxBValue)],
    ...directions.map((direction, frame): [string, string] => [
      formatGradientKey(frame),
      scale(direction, Math.sqrt(bValues[frame] / maxBValue) || 0).join(' '),
    ]),
  ];
}
