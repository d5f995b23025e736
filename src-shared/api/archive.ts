// The window refers to a node by its saved name, so it cannot connect to any other address.
import { z } from 'zod';
import type { Diagnostic } from '../diagnostics/diagnostic';
import type { FoundStudies, Sent } from '../archive/archive';
import type { SavedNode } from '../archive/archive-node';
import { savedNodeSchema } from '../schemas/archive-node';
import { defineCall, grantIdSchema, type Grant } from './contract';
import { reviewedStudyFields } from './exports';
import { ORIENTATIONS } from '../scans/series';
import { VOXEL_RANGE_MM } from '../results/subject-size';
import { bytesSchema } from './values';

const node = z.string().min(1).max(64);
const term = z.string().optional();

export interface SavedNodes {
  readonly nodes: readonly SavedNode[];
  /** The name of the node from which `scan` was retrieved, if it is still saved. */
  readonly origin?: string;
}

export const listNodesCall = defineCall('archive.nodes', {
  scan: grantIdSchema.optional(),
}).returning<SavedNodes>();

/** Adds a node, or replaces the one named `replaces`. */
export const saveNodeCall = defineCall('archive.put', {
  node: savedNodeSchema,
  replaces: node.optional(),
}).returning<SavedNode[]>();

export const removeNodeCall = defineCall('archive.forget', { node }).returning<SavedNode[]>();

/** Fails unless the node responds. */
export const testNodeCall = defineCall('archive.test', { node }).returning<boolean>();

export const findStudiesCall = defineCall('archive.find', {
  node,
  query: z.object({ patientName: term, patientId: term, accession: term, date: term }),
}).returning<FoundStudies>();

/** The scans that are open, whose studies stay in the cache. */
const open = z.array(grantIdSchema).default([]);

export interface FetchedStudy extends Grant {
  readonly warnings: readonly Diagnostic[];
}

/** Retrieves a study into the cache atomically, and trims the cache to `limitBytes`. */
export const fetchStudyCall = defineCall('archive.fetch', {
  node,
  study: z.object({
    studyUid: z.string(),
    date: term,
    instanceCount: z.number().optional(),
  }),
  limitBytes: z.number().positive(),
  open,
}).returning<FetchedStudy>();

export interface CacheSize {
  readonly studies: number;
  readonly bytes: number;
}

/** Returns the cache's size, after trimming it to `limitBytes` if given. A limit of 0 clears it. */
export const trimCacheCall = defineCall('archive.cache', {
  limitBytes: z.number().min(0).optional(),
  open,
}).returning<CacheSize>();

export interface SentStudy extends Omit<Sent, 'failed'> {
  readonly series: number;
  /** The objects that the archive did not store, counted by reason. */
  readonly failed: readonly { readonly reason: Diagnostic; readonly count: number }[];
  /** Why each scan that is left out could not be written. */
  readonly unwritten: readonly Diagnostic[];
}

/** Sends the routine set and the summary picture of an accepted review, and the report if given. */
export const sendStudyCall = defineCall('archive.send', {
  ...reviewedStudyFields,
  node,
  views: z.array(z.enum(ORIENTATIONS)).min(1).readonly().optional(),
  thicknessMm: z.number().min(VOXEL_RANGE_MM[0]).max(VOXEL_RANGE_MM[1]).optional(),
  findings: z.boolean().optional(),
  reportPdf: bytesSchema.optional(),
}).returning<SentStudy>();
