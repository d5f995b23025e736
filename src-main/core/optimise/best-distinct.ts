/** Non-maximum suppression: up to `count` candidates by descending score, without duplicates. */
export function selectBestDistinct<T>(
  candidates: readonly T[],
  count: number,
  getScore: (candidate: T) => number,
  isSame: (better: T, candidate: T) => boolean,
): T[] {
  const ranked = candidates.map((candidate) => ({ candidate, score: getScore(candidate) }));
  const selected: T[] = [];
  for (const { candidate } of ranked.sort((a, b) => b.score - a.score)) {
    if (selected.length === count) break;
    if (!selected.some((better) => isSame(better, candidate))) selected.push(candidate);
  }
  return selected;
}
