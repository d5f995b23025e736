import type { Diagnostic } from '@shared/diagnostics/diagnostic';
import { computeAlignmentTransform } from '@shared/geometry/alignment';
import type { ArtifactOptions } from '@shared/schemas/study-options';
import type { FileContent } from '../../io/output/atomic-write';
import { planReslice } from '../export/reslice-plan';
import { checkItkTransform, createTransformFiles } from '../export/transform-artifacts';
import type { AlignedStudy } from './align-study';
import type { StudyPlan } from './plan-study';

export type OutputFile = readonly [path: string, content: FileContent];

/** The picture and the transform files. Call it before `writeStudy` releases the reference. */
export async function createReferenceArtifacts(
  plan: StudyPlan,
  { loadedReference: { scan }, alignment }: AlignedStudy,
  options: ArtifactOptions,
): Promise<{ files: OutputFile[]; warnings: Diagnostic[] }> {
  const files: OutputFile[] = [];
  if (alignment.quality.verdict !== 'failed' && (options.itk || options.fsl || options.mrtrix)) {
    const resamplePlan = planReslice(scan, computeAlignmentTransform(alignment), plan.options);
    files.push(...createTransformFiles(options, scan, resamplePlan));
  }
  if (options.picture) {
    const { encodeBeforeAfterPng } = await import('../export/picture');
    files.push([options.picture, encodeBeforeAfterPng(scan.volume, alignment)]);
  }
  return { files, warnings: checkItkTransform(options, scan) };
}
