import { readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { unzipSync } from 'fflate';
import { describe, expect, it } from 'vitest';
import {
  exportReportCall,
  exportScanCall,
  exportSurfaceCall,
  exportTransformCall,
} from '@shared/api/exports';
import { chooseTargetCall } from '@shared/api/files';
import {
  detectPlaneCall,
  refinePlaneCall,
  scorePlaneCall,
  getSurfaceMeshCall,
} from '@shared/api/plane';
import { saveReviewCall } from '@shared/api/reviews';
import { openScanCall } from '@shared/api/scans';
import { createPlaneFromAngles, getPlaneAngleDeg } from '@shared/geometry/plane';
import { runMidplane } from '../support/command';
import { createTemporaryHome, startHost, writeSmallScan } from './host';

const HEAD = path.resolve(import.meta.dirname, '../../assets/template/head.nii.gz');
const MANUAL_PLANE = createPlaneFromAngles({ yaw: 4, roll: -3 }, 2, [0, 0, 0]);
const REVIEW = { plane: MANUAL_PLANE, pitchDeg: 5, used: 'manual', decision: 'accepted' } as const;

/** The browser host with a scan open, and a way to get an export's bytes as the browser would. */
async function startHostWithScan(input: string) {
  const { request, source } = await startHost(input);
  const { id: scan, fingerprint } = await request(openScanCall, { source });
  async function download(call, name: string, fields = {}) {
    const target = (await request(chooseTargetCall, { title: 'Export', name }))!.id;
    await request(call, { scan, target, review: REVIEW, ...fields });
    return Buffer.from(await (await fetch(`download?target=${target}`)).arrayBuffer());
  }
  return { request, scan, fingerprint, download };
}

it("detects the command line's plane, and refines a perturbed plane back to it", async () => {
  createTemporaryHome();
  const { request, scan } = await startHostWithScan(HEAD);
  const { plane } = await request(detectPlaneCall, { scan });
  expect(plane).toEqual(runMidplane('detect', HEAD, '--json').json().plane);
  const [best, worse] = await Promise.all(
    [plane, MANUAL_PLANE].map((plane) => request(scorePlaneCall, { scan, plane })),
  );
  expect(best - worse).toBeGreaterThan(0.1);
  const refined = await request(refinePlaneCall, { scan, plane: MANUAL_PLANE });
  expect(getPlaneAngleDeg(refined.plane, plane)).toBeLessThan(0.1);
  await expect(request(getSurfaceMeshCall, { scan, surface: 'skull' })).rejects.toThrow(
    /only in a CT/,
  );
});

describe('an export', () => {
  it('equals the output of reorient for the saved review and for the exported transform', async () => {
    const getPath = createTemporaryHome();
    const input = await writeSmallScan(getPath('scan.nii'));
    const { request, fingerprint, download } = await startHostWithScan(input);
    await request(saveReviewCall, { fingerprint, review: REVIEW });
    writeFileSync(getPath('transform.json'), await download(exportTransformCall, 'transform.json'));
    const planes = [getPath('home/reviews', `${fingerprint}.json`), getPath('transform.json')];
    for (const [index, name] of ['straight.nii.gz', 'straight.nrrd'].entries()) {
      const outputs = ['-o', getPath(name), '--itk', getPath(`${name}.tfm`)];
      expect(runMidplane('reorient', input, '--plane', planes[index], ...outputs).status).toBe(0);
      expect((await download(exportScanCall, name)).equals(readFileSync(getPath(name))), name).toBe(
        true,
      );
      expect(await download(exportTransformCall, 'a.tfm')).toEqual(
        readFileSync(getPath(`${name}.tfm`)),
      );
    }
  });

  it('is zipped together with its sidecars', async () => {
    const getPath = createTemporaryHome();
    writeFileSync(getPath('scan.json'), '{"EchoTime": 0.003}');
    const { download } = await startHostWithScan(await writeSmallScan(getPath('scan.nii')));
    const files = unzipSync(await download(exportScanCall, 'straight.nii'));
    expect(Object.keys(files).sort()).toEqual(['straight.json', 'straight.nii']);
  });

  it('is rejected if detection failed and no plane was set', async () => {
    const getPath = createTemporaryHome();
    const { download } = await startHostWithScan(await writeSmallScan(getPath('scan.nii')));
    const quality = { verdict: 'failed', reasons: ['It is blank.'] };
    const automatic = { method: 'auto', plane: MANUAL_PLANE, quality };
    const review = { plane: MANUAL_PLANE, used: 'automatic', automatic };
    for (const call of [exportScanCall, exportTransformCall, exportSurfaceCall]) {
      await expect(download(call, 'a.nii', { review })).rejects.toThrow(/no plane was found/);
    }
  });

  it('of the surface is transformed like the scan', async () => {
    createTemporaryHome();
    const { download } = await startHostWithScan(HEAD);
    const review = { plane: { normal: [1, 0, 0], point: [30, 0, 0] }, used: 'manual' };
    const stl = await download(exportSurfaceCall, 'head.stl', { review });
    const count = stl.readUInt32LE(80);
    expect(stl.length).toBe(84 + 50 * count);
    const xs = Float32Array.from({ length: count }, (_, i) => stl.readFloatLE(96 + 50 * i)).sort();
    expect(xs.at(-1)! - xs[0]).toBeGreaterThan(150);
    expect(Math.abs((xs.at(-1)! + xs[0]) / 2 + 30)).toBeLessThan(3);
  });

  it('of the report escapes HTML, lists both planes, and can hide patient details', async () => {
    const getPath = createTemporaryHome();
    const { download } = await startHostWithScan(await writeSmallScan(getPath("O'Name & Co.nii")));
    const found = createPlaneFromAngles({ yaw: 1.5, roll: 0 }, 0, [0, 0, 0]);
    const automatic = { method: 'auto', plane: found, quality: { verdict: 'ok', reasons: [] } };
    const review = { ...REVIEW, automatic, note: '<b>Moved</b> to the falx' };
    const report = async (hidePatientDetails: boolean) =>
      String(
        await download(exportReportCall, 'a.html', { review, hidePatientDetails, pictures: [] }),
      );
    const shown = await report(false);
    expect(shown).toContain('&lt;b&gt;Moved&lt;/b&gt; to the falx');
    expect(shown).toContain('O&#39;Name &amp; Co.nii');
    expect(shown).toMatch(/Set by hand, used<\/td><td>4.00°.*not used<\/td><td>1.50°/s);
    expect(await report(true)).not.toContain('Name &amp; Co');
  });
});
