import type { StudyDetails } from './series';

type VisitTime = Pick<StudyDetails, 'studyDate' | 'studyTime'>;

/** Whether `first` was scanned after `second`. Undefined if their dates and times do not decide it. */
export function isLaterVisit(first: VisitTime = {}, second: VisitTime = {}): boolean | undefined {
  if (!first.studyDate || !second.studyDate) return undefined;
  if (first.studyDate !== second.studyDate) return first.studyDate > second.studyDate;
  if (!first.studyTime || !second.studyTime || first.studyTime === second.studyTime)
    return undefined;
  return first.studyTime > second.studyTime;
}

/** The date, with the time to the minute if it is known. */
export const formatVisitTime = ({ studyDate, studyTime }: VisitTime): string =>
  [studyDate, studyTime?.slice(0, 5)].filter(Boolean).join(' ');
