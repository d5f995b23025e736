// One matrix per line, from millimetres to pixels. Lines that start with # are comments.
import { createCamera, type Camera } from '../../core/cone-beam/camera';
import { readText } from '../bytes/text-file';
import { formatBracketedMatrix, parseMatrixNumbers } from './matrix-text';

export const readOmpl = (file: string): Camera[] =>
  readText(file)
    .split('\n')
    .flatMap((line, index) => {
      const values = parseMatrixNumbers(line.replace(/#.*/, ''));
      return values.length > 0 ? [createCamera(values, { file, line: index + 1 })] : [];
    });

/** The file with other matrices. Its comments stay, since they can hold the pixel size. */
export function formatOmplWithCameras(file: string, cameras: readonly Camera[]): string {
  const comments = readText(file).match(/^#.*/gm) ?? [];
  return [...comments, ...cameras.map(formatBracketedMatrix), ''].join('\n');
}
