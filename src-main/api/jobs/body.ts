import type { z } from 'zod';
import {
  averageGroupCall,
  exportAverageCall,
  exportMirrorCall,
  exportOrganCall,
  findOrganCall,
  listLabelsCall,
  mirrorOrganCall,
  type organChoiceSchema,
} from '@shared/api/body';
import type { Diagnostic } from '@shared/diagnostics/diagnostic';
import { scaleProgress, type Progress } from '@shared/progress';
import { getReviewReasons, type Quality } from '@shared/diagnostics/quality';
import type { SurfaceMirrorFit } from '../../core/body/mirror/mirror';
import type { Organ } from '../../core/body/organ';
import { resampleToBodyFrame } from '../../core/body/body-grid';
import { measureOrgan, orientOrgan, type OrientedOrgan } from '../../core/body/oriented-organ';
import { findLabelValues } from '../../core/volume/labels';
import { encodeStl } from '../../io/results/stl';
import { listScanFiles } from '../../io/scans/scan-files';
import { averageNamedOrgans, type AverageResult } from '../../workflows/body/average';
import { resampleOrganMask } from '../../workflows/body/axes';
import { mirrorOrgan } from '../../workflows/body/mirror';
import { formatOrganMark, getOrganProvenance } from '../../workflows/body/organ-mark';
import { writeBodyOutputs, type BodyOutputs } from '../../workflows/body/outputs';
import { selectOrgan } from '../../workflows/body/select-organ';
import { encodeDistancesCsv, formatMeasurementsCsv } from '../../workflows/body/tables';
import { createDisplayVolume } from '../display-volume';
import { memoiseLatest } from '../memoise-latest';
import { defineRoute, type JobContext } from '../route';

type OrganInput = z.output<typeof organChoiceSchema>;

/** A group spans several scans, so its results are cached independently of any one of them. */
const GROUP_CACHE_OWNER = 'body.group';
const MAX_MASK_DISPLAY_VOXELS = 8_000_000;

async function selectRequestedOrgan(
  { scan, mask, ...rest }: OrganInput,
  job: JobContext,
  progress?: Progress,
): Promise<Organ> {
  const selection = { ...rest, mask: mask === undefined ? undefined : await job.loadScan(mask) };
  return selectOrgan(await job.loadScan(scan), selection, progress);
}

const loadOrgan = (choice: OrganInput, job: JobContext, side = 'organ'): Promise<OrientedOrgan> =>
  memoiseLatest(job, choice.scan, { name: `body.${side}`, inputs: choice }, async () =>
    orientOrgan(
      await selectRequestedOrgan(choice, job, scaleProgress(job.progress, 0, 0.8)),
      choice,
    ),
  );

const loadMirror = (
  organ: OrganInput,
  other: OrganInput | undefined,
  job: JobContext,
): Promise<SurfaceMirrorFit> =>
  memoiseLatest(job, organ.scan, { name: 'body.mirror', inputs: [organ, other] }, async () => {
    const healthy = await loadOrgan(organ, job);
    return mirrorOrgan(healthy, other && (await loadOrgan(other, job, 'other')), job.progress);
  });

const loadGroupAverage = (
  { members, mirror }: z.output<typeof averageGroupCall.input>,
  job: JobContext,
): Promise<AverageResult> =>
  memoiseLatest(
    job,
    GROUP_CACHE_OWNER,
    { name: 'average', inputs: [members, mirror] },
    async () => {
      const organs = [];
      for (const { name, organ } of members) {
        const selected = await job.memoise(GROUP_CACHE_OWNER, JSON.stringify(organ), async () => ({
          organ: await selectRequestedOrgan(organ, job),
          provenance: getOrganProvenance(await job.loadScan(organ.scan), organ),
        }));
        organs.push({ input: name, ...selected });
      }
      return averageNamedOrgans(
        organs,
        { mirror, weighting: members[0].organ.weighting },
        job.progress,
      );
    },
  );

/**
 * Writes the outputs without overwriting any input scan, and returns the result's review reasons.
 */
async function saveOutputs(
  outputs: Partial<BodyOutputs>,
  organInputs: readonly (OrganInput | undefined)[],
  quality: Quality,
  job: JobContext,
): Promise<Diagnostic[]> {
  const inputs: string[] = [];
  for (const id of new Set(organInputs.flatMap((choice) => [choice?.scan, choice?.mask]))) {
    if (id) inputs.push(...listScanFiles(await job.loadScan(id)));
  }
  await writeBodyOutputs({ scans: [], files: [], ...outputs }, { force: true, inputs });
  return [...getReviewReasons(quality)];
}

export const routes = [
  defineRoute(
    listLabelsCall,
    async ({ scan }, job) =>
      findLabelValues((await job.loadScan(scan)).volume)?.map(Math.round) ?? [],
  ),

  defineRoute(findOrganCall, async ({ organ: choice, side }, job) => {
    const organ = await loadOrgan(choice, job, side);
    const mask = createDisplayVolume(organ.mask, MAX_MASK_DISPLAY_VOXELS);
    return { measurements: measureOrgan(organ), mask, surface: organ.surface };
  }),

  defineRoute(exportOrganCall, async ({ organ: choice, product, voxelMm, target }, job) => {
    const scan = await job.loadScan(choice.scan);
    const organ = await loadOrgan(choice, job);
    const file = job.getTargetPath(target);
    const measured = measureOrgan(organ);
    const description = formatOrganMark(getOrganProvenance(scan, choice), measured);
    const products: Record<typeof product, () => Partial<BodyOutputs>> = {
      organ: () => ({ scans: [[file, resampleToBodyFrame(organ, voxelMm), { description }]] }),
      mask: () => ({
        scans: [[file, resampleOrganMask(organ, scan), { source: scan, description }]],
      }),
      surface: () => ({ files: [[file, encodeStl(organ.surface)]] }),
      measurements: () => ({
        files: [[file, formatMeasurementsCsv([{ ...measured, input: '', mirrored: false }])]],
      }),
    };
    return saveOutputs(products[product](), [choice], measured.quality, job);
  }),

  defineRoute(mirrorOrganCall, ({ organ, other }, job) => loadMirror(organ, other, job)),

  defineRoute(exportMirrorCall, async ({ organ, other, product, target }, job) => {
    const mirrorFit = await loadMirror(organ, other, job);
    const content =
      product === 'surface' ? encodeStl(mirrorFit.surface) : encodeDistancesCsv(mirrorFit);
    return saveOutputs(
      { files: [[job.getTargetPath(target), content]] },
      [organ, other],
      mirrorFit.measurements.quality,
      job,
    );
  }),

  defineRoute(averageGroupCall, async (group, job) => {
    const { mean, spread, members, quality } = await loadGroupAverage(group, job);
    const [displayMean, displaySpread] = [mean, spread].map((image) =>
      createDisplayVolume(image, MAX_MASK_DISPLAY_VOXELS),
    );
    return { mean: displayMean, spread: displaySpread, members, quality };
  }),

  defineRoute(exportAverageCall, async ({ product, target, ...group }, job) => {
    const averaged = await loadGroupAverage(group, job);
    const file = job.getTargetPath(target);
    const outputs: Partial<BodyOutputs> =
      product === 'measurements'
        ? { files: [[file, formatMeasurementsCsv(averaged.members)]] }
        : { scans: [[file, averaged[product]]] };
    return saveOutputs(
      outputs,
      group.members.map(({ organ }) => organ),
      averaged.quality,
      job,
    );
  }),
];
