// Divides the real heads into a tuning set and a held-out set.

/** Every second IXI and OASIS head in alphabetical order, and some of each other kind. */
const HELD_OUT = [
  ...['IXI067', 'IXI162', 'IXI259', 'IXI387'],
  ...['oasis-1004', 'oasis-1010', 'oasis-1014', 'oasis-1036', 'oasis-1116'],
  ...['neck-222', 'neck-311', 't1-prone-sagittal', 'tumour-thick-slices'],
  ...['child', 'mouse-lemur', 'follow-up-flair', 'follow-up-t1'],
  // Patients, one of each kind and half of the emergency CTs.
  ...['ct-2a42d0a0', 'ct-58d2ebfa', 'ct-87385103', 'ct-b972b07f', 'flair-0005', 'dwi-small'],
  // The head CT of invesalius-examples.
  'Cranium',
];

/** A scan's name without directory and extensions. A mask such as `IXI067_sides` has its scan's. */
const getStem = (scan: string): string => scan.replace(/.*[\\/]/, '').replace(/[._].*/, '');

/** No setting is chosen on a held-out scan, so the headline figures come from these. */
export const isHeldOut = (scan: string): boolean => HELD_OUT.includes(getStem(scan));
