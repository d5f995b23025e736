import { expect, it } from 'vitest';
import { readJson, readSummaryRows } from '../batch/cohort';
import { createTemporaryDirectory, runMidplane } from '../support/command';
import { getCodes } from '../support/diagnostics';
import { describeWith, realScan } from '../support/real-data';

function runCase(command: 'study' | 'batch', name: string) {
  const output = createTemporaryDirectory()('out');
  const { status } = runMidplane(command, realScan(`cases/${name}/input`), '-o', output);
  expect(status).toBe(0);
  return output;
}

const runStudyCase = (name: string) => readJson(`${runCase('study', name)}/study.plane.json`);

const listReferences = (name: string) =>
  readSummaryRows(runCase('batch', name)).map(({ reference, verdict }) => [reference, verdict]);

describeWith(['real scans'], 'discovery', () => {
  it('moves each mask of an nnU-Net dataset with its own head', () => {
    const heads = ['01', '02'].map((number) => [`imagesTr/case${number}_0000.nii.gz`, 'ok']);
    expect(listReferences('labels-in-sibling-folder')).toEqual([...heads, ...heads]);
  });

  it('moves a cropped segmentation with the scan in its directory', () => {
    expect(listReferences('cropped-segmentation')).toEqual(Array(2).fill(['t1.nii.gz', 'ok']));
  });

  it('gives `review` to a study whose mask has no position', () => {
    const { quality, diagnostics } = runStudyCase('mask-without-position');
    expect(quality.verdict).toBe('review');
    expect(getCodes(diagnostics)).toContain('labels.position-mismatch');
  });

  it('gives `ok` to a CT with its maximum intensity projection', () => {
    const { quality, scans } = runStudyCase('cta-with-mip');
    expect(quality.verdict).toBe('ok');
    expect(getCodes(scans[1].diagnostics)).toEqual(['discovery.projection-unchecked']);
  });

  it('takes the uniform image of an MP2RAGE as the reference', () => {
    expect(runStudyCase('mp2rage-reference').reference.output).toBe('mp2rage_UNI_Images.nii.gz');
  });
});
