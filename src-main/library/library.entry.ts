// What `import … from 'midplane'` gives. Every name here is a promise: see docs/library.md.
import { useThreads } from '../workers/thread-pool';

export type { Severity } from '@shared/diagnostics/definition';
export type { Diagnostic, DiagnosticCode } from '@shared/diagnostics/diagnostic';
export { formatDiagnostic } from '@shared/diagnostics/format';
export { InputError, UsageError } from '@shared/errors';
export type { AsymmetryResult, Finding, LobeIndex } from '@shared/results/asymmetry-result';
export type { BrainResult } from '@shared/results/brain-result';
export type { BatchResult } from '@shared/results/cohort';
export type { Comparison } from '@shared/results/comparison';
export type { Commissures } from '@shared/results/commissures';
export type { Affine, Point } from '@shared/geometry/affine';
export type { Plane } from '@shared/geometry/plane';
export type { MidlineResult, Shift } from '@shared/results/midline-result';
export type { PlaneOptions, PlaneResult } from '@shared/results/plane-result';
export type { RunInfo } from '@shared/results/run-info';
export type { Progress } from '@shared/progress';
export type { Quality, Verdict } from '@shared/diagnostics/quality';
export type { Applied, StudyReport, StudyScan } from '@shared/results/study-report';
export type { SubjectSize } from '@shared/results/subject-size';
export type { Volume } from '../core/volume/volume';
export type { ReadOptions } from '../io/scans/scan';
export { readScan, type PublicScan as Scan } from './public-scan';
export * from './analyses';
export * from './archive';
export * from './brain';
export * from './cone-beam';
export * from './commissures';
export * from './inpaint';
export * from './listen';
export * from './midline';
export * from './regions';
export * from './steps';
export * from './studies';
export { useThreads };

useThreads();
