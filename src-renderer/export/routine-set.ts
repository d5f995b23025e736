import { exportRoutineSetCall } from '@shared/api/exports';
import { request } from '../api/client';
import { getReviewedStudy } from './export-kinds';
import { getStudyStem } from './suggested-name';
import { notifyUnwritten, saveResult } from '../state/save-result';
import type { Study } from '../state/study';

/** Saves the routine DICOM series of the whole study with the default options. */
export const saveRoutineSet = (study: Study): Promise<void> =>
  saveResult(
    { description: 'routine set', stem: getStudyStem(study), name: 'routine' },
    async (target, options) => {
      const done = await request(
        exportRoutineSetCall,
        { ...getReviewedStudy(study), target },
        options,
      );
      notifyUnwritten(done);
      return done.warnings;
    },
  );
