import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { addScaled, dot } from '@shared/geometry/vector';
import { getSequenceItems, type DataSet } from './data-set';
import {
  getSliceNormal,
  getPlacementFailure,
  readSlicePlacement,
  shiftPlacement,
} from './placement';
import type { SiemensMetadata } from './siemens';
import { withoutPlacement, type DicomSlice } from './slice';

/** One item for each tile of a United Imaging grid, with that tile's position. */
const UIH_TILES = [0x00651051, 'SQ'] as const;

/** `count` tiles in row-major order. Undefined if they do not divide the frame evenly. */
function splitIntoTiles(
  frame: DicomSlice,
  count: number,
  tilesPerRow: number,
  tilesPerColumn: number,
): DicomSlice[] | undefined {
  const columns = frame.columns / tilesPerRow;
  const rows = frame.rows / tilesPerColumn;
  if (![count, columns, rows].every((value) => Number.isInteger(value) && value > 1)) {
    return undefined;
  }
  return Array.from({ length: count }, (_, tile) => ({
    ...frame,
    columns,
    rows,
    firstPixel:
      Math.floor(tile / tilesPerRow) * rows * frame.columns + (tile % tilesPerRow) * columns,
  }));
}

/**
 * Splits a Siemens mosaic into slices. Without a tile layout, it returns one slice without a
 * placement.
 */
export function splitSiemensMosaic(
  mosaic: DicomSlice,
  siemens: SiemensMetadata = {},
): DicomSlice[] {
  const { slicesInMosaic: count = 0, sliceNormal } = siemens;
  const stepMm = Math.abs(mosaic.declaredSpacingMm ?? mosaic.thicknessMm ?? 0);
  const perSide = Math.ceil(Math.sqrt(count));
  const tiles = splitIntoTiles(mosaic, count, perSide, perSide);
  if (!mosaic.placement) return [mosaic];
  if (!tiles || !stepMm) {
    return [
      withoutPlacement(
        mosaic,
        createDiagnostic('dicom.missing-tile-layout', { vendor: 'Siemens' }),
      ),
    ];
  }

  // ImagePositionPatient is the corner of a concentric slice with the size of the whole mosaic.
  const [{ columns, rows }] = tiles;
  const first = shiftPlacement(
    mosaic.placement,
    (mosaic.columns - columns) / 2,
    (mosaic.rows - rows) / 2,
  );
  const normal = getSliceNormal(first);
  const sign = sliceNormal && dot(sliceNormal, normal) < 0 ? -1 : 1;
  return tiles.map((tile, index) => ({
    ...tile,
    placement: { ...first, position: addScaled(first.position, normal, sign * index * stepMm) },
    orderAssumed: !sliceNormal,
  }));
}

/** Splits a United Imaging grid into slices. Unlike a mosaic, it has no empty last row. */
export function splitUnitedImagingGrid(grid: DicomSlice, set: DataSet): DicomSlice[] {
  const items = getSequenceItems(set, UIH_TILES);
  const tilesPerRow = Math.ceil(Math.sqrt(items.length));
  const tiles = splitIntoTiles(
    grid,
    items.length,
    tilesPerRow,
    Math.ceil(items.length / tilesPerRow),
  );
  if (!tiles) {
    return [
      withoutPlacement(
        grid,
        createDiagnostic('dicom.missing-tile-layout', { vendor: 'United Imaging' }),
      ),
    ];
  }
  return tiles.map((tile, index) => {
    const tileSet = { ...set, elements: new Map([...set.elements, ...items[index].elements]) };
    const placement = readSlicePlacement(tileSet);
    return placement
      ? { ...tile, placement }
      : withoutPlacement(tile, getPlacementFailure(tileSet));
  });
}
