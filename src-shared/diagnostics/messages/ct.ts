import { defineMessage } from '../definition';

export const CT_MESSAGES = {
  'ct.values-offset': defineMessage(
    'warning',
    ({ offsetHu }: { offsetHu: number }) =>
      `The scan looks like a CT whose values are Hounsfield units ${offsetHu < 0 ? 'minus' : 'plus'} ${Math.abs(offsetHu)}. It is measured, and written as DICOM, in Hounsfield units. Other formats keep the file's values.`,
  ),
  'ct.not-hounsfield': defineMessage(
    'warning',
    () =>
      'The scan looks like a CT whose values are not Hounsfield units, such as one clipped to a display window, so bone and blood cannot be identified. Use the original CT.',
  ),
};
