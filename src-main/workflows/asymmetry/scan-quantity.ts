import path from 'node:path';
import { createDiagnostic, type Diagnostic } from '@shared/diagnostics/diagnostic';
import { isNuclear, type AsymmetryQuantity } from '@shared/results/asymmetry-result';
import type { AsymmetryOptions } from '@shared/schemas/asymmetry-options';
import { classifyQuantityByName, classifyQuantityByValues } from '../../core/asymmetry/quantity';
import { percentile, sampleStratified } from '../../core/statistics';
import { downsample } from '../../core/volume/downsample';
import { isHounsfield } from '../../core/volume/hounsfield';
import type { Scan } from '../../io/scans/scan';

/** A CT of the head has bone. A CT perfusion map can have the modality and the padding of a CT. */
const MIN_BONE_HU = 400;

const hasBone = ({ volume }: Scan): boolean =>
  percentile(sampleStratified(downsample(volume, 2).data, 30_000), 0.995) > MIN_BONE_HU;

export interface ScanQuantity {
  readonly quantity: AsymmetryQuantity;
  /** Present if only the values suggest the quantity. */
  readonly reviewReason?: Diagnostic;
}

/** What a scan's values are: by the option, the modality, the name or the values, in that order. */
export function resolveQuantity(scan: Scan, options: AsymmetryOptions): ScanQuantity {
  if (options.quantity) return { quantity: options.quantity };
  if (isNuclear(scan.modality)) return { quantity: 'activity' };
  const named =
    classifyQuantityByName(scan.description ?? '') ??
    classifyQuantityByName(path.basename(scan.path));
  const isPerfusion = named === 'flow' || named === 'time';
  if (isHounsfield(scan.volume))
    return { quantity: isPerfusion && !hasBone(scan) ? named : 'anatomy' };
  const fallback = options.measure === 'index' ? 'activity' : 'anatomy';
  if (named) return { quantity: named === 'anatomy' ? fallback : named };
  const quantity = classifyQuantityByValues(scan.volume);
  if (!quantity) return { quantity: fallback };
  return { quantity, reviewReason: createDiagnostic('asymmetry.quantity-inferred', { quantity }) };
}
