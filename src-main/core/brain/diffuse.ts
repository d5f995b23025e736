import { runKernel } from '../../kernels/parallel';
import { withScratch, type Scratch } from '../../kernels/scratch';
import { createVolume, type Image } from '../volume/volume';

/**
 * Two iterations of anisotropic diffusion, which smooth differences well below `edgeThreshold` and
 * keep larger ones. The result is in `scratch`.
 */
export function applyAnisotropicDiffusion(
  scratch: Scratch,
  image: Image,
  edgeThreshold: number,
): Image {
  const values = scratch.copy(Float32Array, image.data);
  if (!Number.isFinite(Math.fround(1 / edgeThreshold))) return createVolume(image, values);
  const [nx, ny, nz] = image.shape;
  withScratch(({ allocate }) => {
    const intermediate = allocate(Float32Array, values.length).byteOffset;
    const workBuffers = allocate(Float32Array, 4 * Math.ceil(nx / 4) * (ny + 1) * nz).byteOffset;
    const parameters = [nx, ny, nz, 1 / edgeThreshold, workBuffers] as const;
    runKernel('diffuseSlices', nz, values.byteOffset, intermediate, ...parameters);
    runKernel('diffuseSlices', nz, intermediate, values.byteOffset, ...parameters);
  });
  return createVolume(image, values);
}
