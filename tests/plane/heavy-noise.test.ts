import { expect, it } from 'vitest';
import { findPlane } from '../../src-main/core/plane/find-plane';
import { applyDegradations } from '../../validation/heads/degrade';
import { loadRealHead, measurePlaneError } from '../../validation/heads/known-heads';
import { listLabelledHeads } from '../../validation/heads/labelled-heads';
import { createRandomDegradation } from '../../validation/heads/random-degradation';
import { describeWith } from '../support/real-data';

describeWith(['real scans'], 'a strongly rotated head with a 74 mm lesion and 59% noise', () => {
  it('is not ok with a plane that is 90° off', async () => {
    const reference = listLabelledHeads().find(({ scan }) => scan.includes('oasis-1014'))!;
    const { degradations } = createRandomDegradation(20_095, 1);
    const { volume, plane } = applyDegradations(await loadRealHead(reference), degradations);
    const found = findPlane(volume);
    const isRight = measurePlaneError(found.plane, plane).angleDeg <= 3;
    expect(found.quality.verdict).toBeOneOf(isRight ? ['ok', 'review'] : ['review', 'failed']);
  });
});
