import type { Orientation } from '../../scans/series';
import { defineMessage, type MessageContext, type NestedDiagnostic } from '../definition';

export const STUDY_MESSAGES = {
  'study.empty-output-path': defineMessage('error', () => 'The output path is empty.'),
  'study.output-is-file': defineMessage('error', () => ({
    problem: 'this is a file, and the output must be a directory',
    remedy: 'Name a new directory',
  })),
  'study.output-locked': defineMessage('error', () => ({
    problem: "another user's run has not finished replacing these outputs",
    remedy: 'Let that user repeat the command, or choose another output directory',
  })),
  'study.output-on-other-device': defineMessage('error', () => ({
    problem:
      'it is on another file system than the output directory, so the outputs cannot be replaced together',
    remedy: 'Choose another output directory',
  })),
  'study.outputs-superseded': defineMessage(
    'warning',
    ({ names, directory }: { names: string[]; directory: string }) =>
      `The earlier run's ${names.join(', ')} would not overlay the new scans, and ${names.length > 1 ? 'were' : 'was'} moved to ${directory} with that run's report.`,
    { names: 'identifying', directory: 'identifying' },
  ),
  'study.no-scans': defineMessage('error', () => ({
    problem: 'the study has no scan on which to detect a plane',
    remedy: 'Check the path',
  })),
  'study.stale-review': defineMessage(
    'review',
    () => 'Its voxels have changed since its review was saved, so that review was not used.',
  ),
  'study.scan-may-not-overlay': defineMessage(
    'review',
    ({ scan }: { scan: string }) => `${scan} may not overlay the reference.`,
    { scan: 'identifying' },
  ),
  'study.series-error': defineMessage(
    'error',
    ({ cause }: { cause: NestedDiagnostic }, context: MessageContext) =>
      context.formatNested(cause),
  ),
  'study.outside-head': defineMessage('error', () => ({
    problem: "it does not overlap the reference's head",
    remedy: 'Leave it out of the study',
  })),
  'study.single-view-for-4d': defineMessage(
    'warning',
    ({ view }: { view: Orientation }) =>
      `It has several frames, so only its ${view} view is written.`,
  ),
  'study.blurred-views': defineMessage(
    'warning',
    (parameters: {
      acquiredView: Orientation;
      sliceSpacingMm: number;
      blurredViews: Orientation[];
    }) =>
      `Its ${parameters.acquiredView} slices are ${parameters.sliceSpacingMm.toFixed(1)} mm apart, so it is blurred in ${parameters.blurredViews.join(' and ')} view.`,
  ),
};
