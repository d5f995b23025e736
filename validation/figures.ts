// The figures that the manual and the README give, taken from the stored results.
import { formatMarkdownTable } from './manual';
import { readResultTable, readTableAfter, type TableLookup } from './results';

/** "0.49°, 1.09°", "0.8, 2.2 mm" and "0.42 (0.8)" each give a mean and a worst. */
function describeMeanAndWorst(cell: string, unit: string): string {
  const [mean, worst] = cell.match(/[\d.]+/g) ?? [];
  return `${mean}${unit} on average and ${worst}${unit} at worst`;
}

const describeAdultError = (column: string): string =>
  describeMeanAndWorst(readResultTable('heads', 'Adults')('Labelled, held out', column), '°');
const readVerdictCell = (column: string): string =>
  readResultTable('verdict', 'Heads degraded until they fail')('All', column);
const readFlaggedPercent = (): string =>
  /\((.*)\)/.exec(readVerdictCell('Good yet flagged'))?.[1] ?? '';
const formatThickSliceError = (): string =>
  describeMeanAndWorst(readResultTable('heads', 'Adults')('The same, tilted', '`auto`'), '°');

function describePatientPlanes(): string {
  const table = readResultTable('heads', 'Patients');
  const rescan = describeMeanAndWorst(table('Held out', 'In another pose'), '°');
  return `${table('Held out', 'Verdict')} are \`ok\`, and in another pose and 5 mm slices the plane changes by ${rescan}`;
}

function describeLesions(): string {
  const table = readResultTable('lesions', 'Large lesions');
  const count = (column: string): string => table('All', column);
  return `${count('Wrong')} of ${count('Cases')} change the plane by over 3°, and ${count('Wrong yet')} of those are \`ok\``;
}

const describeShiftError = (row: string, column = 'Error', unit = ' mm'): string =>
  describeMeanAndWorst(readResultTable('midline', 'Known pushes')(row, column), unit);
function describePatients(row: string): string {
  const patients = readResultTable('midline', 'Patients against their references');
  return `${describeMeanAndWorst(patients(row, 'Error'), ' mm')}; ${patients(row, '`ok`')} of ${patients(row, 'Cases')} \`ok\`, ${patients(row, '`ok` but')} of them over 2 mm off`;
}
const readT1Dice = (): string => readResultTable('brain', 'The brain mask')('`auto`', 'Mean Dice');

function listPlaneFigures(): string[] {
  const scaled = readResultTable('heads', 'A scaled header');
  const small = readResultTable('heads', 'Children and animals');
  const surface = readResultTable('plane', '`surface` on real heads');
  const poses = readResultTable('plane', "The surface-matching paper's experiments");
  return [
    `**Nine held-out adults,** against the plane midway between the labels of their cerebral hemispheres: ${describeAdultError('`auto`')}. The peer, \`cmtk symplx\`, is off by ${describeAdultError('`cmtk symplx`')}.`,
    `**The same heads in 5 mm slices,** with 8° of yaw and 10° of roll: ${formatThickSliceError()}.`,
    `**Held-out patients,** with bleeds in thick-slice CT, a glioma in FLAIR and a stroke in diffusion: ${describePatientPlanes()}. All patients who have a model-labelled reference are ${describeMeanAndWorst(readResultTable('heads', 'Patients')('All', 'From the reference'), '°')} from it, but most of those references are an earlier release's planes.`,
    `**Synthetic lesions** of up to a third of the brain and five times the intensity of tissue, in eight contrasts and 5 mm slices: ${describeLesions()}. Of these, ${readResultTable('lesions', 'Large lesions')('Perfusion', 'Wrong')} are in a perfusion slab, where the largest lesions exceed a third of the scanned brain.`,
    `**A mirrored head,** whose plane is known exactly, in twelve poses and degradations such as thick slices, noise and lesions: ${readResultTable('plane', 'Poses and degradations')('Mean', 'Angle')} on average.`,
    `**Small subjects,** against model-labelled planes: a held-out child ${small('child', 'Angle')} and mouse lemur ${small('mouse-lemur', 'Angle')}, and a newborn ${small('infant', 'Angle')}. Scaling an adult's header by 0.06 rotates its plane by ${scaled('Worst', '0.06')} at worst, and by 1.2, ${scaled('Worst', '1.2')}.`,
    `**Surface matching alone,** on six held-out heads with a scalp: ${surface('The default', 'Mean')} on average and ${surface('The default', 'Worst')} at worst. In its paper's own measure that is ${surface('The default', 'In the paper')}, against the paper's 0.58° on other patients. On the paper's 49 poses it is ${poses('49 poses at 128³', '`surface`')}, against ${poses('49 poses at 128³', 'Paper')}.`,
    `**The verdict,** on ${readVerdictCell('Cases')} copies of held-out heads degraded until some fail: ${readVerdictCell('Wrong yet')} of the ${readVerdictCell('Wrong')} planes that were over 3° wrong were called \`ok\`, and ${readFlaggedPercent()} of the good ones were flagged. In thin slabs, in heads cut off near the midline and under heavy noise, correct and wrong planes have similar measurements.`,
  ];
}

function listMidlineFigures(): string[] {
  const points = readResultTable('commissures', 'The commissures');
  const healthy = readResultTable('midline', 'Heads without a mass')('Shift', 'Mean');
  return [
    `**Midline shift in emergency CTs** with 5 mm slices, against model-labelled references: held-out patients are off by ${describePatients('Held out')}. With the patients that were used in tuning, the figures are ${describePatients('All')}.`,
    `**Known shifts,** in real heads pushed 3 to 15 mm by smooth warps: off by ${describeShiftError('MR, broad')} in held-out MR, and by ${describeShiftError('CT')} in one CT that was used in tuning. The plane itself moves by ${describeShiftError('MR, broad', 'The plane moves', '°')}. Healthy held-out heads read ${describeMeanAndWorst(healthy, ' mm')}.`,
    `**The commissures:** the anterior lies ${points('ICBM', 'AC')} mm and the posterior ${points('ICBM', 'PC')} mm from the raters' points on the ICBM template. Against model-labelled points in nine held-out heads, the anterior is off by ${describeMeanAndWorst(points('Held-out', 'AC'), ' mm')}, and the posterior by ${describeMeanAndWorst(points('Held-out', 'PC'), ' mm')}.`,
  ];
}

const readCtRatio = (row: string): string =>
  readResultTable('thick-slices', 'Straightening thick CT')(row, 'Ratio');

function formatThickSliceFigures(): string[] {
  const mr = readResultTable('thick-slices', 'Straightening thick MR');
  const omitted = readResultTable('thick-slices', 'Omitted slices of emergency CTs');
  const planted = readResultTable('thick-slices', 'Planted lesions');
  const listRatios = (table: TableLookup, rows: readonly string[]): string =>
    rows.map((row) => table(row, 'Ratio')).join(', ');
  const formatLesionErrors = (row: string): string =>
    `${planted(row, 'Volume, `auto`')} in volume and ${planted(row, 'Contrast, `auto`')} in contrast (linear: ${planted(row, 'Volume, linear')} and ${planted(row, 'Contrast, linear')})`;
  return [
    `**CT,** averaged into 5 mm slabs with 8° of yaw and 10° of roll, and then straightened: inside the skull and in the brain window, \`auto\` has ${readCtRatio('InVesalius')} and ${readCtRatio('`ct-wrong')} times the error of linear interpolation on two tuning heads, and ${readCtRatio('`shoulders')} times on one held-out head.`,
    `**MR,** in the same experiment on four held-out heads: ${listRatios(mr, ['IXI067', 'oasis-1004', 'oasis-1010', 'Glioma'])} times the error of a cubic B-spline.`,
    `**Four real emergency CTs,** with every second slice left out and interpolated across 10 mm: ${listRatios(omitted, ['ct-2a42', 'ct-58d2', 'ct-8738', 'ct-b972'])} times the error of linear interpolation.`,
    `**Planted lesions** of +40 HU are off by ${formatLesionErrors('5 mm, bright')} at a diameter of 5 mm, and by ${formatLesionErrors('20 mm, bright')} at 20 mm.`,
  ];
}

function listAnalysisFigures(): string[] {
  const dice = (row: string): string =>
    readResultTable('brain', 'The brain in other contrasts')(row, 'Dice');
  const outlined = readResultTable('asymmetry', 'Outlines in patients');
  const planted = (row: string): string =>
    readResultTable('asymmetry', 'Simulated spheres')(row, 'The first');
  const restored = (column: string): string =>
    ['20', '50']
      .map(
        (diameter) =>
          `${readResultTable('inpaint', 'Restoring erased tissue')(`T1 brains, 1 mm, ${diameter}`, column)}%`,
      )
      .join(' and ');
  const followUp = readResultTable('compare', 'A real follow-up');
  const bone = (row: string): string =>
    readResultTable('body', 'Repeated positioning')(`${row} metatarsal, 1 mm`, 'Worst error');
  const beam = readResultTable('cone-beam', 'The plane from projections');
  const motion = readResultTable('cone-beam', 'Correcting motion');
  return [
    `**The brain's mask,** as Dice overlap: ${readT1Dice()} on four held-out T1 heads, against automatic labels. A held-out FLAIR gives ${dice('FLAIR, multiple')} against the same visit's T1, and a tuning T2 ${dice('T2, glioma')}. Two held-out CTs give ${dice('CT, neck-311')} and ${dice('CT, neck-222')} against a threshold recipe, which in the second leaves out deep brain that the mask holds.`,
    `**Asymmetry:** a planted lesion of 20 mm is the first finding in ${planted('20 mm, at 40%')} places when it is dark, and in ${planted('20 mm, at 70%')} when it is as bright as cortex. Outlines have a mean Dice overlap of ${outlined('Tumours', 'Dice')} in three tumours in FLAIR, and ${outlined('Bleeds', 'Dice')} in eight CTs with bleeds. The held-out ones among them give ${outlined('Tumours', 'Held-out Dice')} (one patient) and ${outlined('Bleeds', 'Held-out Dice')} (two patients).`,
    `**Inpainting** restores erased spheres of 20 and 50 mm in five T1 brains with RMS errors of ${restored('`inpaint`')} of the tissue value. A rigid mirror image gives ${restored('Rigid')}.`,
    `**A real follow-up** lies ${followUp('FLAIR, `auto`', 'Gap')} (FLAIR) and ${followUp('T1', 'Gap')} (T1) from its dataset's own registration, on average over eight points in the brain.`,
    `**A bone's axes,** picked afresh in twenty poses of one CT, repeat within ${bone('Right')} mm for the right first metatarsal and ${bone('Left')} mm for the left. Slices of 2 mm are too thick, and are flagged.`,
    `**Cone beam,** in simulated projections: the plane of a phantom is ${beam('Phantom', 'Angle')} off, and that of a real head ${beam('IXI094', 'Angle')} from the one in its volume. Correcting motion of 2 mm and 2° leaves errors of ${[1, 2, 3, 4].map((seed) => parseFloat(motion(`Seed ${seed}`, 'After'))).join(', ')} mm in four trials.`,
  ];
}

function formatRegionFigures(): string[] {
  const dice = readResultTable('regions', 'Regions against manual labels');
  const contrasts = readResultTable('regions', 'Regions in other contrasts');
  const mirrored = readResultTable('regions', 'Regions of a mirrored head');
  const mirroredIndices = ['oasis', 'IXI', 'ct'].map((row) => `${mirrored(row, 'Volume index')}%`);
  return [
    `**Against manual labels,** the thalamus, putamen, caudate and lateral ventricle have a mean Dice overlap of ${dice('Held-out mean', 'Mean')} in two held-out T1 heads. The other regions, and all regions in CT, have no manual reference.`,
    `**In scans simulated from one head,** those four overlap the regions of its T1 by ${contrasts('T2', 'Mean')} in T2, ${contrasts('FLAIR', 'Mean')} in FLAIR, and ${contrasts('PET', 'Mean')} in PET without a reference.`,
    `**In three mirrored heads,** whose indices should be 0, the largest volume indices are ${mirroredIndices.join(', ')}. [The full table](../validation/results/regions.md) also has each index's range in 19 healthy heads, and the darker territories found in six CTs.`,
  ];
}

const formatList = (title: string, items: readonly string[]): string =>
  `## ${title}\n\n${items.map((item) => `- ${item}\n`).join('')}\n`;

export const formatManualFigures = (): string =>
  formatList('The plane', listPlaneFigures()) +
  formatList('Thick slices', formatThickSliceFigures()) +
  formatList('The midline', listMidlineFigures()) +
  formatList('Regions', formatRegionFigures()) +
  formatList('The other analyses', listAnalysisFigures());

export function formatHeadlineFigures(): string {
  const timed = readTableAfter('docs/speed.md', '<!-- reorient -->');
  const seconds = (row: string, column: string): string =>
    /[\d.]+ s/.exec(timed(row, column))?.[0] ?? '';
  return formatMarkdownTable(
    ['What', 'Result'],
    [
      [
        'The plane of nine held-out heads',
        `${describeAdultError('`auto`')}; \`cmtk symplx\`: ${describeAdultError('`cmtk symplx`')}`,
      ],
      ['The same heads, tilted and in 5 mm slices', formatThickSliceError()],
      ['The plane of held-out patients (CT, FLAIR and diffusion)', describePatientPlanes()],
      ['Synthetic lesions of up to a third of the brain', describeLesions()],
      [
        `${readVerdictCell('Cases')} degraded copies of held-out heads`,
        `${readVerdictCell('Wrong yet')} of ${readVerdictCell('Wrong')} wrong planes called \`ok\`; ${readFlaggedPercent()} of good ones flagged`,
      ],
      [
        'Midline shift, in held-out emergency CTs with 5 mm slices',
        `Off by ${describePatients('Held out')} (model-labelled)`,
      ],
      [
        'Midline shift, on known pushes in held-out MR',
        `Off by ${describeShiftError('MR, broad')}`,
      ],
      [
        'Straightening a held-out CT in 5 mm slices',
        `${readCtRatio('`shoulders')} times the error of linear interpolation`,
      ],
      ["The brain's mask, on held-out T1 heads", `Dice ${readT1Dice()}`],
      [
        'A 256³ scan on two cores',
        `The plane in ${seconds('`detect`', 'Midplane')}; straightened and written in ${seconds('`reorient`, 256³', 'Midplane')}`,
      ],
    ],
  );
}

/** Each generated part: its page, the name in its pair of comments, and its text. */
export const GENERATED = [
  ['docs/validation.md', 'figures', formatManualFigures],
  ['README.md', 'headline', formatHeadlineFigures],
] as const;
