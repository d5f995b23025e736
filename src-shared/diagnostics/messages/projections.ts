import { defineMessage, type MessageContext } from '../definition';

/** Where a matrix is in its file, counted from 1. A file with a single matrix has neither field. */
export type MatrixLocation = { line?: number; projection?: number };

const EXPORT_AGAIN = 'Export the geometry again';

function formatMatrixName({ line, projection }: MatrixLocation): string {
  if (line !== undefined) return `the matrix on line ${line}`;
  return projection === undefined
    ? 'the projection matrix'
    : `the matrix of projection ${projection}`;
}

export const PROJECTION_MESSAGES = {
  'projections.not-found': defineMessage('error', () => ({
    problem: 'it holds no projections',
    remedy:
      'Give a directory of .pfm views with their .txt files, of NRRD views, or of a stack with its .ompl or RTK .xml file',
  })),
  'projections.several-stacks': defineMessage(
    'error',
    ({ names }: { names: readonly string[] }) => ({
      problem: `there are ${names.length} stacks (${names.slice(0, 3).join(', ')})`,
      remedy: 'Name the one to read',
    }),
    { names: 'identifying' },
  ),
  'projections.several-geometries': defineMessage(
    'error',
    ({ names }: { names: readonly string[] }, { formatOption }: MessageContext) => ({
      problem: `there are ${names.length} lists of matrices (${names.slice(0, 3).join(', ')})`,
      remedy: `Name the one to read with ${formatOption('matrices')}`,
    }),
    { names: 'identifying' },
  ),
  'projections.no-geometry': defineMessage('error', (_, { formatOption }) => ({
    problem: 'there are no matrices beside the views',
    remedy: `Name the .ompl or RTK .xml file with ${formatOption('matrices')}`,
  })),
  'projections.unpaired-file': defineMessage(
    'error',
    ({
      viewCount,
      matrixCount,
      name,
    }: {
      viewCount: number;
      matrixCount: number;
      name: string;
    }) => ({
      problem: `it holds ${viewCount} views and ${matrixCount} matrices, and ${name} has no counterpart`,
      remedy: 'Give each .pfm view its .txt file',
    }),
    { name: 'identifying' },
  ),
  'projections.matrix-count': defineMessage(
    'error',
    ({
      viewCount,
      matrixCount,
      geometryFile,
    }: {
      viewCount: number;
      matrixCount: number;
      geometryFile: string;
    }) => ({
      problem: `it has ${viewCount} views, and ${geometryFile} has ${matrixCount} matrices`,
      remedy: 'Give one matrix for each view',
    }),
    { geometryFile: 'identifying' },
  ),
  'projections.not-a-stack': defineMessage(
    'error',
    ({ dimensionCount }: { dimensionCount: number }) => ({
      problem: `it has ${dimensionCount} dimensions, not 3`,
      remedy: 'Give a stack of 2D views',
    }),
  ),
  'projections.size-mismatch': defineMessage(
    'error',
    ({ size, firstSize }: { size: readonly number[]; firstSize: readonly number[] }) => ({
      problem: `it is ${size.join('×')}, and the first view is ${firstSize.join('×')}`,
      remedy: 'Keep each scan in its own directory',
    }),
  ),
  'projections.too-small': defineMessage(
    'error',
    ({ width, height, minPixels }: { width: number; height: number; minPixels: number }) => ({
      problem: `its views are ${width}×${height} pixels, and each side needs at least ${minPixels}`,
      remedy: 'Give a cone-beam scan',
    }),
  ),
  'projections.multiple-channels': defineMessage(
    'error',
    ({ channelCount }: { channelCount: number }) => ({
      problem: `it has ${channelCount} channels, not 1`,
      remedy: 'Save it as grey values',
    }),
  ),
  'projections.raw-intensities': defineMessage('error', (_, { formatOption }) => ({
    problem: 'the views are brightest at their border, so they look like raw intensities',
    remedy: `Give the air level with ${formatOption('air')}, or use ${formatOption('air', 'auto')}`,
  })),
  'projections.matrix-missing': defineMessage('error', (_, { formatOption }) => ({
    problem: 'its header has no "Projection Matrix"',
    remedy: `Add it, or give a list of matrices with ${formatOption('matrices')}`,
  })),
  'projections.matrix-length': defineMessage(
    'error',
    (parameters: MatrixLocation & { valueCount: number }) => ({
      problem: `${formatMatrixName(parameters)} has ${parameters.valueCount} numbers, not 12`,
      remedy: EXPORT_AGAIN,
    }),
  ),
  'projections.matrix-not-numeric': defineMessage('error', (location: MatrixLocation) => ({
    problem: `${formatMatrixName(location)} holds something that is not a number`,
    remedy: EXPORT_AGAIN,
  })),
  'projections.matrix-degenerate': defineMessage('error', (location: MatrixLocation) => ({
    problem: `${formatMatrixName(location)} is degenerate: it has no single source point`,
    remedy: EXPORT_AGAIN,
  })),
  'projections.decimal-commas': defineMessage('error', () => ({
    problem: 'it holds commas',
    remedy: 'Write decimal points, with spaces between the numbers',
  })),
  'projections.image-centre-missing': defineMessage('error', () => ({
    problem: 'it does not start with the image centre',
    remedy: 'Give the geometry file that plastimatch wrote',
  })),
  'projections.invalid-rtk': defineMessage(
    'error',
    ({ element }: { element?: string }) => ({
      problem: `it is not a complete RTK geometry file${element ? `: its ${element} is missing or invalid` : ''}`,
      remedy: EXPORT_AGAIN,
    }),
    { element: 'public' },
  ),
  'projections.curved-detector': defineMessage('error', () => ({
    problem: 'its detector is curved',
    remedy: 'Rebin the views to a flat one',
  })),
  'projections.detector-frame-missing': defineMessage('error', () => ({
    problem: "RTK's geometry needs the pixels' size and origin, which the views do not give",
    remedy: 'Give the views as one MetaImage or NRRD stack',
  })),
  'projections.incompatible-geometry': defineMessage('error', () => ({
    problem: 'the format of its views cannot store those matrices',
    remedy: 'Give them as an .ompl list',
  })),
  'projections.distant-data-file': defineMessage('error', () => ({
    problem: 'it is not beside its header',
    remedy: 'Put them in one directory',
  })),
};
