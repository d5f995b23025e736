import { cpSync } from 'node:fs';
import { transformPoint } from '@shared/geometry/affine';
import { unravelIndex } from '@shared/geometry/grid';
import { add, distance } from '@shared/geometry/vector';
import { createVolume } from '../../src-main/core/volume/volume';
import { findOutgoingObjects } from '../../src-main/io/network/outgoing';
import { readScan } from '../../src-main/io/scans/read-scan';
import { writeScan } from '../../src-main/io/scans/write-scan';
import type { Bench } from '../harness';

/** The mask for `inpaint` is a ball, at this offset from the brain's centre. */
const LESION = { offsetMm: [30, 0, 10], radiusMm: 15 } as const;

/** What the jobs read and write, all derived from one head. */
export interface JobFiles {
  readonly scan: string;
  readonly dicom: string;
  readonly studyUid: string;
  readonly report: string;
  readonly brain: string;
  readonly lesion: string;
  /** The scan in another pose. */
  readonly followUp: string;
  readonly followUpBrain: string;
  readonly cohort: string;
  /** The options with which `cone-beam simulate` wrote `views`. */
  readonly protocol: readonly string[];
  readonly views: string;
  readonly node: string;
  readonly outputDirectory: string;
  /** A file in `outputDirectory`. */
  readonly output: string;
}

async function writeLesionMask(bench: Bench, { brain, lesion }: JobFiles): Promise<void> {
  const { volume } = await readScan(brain);
  const { centre } = JSON.parse(bench.timeMidplane(['axes', brain, '--json'], 1).stdout);
  const lesionCentre = add(centre, LESION.offsetMm);
  const data = Uint8Array.from(volume.data, (_, index) => {
    const point = transformPoint(volume.affine, unravelIndex(volume, index));
    return Number(distance(point, lesionCentre) < LESION.radiusMm);
  });
  await writeScan(lesion, createVolume(volume, data));
}

export async function writeJobFiles(
  bench: Bench,
  directoryName: string,
  { scan, protocol, node }: Pick<JobFiles, 'scan' | 'protocol' | 'node'>,
): Promise<JobFiles> {
  const getPath = (...parts: string[]): string => bench.getPath(directoryName, ...parts);
  const run = (...args: string[]): unknown => bench.timeMidplane(args, 1);
  const dicom = getPath('dicom');
  run('convert', scan, '-o', dicom, '--format', 'dicom');
  const files: JobFiles = {
    scan,
    dicom,
    studyUid: (await findOutgoingObjects([dicom])).objects[0].studyUid,
    report: getPath('plane.json'),
    brain: getPath('brain_mask.nii.gz'),
    lesion: getPath('lesion_mask.nii.gz'),
    followUp: getPath('follow-up.nii.gz'),
    followUpBrain: getPath('follow-up_mask.nii.gz'),
    cohort: getPath('cohort'),
    protocol,
    views: getPath('views'),
    node,
    outputDirectory: getPath('output'),
    output: getPath('output', 'result.nii.gz'),
  };
  run('reorient', scan, '-o', files.followUp, '--pitch', '10', '--report', files.report);
  run('brain', scan, '-o', files.brain);
  run('apply', files.brain, '--transform', files.report, '-o', files.followUpBrain);
  run('cone-beam', 'simulate', scan, '-o', files.views, ...protocol);
  cpSync(scan, getPath('cohort', 'first', 'head.nii.gz'));
  cpSync(files.followUp, getPath('cohort', 'second', 'head.nii.gz'));
  await writeLesionMask(bench, files);
  return files;
}
