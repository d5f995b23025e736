import { z } from 'zod';
import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { computeAlignmentTransform } from '@shared/geometry/alignment';
import { serializeDiagnostics, type WithDiagnosticText } from '@shared/diagnostics/serialize';
import {
  parseOrThrow,
  pitchDegSchema,
  planeSchema,
  planeOptionsSchema,
  vectorSchema,
} from '@shared/api/values';
import { InputError, UsageError } from '@shared/errors';
import type { Affine, Point } from '@shared/geometry/affine';
import type { Plane } from '@shared/geometry/plane';
import { resliceOptionsSchema } from '@shared/schemas/study-options';
import type { PlaneOptions, PlaneResult } from '@shared/results/plane-result';
import type { Progress } from '@shared/progress';
import type { Quality } from '@shared/diagnostics/quality';
import type { Volume } from '../core/volume/volume';
import type { ScanFormat } from '../io/scans/scan';
import type { WrittenScan } from '../io/scans/write-scan';
import { createDetectionMask, type MaskSource } from '../workflows/alignment/mask';
import { resampleScan, type ResampledScan } from '../workflows/resample/resample-scan';
import { resolveOutputOptions } from '../workflows/export/output-options';
import { isExplicitInterpolation, planReslice } from '../workflows/export/reslice-plan';
import { createSingleSeriesSet } from '../workflows/study/study-space';
import { checkVolume } from './checked-volume';
import { toInternalScan, toPublicResult, type PublicScan } from './public-scan';

export interface FindPlaneOptions extends Partial<PlaneOptions> {
  /** Only the voxels that are not 0 in this scan or volume count. It may be on any grid. */
  readonly mask?: PublicScan | Volume;
  /** The mask marks the voxels to leave out. */
  readonly invertMask?: boolean;
  readonly progress?: Progress;
}

function toMaskSource(mask: PublicScan | Volume): MaskSource {
  if (typeof mask !== 'object' || mask === null) {
    throw new UsageError(createDiagnostic('library.invalid-mask'));
  }
  const source: MaskSource = 'volume' in mask ? mask : { volume: mask };
  checkVolume(source.path ?? 'mask', source.volume);
  return source;
}

/** The scan's symmetry plane, with a verdict on how far to trust it. */
export async function findPlane(
  publicScan: PublicScan,
  { progress, mask, invertMask, ...options }: FindPlaneOptions = {},
): Promise<WithDiagnosticText<PlaneResult>> {
  const scan = toInternalScan(publicScan);
  const definedOptions = Object.entries(options).filter(([, value]) => value !== undefined);
  const search = parseOrThrow(planeOptionsSchema.strict(), Object.fromEntries(definedOptions));
  const { detectPlane } = await import('../workflows/alignment/detect-plane');
  if (mask === undefined) {
    if (invertMask) throw new UsageError(createDiagnostic('alignment.invert-mask-without-mask'));
    return toPublicResult(await detectPlane(scan, search, progress));
  }
  return toPublicResult(
    await detectPlane(
      scan,
      { ...search, mask: createDetectionMask(scan.volume, toMaskSource(mask), invertMask) },
      progress,
    ),
  );
}

/** What `findPlane` gives, a parsed report or review, or a plane of your own. */
export interface Alignment {
  readonly plane: Plane;
  /** Positive lifts the nose. */
  readonly pitchDeg?: number;
  /** A point that comes to lie at y = z = 0, such as the `ac` of `findMidline`. */
  readonly origin?: Point<'world'>;
  /** Left and right are exchanged afterwards, as a report of `--mirror` says. */
  readonly mirrored?: boolean;
  readonly quality?: Pick<Quality, 'verdict'>;
}

export interface ResliceOptions extends z.infer<typeof resliceOptionsSchema> {
  readonly progress?: Progress;
}

/** The plane of its `volume` is x = 0. */
export interface StraightScan extends WithDiagnosticText<ResampledScan<'aligned'>> {
  /** From the source's world to this volume's. */
  readonly transform: Affine<'world', 'aligned'>;
  readonly source: PublicScan;
}

/** Every frame of the scan, straightened. It refuses a result whose verdict is `failed`. */
export function reslice(
  publicScan: PublicScan,
  alignment: Alignment,
  { progress, ...options }: ResliceOptions = {},
): StraightScan {
  const scan = toInternalScan(publicScan);
  const parsedAlignment = parseOrThrow(
    z.object({
      plane: planeSchema,
      pitchDeg: pitchDegSchema,
      origin: vectorSchema.optional(),
      mirrored: z.boolean().optional(),
    }),
    alignment,
  );
  if (alignment.quality?.verdict === 'failed') {
    throw new InputError(createDiagnostic('export.no-plane', { file: scan.path }));
  }
  const resliceOptions = resolveOutputOptions(parseOrThrow(resliceOptionsSchema, options));
  const plan = planReslice(scan, computeAlignmentTransform(parsedAlignment), resliceOptions);
  const { interpolation } = resliceOptions;
  const interpolationOptions = {
    interpolation,
    interpolateLabels: isExplicitInterpolation(interpolation),
  };
  return {
    ...serializeDiagnostics(resampleScan(scan, plan, interpolationOptions, progress)),
    transform: plan.transform,
    source: publicScan,
  };
}

export interface WriteOptions {
  /** By default the name decides. DICOM, which is a directory, must be requested. */
  readonly format?: ScanFormat;
  /** Replace an existing output. An input is never replaced. */
  readonly force?: boolean;
  readonly progress?: Progress;
}

/** Writes a scan, as read or straightened, with its sidecars: whole or not at all. */
export async function writeScan(
  output: string,
  scan: PublicScan | StraightScan,
  { format, force, progress }: WriteOptions = {},
): Promise<WithDiagnosticText<WrittenScan>> {
  const { writeScan: writeVolume } = await import('../io/scans/write-scan');
  const provenance =
    'source' in scan
      ? {
          source: toInternalScan(scan.source),
          outputFromSource: scan.transform,
          label: 'straightened',
          seriesSet: createSingleSeriesSet(),
        }
      : { source: toInternalScan(scan) };
  checkVolume(provenance.source.path, scan.volume);
  return serializeDiagnostics(
    await writeVolume(output, scan.volume, {
      ...provenance,
      sidecars: true,
      format,
      force,
      progress,
    }),
  );
}
