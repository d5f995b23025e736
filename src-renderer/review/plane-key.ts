import type { Study } from '../state/study';

/** Changes when the plane or the trust in it does, and not with the note or the pitch. */
export function getPlaneKey({ review }: Study): string {
  const { plane, used, decision } = review.state;
  return JSON.stringify([plane, used, decision]);
}
