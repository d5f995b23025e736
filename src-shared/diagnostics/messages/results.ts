import { defineMessage } from '../definition';

const REMEDIES = {
  plane: 'Give a saved report or review, or type {"yaw": 4, "roll": -2, "offset": 0}',

  points:
    'Give 3D Slicer markups (.mrk.json, .fcsv or .csv) with points labelled AC and PC, or a line named ACPC',
} as const;

/** What a command reads from a result file. */
export type ResultContent = keyof typeof REMEDIES;

type InvalidField = {
  content: ResultContent;
  field: string;
  /** The schema validator's message. */
  detail: string;
};

/** Plane files, reports, markups and the user's stored settings. */
export const RESULTS_MESSAGES = {
  'results.invalid-field': defineMessage(
    'error',
    ({ content, field, detail }: InvalidField) => ({
      problem: `it holds no usable ${content} (${field && `${field}: `}${detail})`,
      remedy: REMEDIES[content],
    }),
    { field: 'public', detail: 'identifying' },
  ),
  'results.duplicate-field': defineMessage(
    'error',
    ({ field, alias }: { field: string; alias: string }) => ({
      problem: `it has both "${alias}" and "${field}", which are the same quantity`,
      remedy: 'Delete one of them',
    }),
    { field: 'public', alias: 'public' },
  ),
  'results.newer-version': defineMessage(
    'error',
    ({ version, maxVersion }: { version: number; maxVersion: number }) => ({
      problem: `it has format version ${version}, and this Midplane reads up to version ${maxVersion}`,
      remedy: 'Update Midplane',
    }),
  ),
  'results.plane-inconsistent': defineMessage('error', () => ({
    problem: 'its "plane" disagrees with its "angles" or "offsetMm"',
    remedy: 'Delete "angles" and "offsetMm", or type a file with only yaw, roll and offset',
  })),
  'results.transform-inconsistent': defineMessage('error', () => ({
    problem: 'its "transform" disagrees with its plane, pitch and origin',
    remedy: 'Delete "transform", or save the result again',
  })),
  'results.no-plane': defineMessage('error', () => ({
    problem: 'it is a comparison, which has no plane',
    remedy: REMEDIES.plane,
  })),
  'results.no-transform': defineMessage('error', () => ({
    problem: 'it records a result that failed, so it has no transform',
    remedy: 'Give the report of reorient, study or compare, or a review',
  })),
  'results.not-markups': defineMessage('error', () => ({
    problem: 'it is not a markups file',
    remedy: REMEDIES.points,
  })),
  'results.coordinate-system-missing': defineMessage('error', () => ({
    problem: 'it does not say whether its points are LPS or RAS',
    remedy: 'Add the line "# CoordinateSystem = LPS", or RAS',
  })),
  'results.unclosed-quote': defineMessage('error', () => ({
    problem: 'a quotation mark in it is not closed',
    remedy: 'Correct the file',
  })),
  'results.column-missing': defineMessage(
    'error',
    ({ column }: { column: string }) => ({
      problem: `it has no column "${column}"`,
      remedy: REMEDIES.points,
    }),
    { column: 'public' },
  ),
  'results.invalid-coordinate': defineMessage(
    'error',
    ({ column, label, value }: { column: string; label: string; value: string }) => ({
      problem: `the ${column} of point "${label}" is "${value}"`,
      remedy: 'Give a number of millimetres',
    }),
    { column: 'public', label: 'identifying', value: 'identifying' },
  ),
  'results.point-missing': defineMessage('error', ({ label }: { label: 'AC' | 'PC' }) => ({
    problem: `it has no placed point labelled ${label}`,
    remedy: REMEDIES.points,
  })),
  'results.point-ambiguous': defineMessage('error', ({ label }: { label: 'AC' | 'PC' }) => ({
    problem: `it has several points labelled ${label}`,
    remedy: 'Keep one of them',
  })),
  'results.line-not-anteroposterior': defineMessage(
    'error',
    ({ angleDeg, maxAngleDeg }: { angleDeg: number; maxAngleDeg: number }) => ({
      problem: `its ACPC line is ${angleDeg.toFixed(0)}° from the anteroposterior axis, above the limit of ${maxAngleDeg}°, so its front end is ambiguous`,
      remedy: 'Label its ends AC and PC',
    }),
  ),
  'results.points-coincide': defineMessage('error', () => ({
    problem: 'its AC and PC are the same point',
    remedy: 'Place both in 3D Slicer',
  })),
  'results.settings-unreadable': defineMessage(
    'warning',
    () =>
      "settings.json is damaged or comes from a later version of Midplane. The patient's left is shown on the right, and patient details are hidden. Change a setting to start a new file.",
  ),
};
