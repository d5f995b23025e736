import { ALIGNMENT_MESSAGES } from './messages/alignment';
import { ARCHIVE_MESSAGES } from './messages/archive';
import { ARCHIVE_CONNECTION_MESSAGES } from './messages/archive-connection';
import { ARCHIVE_OPTION_MESSAGES } from './messages/archive-options';
import { ASYMMETRY_MESSAGES } from './messages/asymmetry';
import { BATCH_MESSAGES } from './messages/batch';
import { BODY_MESSAGES } from './messages/body';
import { BRAIN_MESSAGES } from './messages/brain';
import { CLI_MESSAGES } from './messages/cli';
import { COMMISSURES_MESSAGES } from './messages/commissures';
import { COMPARE_MESSAGES } from './messages/compare';
import { CONE_BEAM_MESSAGES } from './messages/cone-beam';
import { CT_MESSAGES } from './messages/ct';
import { DESKTOP_MESSAGES } from './messages/desktop';
import { DICOM_MESSAGES } from './messages/dicom';
import { DICOM_EXPORT_MESSAGES } from './messages/dicom-export';
import { ENCODING_MESSAGES } from './messages/encoding';
import { FILE_MESSAGES } from './messages/files';
import { UNSUPPORTED_FORMAT_MESSAGES } from './messages/unsupported-formats';
import { VECTOR_FIELD_MESSAGES } from './messages/vector-fields';
import { DICOM_SELECTION_MESSAGES } from './messages/dicom-selection';
import { DICOM_VOLUME_MESSAGES } from './messages/dicom-volume';
import { DISCOVERY_MESSAGES } from './messages/discovery';
import { EXPORT_MESSAGES } from './messages/export';
import { FINDINGS_MESSAGES } from './messages/findings';
import { FINDING_REVIEW_MESSAGES } from './messages/finding-review';
import { FORMATS_MESSAGES } from './messages/formats';
import { GENERAL_MESSAGES } from './messages/general';
import { INPAINT_MESSAGES } from './messages/inpaint';
import { LABELS_MESSAGES } from './messages/labels';
import { LISTENER_MESSAGES } from './messages/listener';
import { MIDLINE_MESSAGES } from './messages/midline';
import { OUTPUT_MESSAGES } from './messages/output';
import { PLANE_MESSAGES } from './messages/plane';
import { PROJECTION_MESSAGES } from './messages/projections';
import { RECEIVER_MESSAGES } from './messages/receiver';
import { REGION_MESSAGES } from './messages/regions';
import { RESAMPLE_MESSAGES } from './messages/resample';
import { RESULTS_MESSAGES } from './messages/results';
import { SIDECARS_MESSAGES } from './messages/sidecars';
import { STUDY_MESSAGES } from './messages/study';
import { WINDOW_MESSAGES } from './messages/window';

const MESSAGE_GROUPS = [
  ALIGNMENT_MESSAGES,
  ARCHIVE_MESSAGES,
  ARCHIVE_CONNECTION_MESSAGES,
  ARCHIVE_OPTION_MESSAGES,
  ASYMMETRY_MESSAGES,
  BATCH_MESSAGES,
  BODY_MESSAGES,
  BRAIN_MESSAGES,
  CLI_MESSAGES,
  COMMISSURES_MESSAGES,
  COMPARE_MESSAGES,
  CONE_BEAM_MESSAGES,
  CT_MESSAGES,
  DESKTOP_MESSAGES,
  DICOM_MESSAGES,
  DICOM_EXPORT_MESSAGES,
  ENCODING_MESSAGES,
  FILE_MESSAGES,
  UNSUPPORTED_FORMAT_MESSAGES,
  VECTOR_FIELD_MESSAGES,
  DICOM_SELECTION_MESSAGES,
  DICOM_VOLUME_MESSAGES,
  DISCOVERY_MESSAGES,
  EXPORT_MESSAGES,
  FINDINGS_MESSAGES,
  FINDING_REVIEW_MESSAGES,
  FORMATS_MESSAGES,
  GENERAL_MESSAGES,
  INPAINT_MESSAGES,
  LABELS_MESSAGES,
  LISTENER_MESSAGES,
  MIDLINE_MESSAGES,
  OUTPUT_MESSAGES,
  PLANE_MESSAGES,
  PROJECTION_MESSAGES,
  RECEIVER_MESSAGES,
  REGION_MESSAGES,
  RESAMPLE_MESSAGES,
  RESULTS_MESSAGES,
  SIDECARS_MESSAGES,
  STUDY_MESSAGES,
  WINDOW_MESSAGES,
] as const;

type Intersection<Types> = Types extends readonly [infer First, ...infer Rest]
  ? First & Intersection<Rest>
  : unknown;

/**
 * Every diagnostic code. Codes and parameter names are stored in reports, so they never change.
 * An object without a prototype is a hash table in V8, whereas spreading takes quadratic time.
 */
export const MESSAGE_CATALOG: Intersection<typeof MESSAGE_GROUPS> = Object.assign(
  Object.create(null),
  ...MESSAGE_GROUPS,
);
