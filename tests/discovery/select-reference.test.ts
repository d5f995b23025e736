import { expect, it } from 'vitest';
import {
  rankReferenceCandidates,
  selectReference,
} from '../../src-main/workflows/discovery/select-reference';

const size = { shape: [176, 240, 256], spacingMm: [1, 1, 1], frames: 1 };

it.each([
  ['mp2rage_UNI_Images', 'mp2rage_INV1', 'mp2rage_INV2', 'mp2rage_T1_Images'],
  ['t1_mp2rage_sag_UNI-DEN', 't1_mp2rage_sag_INV1', 't1_mp2rage_sag_INV2'],
  ['sub-1_UNIT1.nii', 'sub-1_inv-1_MP2RAGE.nii', 'sub-1_T1map.nii'],
])('ranks the uniform image of an MP2RAGE, %s, first', (expected, ...others) => {
  const candidates = [...others, expected].map((description) => ({
    header: { description, size },
  }));
  expect(rankReferenceCandidates(candidates)[0].header.description).toBe(expected);
});

const createCandidate = (stem: string, scan?: object) => ({
  stem,
  header: { size },
  read: async () => (scan ? { kind: 'intensities', ...scan } : Promise.reject(new Error(stem))),
});
const listYielded = async (candidates) =>
  Array.fromAsync(selectReference(candidates), ({ descriptor }) => descriptor.stem);

it('yields anatomy before its mirror image, and then no derived scan', async () => {
  const candidates = [
    createCandidate('mask', { kind: 'labels' }),
    createCandidate('mip', { projection: true }),
    createCandidate('mirrored', { mirrored: true }),
    createCandidate('unreadable'),
    createCandidate('t1', {}),
  ];
  expect(await listYielded(candidates)).toEqual(['unreadable', 't1', 'mirrored']);
});

it('yields one derived scan if there is no anatomy', async () => {
  const masks = ['first', 'second'].map((stem) => createCandidate(stem, { kind: 'labels' }));
  expect(await listYielded(masks)).toEqual(['first']);
});

it('throws the first error if no candidate is readable', async () => {
  const candidates = ['first', 'second'].map((stem) => createCandidate(stem));
  await expect(listYielded(candidates)).rejects.toThrow('first');
});
