import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { RAS_FROM_LPS, transformVector } from '@shared/geometry/affine';
import type { Vec3 } from '@shared/geometry/vector';
import type { Scan } from '../scans/scan';
import { isTraceWeighted } from './header/diffusion';
import type { DicomSlice } from './header/slice';
import { SECONDS_PER_DAY, parseSecondsOfDay } from './header/time';

type FrameDetails = Pick<Scan, 'diffusion' | 'secondsPerFrame' | 'warnings'>;

/** The mean interval between frames by one time attribute, or 0 if it is absent. */
function getMeanIntervalSeconds(
  frames: readonly DicomSlice[],
  field: 'acquisitionTime' | 'contentTime',
): number {
  const first = parseSecondsOfDay(frames[0].metadata[field]);
  const last = parseSecondsOfDay(frames[frames.length - 1].metadata[field]);
  const elapsed = (last - first + SECONDS_PER_DAY) % SECONDS_PER_DAY;
  // A longer time means that the last frame's time precedes the first's.
  return elapsed < SECONDS_PER_DAY / 2 ? elapsed / (frames.length - 1) : 0;
}

function getSecondsPerFrame(frames: readonly DicomSlice[]): number | undefined {
  const { repetitionTimeMs = 0, durationMs = 0 } = frames[0].metadata;
  const repetitionSeconds = repetitionTimeMs / 1000;
  const acquisitionSeconds = getMeanIntervalSeconds(frames, 'acquisitionTime');
  // An echo-planar volume takes one repetition time, which is more precise than the time stamps.
  if (
    Math.abs(acquisitionSeconds - repetitionSeconds) > repetitionSeconds / 10 &&
    acquisitionSeconds
  ) {
    return acquisitionSeconds;
  }
  // ContentTime includes reconstruction delays, so only a much longer interval overrides it.
  const contentSeconds = acquisitionSeconds ? 0 : getMeanIntervalSeconds(frames, 'contentTime');
  if (contentSeconds > 10 * repetitionSeconds) return contentSeconds;
  return repetitionSeconds || durationMs / 1000 || undefined;
}

function getDiffusionDetails(frames: readonly DicomSlice[]): FrameDetails {
  const bValues = frames.map(({ diffusion }) => diffusion?.bValue ?? 0);
  if (frames.some(({ diffusion }) => diffusion && !diffusion.direction)) {
    return { warnings: [createDiagnostic('dicom.unsupported-diffusion-directions')] };
  }
  if (frames.some(({ diffusion }) => isTraceWeighted(diffusion))) {
    return {
      warnings: [createDiagnostic('dicom.trace-frames-only', { bValues: [...new Set(bValues)] })],
    };
  }
  const directions = frames.map(({ diffusion }): Vec3 =>
    transformVector(RAS_FROM_LPS, diffusion?.direction ?? [0, 0, 0]),
  );
  const isUndocumented = frames.some(({ diffusion }) => diffusion?.undocumented);
  return {
    diffusion: { bValues, directions },
    warnings: isUndocumented ? [createDiagnostic('dicom.canon-diffusion-directions')] : [],
  };
}

/** The time step or the gradient table of a series, from one slice of each frame. */
export function getFrameDetails(frames: readonly DicomSlice[]): FrameDetails {
  if (frames.length === 1) return { warnings: [] };
  if (frames.some(({ diffusion }) => diffusion?.bValue)) {
    return { ...getDiffusionDetails(frames), secondsPerFrame: getSecondsPerFrame(frames) };
  }
  const echoTimesMs = [...new Set(frames.map(({ metadata }) => metadata.echoTimeMs ?? 0))];
  return echoTimesMs.length === 1
    ? { secondsPerFrame: getSecondsPerFrame(frames), warnings: [] }
    : { warnings: [createDiagnostic('dicom.echoes-as-frames', { echoTimesMs })] };
}
