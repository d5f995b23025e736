import { watch } from 'vue';
import { getGreyWindow, type GreyWindow } from '../../slice/grey-window';
import type { VisitComparison } from './comparison';

/** Prevents an endless update loop from rounding errors. */
const RELATIVE_TOLERANCE = 1e-6;

function copyWindow(target: GreyWindow, { level, width }: GreyWindow): void {
  const change = Math.abs(target.level - level) + Math.abs(target.width - width);
  if (change > RELATIVE_TOLERANCE * width) Object.assign(target, { level, width });
}

/** Visits of one contrast share a grey window, each in its own values, so only change shows. */
export function useLinkedWindows(comparison: VisitComparison): void {
  function copy(fromBaseline: boolean): void {
    const intensity = comparison.match?.intensity;
    if (!intensity?.sameContrast) return;
    const { scale, offset } = intensity;
    const [before, after] = [comparison.baseline, comparison.followUp].map(({ volume }) =>
      getGreyWindow(volume),
    );
    if (fromBaseline)
      copyWindow(after, { level: (before.level - offset) / scale, width: before.width / scale });
    else copyWindow(before, { level: after.level * scale + offset, width: after.width * scale });
  }
  watch(
    () => comparison.match,
    () => copy(!comparison.swapped),
  );
  watch(
    () => ({ ...getGreyWindow(comparison.baseline.volume) }),
    () => copy(true),
  );
  watch(
    () => ({ ...getGreyWindow(comparison.followUp.volume) }),
    () => copy(false),
  );
}
