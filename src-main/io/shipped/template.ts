import type { Template } from '../../core/registration/template';
import type { RegionTemplate } from '../../core/regions/register-regions';
import {
  createVolume,
  thresholdImage,
  toImage,
  type Image,
  type Volume,
} from '../../core/volume/volume';
import { getInstalledPath } from './installation';
import { readNifti } from '../nifti/read-nifti';

const readStoredPart = async (name: string): Promise<Volume> =>
  (await readNifti(getInstalledPath('assets', 'template', name))).volume;

const readPart = async (name: string): Promise<Image> => toImage(await readStoredPart(name));

async function readTemplate(): Promise<Template> {
  const [image, brain] = await Promise.all([readPart('head.nii.gz'), readPart('brain.nii.gz')]);
  return { image, brain: thresholdImage(brain, 0.5) };
}

let template: Promise<Template> | undefined;

/** The shipped Colin27 head and brain mask at 2 mm, read once. */
export const loadTemplate = (): Promise<Template> => (template ??= readTemplate());

async function readRegionTemplate(): Promise<RegionTemplate> {
  const [image, labels] = await Promise.all([
    readPart('symmetric-brain.nii.gz'),
    readStoredPart('symmetric-labels.nii.gz'),
  ]);
  return { image, labels: createVolume(labels, new Uint16Array(labels.data)) };
}

let regionTemplate: Promise<RegionTemplate> | undefined;

/** The shipped symmetric brain and its labels, read once. */
export const loadRegionTemplate = (): Promise<RegionTemplate> =>
  (regionTemplate ??= readRegionTemplate());
