// Times each tab in Chromium, from a user's action to its displayed result.
import { execFileSync } from 'node:child_process';
import { copyFileSync, mkdirSync } from 'node:fs';
import type { Browser, Page } from '@playwright/test';
import { resampleIsotropic } from '../src-main/core/resample/isotropic';
import { writeScan } from '../src-main/io/scans/write-scan';
import {
  getBrowserSkipReason,
  launchChromium,
  startBrowser,
} from '../tests/window/support/browser';
import { clickToes } from '../tests/window/support/toes';
import {
  selectRadio,
  showTab,
  waitForSelector,
  waitUntilIdle,
} from '../tests/window/support/views';
import type { Workstation } from '../tests/window/support/workstation';
import { createToesCt } from '../validation/body/phantoms';
import { formatMarkdownTable } from '../validation/manual';
import type { Bench } from './harness';

/** The head's voxels per axis, the voxel size of the toes, and the cone-beam protocol. */
const SIZES = {
  small: { headVoxels: 128, toesVoxelMm: 1, protocol: '--views 40 --detector 64 --pixel 5' },
  large: { headVoxels: 256, toesVoxelMm: 0.5, protocol: '--views 100 --detector 128 --pixel 2.5' },
};

const FIRST_SLICE = '.slice canvas[data-quality]';
const getViewSelector = (name: string): string => `[aria-label="${name}"]`;

interface Inputs {
  readonly head: string;
  readonly toes: string;
  readonly projections: string;
  readonly batchOutput: string;
  readonly home: string;
  readonly exportFile: string;
}

interface Session extends Workstation {
  /** Starts the clock, and runs `action`. */
  perform(action: () => Promise<unknown>): Promise<unknown>;
  /** Records the time from the last action until `selector` matches. */
  recordVisible(job: string, selector: string): Promise<void>;
  /** As `recordVisible`, until no task runs and every view is at full quality too. */
  recordIdle(job: string, selector?: string): Promise<void>;
}

const clickButton = (page: Page, name: string | RegExp): Promise<void> =>
  page.getByRole('button', { name }).click();

async function writeInputs(bench: Bench, size: keyof typeof SIZES): Promise<Inputs> {
  const { headVoxels, toesVoxelMm, protocol } = SIZES[size];
  const getPath = (name: string): string => bench.getPath(`tabs-${size}`, name);
  const inputs = {
    head: await bench.writeHead(headVoxels),
    toes: getPath('toes.nii'),
    projections: getPath('projections'),
    batchOutput: getPath('batch'),
    home: getPath('home'),
    exportFile: getPath('export'),
  };
  mkdirSync(getPath('cohort'), { recursive: true });
  for (const name of ['a', 'b']) copyFileSync(inputs.head, getPath(`cohort/${name}.nii`));
  bench.timeMidplane(['batch', getPath('cohort'), '-o', inputs.batchOutput, '--group', 'scan'], 1);
  const phantom = `--phantom --motion-mm 2 --motion-deg 2 ${protocol}`.split(' ');
  bench.timeMidplane(['cone-beam', 'simulate', '-o', inputs.projections, ...phantom], 1);
  await writeScan(inputs.toes, resampleIsotropic(createToesCt(), toesVoxelMm));
  return inputs;
}

async function timeOpening(session: Session, { head }: Inputs): Promise<void> {
  const { page, perform, chooseFile, recordVisible, recordIdle } = session;
  await recordVisible('Start: the host and the empty window', '[data-stage=empty]');
  await perform(() => chooseFile(head, () => page.keyboard.press('Control+O')));
  await recordVisible('Align: open, to the first slices', FIRST_SLICE);
  await recordVisible('Align: open, to the plane', '[data-stage=ready]');
  await recordIdle('Align: open, to the 3D views');
  await perform(() => clickButton(page, /Show the shift|Measure the midline shift/));
  await recordIdle('Align: show the midline shift', '[data-testid=traced]');
  await clickButton(page, 'Back to all views');
}

async function timeAnalysisTabs(session: Session): Promise<void> {
  const { page, perform, chooseFile, recordVisible, recordIdle } = session;
  await perform(() => showTab(page, 'Asymmetry'));
  await recordVisible('Asymmetry: show, to the findings', '[aria-label=Asymmetry] [type=range]');
  await recordIdle('Asymmetry: show, to the regions', `${getViewSelector('Regions')} table`);
  await perform(() => page.getByRole('slider', { name: 'Threshold' }).fill('30'));
  await recordIdle('Asymmetry: change the threshold');

  await perform(() => showTab(page, 'Evidence'));
  await recordIdle('Evidence: show', getViewSelector('Source and target patches'));
  await page.getByRole('spinbutton', { name: 'Ray step' }).fill('6');
  await perform(() => page.keyboard.press('Enter'));
  await recordIdle('Evidence: change a parameter');

  await perform(() => showTab(page, 'Brain'));
  await recordVisible('Brain: show, to the outline', '[aria-label=Brain] .mask-outline');
  await recordIdle('Brain: show, to the cortex', '[data-shown=true]');

  await showTab(page, 'Compare');
  const otherVisit = 'assets/template/head.nii.gz';
  await perform(() => chooseFile(otherVisit, () => clickButton(page, 'Choose a scan…')));
  await recordIdle('Compare: choose the other visit', '[data-verdict=ok]');
}

async function timeCorrection(session: Session, { exportFile }: Inputs): Promise<void> {
  const { page, perform, saveFile, recordIdle } = session;
  await perform(() => showTab(page, 'Align'));
  await recordIdle('Align: return to the tab');
  await page.keyboard.press('e');
  await perform(() => clickButton(page, 'Refine from here'));
  await recordIdle('Align: refine the plane', '[data-testid=accept]:enabled');
  await perform(() => selectRadio(page, 'AC-PC'));
  await recordIdle('Align: level on the AC-PC line', '[data-testid=accept]:enabled');
  for (const [choice, job] of [
    ['NIfTI, plain', 'Export: the straightened scan'],
    ['Report', 'Export: the report'],
  ]) {
    await page.getByTestId('export').click();
    await selectRadio(page, choice);
    await perform(() => saveFile(exportFile, () => page.getByTestId('save').click()));
    await recordIdle(job);
  }
}

async function timeWorklist({ page, perform, recordIdle }: Session): Promise<void> {
  await recordIdle('Worklist: start, to the first scan', FIRST_SLICE);
  await perform(() => page.keyboard.press('n'));
  await recordIdle('Worklist: show the next scan', FIRST_SLICE);
}

async function timeBody(session: Session, { toes }: Inputs): Promise<void> {
  const { page, perform, chooseFile, recordIdle } = session;
  await showTab(page, 'Body');
  await chooseFile(toes, () => page.keyboard.press('Control+O'));
  await waitForSelector(page, `[aria-label=Body] ${FIRST_SLICE}`);
  await waitUntilIdle(page);
  await perform(() => clickToes(page, 22, 0));
  await recordIdle('Body: pick a bone', '.mask-outline');
  await selectRadio(page, 'Mirror');
  await waitUntilIdle(page);
  await perform(() => clickToes(page, -22, 0));
  await recordIdle('Body: mirror it onto the other side', 'table');
}

async function timeConeBeam(session: Session, { projections }: Inputs): Promise<void> {
  const { page, perform, chooseFile, recordIdle } = session;
  await showTab(page, 'Cone beam');
  await perform(() => chooseFile(projections, () => clickButton(page, 'Open projections')));
  await recordIdle('Cone beam: open, to the plane', '[aria-label$=Mirrored] .plane-line');
  await perform(() => clickButton(page, 'Estimate motion'));
  await recordIdle('Cone beam: correct the motion', getViewSelector('Axial, After'));
}

/** The seconds that each job takes on `inputs`, by its name in the form "Tab: action". */
async function timeTabs(browser: Browser, inputs: Inputs): Promise<Map<string, number>> {
  const secondsByJob = new Map<string, number>();

  async function runSession(
    open: string | undefined,
    parts: readonly ((session: Session, inputs: Inputs) => Promise<void>)[],
  ): Promise<void> {
    let startedMs = performance.now();
    const workstation = await startBrowser(browser, { home: inputs.home, open });
    const { page } = workstation;
    const recordTime = (job: string): unknown =>
      secondsByJob.set(job, (performance.now() - startedMs) / 1000);
    const session: Session = {
      ...workstation,
      async perform(action) {
        await waitUntilIdle(page);
        startedMs = performance.now();
        await action();
      },
      async recordVisible(job, selector) {
        await waitForSelector(page, selector);
        recordTime(job);
      },
      async recordIdle(job, selector = 'main') {
        await waitForSelector(page, selector);
        await waitUntilIdle(page);
        recordTime(job);
      },
    };
    try {
      for (const timePart of parts) await timePart(session, inputs);
    } finally {
      await workstation.close();
    }
  }

  await runSession(undefined, [timeOpening, timeAnalysisTabs, timeCorrection]);
  await runSession(inputs.batchOutput, [timeWorklist, timeBody, timeConeBeam]);
  return secondsByJob;
}

export default async function (bench: Bench): Promise<string> {
  const skipReason = getBrowserSkipReason();
  if (skipReason) {
    console.error(`Not run: the tabs, because ${skipReason}.`);
    return '';
  }
  execFileSync(process.execPath, ['scripts/build.mjs', 'renderer']);
  await using browser = await launchChromium();
  const small = await timeTabs(browser, await writeInputs(bench, 'small'));
  const large = await timeTabs(browser, await writeInputs(bench, 'large'));
  const rows = [...small.keys()].map((job) => [
    ...job.split(': '),
    ...[small, large].map((secondsByJob) => `${secondsByJob.get(job)!.toFixed(2)} s`),
  ]);
  return formatMarkdownTable(['Tab', 'Action', 'Small', 'Large'], rows);
}
