/** Two sets of attributes are compatible if they agree on every attribute that both define. */
export type Attributes = Readonly<Record<string, string | undefined>>;

export interface AttributeGroup<Item> {
  attributes: Attributes;
  readonly items: Item[];
}

const omitUndefined = (attributes: Attributes): Attributes =>
  Object.fromEntries(Object.entries(attributes).filter(([, value]) => value !== undefined));

const areCompatible = (a: Attributes, b: Attributes): boolean =>
  Object.keys(a).every((name) => (b[name] ?? a[name]) === a[name]);

export interface PartitionRules<Item> {
  getAttributes(item: Item): Attributes;
  /** Items with a higher priority are placed first. By default, those with more attributes are. */
  getPriority?(item: Item): number;
  /** A further condition for joining a compatible partition. */
  canJoin?(item: Item, partition: AttributeGroup<Item>): boolean;
}

/** Groups items with compatible attributes. An item that is compatible with several groups joins none. */
export function partitionByAttributes<Item>(
  items: readonly Item[],
  { getAttributes, getPriority = () => 0, canJoin = () => true }: PartitionRules<Item>,
): Item[][] {
  const entries = items
    .map((item) => ({ item, attributes: omitUndefined(getAttributes(item)) }))
    .sort(
      (a, b) =>
        getPriority(b.item) - getPriority(a.item) ||
        Object.keys(b.attributes).length - Object.keys(a.attributes).length,
    );
  const partitions: AttributeGroup<Item>[] = [];
  for (const { item, attributes } of entries) {
    const compatible = partitions.filter(
      (partition) => areCompatible(attributes, partition.attributes) && canJoin(item, partition),
    );
    const hasEqualAttributes = (partition: AttributeGroup<Item>): boolean =>
      String(Object.keys(partition.attributes).sort()) === String(Object.keys(attributes).sort());
    const target = compatible.length === 1 ? compatible[0] : compatible.find(hasEqualAttributes);
    if (target) {
      target.items.push(item);
      target.attributes = { ...target.attributes, ...attributes };
    } else {
      partitions.push({ attributes, items: [item] });
    }
  }
  return partitions.map((partition) => partition.items);
}
