import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { expect, it } from 'vitest';
import { writeScan } from '../../src-main/io/scans/write-scan';
import { createRunInfo } from '../../src-main/io/shipped/run-info';
import { head, readJson, writeTestFile } from '../batch/cohort';
import { createLesionMask } from '../study/visit';
import { createTemporaryDirectory, runMidplane } from '../support/command';

const PROGRAM = {
  name: 'midplane',
  version: JSON.parse(readFileSync('package.json', 'utf8')).version,
};
const SIMULATE = 'cone-beam simulate -o ./views --phantom --views 24 --detector 24,24';

/** A command, in which `./` starts a temporary path, and options that its result must name. */
const COMMANDS: [string, object][] = [
  ['info ./in/t1.nii', {}],
  ['detect ./in/t1.nii --pitch 3', { pitch: 3 }],
  ['reorient ./in/t1.nii -o ./out.nii --plane ./plane.json --voxel 8', { voxelMm: 8 }],
  ['study ./in -o ./out --plane ./plane.json --one-grid', { oneGrid: true }],
  ['batch ./in -o ./out --include *.nii --itk', { include: ['*.nii'], itk: true }],
  ['apply ./in/t1.nii --transform ./plane.json -o ./out.nii --header-only', { headerOnly: true }],
  ['convert ./in/t1.nii -o ./out.nrrd --square', { square: true }],
  ['brain ./in/t1.nii -o ./out.nii --plane ./plane.json', { plane: expect.any(String) }],
  ['midline ./in/t1.nii --plane ./plane.json', { plane: expect.any(String) }],
  ['asymmetry ./in/t1.nii --plane ./plane.json --threshold 70', { thresholdPercent: 70 }],
  ['regions ./in/t1.nii --plane ./plane.json', { plane: expect.any(String) }],
  [
    'inpaint ./in/t1.nii --lesion ./mask.nii -o ./out.nii --plane ./plane.json',
    { lesion: expect.any(String) },
  ],
  ['compare ./in/t1.nii ./in/t1.nii -o ./out.nii', { output: expect.any(String) }],
  ['axes ./in/t1.nii --voxel 8', { voxelMm: 8 }],
  ['average ./in/t1.nii ./rotated.nii -o ./out.nii --voxel 8', { voxelMm: 8 }],
  [SIMULATE, { phantom: true }],
  ['cone-beam check ./views --air 1', { air: 1 }],
  ['cone-beam plane ./views --axes LPS', { axes: 'LPS' }],
  ['cone-beam motion ./views -o ./out --pairs acquired --knots 2', { knots: 2 }],
  ['cone-beam reconstruct ./views -o ./out.nii --voxel 10', { voxelMm: 10 }],
];

async function writeInputs() {
  const resolvePath = createTemporaryDirectory();
  await writeScan(resolvePath('in/t1.nii'), head());
  await writeScan(resolvePath('rotated.nii'), head(10));
  await writeScan(resolvePath('mask.nii'), createLesionMask(head()));
  writeTestFile(resolvePath('plane.json'), { yaw: 0, roll: 0 });
  return resolvePath;
}

it.each(COMMANDS)('%s names the version and its options', async (command, options) => {
  const resolvePath = await writeInputs();
  const runCommand = (line: string) =>
    runMidplane(
      ...line.split(' ').map((word) => (word.startsWith('./') ? resolvePath(word) : word)),
      '--json',
    );
  if (command !== SIMULATE && command.includes('./views')) runCommand(SIMULATE);
  const { stdout, stderr } = runCommand(command);
  expect(stdout, stderr).not.toBe('');
  expect(JSON.parse(stdout)).toMatchObject({ program: PROGRAM, options });
});

it('`pacs` names the version, and no options', () => {
  const result = runMidplane('pacs', 'list', '--json').json();
  expect(result).toStrictEqual({ nodes: expect.any(Array), program: PROGRAM });
});

it('a library function and the report that it saves name the version and the options', async () => {
  const resolvePath = await writeInputs();
  const { straightenStudy } = createRequire(import.meta.url)('midplane');
  const options = { plane: resolvePath('plane.json'), voxelMm: 8 };
  const result = await straightenStudy(resolvePath('in'), resolvePath('out'), options);
  expect(result).toMatchObject({ program: PROGRAM, options });
  expect(readJson(resolvePath('out/study.plane.json'))).toMatchObject({
    program: PROGRAM,
    options,
  });
});

it('omits the options that cannot change a result', () => {
  const { options } = createRunInfo({
    voxelMm: 2,
    force: true,
    threads: 4,
    json: true,
    mask: undefined,
  });
  expect(options).toStrictEqual({ voxelMm: 2 });
});
