import { writeFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { getSpacingMm } from '@shared/geometry/grid';
import { getSliceOrientation } from '../../src-main/core/reslice/slice-grid';
import { resample } from '../../src-main/core/resample/resample';
import { runMidplane } from '../support/command';
import { writeInputScans, head, t1, readVolume } from './visit';

/** The head in slices of 12 mm along one axis, with the file's axis order unchanged. */
function createThickSlices(axis: number) {
  const steps = [0, 1, 2].map((index) => (index === axis ? 3 : 1));
  const shape = t1.shape.map((size, index) => Math.ceil(size / steps[index]));
  const affine = t1.affine.map((row) => row.map((value, index) => value * (steps[index] ?? 1)));
  return resample(t1, { shape, affine } as never, {});
}

it('writes each DICOM series in its acquired orientation, unless another is requested', async () => {
  const resolvePath = await writeInputScans({
    'a.nii': createThickSlices(0),
    'b.nii': createThickSlices(1),
  });
  writeFileSync(resolvePath('plane.json'), JSON.stringify({ plane: head.plane }));
  const flags = ['--plane', resolvePath('plane.json'), '--format', 'dicom', '--force'];
  async function describeSlices(directory: string) {
    const volume = await readVolume(directory);
    return `${getSliceOrientation(volume)} ${getSpacingMm(volume).map(Math.round).join('×')}`;
  }
  async function runStudyCommand(...options: string[]) {
    runMidplane(
      'study',
      resolvePath('in'),
      '-o',
      resolvePath('out'),
      '--reference',
      resolvePath('in/a.nii'),
      ...flags,
      ...options,
    );
    return [await describeSlices(resolvePath('out/a')), await describeSlices(resolvePath('out/b'))];
  }
  expect(await runStudyCommand()).toEqual(['sagittal 4×4×12', 'coronal 4×4×12']);
  expect(await runStudyCommand('--one-grid')).toEqual(['sagittal 4×4×12', 'sagittal 4×4×12']);
  expect(await runStudyCommand('--orientation', 'axial')).toEqual(['axial 4×4×12', 'axial 4×4×12']);
  runMidplane('reorient', resolvePath('in/a.nii'), '-o', resolvePath('alone'), ...flags);
  expect(await describeSlices(resolvePath('alone'))).toBe('sagittal 4×4×12');
});
