import { runKernel } from '../../kernels/parallel';
import { modifyInScratch } from '../../kernels/scratch';

/** Changes the values in place. NaN stays NaN. */
export function clampValues(values: Float32Array, low: number, high: number): void {
  const vectorCount = Math.ceil(values.length / 4);
  modifyInScratch(values, (address) => runKernel('holdValues', vectorCount, address, low, high));
}
