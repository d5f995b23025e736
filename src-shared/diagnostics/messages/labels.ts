// The association of a derived scan (a label map, phase image or projection) with its parent scan.
import { defineMessage } from '../definition';

const RENAME = 'Start its file name with the name of its scan';

export const LABELS_MESSAGES = {
  'labels.plane-from-label-map': defineMessage('review', (_, { frontEnd }) => {
    const remedy =
      frontEnd === 'window'
        ? 'Open it together with the scan that it was drawn on.'
        : "Process it in one study with the scan that it was drawn on, or apply that scan's report to it.";
    return `The plane was found on a label map, whose shape does not show the symmetry of the head. ${remedy}`;
  }),
  'labels.parent-ambiguous': defineMessage(
    'review',
    ({ parent, alternative }: { parent: string; alternative: string }) =>
      `It is moved with ${parent}, but also matches ${alternative}, which has another transform. ${RENAME}.`,
    { parent: 'identifying', alternative: 'identifying' },
  ),
  'labels.parent-may-not-overlay': defineMessage(
    'review',
    ({ parent }: { parent: string }) =>
      `It is moved with ${parent}, which may not overlay the reference.`,
    { parent: 'identifying' },
  ),
  'labels.parent-undetermined': defineMessage(
    'review',
    (_, { formatOption }) =>
      `The file name of this label map does not identify which scan it belongs to. ${RENAME}, or use ${formatOption('group', 'folder')}.`,
  ),
  'labels.parent-not-found': defineMessage(
    'review',
    () =>
      `It matches neither the grid nor the file name of any scan in the study, so it is moved with the reference. Check that it is of this patient and visit. If so, ${RENAME.toLowerCase()}.`,
  ),
  'labels.position-mismatch': defineMessage(
    'review',
    ({ parent, distanceMm }: { parent: string; distanceMm: number }) =>
      `The label map has the size of ${parent} but another position: the voxels are up to ${distanceMm.toFixed(1)} mm apart. It is placed by its own header. If it was drawn on that scan, copy the scan's affine into its header.`,
    { parent: 'identifying' },
  ),
  'labels.grid-differs': defineMessage(
    'warning',
    ({ parent }: { parent: string }) =>
      `The label map is moved with ${parent}, but is not on the grid of that scan. Check that the two overlay.`,
    { parent: 'identifying' },
  ),
  'labels.name-mismatch': defineMessage(
    'review',
    ({ parent }: { parent: string }) =>
      `The paths of this label map and of ${parent} suggest different patients. Check that it was drawn on that scan.`,
    { parent: 'identifying' },
  ),
};
