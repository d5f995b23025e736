import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { InputError } from '@shared/errors';
import { createAffine } from '@shared/geometry/affine';
import { getMetaImageNumbers } from '../meta-image/header';
import { readMetaImageFile } from '../meta-image/meta-image-file';
import { createImageStack, type ProjectionImages } from './images';

/** A `.mha` file, or a `.mhd` header and its data, raw or compressed. */
export async function readMetaImageStack(file: string): Promise<ProjectionImages> {
  const image = await readMetaImageFile(file);
  if (image.channels !== 1) {
    throw new InputError(
      createDiagnostic('projections.multiple-channels', { file, channelCount: image.channels }),
    );
  }
  const [du, dv] = getMetaImageNumbers(image, 'ElementSpacing', 'ElementSize') ?? [1, 1];
  const [u0, v0] = getMetaImageNumbers(image, 'Offset', 'Origin', 'Position') ?? [0, 0];
  const axes = getMetaImageNumbers(image, 'TransformMatrix', 'Rotation', 'Orientation') ?? [
    1, 0, 0, 0, 1,
  ];
  return {
    ...createImageStack(file, image.sizes, image.data),
    dataFiles: image.dataFiles,
    mmFromPixel: createAffine(
      [du * axes[0], du * axes[1], 0],
      [dv * axes[3], dv * axes[4], 0],
      [u0, v0, 1],
    ),
  };
}
