import {
  findMotionCall,
  openProjectionsCall,
  previewVolumeCall,
  getScanGeometryCall,
  getViewPairCall,
} from '@shared/api/cone-beam';
import type {
  MotionResponse,
  OpenedProjections,
  ProjectionSource,
  ScanGeometry,
  ViewPairComparison,
} from '@shared/api/cone-beam';
import type { DisplayVolume } from '@shared/api/scans';
import type { PairChoice, PairKind } from '@shared/results/cone-beam';
import { computed, shallowReactive, watch } from 'vue';
import { request, type RequestOptions } from '../../api/client';
import type { Voxels } from '../../slice/voxels';
import { coalesceCalls } from '../../state/coalesce-calls';
import { notifyError } from '../../state/notices';
import { useTask, type Task } from '../../state/tasks';

export interface ProjectionScan {
  readonly source: ProjectionSource;
  readonly name: string;
  readonly found: OpenedProjections;
  readonly geometry: ScanGeometry;
}

export interface SelectedPair {
  readonly views: [number, number];
  readonly kind: PairKind;
}

export interface MotionCorrection {
  readonly pairs: PairChoice;
  readonly motion: MotionResponse;
  readonly geometry: ScanGeometry;
  readonly before: Voxels;
  readonly after: Voxels;
}

export interface ProjectionStudy {
  readonly scan: ProjectionScan;
  chosen: SelectedPair;
  /** The pair on the screen, which lags behind `chosen` while a slider moves. */
  shown: (SelectedPair & ViewPairComparison) | undefined;
  correction: MotionCorrection | undefined;
  showsCorrected: boolean;
  readonly correcting: Task;
  correct(pairs: PairChoice): Promise<void>;
}

export async function openProjectionScan(
  source: ProjectionSource,
  name: string,
  options: RequestOptions,
): Promise<ProjectionScan> {
  const found = await request(openProjectionsCall, { scan: source }, options);
  return {
    source,
    name,
    found,
    geometry: await request(getScanGeometryCall, { scan: source }, options),
  };
}

const AIR_HU = -1000;

/** Streaks darker than air would turn the air grey, and the values are too rough for a CT's windows. */
function clampToAir(volume: DisplayVolume): Voxels {
  const air = Math.round((AIR_HU - volume.intercept) / volume.slope);
  return { ...volume, data: volume.data.map((stored) => Math.max(stored, air)), window: undefined };
}

async function findCorrection(
  { source: scan, found }: ProjectionScan,
  pairs: PairChoice,
  options: RequestOptions,
): Promise<MotionCorrection> {
  const motion = await request(findMotionCall, { scan, pairs }, options);
  const preview = async (isCorrected: boolean): Promise<Voxels> => ({
    ...clampToAir(await request(previewVolumeCall, { scan, pairs, isCorrected }, options)),
    orientationKnown: found.orientationKnown,
  });
  const geometry = await request(getScanGeometryCall, { scan, correctedBy: pairs }, options);
  return { pairs, motion, geometry, before: await preview(false), after: await preview(true) };
}

export function useProjectionStudy(scan: ProjectionScan): ProjectionStudy {
  const index = (fraction: number): number => Math.round(fraction * (scan.found.views - 1));
  const study: ProjectionStudy = shallowReactive({
    scan,
    chosen: { views: [index(0.35), index(0.6)], kind: 'mirrored' },
    shown: undefined,
    correction: undefined,
    showsCorrected: false,
    correcting: useTask(),
    async correct(pairs: PairChoice) {
      Object.assign(study, { correction: undefined, showsCorrected: false });
      const correction = await study.correcting.run('Estimating the motion', (options) =>
        findCorrection(scan, pairs, options),
      );
      if (correction) Object.assign(study, { correction, showsCorrected: true });
    },
  });
  const pairRequest = computed(() => ({
    ...study.chosen,
    correctedBy: study.showsCorrected ? study.correction?.pairs : undefined,
  }));
  const show = coalesceCalls(async ({ views, kind, correctedBy }: typeof pairRequest.value) => {
    const input = { scan: scan.source, views, mirrored: kind === 'mirrored', correctedBy };
    await request(getViewPairCall, input).then(
      (pair) => (study.shown = { views, kind, ...pair }),
      notifyError,
    );
  });
  watch(pairRequest, show, { immediate: true });
  return study;
}
