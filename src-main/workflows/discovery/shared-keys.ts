/** The connected components of items that share a key (union-find). The input order is kept. */
export function groupBySharedKeys<Item>(
  items: readonly Item[],
  getKeys: (item: Item) => readonly string[],
): Item[][] {
  const parentIndices = items.map((_, index) => index);
  function findRoot(index: number): number {
    while (parentIndices[index] !== index) {
      parentIndices[index] = parentIndices[parentIndices[index]];
      index = parentIndices[index];
    }
    return index;
  }
  const firstIndexByKey = new Map<string, number>();
  for (const [index, item] of items.entries()) {
    for (const key of getKeys(item)) {
      const firstIndex = firstIndexByKey.get(key) ?? index;
      firstIndexByKey.set(key, firstIndex);
      parentIndices[findRoot(index)] = findRoot(firstIndex);
    }
  }
  return [...Map.groupBy(items, (_, index) => findRoot(index)).values()];
}
