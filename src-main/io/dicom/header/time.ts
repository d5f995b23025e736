export const SECONDS_PER_DAY = 86_400;

/** Parses a DICOM time, HHMMSS.FFFFFF. Returns NaN if it is absent or invalid. */
export function parseSecondsOfDay(time = ''): number {
  const [, hours, minutes, seconds] = time.match(/^(\d\d):?(\d\d):?(\d\d(?:\.\d*)?)$/) ?? [];
  return Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds);
}
