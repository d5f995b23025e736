import { getSurfaceMeshCall } from '@shared/api/plane';
import type { Mesh } from '@shared/geometry/mesh';
import { proxyRefs, ref, shallowRef } from 'vue';
import { request } from '../api/client';
import type { Choice } from '../controls/choice';
import { COLOURS } from '../theme/colours';
import { watchWhileShown } from './shown';
import type { Study } from './study';
import { useTask, type Task } from './tasks';

export type SurfaceKind = 'head' | 'skull';

/** The surface to show in 3D. Assign to `kind` to change it. Its fields are reactive. */
export interface ShownSurface {
  kind: SurfaceKind;
  readonly choices: readonly Choice<SurfaceKind>[];
  readonly mesh: Mesh | undefined;
  readonly colour: string;
  readonly task: Task;
  load(): Promise<void>;
}

/** The first is the default. Only CT shows bone by its values. */
export const listSurfaceChoices = ({ reference: { scan } }: Study): Choice<SurfaceKind>[] => [
  ...(scan.hounsfield ? [{ value: 'skull', label: 'Skull' } as const] : []),
  { value: 'head', label: 'Head' },
];

interface SurfaceOptions {
  readonly initialKind?: SurfaceKind;
  /** The surface is built only while this returns true. */
  readonly isVisible?: () => boolean;
}

export function useSurface(
  study: Study,
  { initialKind, isVisible = () => true }: SurfaceOptions,
): ShownSurface {
  const choices = listSurfaceChoices(study);
  const kind = ref(initialKind ?? choices[0].value);
  const mesh = shallowRef<Mesh>();
  const colour = ref<string>(COLOURS.skin);
  let loadedKind: SurfaceKind | undefined;
  const task = useTask();

  async function load(): Promise<void> {
    const surface = kind.value;
    const loadedMesh = await task.run('Building the surface', (options) =>
      request(getSurfaceMeshCall, { scan: study.reference.scan.id, surface }, options),
    );
    if (loadedMesh || task.error) {
      mesh.value = loadedMesh;
      loadedKind = loadedMesh && surface;
    }
    if (loadedMesh) colour.value = surface === 'skull' ? COLOURS.bone : COLOURS.skin;
  }

  // Jobs run one at a time, and plane detection has priority.
  watchWhileShown(
    () => !study.detecting.busy && isVisible() && kind.value,
    (requestedKind) => requestedKind && (requestedKind !== loadedKind || task.busy) && void load(),
  );
  return proxyRefs({ kind, choices, mesh, colour, task, load });
}
