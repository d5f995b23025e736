// Each job as a command line, and as a program that does the same with the library.
import type * as Library from '../../src-main/library/library.entry';
import type { JobFiles } from './files';

export interface Job {
  readonly name: string;
  readonly getArguments?: (files: JobFiles) => string[];
  /** An arrow function whose source text runs in a new process. It can use only its parameters. */
  readonly runLibrary?: (midplane: typeof Library, files: JobFiles) => Promise<unknown>;
}

export const SCAN_JOBS: readonly Job[] = [
  {
    name: '`info`, `readScan`',
    getArguments: ({ dicom }) => ['info', dicom],
    runLibrary: (midplane, { dicom }) => midplane.readScan(dicom),
  },
  {
    name: '`convert` from DICOM, `writeScan`',
    getArguments: ({ dicom, output }) => ['convert', dicom, '-o', output],
    runLibrary: async (midplane, { dicom, output }) =>
      midplane.writeScan(output, await midplane.readScan(dicom)),
  },
  {
    name: '`detect`, `findPlane`',
    getArguments: ({ scan }) => ['detect', scan],
    runLibrary: async (midplane, { scan }) => midplane.findPlane(await midplane.readScan(scan)),
  },
  {
    name: '`reorient`, `reslice`',
    getArguments: ({ scan, output }) => ['reorient', scan, '-o', output],
    runLibrary: async (midplane, files) => {
      const scan = await midplane.readScan(files.scan);
      const straightScan = midplane.reslice(scan, await midplane.findPlane(scan));
      return midplane.writeScan(files.output, straightScan);
    },
  },
  {
    name: '`study` with a mask, `straightenStudy`',
    getArguments: ({ scan, brain, outputDirectory }) => [
      'study',
      scan,
      brain,
      '-o',
      outputDirectory,
    ],
    runLibrary: (midplane, { scan, brain, outputDirectory }) =>
      midplane.straightenStudy([scan, brain], outputDirectory),
  },
  {
    name: '`study --views --findings`',
    getArguments: ({ dicom, outputDirectory }) => [
      ...['study', dicom, '-o', outputDirectory],
      ...['--views', '--findings'],
    ],
    runLibrary: (midplane, { dicom, outputDirectory }) =>
      midplane.straightenStudy(dicom, outputDirectory, {
        views: ['axial', 'coronal', 'sagittal'],
        findings: true,
      }),
  },
  {
    name: '`apply`, `applyTransform`',
    getArguments: ({ scan, report, output }) => [
      'apply',
      scan,
      '--transform',
      report,
      '-o',
      output,
    ],
    runLibrary: (midplane, { scan, report, output }) =>
      midplane.applyTransform(scan, report, output),
  },
  {
    name: '`batch` of two scans, `straightenBatch`',
    getArguments: ({ cohort, outputDirectory }) => ['batch', cohort, '-o', outputDirectory],
    runLibrary: (midplane, { cohort, outputDirectory }) =>
      midplane.straightenBatch(cohort, outputDirectory),
  },
  {
    name: '`midline`, `findMidline`',
    getArguments: ({ scan }) => ['midline', scan],
    runLibrary: async (midplane, { scan }) => midplane.findMidline(await midplane.readScan(scan)),
  },
  {
    name: '`brain`, `findBrain`',
    getArguments: ({ scan, output }) => ['brain', scan, '-o', output],
    runLibrary: async (midplane, files) => {
      const scan = await midplane.readScan(files.scan);
      const { mask } = await midplane.findBrain(scan);
      return mask && midplane.writeScan(files.output, { ...scan, volume: mask });
    },
  },
  {
    name: '`asymmetry`, `findAsymmetry`',
    getArguments: ({ scan }) => ['asymmetry', scan],
    runLibrary: async (midplane, { scan }) => midplane.findAsymmetry(await midplane.readScan(scan)),
  },
  {
    name: 'The last three functions on one `Scan`',
    runLibrary: async (midplane, files) => {
      const scan = await midplane.readScan(files.scan);
      await midplane.findMidline(scan);
      await midplane.findBrain(scan);
      return midplane.findAsymmetry(scan);
    },
  },
  {
    name: '`regions`, `measureRegions`',
    getArguments: ({ scan }) => ['regions', scan],
    runLibrary: (midplane, { scan }) => midplane.measureRegions(scan),
  },
  {
    name: '`inpaint`, `inpaintLesion`',
    getArguments: ({ scan, lesion, output }) => ['inpaint', scan, '--lesion', lesion, '-o', output],
    runLibrary: (midplane, { scan, lesion, output }) =>
      midplane.inpaintLesion(scan, { lesion, output }),
  },
  {
    name: '`compare`, `compareScans`',
    getArguments: ({ scan, followUp, output }) => ['compare', scan, followUp, '-o', output],
    runLibrary: (midplane, { scan, followUp, output }) =>
      midplane.compareScans(scan, followUp, { output }),
  },
  {
    name: '`axes` of the brain, `measureAxes`',
    getArguments: ({ brain, output }) => ['axes', brain, '-o', output],
    runLibrary: (midplane, { brain, output }) => midplane.measureAxes(brain, { output }),
  },
  {
    name: '`average` of two brains, `averageOrgans`',
    getArguments: ({ brain, followUpBrain, output }) => [
      ...['average', brain, followUpBrain],
      ...['-o', output],
    ],
    runLibrary: (midplane, { brain, followUpBrain, output }) =>
      midplane.averageOrgans([brain, followUpBrain], output),
  },
  {
    name: '`cone-beam simulate`',
    getArguments: ({ scan, protocol, outputDirectory }) => [
      ...['cone-beam', 'simulate', scan, '-o', outputDirectory],
      ...protocol,
    ],
  },
  { name: '`cone-beam check`', getArguments: ({ views }) => ['cone-beam', 'check', views] },
  {
    name: '`cone-beam plane`, `findProjectionPlane`',
    getArguments: ({ views }) => ['cone-beam', 'plane', views],
    runLibrary: (midplane, { views }) => midplane.findProjectionPlane(views),
  },
  {
    name: '`cone-beam motion`, `correctMotion`',
    getArguments: ({ views, outputDirectory }) => [
      ...['cone-beam', 'motion', views],
      ...['-o', outputDirectory],
    ],
    runLibrary: (midplane, { views, outputDirectory }) =>
      midplane.correctMotion(views, outputDirectory),
  },
  {
    name: '`cone-beam reconstruct`, `reconstruct`',
    getArguments: ({ views, output }) => ['cone-beam', 'reconstruct', views, '-o', output],
    runLibrary: (midplane, { views, output }) => midplane.reconstruct(views, output),
  },
];

/** In this order, so that the archive holds the study when it is retrieved. */
export const ARCHIVE_JOBS: readonly Job[] = [
  {
    name: '`pacs echo`, `echo`',
    getArguments: ({ node }) => ['pacs', 'echo', '--to', node],
    runLibrary: (midplane, { node }) => midplane.openArchive(node).echo(),
  },
  {
    name: '`pacs send`, `send`',
    getArguments: ({ node, dicom }) => ['pacs', 'send', dicom, '--to', node],
    runLibrary: (midplane, { node, dicom }) => midplane.openArchive(node).send([dicom]),
  },
  {
    name: '`pacs find`, `find`',
    getArguments: ({ node }) => ['pacs', 'find', '--from', node],
    runLibrary: (midplane, { node }) => midplane.openArchive(node).find(),
  },
  {
    name: '`pacs get`, `retrieve`',
    getArguments: ({ node, studyUid, outputDirectory }) => [
      ...['pacs', 'get', '--from', node],
      ...['--study', studyUid, '-o', outputDirectory],
    ],
    runLibrary: (midplane, { node, studyUid, outputDirectory }) =>
      midplane.openArchive(node).retrieve(studyUid, outputDirectory),
  },
];
