import { isDeepStrictEqual } from 'node:util';
import type { Plane } from '@shared/geometry/plane';
import type { Progress } from '@shared/progress';
import type { PlacedTemplate } from '../../core/brain/atlas';
import { locateHead } from '../../core/brain/locate-head';
import type { Volume } from '../../core/volume/volume';
import { loadTemplate } from '../../io/shipped/template';

const lastPlacements = new WeakMap<Volume, { plane: Plane; placed: PlacedTemplate }>();

/**
 * Registers the shipped template to a head, which gives the approximate position of its brain. The
 * result for each volume's last plane is cached.
 */
export async function placeTemplate(
  volume: Volume,
  plane: Plane,
  progress?: Progress,
): Promise<PlacedTemplate> {
  const last = lastPlacements.get(volume);
  if (last && isDeepStrictEqual(last.plane, plane)) return last.placed;
  const placed = locateHead(volume, await loadTemplate(), plane, progress);
  lastPlacements.set(volume, { plane, placed });
  return placed;
}
