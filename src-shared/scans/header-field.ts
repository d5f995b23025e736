/** A part of a scan's header that an output may be unable to keep. */
export type HeaderField =
  | { readonly type: NamedHeaderField }
  | { readonly type: 'nifti-intent' | 'nifti-extension' | 'mgh-tag'; readonly code: number }
  | { readonly type: 'key' | 'frame-kind'; readonly name: string }
  /** Many free fields. `firstName` is absent if they describe 3D Slicer segments. */
  | { readonly type: 'keys'; readonly count: number; readonly firstName?: string };

export type NamedHeaderField =
  | 'description'
  | 'dim-info'
  | 'qform'
  | 'sample-units'
  | 'sequence-timing'
  | 'slice-thickness'
  | 'slice-timing'
  | 'tensor-extras'
  | 'time-offset';
