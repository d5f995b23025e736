import { createDiagnostic, withFile, type Diagnostic } from '@shared/diagnostics/diagnostic';
import { DEFAULT_BODY_VOXEL_MM, type AveragedOrganReport } from '@shared/results/body-result';
import { InputError, UsageError } from '@shared/errors';
import { scaleProgress, ignoreProgress, type Progress } from '@shared/progress';
import { createQuality, getReviewReasons, type Quality } from '@shared/diagnostics/quality';
import type { OrganValueKind } from '@shared/diagnostics/messages/body';
import type { AverageOptions, OrganSource } from '@shared/schemas/body-options';
import { isSameOrgan } from '@shared/results/organ-location';
import type { RunInfo } from '@shared/results/run-info';
import { createMeanOrgan, computeOrganAverage, type OrganAverage } from '../../core/body/average';
import type { Organ } from '../../core/body/organ';
import { measureOrgan, orientOrgan, type OrientedOrgan } from '../../core/body/oriented-organ';
import { mean, standardDeviation } from '../../core/statistics';
import { getScanStem } from '../../io/scans/file-names';
import { checkOutputs } from '../../io/output/output-names';
import { BodyInputs } from './inputs';
import { getOrganProvenance, locateOrgan, type OrganProvenance } from './organ-mark';
import {
  addNameSuffix,
  getSectionPaths,
  addSections,
  writeBodyOutputs,
  type BodyOutputs,
  type SectionReport,
} from './outputs';
import { selectReferenceOrgan, selectOrgan } from './select-organ';
import { formatMeasurementsCsv } from './tables';
import { createRunInfo } from '../../io/shipped/run-info';

export interface NamedOrgan {
  readonly input: string;
  readonly organ: Organ;
  readonly provenance: OrganProvenance;
}

type AveragingOptions = Pick<AverageOptions, 'weighting' | 'voxelMm' | 'mirror'>;

export interface AverageResult extends OrganAverage {
  /** The mean, as an organ. */
  readonly organ: OrientedOrgan;
  readonly members: readonly AveragedOrganReport[];
  readonly quality: Quality;
}

type Statistic = Readonly<Record<'mean' | 'sd', number>>;

export interface AverageReport extends RunInfo {
  readonly organs: readonly AveragedOrganReport[];
  readonly summary: Readonly<
    Record<'volumeMm3' | 'areaMm2' | 'lengthMm' | 'widthMm' | 'heightMm', Statistic>
  >;
  readonly sections: readonly SectionReport[];
  readonly quality: Quality;
  readonly files: readonly string[];
  readonly warnings: readonly Diagnostic[];
}

const getValueKind = ({ image, isCt }: Organ): OrganValueKind =>
  !image ? 'mask' : isCt ? 'ct' : 'other';

function assertSameValueKind([first, ...others]: readonly NamedOrgan[]): void {
  const firstKind = getValueKind(first.organ);
  const mismatch = others.find(({ organ }) => getValueKind(organ) !== firstKind);
  if (!mismatch) return;
  throw new InputError(
    createDiagnostic('body.average-mixed-kinds', {
      file: mismatch.input,
      kind: getValueKind(mismatch.organ),
      firstInput: first.input,
      firstKind,
    }),
  );
}

function assertDistinctOrgans(
  organs: readonly NamedOrgan[],
  reports: readonly AveragedOrganReport[],
): void {
  const locations = organs.map(({ provenance }, index) => locateOrgan(provenance, reports[index]));
  for (const [index, location] of locations.entries()) {
    const firstIndex = locations.slice(0, index).findIndex((other) => isSameOrgan(other, location));
    if (firstIndex === -1) continue;
    throw new InputError(
      createDiagnostic('body.average-duplicate', {
        file: organs[index].input,
        firstInput: organs[firstIndex].input,
      }),
    );
  }
}

/** Orients each organ like the reference, or else like the first, and averages them. */
export function averageNamedOrgans(
  organs: readonly NamedOrgan[],
  options: AveragingOptions & { readonly reference?: OrientedOrgan },
  progress: Progress = ignoreProgress,
): AverageResult {
  assertSameValueKind(organs);
  const reference = options.reference ?? orientOrgan(organs[0].organ, options);
  const members = organs.map(({ input, organ }, i) => {
    progress('Matching the organs', i / organs.length / 2);
    const oriented =
      i === 0 && !options.reference ? reference : orientOrgan(organ, { ...options, reference });
    const signs = options.mirror ? oriented.mirroredSigns : undefined;
    const measured = measureOrgan(signs ? { ...oriented, mirroredSigns: undefined } : oriented);
    return {
      organ: oriented,
      signs: signs ?? ([1, 1, 1] as const),
      report: { input, ...measured, mirrored: !!signs },
    };
  });
  const reports = members.map(({ report }) => report);
  assertDistinctOrgans(organs, reports);
  const average = computeOrganAverage(
    members,
    options.voxelMm ?? DEFAULT_BODY_VOXEL_MM,
    scaleProgress(progress, 0.5, 1),
  );
  const reviewReasons = reports.flatMap(({ input, quality }) =>
    getReviewReasons(quality).map((reason) => withFile(reason, input)),
  );
  const quality = createQuality(reviewReasons, [createDiagnostic('body.average-consistent')]);
  return { ...average, organ: createMeanOrgan(average, members), members: reports, quality };
}

function summariseOrgans(members: readonly AveragedOrganReport[]): AverageReport['summary'] {
  const summarise = (measure: (member: AveragedOrganReport) => number): Statistic => {
    const values = members.map(measure);
    const sampleFactor = Math.sqrt(values.length / (values.length - 1));
    return { mean: mean(values), sd: standardDeviation(values) * sampleFactor };
  };
  return {
    volumeMm3: summarise(({ volumeMm3 }) => volumeMm3),
    areaMm2: summarise(({ areaMm2 }) => areaMm2),
    lengthMm: summarise(({ extentsMm }) => extentsMm[0]),
    widthMm: summarise(({ extentsMm }) => extentsMm[1]),
    heightMm: summarise(({ extentsMm }) => extentsMm[2]),
  };
}

/** Writes the mean of several organs, with their spread and a table of measurements beside it. */
export async function averageOrganFiles(
  sources: readonly OrganSource[],
  output: string,
  options: AverageOptions = {},
  progress: Progress = ignoreProgress,
): Promise<AverageReport> {
  if (sources.length < 2) throw new UsageError(createDiagnostic('body.average-too-few'));
  const inputs = new BodyInputs([
    options.reference,
    ...sources.flatMap(({ input, mask }) => [input, mask]),
  ]);
  const guard = { force: options.force, inputs: inputs.files };
  const spread = addNameSuffix(output, 'sd');
  const csv = `${getScanStem(output)}.csv`;
  const names = {
    images: [output, spread, ...getSectionPaths(output, options)],
    files: [
      [csv, '.csv'],
      [options.picture, '.png'],
    ],
  } as const;
  checkOutputs(names, guard);
  const organs: NamedOrgan[] = [];
  for (const { input, ...selection } of sources) {
    progress(
      `Reading organ ${organs.length + 1} of ${sources.length}`,
      (0.6 * organs.length) / sources.length,
    );
    const scan = await inputs.readScan(input);
    organs.push({
      input,
      organ: await selectOrgan(scan, await inputs.readSelection(selection)),
      provenance: getOrganProvenance(scan, selection),
    });
  }
  const reference =
    options.reference === undefined
      ? undefined
      : await selectReferenceOrgan(await inputs.readScan(options.reference), sources[0].label);
  const averaged = averageNamedOrgans(
    organs,
    { ...options, reference },
    scaleProgress(progress, 0.6, 1),
  );

  const { members, quality } = averaged;
  const outputs: BodyOutputs = {
    scans: [
      [output, averaged.mean],
      [spread, averaged.spread],
    ],
    files: [[csv, formatMeasurementsCsv(members)]],
  };
  const voxelMm = options.voxelMm ?? DEFAULT_BODY_VOXEL_MM;
  const sections = addSections(averaged.organ, output, { ...options, voxelMm }, outputs);
  checkOutputs(names, guard);
  const files = await writeBodyOutputs(outputs, guard);
  return {
    ...createRunInfo(options),
    organs: members,
    summary: summariseOrgans(members),
    sections,
    quality,
    files,
    warnings: inputs.warnings,
  };
}
