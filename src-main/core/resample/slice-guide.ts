import { getColumn, invertAffine, transformVector, type Space } from '@shared/geometry/affine';
import { getSpacingMm } from '@shared/geometry/grid';
import { cross, normalise } from '@shared/geometry/vector';
import { percentile, sampleStratified } from '../statistics';
import { isHounsfield } from '../volume/hounsfield';
import { getScaling, type Scaling, type Volume } from '../volume/volume';

/** What guided interpolation needs to know of a volume whose third axis crosses its slices. */
export interface SliceGuide {
  /** The intensity that is matched between slices is `table[stored × slope + intercept]`. */
  readonly table: Float32Array;
  readonly slope: number;
  readonly intercept: number;
  readonly pixelMm: number;
  /** The distance from each stored slice to the next, in steps of the third axis. */
  readonly gaps: readonly number[];
  /** How far a line perpendicular to the slices moves in one such step. It is 0 without gantry tilt. */
  readonly shearPixels: readonly [number, number];
  /** For CT, the scaling from stored values to Hounsfield units. */
  readonly ctScaling?: Scaling;
}

/** Pairs of Hounsfield units and guide intensity. Edges in the brain weigh about as much as the skull's. */
const CT_CURVE = [
  [-1000, 0],
  [-100, 0.35],
  [0, 0.45],
  [80, 0.7],
  [300, 1],
  [1500, 1.2],
];
const MR_TABLE_LENGTH = 1024;
/** Other scans are mapped linearly, up to this multiple of their 99th percentile. */
const MR_TABLE_RANGE = 1.5;

function createCtTable(): Float32Array {
  const firstHu = CT_CURVE[0][0];
  return Float32Array.from({ length: CT_CURVE.at(-1)![0] - firstHu }, (_, entry) => {
    const next = CT_CURVE.findIndex(([hu]) => hu > firstHu + entry);
    const [[lowHu, low], [highHu, high]] = CT_CURVE.slice(next - 1);
    return low + ((high - low) * (firstHu + entry - lowHu)) / (highHu - lowHu);
  });
}

function createIntensityMap(
  volume: Volume<Space>,
): Pick<SliceGuide, 'table' | 'slope' | 'intercept'> {
  if (isHounsfield(volume)) {
    const { slope, intercept } = getScaling(volume);
    return { table: createCtTable(), slope, intercept: intercept - CT_CURVE[0][0] };
  }
  const sample = sampleStratified(volume.data, 20_000).filter(Number.isFinite);
  const low = percentile(sample, 0.01);
  const slope = MR_TABLE_LENGTH / (MR_TABLE_RANGE * (percentile(sample, 0.99) - low) || 1);
  const table = Float32Array.from(
    { length: MR_TABLE_LENGTH },
    (_, entry) => (MR_TABLE_RANGE * entry) / MR_TABLE_LENGTH,
  );
  return { table, slope, intercept: -low * slope };
}

export function createSliceGuide(volume: Volume<Space>, positions?: readonly number[]): SliceGuide {
  const normal = normalise(cross(getColumn(volume.affine, 0), getColumn(volume.affine, 1)));
  const [x, y, z] = transformVector(invertAffine(volume.affine), normal);
  const [columnMm, rowMm] = getSpacingMm(volume);
  return {
    ...createIntensityMap(volume),
    pixelMm: Math.sqrt(columnMm * rowMm),
    gaps: positions
      ? positions.slice(1).map((position, slice) => position - positions[slice])
      : Array<number>(volume.shape[2] - 1).fill(1),
    shearPixels: [x / z, y / z],
    ctScaling: isHounsfield(volume) ? getScaling(volume) : undefined,
  };
}
