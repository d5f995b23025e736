import type { SectionMeasurements, SectionPosition } from '@shared/results/body-result';
import type { Space } from '@shared/geometry/affine';
import type { AxesOptions } from '@shared/schemas/body-options';
import type { OrientedOrgan } from '../../core/body/oriented-organ';
import { CENTRAL_SECTIONS, extractSection, type Section } from '../../core/body/section';
import { drawSectionSheet } from '../../core/picture/section-sheet';
import type { Volume } from '../../core/volume/volume';
import { getScanExtension, getScanStem } from '../../io/scans/file-names';
import { writeFilesAtomic, type FileContent } from '../../io/output/atomic-write';
import { type OutputOptions } from '../../io/output/output-checks';
import { encodePng } from '../../io/results/png';
import { writeScan, type WriteOptions } from '../../io/scans/write-scan';

/** All outputs are computed before any is written, so that invalid input leaves no file. */
export interface BodyOutputs {
  /** `header.source` is the scan whose header an image on the same grid inherits. */
  readonly scans: [
    name: string,
    volume: Volume<Space>,
    header?: Pick<WriteOptions, 'source' | 'description'>,
  ][];
  readonly files: [name: string, content: FileContent][];
}

export type SectionOptions = Pick<AxesOptions, 'sections' | 'picture'>;

export type SectionReport = SectionMeasurements & { readonly file?: string };

/** Inserts `_suffix` before the extension of a scan's path. */
export const addNameSuffix = (output: string, suffix: string): string =>
  `${getScanStem(output)}_${suffix}${getScanExtension(output)}`;

export const getSectionPaths = (
  output: string | undefined,
  { sections = [] }: SectionOptions,
): string[] =>
  output === undefined ? [] : sections.map((_, i) => addNameSuffix(output, `section${i + 1}`));

/** Measures the sections, and adds their files and their picture to `outputs`. */
export function addSections(
  organ: OrientedOrgan,
  output: string | undefined,
  options: SectionOptions & { readonly voxelMm: number },
  outputs: BodyOutputs,
): SectionReport[] {
  const extractSurface = (position: SectionPosition): Section =>
    extractSection(organ, position, options.voxelMm);
  const sections = (options.sections ?? []).map(extractSurface);
  const paths = getSectionPaths(output, options);
  paths.forEach((name, i) => outputs.scans.push([name, sections[i].image]));
  if (options.picture !== undefined) {
    const drawnSections = sections.length > 0 ? sections : CENTRAL_SECTIONS.map(extractSurface);
    outputs.files.push([options.picture, encodePng(drawSectionSheet(drawnSections))]);
  }
  return sections.map(({ measurements }, i) => ({ ...measurements, file: paths[i] }));
}

/** Returns the paths of all written files. */
export async function writeBodyOutputs(
  { scans, files }: BodyOutputs,
  guard: OutputOptions,
): Promise<string[]> {
  const written: string[] = [];
  for (const [name, volume, header] of scans) {
    written.push(...(await writeScan(name, volume, { ...guard, ...header })).files);
  }
  await writeFilesAtomic(files, guard);
  return [...written, ...files.map(([name]) => name)];
}
