import { existsSync } from 'node:fs';
import { compareScansCall, exportComparisonCall } from '@shared/api/compare';
import { castAffine } from '@shared/geometry/affine';
import { scaleProgress } from '@shared/progress';
import type { Mask } from '../../core/volume/volume';
import { getFormatFromName } from '../../io/scans/file-names';
import { writeFileAtomic } from '../../io/output/atomic-write';
import { readScan } from '../../io/scans/read-scan';
import type { Scan } from '../../io/scans/scan';
import { listScanFiles } from '../../io/scans/scan-files';
import { formatItkTransform } from '../../io/results/transform-files';
import {
  computeScanDifference,
  matchScans,
  getVisitWarnings,
  writeDifference,
  writeFollowUp,
  type Visits,
} from '../../workflows/compare/compare-scans';
import { extractVisitMask } from '../../workflows/compare/visit-masks';
import { createDisplayVolume } from '../display-volume';
import { defineRoute, type JobContext } from '../route';

const loadVisits = async (
  ids: { baseline: string; followUp: string },
  job: JobContext,
): Promise<Visits> => ({
  baseline: await job.loadScan(ids.baseline),
  followUp: await job.loadScan(ids.followUp),
});

export const routes = [
  defineRoute(compareScansCall, async (input, job) => {
    const visits = await loadVisits(input, job);
    const readMask = async (scan: Scan, id?: string): Promise<Mask | undefined> =>
      id === undefined
        ? undefined
        : extractVisitMask(await readScan(job.getSourcePath(id)), scan, input.label);
    const options = {
      method: input.method,
      baselineMask: await readMask(visits.baseline, input.baselineMask),
      followUpMask: await readMask(visits.followUp, input.followUpMask),
    };
    const match = await matchScans(visits, options, scaleProgress(job.progress, 0, 0.8));
    const warnings = getVisitWarnings(visits);
    if (!match.transform) return { ...match, warnings };
    const differenceProgress = scaleProgress(job.progress, 0.8, 1);
    const { image, intensity } = computeScanDifference(
      visits,
      match.transform,
      'auto',
      differenceProgress,
    );
    return { ...match, warnings, intensity, difference: createDisplayVolume(image) };
  }),

  defineRoute(exportComparisonCall, async (input, job) => {
    const visits = await loadVisits(input, job);
    const transform = castAffine<'world', 'world'>(input.transform);
    const output = job.getTargetPath(input.target);
    // The user confirmed overwriting only this file, so an existing sidecar without it is
    // protected.
    const force = existsSync(output);
    if (input.what === 'follow-up') {
      const format = getFormatFromName(output) ?? 'dicom';
      const destination = { path: output, encoding: { format }, guard: { force } } as const;
      return writeFollowUp(visits, transform, {}, destination, job.progress);
    }
    if (input.what === 'difference') {
      const difference = computeScanDifference(visits, transform, 'auto', job.progress);
      return writeDifference(visits, difference, output, { force });
    }
    const inputs = [visits.baseline, visits.followUp].flatMap(listScanFiles);
    await writeFileAtomic(output, formatItkTransform(transform), { force, inputs });
    return { warnings: [] };
  }),
];
