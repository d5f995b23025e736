import { writeFileSync } from 'node:fs';
import { RAS_FROM_LPS, composeAffines, castAffine, type Affine } from '@shared/geometry/affine';
import { computeAttenuation, convertToHounsfield } from '../src-main/core/cone-beam/attenuation';
import { WATER_PER_MM } from '../src-main/core/cone-beam/phantom';
import { applyPosesToProjections } from '../src-main/core/cone-beam/poses';
import { DEFAULT_PROTOCOL, createRandomMotion } from '../src-main/core/cone-beam/simulate';
import { AIR_HOUNSFIELD } from '../src-main/core/volume/hounsfield';
import { toImage } from '../src-main/core/volume/volume';
import { formatBracketedMatrix } from '../src-main/io/projections/matrix-text';
import { readProjections } from '../src-main/io/projections/read-projections';
import { readScan } from '../src-main/io/scans/read-scan';
import { isAvailable } from '../validation/prerequisites';
import { measureCorrelationInView } from '../validation/cone-beam/scans';
import { compareWithPeer, formatTiming, type Bench } from './harness';

const SCAN = '--views 496 --detector 620,480 --pixel 0.9 --tilt 20 --photons 200000'.split(' ');
const SHAPE = [256, 256, 200] as const;
const VOXEL_MM = 1.1;

function timeWithin(bench: Bench, job: string, args: string[], limit: number): void {
  const timing = bench.timeMidplane(['cone-beam', ...args], 1);
  bench.report({
    job,
    measured: formatTiming(timing),
    limit: `${limit} s`,
    isWithinLimit: timing.seconds < limit,
  });
}

function timeReconstruction(bench: Bench, views: string, output: string): void {
  const grid = ['--size', SHAPE.join(), '--voxel', String(VOXEL_MM)];
  const timing = bench.timeMidplane(['cone-beam', 'reconstruct', views, '-o', output, ...grid], 1);
  const sameGrid = ['-r', SHAPE.join(' '), '-z', SHAPE.map((size) => size * VOXEL_MM).join(' ')];
  const peerCommand = [
    'plastimatch',
    'fdk',
    '-I',
    views,
    '-O',
    bench.getPath('peer.nii'),
    ...sameGrid,
  ];
  const peer = isAvailable(['plastimatch'], 'plastimatch fdk')
    ? bench.timeProgram(peerCommand, 1)
    : undefined;
  bench.report({
    job: `\`cone-beam reconstruct\`, to ${SHAPE.join('×')}`,
    ...compareWithPeer(timing, '`plastimatch fdk`', peer, 0.25),
  });
}

async function reportCorrelation(
  bench: Bench,
  head: string,
  output: string,
  lpsFromHead: Affine,
): Promise<void> {
  const source = convertToHounsfield(
    computeAttenuation((await readScan(head)).volume),
    WATER_PER_MM,
  );
  const placed = {
    ...source,
    affine: composeAffines(
      composeAffines(RAS_FROM_LPS, castAffine<'world', 'world'>(lpsFromHead)),
      source.affine,
    ),
  };
  const value = measureCorrelationInView(
    toImage((await readScan(output)).volume),
    placed,
    AIR_HOUNSFIELD,
  );
  bench.report({
    job: 'Its correlation with the source, in the field of view',
    measured: value.toFixed(4),
    limit: '0.98',
    isWithinLimit: value > 0.98,
  });
}

/**
 * Static views with perturbed matrices are equivalent to a moving scan, and need no new projection.
 */
async function writeMovedMatrices(views: string, file: string): Promise<string> {
  const { projections } = await readProjections(views);
  const motion = {
    ...DEFAULT_PROTOCOL,
    views: projections.cameras.length,
    motionMm: 2,
    motionDeg: 2,
  };
  writeFileSync(
    file,
    applyPosesToProjections(projections, createRandomMotion(motion))
      .cameras.map(formatBracketedMatrix)
      .join('\n'),
  );
  return file;
}

export default async function (bench: Bench): Promise<void> {
  const head = await bench.writeHead(96);
  const views = bench.getPath('views');
  const output = bench.getPath('volume.nii');
  const simulate = ['cone-beam', 'simulate', head, '-o', views, '--json', ...SCAN];
  const { transform } = JSON.parse(bench.timeMidplane(simulate, 1).stdout) as { transform: Affine };
  timeWithin(bench, '`cone-beam plane`, 496 views of 620×480', ['plane', views], 5);
  timeReconstruction(bench, views, output);
  await reportCorrelation(bench, head, output, transform);
  const moved = ['--matrices', await writeMovedMatrices(views, bench.getPath('moved.ompl'))];
  const motion = ['motion', views, ...moved, '-o', bench.getPath('corrected')];
  timeWithin(bench, '`cone-beam motion`, the same with 2 mm and 2°', motion, 12);
}
