import { onBeforeUnmount, ref, shallowRef, watch, type Ref } from 'vue';
import type { SolidItem } from './scene-item';
import type { Bounds, CameraView, Stage } from './stage';

/** Access for components that add their own vtk.js objects, such as a volume. */
export interface SceneAccess extends Pick<Stage, 'renderer'> {
  /** Draws again soon. With `moving`, coarsely first and sharply once the calls stop. */
  render(moving?: boolean): void;
}

export interface SceneOwner {
  items(): readonly SolidItem[];
  /** Sized in CSS pixels. Undefined while there are no bounds, or the view has no size. */
  getCameraView(found: Bounds | undefined): CameraView | undefined;
  /** The maximum pixel count for software rendering. */
  getMaxPixels(moving: boolean): number;
  /** False while the view is hidden. The WebGL context is created when it is first visible. */
  isVisible(): boolean;
  ready(access: SceneAccess): void;
}

export interface ScenePainter {
  readonly webglError: Readonly<Ref<'missing' | 'lost' | undefined>>;
  /** The bounds of the first items, which `refit` recomputes. */
  readonly bounds: Readonly<Ref<Bounds | undefined>>;
  refit(): void;
  restart(): Promise<void>;
  drawSharply(): void;
}

/** Software rendering waits this long for changes to stop, so that it never slows the slices. */
const IDLE_DELAY_MS = 200;

export function useScenePainter(
  container: Readonly<Ref<HTMLElement | null>>,
  owner: SceneOwner,
): ScenePainter {
  const webglError = ref<'missing' | 'lost'>();
  const bounds = shallowRef<Bounds>();
  let stage: Stage | undefined;
  let itemsChanged = false;
  /** The camera of the sharp picture in the canvas, as JSON. Undefined if that picture is stale. */
  let drawnCameraKey: string | undefined;
  let frame = 0;
  let idleTimer = 0;

  function stop(): void {
    cancelAnimationFrame(frame);
    clearTimeout(idleTimer);
  }

  function draw(moving: boolean): void {
    stop();
    if (!stage || webglError.value || !owner.isVisible()) return;
    stage.show(owner.items());
    itemsChanged = false;
    bounds.value ??= stage.bounds();
    const cameraView = owner.getCameraView(bounds.value);
    if (!cameraView) return container.value?.removeAttribute('data-quality');
    const maxPixels = owner.getMaxPixels(moving);
    const limit = stage.software
      ? Math.sqrt(maxPixels / (cameraView.widthPx * cameraView.heightPx))
      : Infinity;
    const [widthPx, heightPx] = [cameraView.widthPx, cameraView.heightPx].map((px) =>
      Math.ceil(px * Math.min(devicePixelRatio, limit)),
    );
    stage.draw({ ...cameraView, widthPx, heightPx });
    drawnCameraKey = moving ? undefined : JSON.stringify(cameraView);
    container.value?.setAttribute('data-quality', moving ? 'draft' : 'sharp');
    if (moving) idleTimer = window.setTimeout(sharpen, IDLE_DELAY_MS);
  }

  /** In software a sharp picture can take a second, which would stall a drag that only paused. */
  function sharpen(): void {
    const isHeld = stage?.software && document.querySelector(':active') !== null;
    if (isHeld) idleTimer = window.setTimeout(sharpen, IDLE_DELAY_MS);
    else draw(false);
  }

  function render(moving = false): void {
    stop();
    drawnCameraKey = undefined;
    container.value?.setAttribute('data-quality', 'draft');
    frame = requestAnimationFrame(() => draw(moving));
  }

  function renderOnceSettled(): void {
    stop();
    drawnCameraKey = undefined;
    container.value?.setAttribute('data-quality', 'draft');
    if (stage?.software) idleTimer = window.setTimeout(() => draw(false), IDLE_DELAY_MS);
    else render();
  }

  function dispose(): void {
    stop();
    stage?.dispose();
    stage = undefined;
  }

  async function restart(): Promise<void> {
    const { createStage } = await import('./stage');
    dispose();
    if (!container.value) return;
    stage = createStage(container.value, () => (webglError.value = 'lost'));
    webglError.value = stage ? undefined : 'missing';
    if (stage) owner.ready({ renderer: stage.renderer, render });
    render();
  }

  function refit(): void {
    bounds.value = undefined;
    render();
  }

  watch(owner.items, (_, previousItems) => {
    itemsChanged = true;
    if (previousItems.length === 0) render();
    else renderOnceSettled();
  });
  watch([() => owner.getCameraView(bounds.value), owner.isVisible], ([cameraView], [before]) => {
    // The canvas keeps its picture while the view is hidden.
    if (!owner.isVisible() || (cameraView && JSON.stringify(cameraView) === drawnCameraKey)) return;
    const turned = cameraView && before && cameraView.widthPx === before.widthPx;
    if (turned && JSON.stringify(cameraView) === JSON.stringify(before)) return;
    // A focal point that follows the items is updated together with them.
    if (turned && !(stage?.software && itemsChanged)) render(true);
    else renderOnceSettled();
  });
  watch(owner.isVisible, restart, { once: true });
  onBeforeUnmount(dispose);
  return { webglError, bounds, refit, restart, drawSharply: () => draw(false) };
}
