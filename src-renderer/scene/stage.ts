// This file and actors.ts are loaded on demand: slices never wait for vtk.js.
import '@kitware/vtk.js/Rendering/OpenGL/Profiles/Geometry';
import type vtkActor from '@kitware/vtk.js/Rendering/Core/Actor';
import vtkRenderer from '@kitware/vtk.js/Rendering/Core/Renderer';
import vtkRenderWindow from '@kitware/vtk.js/Rendering/Core/RenderWindow';
import vtkInteractor from '@kitware/vtk.js/Rendering/Core/RenderWindowInteractor';
import vtkOpenGLRenderWindow from '@kitware/vtk.js/Rendering/OpenGL/RenderWindow';
import vtkRenderPass from '@kitware/vtk.js/Rendering/SceneGraph/RenderPass';
import { addScaled, scale, vec3, type Vec3 } from '@shared/geometry/vector';
import { markRaw } from 'vue';
import { createActor, listDrawables, listGeometrySources, styleActor } from './actors';
import type { SolidItem } from './scene-item';

/** The bounding sphere that fills a view at a zoom of 1. */
export interface Bounds {
  readonly centre: Vec3;
  readonly radiusMm: number;
}

export interface CameraView {
  readonly focus: Vec3;
  readonly toEye: Vec3;
  readonly down: Vec3;
  readonly heightMm: number;
  readonly widthPx: number;
  readonly heightPx: number;
}

export interface Stage {
  readonly renderer: vtkRenderer;
  /** Whether WebGL is rendered in software. */
  readonly software: boolean;
  show(items: readonly SolidItem[]): void;
  bounds(): Bounds | undefined;
  draw(shot: CameraView): void;
  dispose(): void;
}

/** The projection is parallel, so the camera only has to be outside the bounds. */
const EYE_DISTANCE_MM = 10_000;
const BOUNDS_MARGIN = 1.25;

function isSoftware(gl: WebGL2RenderingContext): boolean {
  const info = gl.getExtension('WEBGL_debug_renderer_info');
  const name = String(gl.getParameter(info?.UNMASKED_RENDERER_WEBGL ?? gl.RENDERER));
  return /swiftshader|llvmpipe|software|basic render/i.test(name);
}

function computeBounds(renderer: vtkRenderer): Bounds | undefined {
  const box = renderer.computeVisiblePropBounds();
  const longestMm = Math.max(...vec3((axis) => box[2 * axis + 1] - box[2 * axis]));
  if (!(longestMm > 0)) return undefined;
  const centre = vec3((axis) => (box[2 * axis] + box[2 * axis + 1]) / 2);
  return { centre, radiusMm: (longestMm / 2) * BOUNDS_MARGIN };
}

/** Keeps one actor for each item, and reuses it while its geometry is unchanged. */
function createActorCache(renderer: vtkRenderer): (items: readonly SolidItem[]) => void {
  let shown: { sources: readonly unknown[]; actor: vtkActor }[] = [];
  return (items) => {
    const unusedActors = shown;
    shown = items.flatMap(listDrawables).map((item) => {
      const sources = listGeometrySources(item);
      const index = unusedActors.findIndex((old) =>
        old.sources.every((source, i) => source === sources[i]),
      );
      const actor = index < 0 ? createActor(item) : unusedActors.splice(index, 1)[0].actor;
      if (index < 0) renderer.addActor(actor);
      styleActor(actor, item);
      return { sources, actor };
    });
    for (const { actor } of unusedActors) renderer.removeActor(actor);
  };
}

/**
 * Blends translucent items directly into the canvas. The default pass draws the opaque items twice
 * and needs two floating-point buffers for order-independent blending, which faint items do not need.
 */
function createRenderPass(): vtkRenderPass {
  const pass = { getShaderReplacement: () => null };
  const operations = ['buildPass', 'cameraPass', 'opaquePass', 'translucentPass', 'volumePass'];
  vtkRenderPass.extend(
    pass,
    {},
    { preDelegateOperations: operations, delegates: [], postDelegateOperations: [] },
  );
  return pass as unknown as vtkRenderPass;
}

/** Undefined where there is no WebGL 2. */
export function createStage(container: HTMLElement, onLost: () => void): Stage | undefined {
  const canvas = document.createElement('canvas');
  const gl = canvas.getContext('webgl2', { alpha: false, preserveDrawingBuffer: true });
  if (!gl) return undefined;
  canvas.addEventListener('webglcontextlost', onLost);
  canvas.style.width = canvas.style.height = '100%';

  const renderer = vtkRenderer.newInstance({ background: [0, 0, 0] });
  const view = vtkOpenGLRenderWindow.newInstance({ canvas });
  view.setRenderPasses([createRenderPass()]);
  const renderWindow = vtkRenderWindow.newInstance();
  renderWindow.addRenderer(renderer);
  renderWindow.addView(view);
  // It is bound to no events, but the volume mapper expects one.
  const interactor = vtkInteractor.newInstance();
  interactor.setView(view);
  interactor.enable();
  container.append(canvas);
  const camera = renderer.getActiveCamera();
  camera.setParallelProjection(true);

  return markRaw({
    renderer,
    software: isSoftware(gl),
    show: createActorCache(renderer),
    bounds: () => computeBounds(renderer),
    draw({ focus, toEye, down, heightMm, widthPx, heightPx }: CameraView): void {
      view.setSize(widthPx, heightPx);
      camera.setFocalPoint(...focus);
      camera.setPosition(...addScaled(focus, toEye, EYE_DISTANCE_MM));
      camera.setViewUp(...scale(down, -1));
      camera.setParallelScale(heightMm / 2);
      renderer.resetCameraClippingRange();
      renderer.updateLightsGeometryToFollowCamera();
      renderWindow.render();
    },
    dispose(): void {
      canvas.removeEventListener('webglcontextlost', onLost);
      for (const part of [interactor, view, renderer, renderWindow]) part.delete();
      // A page may hold only a few contexts, and the collector would free this one too late.
      gl.getExtension('WEBGL_lose_context')?.loseContext();
      canvas.remove();
    },
  });
}
