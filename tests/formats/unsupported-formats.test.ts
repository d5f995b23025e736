import { readdirSync, writeFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { expect, it } from 'vitest';
import { readScan } from '../../src-main/io/scans/read-scan';
import { findPlane, reslice, writeScan } from '../../src-main/library/steps';
import { createTemporaryDirectory } from '../support/command';
import { createNiftiBytes } from './nifti-bytes';
import { matchError } from './matchers';

const createBinaryFile = (opening: string) =>
  Buffer.concat([Buffer.from(opening, 'latin1'), Buffer.alloc(600)]);
const cifti = createNiftiBytes({ version: 2, dim: [6, 1, 1, 1, 1, 4, 6] });
cifti.writeInt32LE(3002, 504);

it.each([
  ['a.mnc', createBinaryFile('\x89HDF\r\n'), /a MINC file/],
  ['a.mnc.gz', gzipSync(createBinaryFile('CDF\x01')), /a MINC file/],
  ['a.PAR', '# === DATA DESCRIPTION FILE ===', /PAR\/REC.*dcm2niix/],
  ['a.REC', createBinaryFile(''), /PAR\/REC/],
  ['a+orig.HEAD', '\ntype = string-attribute\n', /AFNI/],
  ['a+orig.BRIK', createBinaryFile(''), /AFNI/],
  ['a.v', createBinaryFile('MATRIX72v'), /ECAT/],
  ['a.mif', 'mrtrix image\ndim: 1', /MRtrix/],
  ['a.hdr', '!INTERFILE :=\n', /Interfile/],
  ['a.gii', '<?xml version="1.0"?>\n<GIFTI>', /GIFTI/],
  ['a.dtseries.nii', cifti, /CIFTI/],
  ['a.png', createBinaryFile('\x89PNG'), /PNG/],
  ['jpeg.nii', createBinaryFile('\xff\xd8\xff\xe0'), /JPEG/],
  ['a.tif', createBinaryFile('II*\0'), /TIFF/],
  ['a.pdf', '%PDF-1.4', /PDF/],
  ['a.tgz', gzipSync(createBinaryFile(`${'\0'.repeat(257)}ustar`)), /tar archive.*Unpack/],
  ['notes', 'Dear colleague', /a text file/],
  ['a.nii.gz', 'version https://git-lfs.github.com/spec/v1\n', /Git LFS.*git lfs pull/],
  ['annexed.nii.gz', '/annex/objects/SHA256E-s1', /git-annex/],
  ['download.nii.gz', '<!DOCTYPE html>', /web page/],
  ['twice.nii.gz', gzipSync(gzipSync(createNiftiBytes())), /gzipped twice/],
  ['a.nrrd.gz', gzipSync('NRRD0004\n'), /NRRD file that was gzipped together/],
  ['rgb.nii', createNiftiBytes({ datatype: [128, 24] }), /RGB/],
  ['complex.nii', createNiftiBytes({ datatype: [32, 64] }), /complex.*magnitude and phase/],
])('the error for %s names its file type', async (name, bytes, message) => {
  const file = createTemporaryDirectory()(name);
  writeFileSync(file, bytes);
  const error = await readScan(file).catch((failure) => failure);
  expect(`${error.problem}. ${error.remedy}`).toMatch(message);
  expect(error.file).toBe(file);
});

it.each([0, 23, 25])('the library refuses %i values for 24 voxels', async (length) => {
  const resolvePath = createTemporaryDirectory();
  writeFileSync(resolvePath('in.nii'), createNiftiBytes());
  const read = await readScan(resolvePath('in.nii'));
  const scan = { ...read, volume: { ...read.volume, data: new Int16Array(length) } };
  const plane = { normal: [1, 0, 0], point: [0, 0, 0] };
  const error = matchError('library.data-length-mismatch');
  await expect(writeScan(resolvePath('out.nii'), scan)).rejects.toThrow(error);
  await expect(findPlane(scan)).rejects.toThrow(error);
  expect(() => reslice(scan, { plane })).toThrow(error);
  expect(readdirSync(resolvePath())).toEqual(['in.nii']);
});
