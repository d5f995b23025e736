const SVG_STYLES = [
  'fill',
  'fill-opacity',
  'stroke',
  'stroke-width',
  'stroke-opacity',
  'stroke-dasharray',
  'stroke-linecap',
  'stroke-linejoin',
  'paint-order',
  'opacity',
  'display',
  'font-family',
  'font-size',
  'font-weight',
  'text-anchor',
  'dominant-baseline',
];

/** Pictures have at least this many pixels to a CSS pixel, so that they print well. */
const PICTURE_SCALE = 2;

/** Style sheets do not apply to an SVG image, so each element's computed style is inlined. */
async function rasteriseSvg(svg: SVGSVGElement): Promise<HTMLImageElement> {
  const copy = svg.cloneNode(true) as SVGSVGElement;
  const originals = svg.querySelectorAll('*');
  copy.querySelectorAll('*').forEach((element, index) => {
    const style = getComputedStyle(originals[index]);
    for (const name of SVG_STYLES) element.setAttribute(name, style.getPropertyValue(name));
  });
  copy.querySelectorAll('[data-screen-only]').forEach((element) => element.remove());
  const image = new Image();
  const markup = new XMLSerializer().serializeToString(copy);
  image.src = `data:image/svg+xml,${encodeURIComponent(markup)}`;
  await image.decode();
  return image;
}

/** A PNG of the canvases and drawings in `view`, each where it is on the screen. */
export async function capturePng(view: HTMLElement): Promise<Uint8Array<ArrayBuffer>> {
  const frame = view.getBoundingClientRect();
  const scale = Math.max(PICTURE_SCALE, devicePixelRatio);
  const picture = new OffscreenCanvas(frame.width * scale, frame.height * scale);
  const context = picture.getContext('2d')!;
  context.fillRect(0, 0, picture.width, picture.height);
  context.scale(scale, scale);
  for (const part of view.querySelectorAll<HTMLCanvasElement | SVGSVGElement>(
    'canvas, svg:not(.lucide)',
  )) {
    const { left, top, width, height } = part.getBoundingClientRect();
    if (width === 0 || height === 0) continue;
    context.imageSmoothingEnabled = getComputedStyle(part).imageRendering !== 'pixelated';
    const source = part instanceof SVGSVGElement ? await rasteriseSvg(part) : part;
    context.drawImage(source, left - frame.left, top - frame.top, width, height);
  }
  return new Uint8Array(await (await picture.convertToBlob()).arrayBuffer());
}
