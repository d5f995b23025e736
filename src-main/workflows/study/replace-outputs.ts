// Plans the transaction that replaces a command's scans together with the files that describe them.
import { lstatSync, rmSync } from 'node:fs';
import path from 'node:path';
import { createDiagnostic, type Diagnostic } from '@shared/diagnostics/diagnostic';
import { STUDY_REPORT_NAME } from '@shared/results/study-report';
import { isContainedPath, toRelativePath } from '../../io/cohort/layout';
import {
  isSameFile,
  isPathWithin,
  resolveRealPath,
  statIfExists,
} from '../../io/output/file-identity';
import { findStaleSidecars } from '../../io/output/stale-sidecars';
import type { OutputGuard } from '../../io/output/output-names';
import { checkOutputDirectory, checkOutputFile } from '../../io/output/output-checks';
import type { CommitPlan } from '../../io/output/output-transaction';
import { writeFileAtomic } from '../../io/output/atomic-write';
import { expandFilePair, getFormatFromName } from '../../io/scans/file-names';
import { listSidecarCandidates } from '../../io/sidecars/find-sidecars';
import type { OutputFile } from './artifacts';
import type { StudyDestination } from './study-destination';
import type { ScanOutcome } from './write-study';

const SUPERSEDED_DIRECTORY_NAME = 'superseded';

export interface StagedDestination extends StudyDestination {
  readonly directory: string;
  readonly finalDirectory: string;
  /** Applies to the final paths. */
  readonly finalGuard: OutputGuard;
}

export interface ScanReplacement extends CommitPlan {
  readonly warnings: readonly Diagnostic[];
}

const exists = (file: string): boolean => Boolean(lstatSync(file, { throwIfNoEntry: false }));

/** The path of `file` relative to `directory`, or undefined if it is outside. */
function findNameWithin(directory: string, file: string): string | undefined {
  const resolved = path.join(resolveRealPath(path.dirname(file)), path.basename(file));
  const name = toRelativePath(resolveRealPath(directory), resolved);
  return isContainedPath(name) ? name : undefined;
}

export function createStagedDestination(
  directory: string,
  finalDirectory: string,
  finalGuard: OutputGuard,
): StagedDestination {
  // A sidecar gives way to a report of the same name, in the staging directory too.
  const otherOutputs = finalGuard.otherOutputs?.map((file) => {
    const name = file && findNameWithin(finalDirectory, file);
    return name && path.join(directory, name);
  });
  return { directory, finalDirectory, finalGuard, guard: { otherOutputs } };
}

/** Checks each staged scan's final path again, because another run may have written it since. */
export function planScanReplacement(
  { directory, finalDirectory, finalGuard }: StagedDestination,
  outcomes: readonly ScanOutcome[],
  supersededNames: readonly string[] = [],
): ScanReplacement {
  const resolveOutput = (name: string): string => path.join(finalDirectory, name);
  const install = listStagedNames(directory, outcomes);
  for (const name of install) {
    const isDirectory = statIfExists(path.join(directory, name))?.isDirectory();
    (isDirectory ? checkOutputDirectory : checkOutputFile)(resolveOutput(name), finalGuard);
  }
  const { force, inputs = [], otherOutputs = [] } = finalGuard;
  const kept = [...[...install, ...supersededNames].map(resolveOutput), ...inputs, ...otherOutputs];
  const sidecars = outcomes
    .flatMap(({ written }) => written?.files.filter(getFormatFromName).slice(0, 1) ?? [])
    .map((file) =>
      findStaleSidecars(resolveOutput(path.relative(directory, file)), { force, kept }),
    );
  const outdatedNames = sidecars
    .flatMap(({ staleFiles }) => staleFiles)
    .map((file) => toRelativePath(finalDirectory, file));
  return {
    evict: [...install.filter((name) => exists(resolveOutput(name))), ...outdatedNames],
    install,
    warnings: sidecars.flatMap(({ warnings }) => warnings),
  };
}

/** Sidecars and data files come before the scan that they belong to. */
const listStagedNames = (directory: string, outcomes: readonly ScanOutcome[]): string[] =>
  outcomes
    .flatMap(({ written }) => written?.files.toReversed() ?? [])
    .map((file) => toRelativePath(directory, file));

/** The earlier study's scans, with their sidecars, that this run does not write again. */
function listSupersededNames(
  { directory, finalDirectory, finalGuard }: StagedDestination,
  outcomes: readonly ScanOutcome[],
  earlierOutputs: readonly string[],
): string[] {
  const replaced = listStagedNames(directory, outcomes).map((name) =>
    path.join(finalDirectory, name),
  );
  const isInUse = (file: string): boolean =>
    Boolean(
      finalGuard.inputs?.some((input) => input && statIfExists(input) && isPathWithin(file, input)),
    );
  const files = earlierOutputs
    .filter((scan) => exists(scan) && !replaced.some((other) => isSameFile(scan, other)))
    .filter((scan) => !isInUse(scan))
    .flatMap((scan) => [
      ...expandFilePair(scan),
      ...Object.values(listSidecarCandidates(scan)).flat(),
    ])
    .filter((file) => exists(file) && !isInUse(file));
  return [...new Set(files.map((file) => toRelativePath(finalDirectory, file)))];
}

/**
 * Also moves the earlier study's other scans into a new subdirectory, with its report. They would
 * not overlay the new scans, and a user may have edited them.
 */
export function planStudyReplacement(
  destination: StagedDestination,
  outcomes: readonly ScanOutcome[],
  earlierOutputs: readonly string[],
): ScanReplacement {
  const superseded = listSupersededNames(destination, outcomes, earlierOutputs);
  const replacement = planScanReplacement(destination, outcomes, superseded);
  if (superseded.length === 0) return replacement;
  let name = SUPERSEDED_DIRECTORY_NAME;
  const isUsed = (): boolean =>
    exists(path.join(destination.finalDirectory, name)) ||
    exists(path.join(destination.directory, name));
  for (let suffix = 2; isUsed(); suffix++) name = `${SUPERSEDED_DIRECTORY_NAME}-${suffix}`;
  const warning = createDiagnostic('study.outputs-superseded', {
    names: superseded,
    directory: path.join(destination.finalDirectory, name),
  });
  return {
    evict: [...superseded, ...replacement.evict],
    preserve: [...superseded, STUDY_REPORT_NAME].map((entry) => [entry, `${name}/${entry}`]),
    install: replacement.install,
    warnings: [warning, ...replacement.warnings],
  };
}

/**
 * Adds reports and transform files to a replacement: the old ones are evicted before any scan, and
 * the new ones are installed after all. One outside the output directory cannot be part of the
 * transaction, so its old version is deleted now and the caller writes `externalFiles` afterwards.
 */
export async function stageArtifacts(
  { directory, finalDirectory, finalGuard }: StagedDestination,
  replacement: CommitPlan,
  files: readonly OutputFile[],
): Promise<CommitPlan & { externalFiles: OutputFile[] }> {
  const names: string[] = [];
  const externalFiles: OutputFile[] = [];
  for (const [file, content] of files) {
    checkOutputFile(file, finalGuard);
    const name = findNameWithin(finalDirectory, file);
    if (name === undefined) {
      externalFiles.push([file, content]);
      continue;
    }
    await writeFileAtomic(path.join(directory, name), content, { force: true });
    names.push(name);
  }
  for (const [file] of externalFiles) rmSync(file, { force: true });
  const existingNames = names.filter((name) => exists(path.join(finalDirectory, name)));
  return {
    evict: [...new Set([...existingNames, ...replacement.evict])],
    preserve: replacement.preserve,
    install: [...replacement.install, ...names.toReversed()],
    externalFiles,
  };
}
