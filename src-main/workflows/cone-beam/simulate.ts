import { createDiagnostic, type Diagnostic } from '@shared/diagnostics/diagnostic';
import { UsageError } from '@shared/errors';
import { RAS_FROM_LPS, composeAffines, type Affine } from '@shared/geometry/affine';
import { transformPlane, type Plane } from '@shared/geometry/plane';
import { scaleProgress, ignoreProgress, type Progress } from '@shared/progress';
import type { RunInfo } from '@shared/results/run-info';
import { computeAttenuation } from '../../core/cone-beam/attenuation';
import { PHANTOM, WATER_PER_MM } from '../../core/cone-beam/phantom';
import {
  DEFAULT_PROTOCOL,
  simulateProjections,
  type ScanProtocol,
} from '../../core/cone-beam/simulate';
import { downsample } from '../../core/volume/downsample';
import type { Image } from '../../core/volume/volume';
import { getInstalledPath } from '../../io/shipped/installation';
import { checkVolumeSize } from '../../io/bytes/limits';
import type { OutputOptions } from '../../io/output/output-checks';
import {
  checkProjectionOutput,
  writePlastimatchViews,
  writeProjectionDirectory,
} from '../../io/projections/write-projections';
import type { ProjectionSet } from '../../io/projections/read-projections';
import { readScan } from '../../io/scans/read-scan';
import type { Scan } from '../../io/scans/scan';
import { orientPlaneToRight } from './axes';
import { createRunInfo } from '../../io/shipped/run-info';

export interface SimulateOptions extends OutputOptions {
  readonly phantom?: boolean;
  readonly series?: string;
  readonly protocol?: Partial<ScanProtocol>;
}

export interface SimulationReport extends RunInfo {
  readonly output: string;
  readonly protocol: ScanProtocol;
  /** For a volume: from its RAS world to the matrices' coordinates. */
  readonly transform?: Affine;
  /** For the phantom: its true plane, in the matrices' coordinates. */
  readonly plane?: Plane;
  readonly warnings: readonly Diagnostic[];
}

/** The protocol of the demonstration, which projects the sample head with tilt and motion. */
const DEMONSTRATION: ScanProtocol = {
  ...DEFAULT_PROTOCOL,
  motionMm: 2,
  motionDeg: 2,
  photons: 200_000,
};

const readSampleScan = (): Promise<Scan> => readScan(getInstalledPath('assets', 'sample.nii.gz'));

/** Attenuation in LPS, with no detail that the detector would only alias. */
function createSubject(
  { volume, modality }: Pick<Scan, 'volume' | 'modality'>,
  protocol: ScanProtocol,
): Image {
  const pixelMm = (protocol.pixelMm * protocol.sourceToAxisMm) / protocol.sourceToDetectorMm;
  const image = computeAttenuation(downsample(volume, pixelMm), modality === 'CT' || undefined);
  return { ...image, affine: composeAffines(RAS_FROM_LPS, image.affine) };
}

/** The demonstration as a projection set without files. */
export async function simulateDemonstration(progress: Progress): Promise<ProjectionSet> {
  const subject = createSubject(await readSampleScan(), DEMONSTRATION);
  const { projections } = simulateProjections(subject, DEMONSTRATION, progress);
  return {
    path: 'The demonstration',
    projections,
    imageFiles: { kind: 'pfm', files: [] },
    geometry: { format: 'plastimatch', files: [] },
    images: {
      ...projections,
      count: DEMONSTRATION.views,
      dataFiles: [],
      readPixels: projections.view,
    },
    waterPerMm: WATER_PER_MM,
  };
}

/** Projects `input`, the phantom or, with neither, the demonstration. */
export async function simulateScan(
  input: string | undefined,
  output: string,
  options: SimulateOptions = {},
  progress: Progress = ignoreProgress,
): Promise<SimulationReport> {
  const protocol = {
    ...(input || options.phantom ? DEFAULT_PROTOCOL : DEMONSTRATION),
    ...options.protocol,
  };
  if (protocol.sourceToDetectorMm <= protocol.sourceToAxisMm) {
    const { sourceToAxisMm, sourceToDetectorMm } = protocol;
    throw new UsageError(
      createDiagnostic('cone-beam.detector-before-axis', { sourceToAxisMm, sourceToDetectorMm }),
    );
  }
  checkVolumeSize(undefined, [protocol.width, protocol.height, protocol.views]);
  const outputOptions = { ...options, inputs: [input] };
  checkProjectionOutput(output, outputOptions);
  const scan = options.phantom
    ? undefined
    : await (input ? readScan(input, options) : readSampleScan());
  const subject = scan ? createSubject(scan, protocol) : PHANTOM;
  const { projections, poses, placement } = simulateProjections(
    subject,
    protocol,
    scaleProgress(progress, 0, 0.95),
  );
  const truth = scan
    ? { transform: composeAffines(placement, RAS_FROM_LPS) }
    : {
        plane: orientPlaneToRight(
          transformPlane(placement, { normal: [1, 0, 0], point: [0, 0, 0] }),
          {},
        ),
      };
  const record = { protocol, ...truth };
  await writeProjectionDirectory(output, { poses, record }, outputOptions, (directory) =>
    writePlastimatchViews(directory, projections, protocol.sourceToDetectorMm),
  );
  return { output, ...createRunInfo(options), ...record, warnings: scan?.warnings ?? [] };
}
