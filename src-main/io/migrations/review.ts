import { reviewSchema } from '@shared/schemas/review';
import type { JsonObject } from '../bytes/json-file';
import { withMigrations } from './migrate';

/**
 * Version 2 only adds optional fields. `automatic.parameters` stays absent, because the current
 * defaults are not those that a version 1 review was made with.
 */
const migrateReviewV1ToV2 = (review: JsonObject): JsonObject => review;

/** Version 3 adds the optional `measuredShift.uncertaintyMm`, and stores reasons as diagnostics. */
const migrateReviewV2ToV3 = (review: JsonObject): JsonObject => review;

/**
 * Version 4 adds `findingReviews` and `measuredShift.plane`. The latter stays absent, because an
 * earlier release could store a shift that was measured from another plane.
 */
const migrateReviewV3ToV4 = (review: JsonObject): JsonObject => review;

export const storedReviewSchema = withMigrations(reviewSchema, {
  1: migrateReviewV1ToV2,
  2: migrateReviewV2ToV3,
  3: migrateReviewV3ToV4,
});
