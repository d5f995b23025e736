import type { SeriesSeparation } from '../state/series-list';

/** Why a series has a plane of its own, and whether a person may put it back in the study. */
export const SEPARATION_TEXT: Record<
  SeriesSeparation['reason'],
  { tag: string; text: string; joinable?: true }
> = {
  'different-patient': {
    tag: 'Another patient',
    text: 'This head does not fit the one that it was opened with, so it has its own plane.',
  },
  cohort: {
    tag: 'By itself',
    text: 'The files opened with this one are of several patients, so it has its own plane.',
    joinable: true,
  },
  mirrored: {
    tag: 'By itself',
    text: 'Either this scan or the study beside it is a mirror image, so it has its own plane.',
  },
  'different-visit': {
    tag: 'Another visit?',
    text: 'This scan lies far from the others, as one of another visit does, so it has its own plane.',
    joinable: true,
  },
  reviewed: {
    tag: 'Own review',
    text: 'This series was reviewed by itself, and keeps that plane and decision.',
    joinable: true,
  },
  user: {
    tag: 'By itself',
    text: 'This series was taken out of its study, and has its own plane.',
    joinable: true,
  },
};
