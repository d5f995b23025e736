import { saveBytesCall } from '@shared/api/exports';
import { request } from '../api/client';
import { saveResult } from './save-result';

/** Captures a view as a PNG, and saves it through a save dialog. */
export async function savePicture(
  title: string,
  capture: () => Promise<Uint8Array>,
): Promise<void> {
  const words = title.toLowerCase().match(/[a-z0-9]+/g) ?? ['view'];
  const bytes = await capture();
  await saveResult({ description: 'picture', name: words.join('-'), extension: 'png' }, (target) =>
    request(saveBytesCall, { target, bytes }),
  );
}
