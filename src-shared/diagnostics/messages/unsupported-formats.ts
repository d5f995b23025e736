import { ANY_FILE_FORMAT, type FileFormat } from '../../scans/scan-formats';
import { defineMessage } from '../definition';
import { formatWithArticle } from './formats';

/** Each scan format's description, and a program that converts it to NIfTI. */
const SCAN_TYPES = {
  afni: ['an AFNI BRIK/HEAD file', '3dAFNItoNIFTI'],
  brainvoyager: ['a BrainVoyager file', 'BrainVoyager'],
  bruker: ['a Bruker ParaVision file', 'brkraw'],
  ecat: ['an ECAT file', 'dcm2niix'],
  gipl: ['a GIPL file', '3D Slicer'],
  interfile: ['an Interfile header', 'medcon'],
  minc: ['a MINC file', 'mnc2nii'],
  mrtrix: ['an MRtrix .mif file', 'mrconvert'],
  netcdf: ['a MINC or netCDF file', 'mnc2nii'],
  'par-rec': ['a Philips PAR/REC file', 'dcm2niix'],
  scanco: ['a Scanco file', '3D Slicer'],
  vtk: ['a VTK file', '3D Slicer'],
} as const;

const GIVE_A_SCAN = `Give a ${ANY_FILE_FORMAT} file, or DICOM images`;
const GIVE_THE_SOURCE = 'Give the scan that it was made from';
const UNPACK = 'Unpack it first';

/** Each other file type's description, and its remedy. */
const OTHER_TYPES = {
  '7z': ['a 7z archive', UNPACK],
  'apple-double': ['a macOS metadata file', 'Give the file whose name lacks the ._'],
  bzip2: ['a bzip2 archive', UNPACK],
  'double-gzip': ['a file that was gzipped twice', 'Unpack it once'],
  'freesurfer-surface': ['a FreeSurfer surface', GIVE_THE_SOURCE],
  gif: ['a GIF picture', GIVE_A_SCAN],
  gifti: ['a GIFTI surface file', GIVE_THE_SOURCE],
  'git-annex': ['a git-annex pointer', 'Fetch the scan itself with datalad get or git annex get'],
  'git-lfs': ['a Git LFS pointer', 'Fetch the scan itself with git lfs pull'],
  hdf5: ['an HDF5 file, as MINC 2 uses', GIVE_A_SCAN],
  html: ['a web page', 'If it should be a scan, download it again'],
  jpeg: ['a JPEG picture', GIVE_A_SCAN],
  matlab: ['a MATLAB file', GIVE_A_SCAN],
  numpy: ['a NumPy array', GIVE_A_SCAN],
  pdf: ['a PDF document', GIVE_A_SCAN],
  png: ['a PNG picture', GIVE_A_SCAN],
  rar: ['a RAR archive', UNPACK],
  stl: ['an STL surface', GIVE_THE_SOURCE],
  tar: ['a tar archive', UNPACK],
  text: ['a text file', GIVE_A_SCAN],
  tiff: ['a TIFF picture', GIVE_A_SCAN],
  tractogram: ['a tractogram', GIVE_THE_SOURCE],
  xz: ['an xz archive', UNPACK],
  zstandard: ['a Zstandard archive', UNPACK],
} as const;

export type UnsupportedScanType = keyof typeof SCAN_TYPES;
export type NonScanFileType = keyof typeof OTHER_TYPES;

export const UNSUPPORTED_FORMAT_MESSAGES = {
  'formats.unsupported-scan-format': defineMessage(
    'error',
    ({ fileType }: { fileType: UnsupportedScanType }) => {
      const [description, converter] = SCAN_TYPES[fileType];
      return {
        problem: `it is ${description}, which Midplane does not read`,
        remedy: `Convert it to NIfTI first, with ${converter}`,
      };
    },
  ),
  'formats.not-a-scan': defineMessage(
    'error',
    ({ fileType, namedFormat }: { fileType: NonScanFileType; namedFormat?: FileFormat }) => {
      const [description, remedy] = OTHER_TYPES[fileType];
      const expected = namedFormat
        ? formatWithArticle(namedFormat)
        : 'an image that Midplane reads';
      return { problem: `it is ${description}, not ${expected}`, remedy };
    },
  ),
};
