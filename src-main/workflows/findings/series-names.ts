/** The directory of each series of the findings. */
export const getFindingsNames = (
  prefix = 'midplane-',
): Record<'keyImages' | 'segmentation' | 'measurements', string> => ({
  keyImages: `${prefix}key-images`,
  segmentation: `${prefix}segmentation`,
  measurements: `${prefix}measurements`,
});
