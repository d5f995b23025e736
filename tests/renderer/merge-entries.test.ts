import { expect, it } from 'vitest';
import { mergeEntries } from '../../src-renderer/tabs/worklist/merge-entries';

const entries = (...texts: string[]) =>
  texts.map(([id, rank]) => ({ id, row: { symmetry: Number(rank) } })) as never[];

it('sorts arrivals into a worklist, and keeps its order, its selection and its unwritten decisions', () => {
  const merged = mergeEntries(
    entries('a2', 'b4', 'c5', 'd6', 'e7'),
    entries('z9', 'x1', 'a2', 'b3', 'e0'),
    {
      compare: (a, b) => a.symmetry! - b.symmetry!,
      hasPendingDecision: (id) => id === 'b',
      currentId: 'c',
    },
  );
  expect(merged).toEqual(entries('x1', 'a2', 'b4', 'c5', 'e0', 'z9'));
});
