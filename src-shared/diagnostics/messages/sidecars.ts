import { defineMessage, type NestedDiagnostic } from '../definition';

const MAX_LISTED_FRAMES = 5;

export const SIDECARS_MESSAGES = {
  'sidecars.not-a-number': defineMessage(
    'error',
    ({ value }: { value: string }) => ({
      problem: `"${value.slice(0, 20)}" is not a number`,
      remedy: 'Correct the file',
    }),
    { value: 'identifying' },
  ),
  'sidecars.gradient-count': defineMessage(
    'error',
    ({ valuesPerFrame, frameCount }: { valuesPerFrame: 1 | 3; frameCount: number }) => ({
      problem: `it does not hold ${valuesPerFrame === 1 ? 'one number' : 'three numbers'} for each of the scan's ${frameCount} frames`,
      remedy: 'Correct it, or move it away from the scan',
    }),
  ),
  'sidecars.directions-all-zero': defineMessage(
    'warning',
    () =>
      'The diffusion directions are all zero: these are trace images, or the directions were lost. No tensor can be fitted to them.',
  ),
  'sidecars.trace-frames': defineMessage(
    'warning',
    ({ frameNumbers, frameCount }: { frameNumbers: readonly number[]; frameCount: number }) => {
      const list = frameNumbers.slice(0, MAX_LISTED_FRAMES).join(', ');
      return frameNumbers.length === 1
        ? `Frame ${list} of ${frameCount} has a b-value but no direction, as a trace image does. Exclude it before fitting tensors.`
        : `Frames ${list}${frameNumbers.length > MAX_LISTED_FRAMES ? ' and more' : ''} of ${frameCount} have a b-value but no direction, as trace images do. Exclude them before fitting tensors.`;
    },
  ),
  'sidecars.gradient-table-ignored': defineMessage(
    'warning',
    ({ tableName }: { tableName: string }) =>
      `The gradient table ${tableName} in the scan's directory was not rotated, so do not use it with the output. To have it rotated, save it in FSL's format with the scan's name and the extensions .bvec and .bval.`,
    { tableName: 'identifying' },
  ),
  'sidecars.raw-epi-resliced': defineMessage(
    'warning',
    (_, { formatOption }) =>
      `This appears to be a raw EPI run. Reslicing mixes its slices and tilts its phase-encoding axis, so slice timing and distortion can no longer be corrected properly. Correct them first, or use ${formatOption('headerOnly')}.`,
  ),
  'sidecars.inheritance-failed': defineMessage(
    'warning',
    ({ cause }: { cause: NestedDiagnostic }, { formatNested }) =>
      `It inherits no sidecars from its BIDS dataset. ${formatNested(cause)}`,
  ),
  'sidecars.invalid-json': defineMessage(
    'warning',
    () => 'This sidecar is not a JSON object, so it was not copied.',
  ),
  'sidecars.invalid-encoding': defineMessage(
    'warning',
    () =>
      'This sidecar has characters that are not valid UTF-8, which were replaced in the copy. Save it as UTF-8 to keep them.',
  ),
  'sidecars.name-taken': defineMessage(
    'warning',
    () => "The scan's JSON sidecar was not copied, because another output has this name.",
  ),
};
