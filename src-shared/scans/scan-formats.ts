/**
 * The formats that store a scan in a file. The first extension is the default. `voi` is MRIcron's
 * gzipped NIfTI.
 */
export const FILE_FORMATS = {
  nifti: { name: 'NIfTI', extensions: ['nii.gz', 'nii', 'hdr', 'img', 'hdr.gz', 'img.gz', 'voi'] },
  nrrd: { name: 'NRRD', extensions: ['nrrd', 'nhdr'] },
  mgh: { name: 'MGH', extensions: ['mgz', 'mgh'] },
  metaimage: { name: 'MetaImage', extensions: ['mha', 'mhd'] },
} as const;

export type FileFormat = keyof typeof FILE_FORMATS;
export type ScanFormat = FileFormat | 'dicom';

export const FILE_FORMAT_IDS = Object.keys(FILE_FORMATS) as FileFormat[];
export const SCAN_FORMATS: readonly ScanFormat[] = [...FILE_FORMAT_IDS, 'dicom'];
export const SCAN_EXTENSIONS = FILE_FORMAT_IDS.flatMap((id) => FILE_FORMATS[id].extensions);

/** Matches headers whose voxels are in another file. */
export const DETACHED_HEADER = /\.(hdr|hdr\.gz|nhdr|mhd)$/i;

const formatAlternatives = (words: readonly string[]): string =>
  `${words.slice(0, -1).join(', ')} or ${words.at(-1)}`;

export const getFormatName = (format: ScanFormat): string =>
  format === 'dicom' ? 'DICOM' : FILE_FORMATS[format].name;

/** For messages: "NIfTI, NRRD, MGH or MetaImage". */
export const ANY_FILE_FORMAT = formatAlternatives(FILE_FORMAT_IDS.map(getFormatName));

/** For messages: ".nrrd or .nhdr". Omits the rarer NIfTI extensions. */
export const formatExtensionList = (formats: readonly FileFormat[] = FILE_FORMAT_IDS): string =>
  formatAlternatives(
    formats.flatMap((id) =>
      FILE_FORMATS[id].extensions.slice(0, 3).map((extension) => `.${extension}`),
    ),
  );

/** For file dialogs. */
export const FILE_FILTERS = FILE_FORMAT_IDS.map((id) => ({
  name: getFormatName(id),
  extensions: [...FILE_FORMATS[id].extensions] as string[],
}));
