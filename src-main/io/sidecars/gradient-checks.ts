import { readdirSync } from 'node:fs';
import path from 'node:path';
import { createDiagnostic, type Diagnostic } from '@shared/diagnostics/diagnostic';
import { norm } from '@shared/geometry/vector';
import { countScanFrames } from '../scans/frame-count';
import type { Diffusion, Scan } from '../scans/scan';
import { hasEntryPerFrame } from './gradient-table';

/** Scanners report up to this b-value, in s/mm², for a frame that is meant as b = 0. */
const MAX_UNWEIGHTED_B_VALUE = 50;
/** A tensor fit needs six directions and b = 0. */
const MIN_DIFFUSION_FRAMES = 7;
/** FSL's tables have three columns, and those of MRtrix and Camino have four. */
const GRADIENT_TABLE_NAME = /bvec|\.(b|grad|scheme)$|^grad(ient)?s?\.txt$/i;

/** Warns about zero directions, which would corrupt a tensor fit. */
export function checkGradientDirections({
  bValues,
  directions = [],
}: Partial<Diffusion>): Diagnostic[] {
  const frames = directions.map((_, frame) => frame);
  const weighted = frames.filter((frame) => !bValues || bValues[frame] > MAX_UNWEIGHTED_B_VALUE);
  const undirected = weighted.filter((frame) => norm(directions[frame]) < 1e-6);
  if (undirected.length === 0) return [];
  if (undirected.length === weighted.length)
    return [createDiagnostic('sidecars.directions-all-zero')];
  if (!bValues) return [];
  const frameNumbers = undirected.map((frame) => frame + 1);
  return [createDiagnostic('sidecars.trace-frames', { frameNumbers, frameCount: frames.length })];
}

function listDirectory(directory: string): string[] {
  try {
    return readdirSync(directory);
  } catch {
    // A directory can allow reading a file and forbid listing.
    return [];
  }
}

/** For a run without directions: warns about a table under another name that matches its frames. */
export function checkUnmatchedGradientTable(scan: Scan): Diagnostic[] {
  const frameCount = countScanFrames(scan);
  if (scan.format === 'dicom' || scan.components || frameCount < MIN_DIFFUSION_FRAMES) return [];
  const directory = path.dirname(scan.path);
  const tableName = listDirectory(directory)
    .filter((name) => GRADIENT_TABLE_NAME.test(name))
    .find((name) => hasEntryPerFrame(path.join(directory, name), frameCount, [3, 4]));
  return tableName ? [createDiagnostic('sidecars.gradient-table-ignored', { tableName })] : [];
}
