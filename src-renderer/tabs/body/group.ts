import { isSameOrgan, type OrganLocation } from '@shared/results/organ-location';
import type { OrganChoice } from '@shared/api/body';
import { shallowRef } from 'vue';

export interface GroupMember {
  /** The file's name, which may identify the patient. */
  readonly file: string;
  readonly organ: OrganChoice;
  /** For a picked organ. Different clicks can select the same one. */
  readonly location?: OrganLocation;
}

/** The location of a file's organ is known only to the main process, which rejects a duplicate. */
const isSameMember = (a: GroupMember, b: GroupMember): boolean =>
  a.location && b.location
    ? isSameOrgan(a.location, b.location)
    : JSON.stringify(a.organ) === JSON.stringify(b.organ);

/** The organs to average. They stay while other scans are opened, until the window closes. */
export const group = shallowRef<readonly GroupMember[]>([]);

export const isInGroup = (member: GroupMember): boolean =>
  group.value.some((other) => isSameMember(member, other));

export function addToGroup(member: GroupMember): void {
  if (!isInGroup(member)) group.value = [...group.value, member];
}

export function removeFromGroup(member: GroupMember): void {
  group.value = group.value.filter((other) => other !== member);
}
