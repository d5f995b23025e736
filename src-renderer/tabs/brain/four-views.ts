export const PAPER_VIEWS = ['right', 'left', 'above', 'below'] as const;
export type PaperView = (typeof PAPER_VIEWS)[number];

/** One PNG of the four views, two to a row. */
export async function captureFourViews(
  capture: (view: PaperView) => Promise<Uint8Array<ArrayBuffer>>,
): Promise<Uint8Array> {
  const pictures: ImageBitmap[] = [];
  for (const view of PAPER_VIEWS) {
    pictures.push(await createImageBitmap(new Blob([await capture(view)])));
  }
  const [{ width, height }] = pictures;
  const sheet = new OffscreenCanvas(2 * width, 2 * height);
  const context = sheet.getContext('2d')!;
  pictures.forEach((picture, n) => context.drawImage(picture, (n % 2) * width, (n >> 1) * height));
  return new Uint8Array(await (await sheet.convertToBlob()).arrayBuffer());
}
