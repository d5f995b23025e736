import { transformPoint, createAffine, invertAffine } from '@shared/geometry/affine';
import { expect, it } from 'vitest';
import { fitToInnerTable } from '../../src-main/core/midline/inner-table';
import { registerTemplateInPlane } from '../../src-main/core/midline/register-template';
import { resampleIsotropic } from '../../src-main/core/resample/isotropic';
import { loadTemplate } from '../../src-main/io/shipped/template';
import { loadRealHead } from '../../validation/heads/known-heads';
import { listModelLabelledScans } from '../../validation/commissures/labelled';
import { listLabelledHeads } from '../../validation/heads/labelled-heads';
import { describeWith } from '../support/real-data';

it.each(['MR', 'CT'])(
  'corrects a template that was registered to the scalp in %s',
  async (kind) => {
    const { image, brain } = await loadTemplate();
    const ct = { ...image, data: Float32Array.from(brain.data, (inside) => (inside ? 30 : 900)) };
    const getVertexHeightMm = (high) => {
      const worldFromTemplate = createAffine(
        [1, 0, 0],
        [0, 1, 0],
        [0, 0, high],
        [0, 0, 25 * (high - 1)],
      );
      const [corrected] = fitToInnerTable(
        kind === 'CT' ? ct : image,
        worldFromTemplate,
        kind === 'CT',
      );
      return transformPoint(corrected, [0, -28, 80])[2];
    };
    expect(Math.abs(getVertexHeightMm(1) - 80)).toBeLessThan(4);
    expect(Math.abs(getVertexHeightMm(1.12) - getVertexHeightMm(1))).toBeLessThan(1.5);
  },
);

describeWith(['real scans'], 'a head whose scalp looks like the outline of a brain', () => {
  it.each(['IXI094', 'IXI329'])('has its commissures at their usual level: %s', async (name) => {
    const isNamed = ({ scan }) => scan.includes(name);
    const { volume, plane } = await loadRealHead(listLabelledHeads().find(isNamed));
    const { worldFromTemplate } = registerTemplateInPlane(
      resampleIsotropic(volume, 2),
      plane,
      false,
    );
    const { ac, pc } = listModelLabelledScans().find(isNamed);
    const [acMm, pcMm] = [ac, pc].map(
      (point) => transformPoint(invertAffine(worldFromTemplate), point)[2],
    );
    expect(Math.abs((acMm + pcMm) / 2 + 2.5)).toBeLessThan(2.5);
  });
});
