import { parseOrThrow } from '@shared/api/values';
import type { Diagnostic } from '@shared/diagnostics/diagnostic';
import { composeAffines } from '@shared/geometry/affine';
import { ignoreProgress, scaleProgress, type Progress } from '@shared/progress';
import type { RegionResult } from '@shared/results/region-result';
import { regionOptionsSchema, type RegionOptions } from '@shared/schemas/region-options';
import type { RunInfo } from '@shared/results/run-info';
import type { Mask } from '../../core/volume/volume';
import { writeFileAtomic } from '../../io/output/atomic-write';
import { checkOutputs, type OutputNames } from '../../io/output/output-names';
import { readScan } from '../../io/scans/read-scan';
import type { Scan } from '../../io/scans/scan';
import { listScanFiles } from '../../io/scans/scan-files';
import { writeScan } from '../../io/scans/write-scan';
import { createRunInfo } from '../../io/shipped/run-info';
import { readOrDetectPlane } from '../alignment/dividing-plane';
import { readNamedReference, registerReference } from '../brain/brain-reference';
import { locateBrainInScanOrReference } from '../brain/locate-brain';
import {
  measureLabelledRegions,
  measureTemplateRegions,
  toLesionMask,
  type RegionMeasurement,
} from './measure-regions';
import { formatRegionTable } from './region-table';

export interface RegionReport extends RegionResult, RunInfo {
  readonly input: string;
  /** The label map. A failed result writes nothing. */
  readonly output?: string;
  readonly picture?: string;
  readonly files: readonly string[];
  readonly warnings: readonly Diagnostic[];
}

/** A measurement, and the files of the reference that it read. */
type SourcedMeasurement = RegionMeasurement & { readonly referenceFiles?: readonly string[] };

async function measureWithTemplate(
  scan: Scan,
  lesion: Mask | undefined,
  options: RegionOptions,
  progress: Progress,
): Promise<SourcedMeasurement> {
  const ownAlignment = await readOrDetectPlane(
    scan,
    options.plane,
    scaleProgress(progress, 0, 0.2),
  );
  const brain = await locateBrainInScanOrReference(
    scan,
    ownAlignment,
    options.reference,
    scaleProgress(progress, 0.2, 0.45),
  );
  const alignment = options.plane ? ownAlignment : (brain.reference?.alignment ?? ownAlignment);
  const measurement = await measureTemplateRegions(
    scan,
    brain,
    alignment,
    { lesion },
    scaleProgress(progress, 0.45, 1),
  );
  return { ...measurement, referenceFiles: brain.reference?.files };
}

/** With a reference, the segmentation overlays that scan, and moves onto the input with it. */
async function measureWithLabels(
  scan: Scan,
  lesion: Mask | undefined,
  segmentation: Scan,
  options: RegionOptions,
  progress: Progress,
): Promise<SourcedMeasurement> {
  if (!options.reference) return measureLabelledRegions(scan, segmentation, { lesion });
  const { other, name } = await readNamedReference(scan, options.reference, progress);
  const { scanFromReference, reviewReasons, files } = await registerReference(scan, other, name);
  const volume = {
    ...segmentation.volume,
    affine: composeAffines(scanFromReference, segmentation.volume.affine),
  };
  const measurement = await measureLabelledRegions(
    scan,
    { ...segmentation, volume },
    { lesion, reviewReasons },
  );
  return {
    ...measurement,
    result: { ...measurement.result, reference: name },
    referenceFiles: files,
  };
}

/** Measures a scan's regions, and writes the label map and the table unless the verdict is `failed`. */
export async function measureRegionsFile(
  input: string,
  uncheckedOptions: RegionOptions = {},
  progress: Progress = ignoreProgress,
): Promise<RegionReport> {
  const options = parseOrThrow(regionOptionsSchema, uncheckedOptions);
  const { output, table, picture, force, series } = options;
  const outputNames: OutputNames = {
    images: [output],
    files: [
      [table, '.csv'],
      [picture, '.png'],
    ],
  };
  const namedInputs = [
    input,
    options.plane,
    options.labels,
    options.lesion,
    options.reference || undefined,
  ];
  checkOutputs(outputNames, { force, inputs: namedInputs });
  const scan = await readScan(input, { series, progress: scaleProgress(progress, 0, 0.1) });
  const segmentation = options.labels === undefined ? undefined : await readScan(options.labels);
  const lesionScan = options.lesion === undefined ? undefined : await readScan(options.lesion);
  const inputs = [
    ...namedInputs,
    ...[segmentation, lesionScan].flatMap((other) => (other ? listScanFiles(other) : [])),
  ];
  checkOutputs(outputNames, { force, inputs, source: scan });

  const lesion = lesionScan && toLesionMask(scan, lesionScan);
  const measureProgress = scaleProgress(progress, 0.1, 0.9);
  const {
    result,
    labels,
    referenceFiles = [],
    ...measurement
  } = await (segmentation
    ? measureWithLabels(scan, lesion, segmentation, options, measureProgress)
    : measureWithTemplate(scan, lesion, options, measureProgress));
  const report = {
    input,
    ...createRunInfo(options),
    ...result,
  } as const;
  const warnings = [...scan.warnings, ...measurement.warnings];
  if (!labels) return { ...report, files: [], warnings };

  progress('Writing the regions', 0.9);
  const writeOptions = checkOutputs(outputNames, {
    force,
    inputs: [...inputs, ...referenceFiles],
    source: scan,
  });
  const written =
    output === undefined
      ? undefined
      : await writeScan(output, labels, { ...writeOptions, source: scan });
  if (table !== undefined)
    await writeFileAtomic(table, formatRegionTable(input, result), writeOptions);
  if (picture !== undefined) {
    const { encodeRegionsPng } = await import('./region-picture');
    await writeFileAtomic(picture, encodeRegionsPng(scan, result, labels), writeOptions);
  }
  return {
    ...report,
    output,
    picture,
    files: [...(written?.files ?? []), ...[table, picture].filter((file) => file !== undefined)],
    warnings: [...warnings, ...(written?.warnings ?? [])],
  };
}
