import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { detectPlaneCall } from '@shared/api/plane';
import type { WorldBox } from '@shared/geometry/box';
import { getSpacingMm } from '@shared/geometry/grid';
import { computed, proxyRefs, ref, shallowRef, watch } from 'vue';
import { request } from '../../api/client';
import { viewing } from '../../slice/viewing';
import { showWarning } from '../../state/notices';
import type { Study } from '../../state/study';
import { useTask, type Task, notifyTaskError } from '../../state/tasks';
import { getBoxCentre, getBoxSize } from './box-edits';

/** Edits the region of interest. The box and the plane found in it are one undo step. */
export interface BoxEditor {
  /** The review's box, or the one being dragged or searched. */
  readonly shown: WorldBox | undefined;
  /** The next drag on a slice draws a new box. */
  readonly drawing: boolean;
  readonly finding: Task;
  toggle(): void;
  stop(): void;
  /** Shows a box without recording it. Undefined shows the review's again. */
  preview(box: WorldBox | undefined): void;
  commit(box: WorldBox): Promise<void>;
  clear(): Promise<void>;
}

/** A smaller box is treated as an accidental drag. */
const MIN_BOX_VOXELS = 4;

export function useBoxEditor(study: Study): BoxEditor {
  const { review, scan, link } = study;
  const dragged = shallowRef<WorldBox>();
  const searchedBox = shallowRef<WorldBox>();
  const drawing = ref(false);
  const finding = useTask();

  async function findWithin(box: WorldBox | undefined): Promise<void> {
    searchedBox.value = box;
    const options = { ...review.state.automatic?.parameters, box };
    const found = await finding.run('Finding the plane', (requestOptions) =>
      request(detectPlaneCall, { scan: scan.id, options }, requestOptions),
    );
    notifyTaskError(finding);
    if (found) review.dispatch({ type: 'use-automatic', result: found });
  }

  async function commit(box: WorldBox): Promise<void> {
    dragged.value = undefined;
    if (Math.min(...getBoxSize(box)) < MIN_BOX_VOXELS * Math.min(...getSpacingMm(scan.grid))) {
      showWarning(createDiagnostic('window.box-too-small'));
      return;
    }
    // The other sections then cut through a new box, where its depth can be set.
    if (drawing.value) link.crosshair = getBoxCentre(box);
    drawing.value = false;
    await findWithin(box);
  }

  // A late detection result must not replace a newer edit.
  watch(() => review.state.plane, finding.cancel);

  return proxyRefs({
    shown: computed(() => dragged.value ?? (finding.busy ? searchedBox.value : study.box)),
    drawing,
    finding,
    toggle(): void {
      drawing.value = review.hasPlane && !drawing.value;
      if (drawing.value) viewing.tool = 'crosshair';
    },
    stop: () => void (drawing.value = false),
    preview: (box: WorldBox | undefined) => void (dragged.value = box),
    commit,
    clear: () => findWithin(undefined),
  });
}
