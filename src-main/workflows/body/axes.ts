import type { Diagnostic } from '@shared/diagnostics/diagnostic';
import {
  DEFAULT_BODY_VOXEL_MM,
  type BodyMeasurements,
  type MirrorMeasurements,
} from '@shared/results/body-result';
import { withFileContext } from '@shared/errors';
import { scaleProgress, ignoreProgress, type Progress } from '@shared/progress';
import type { AxesOptions } from '@shared/schemas/body-options';
import type { RunInfo } from '@shared/results/run-info';
import type { Organ } from '../../core/body/organ';
import { resampleToBodyFrame } from '../../core/body/body-grid';
import { measureOrgan, orientOrgan, type OrientedOrgan } from '../../core/body/oriented-organ';
import { resample } from '../../core/resample/resample';
import type { Mask } from '../../core/volume/volume';
import { checkOutputs, type OutputNames } from '../../io/output/output-names';
import type { Scan } from '../../io/scans/scan';
import { encodeStl } from '../../io/results/stl';
import { BodyInputs } from './inputs';
import { mirrorOrgan } from './mirror';
import { formatOrganMark, getOrganProvenance } from './organ-mark';
import {
  getSectionPaths,
  addSections,
  writeBodyOutputs,
  type BodyOutputs,
  type SectionReport,
} from './outputs';
import { selectReferenceOrgan, selectOrgan } from './select-organ';
import { encodeDistancesCsv } from './tables';
import { createRunInfo } from '../../io/shipped/run-info';

export interface AxesReport extends BodyMeasurements, RunInfo {
  readonly input: string;
  readonly sections: readonly SectionReport[];
  readonly mirror?: MirrorMeasurements & { readonly other?: BodyMeasurements };
  readonly files: readonly string[];
  readonly warnings: readonly Diagnostic[];
}

const getDistancesPath = (stl: string): string => stl.replace(/(\.stl)?$/i, '.csv');

const getOutputNames = ({ output, mirror, ...options }: AxesOptions): OutputNames => ({
  images: [output, options.saveMask, ...getSectionPaths(output, options)],
  files: [
    [options.stl, '.stl'],
    [options.picture, '.png'],
    [mirror, '.stl'],
    [mirror && getDistancesPath(mirror), '.csv'],
  ],
});

export const resampleOrganMask = ({ mask }: Organ, { volume }: Scan): Mask =>
  resample(mask, volume, { interpolation: 'nearest', outside: 0 });

async function selectOtherSide(
  scan: Scan,
  options: AxesOptions,
  inputs: BodyInputs,
  progress: Progress,
): Promise<OrientedOrgan | undefined> {
  if (!options.other) return undefined;
  const { input, ...selection } = options.other;
  const source = input === undefined ? scan : await inputs.readScan(input);
  const organ = await selectOrgan(
    source,
    { ...(await inputs.readSelection(selection)), prefersSkull: true },
    progress,
  );
  return orientOrgan(organ, { weighting: options.weighting });
}

function addMirrorImage(
  organ: OrientedOrgan,
  other: OrientedOrgan | undefined,
  stl: string,
  outputs: BodyOutputs,
  progress: Progress,
): AxesReport['mirror'] {
  const mirrorFit = mirrorOrgan(organ, other, progress);
  outputs.files.push(
    [stl, encodeStl(mirrorFit.surface)],
    [getDistancesPath(stl), encodeDistancesCsv(mirrorFit)],
  );
  return { ...mirrorFit.measurements, other: other && measureOrgan(other) };
}

/** Selects an organ, computes its body frame, and writes the requested outputs. */
export async function measureAxesFile(
  input: string,
  options: AxesOptions = {},
  progress: Progress = ignoreProgress,
): Promise<AxesReport> {
  const { organ: selection = {}, other, output, voxelMm = DEFAULT_BODY_VOXEL_MM } = options;
  const inputs = new BodyInputs([
    input,
    selection.mask,
    options.reference,
    other?.input,
    other?.mask,
  ]);
  const guard = { force: options.force, inputs: inputs.files };
  checkOutputs(getOutputNames(options), guard);
  const scan = await inputs.readScan(input, options.series, scaleProgress(progress, 0, 0.2));
  const reference =
    options.reference === undefined
      ? undefined
      : await selectReferenceOrgan(await inputs.readScan(options.reference), selection.label);
  const selectedOrgan = await selectOrgan(
    scan,
    { ...(await inputs.readSelection(selection)), prefersSkull: options.mirror !== undefined },
    scaleProgress(progress, 0.2, 0.5),
  );
  const organ = orientOrgan(selectedOrgan, { weighting: options.weighting, reference });
  const otherOrgan = await selectOtherSide(
    scan,
    options,
    inputs,
    scaleProgress(progress, 0.5, 0.7),
  );

  const measurements = measureOrgan(organ);
  // The provenance hashes the whole scan, so it is computed only for an image that stores it.
  const description =
    (output ?? options.saveMask) &&
    formatOrganMark(getOrganProvenance(scan, selection), measurements);
  const outputs: BodyOutputs = { scans: [], files: [] };
  const sections = await withFileContext(input, () => {
    const surroundings = options.surroundings ? scan : undefined;
    if (output !== undefined)
      outputs.scans.push([
        output,
        resampleToBodyFrame(organ, voxelMm, surroundings),
        surroundings ? {} : { description },
      ]);
    return addSections(organ, output, { ...options, voxelMm }, outputs);
  });
  if (options.saveMask !== undefined)
    outputs.scans.push([
      options.saveMask,
      resampleOrganMask(organ, scan),
      { source: scan, description },
    ]);
  if (options.stl !== undefined) outputs.files.push([options.stl, encodeStl(organ.surface)]);
  const mirror =
    options.mirror === undefined
      ? undefined
      : addMirrorImage(organ, otherOrgan, options.mirror, outputs, scaleProgress(progress, 0.7, 1));
  checkOutputs(getOutputNames(options), guard);
  const files = await writeBodyOutputs(outputs, guard);
  return {
    input,
    ...createRunInfo(options),
    ...measurements,
    sections,
    mirror,
    files,
    warnings: inputs.warnings,
  };
}
