import { computeRange, computeTicks, type Range } from '../src-renderer/plots/ticks';
import type { Plot } from './section';

const WIDTH = 640;
const HEIGHT = 300;
const LEFT = 64;
const RIGHT = 460;
const TOP = 16;
const BOTTOM = 252;
const COLOURS = ['#0072b2', '#d55e00', '#009e73', '#cc79a7', '#e69f00', '#555555'];

const escapeXml = (text: string): string => text.replaceAll('&', '&amp;').replaceAll('<', '&lt;');

const createScale =
  ([low, high]: Range, from: number, to: number) =>
  (value: number): number =>
    Math.round(10 * (from + ((value - low) / (high - low)) * (to - from))) / 10;

/** A line plot for the manual, on white so that it reads in any theme. */
export function renderPlotSvg({ xLabel, yLabel, lines }: Plot): string {
  const points = lines.flatMap((line) => line.points);
  const [xs, ys] = [0, 1].map((axis) => computeRange([points.map((point) => point[axis])], 0.04));
  const x = createScale(xs, LEFT, RIGHT);
  const y = createScale(ys, BOTTOM, TOP);
  const text = (left: number, top: number, content: string | number, style = ''): string =>
    `<text x="${left}" y="${top}" ${style}>${escapeXml(String(content))}</text>`;
  const centred = 'text-anchor="middle"';
  const rightAligned = 'text-anchor="end"';
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${HEIGHT}" font-family="sans-serif" font-size="12">`,
    '<rect width="100%" height="100%" fill="#fff"/>',
    ...computeTicks(xs, 7).map((tick) => text(x(tick), BOTTOM + 18, tick, centred)),
    ...computeTicks(ys, 5).flatMap((tick) => [
      `<path d="M${LEFT} ${y(tick)}H${RIGHT}" stroke="#ddd"/>`,
      text(LEFT - 8, y(tick) + 4, tick, rightAligned),
    ]),
    text((LEFT + RIGHT) / 2, HEIGHT - 10, xLabel, centred),
    text(-(TOP + BOTTOM) / 2, 16, yLabel, `${centred} transform="rotate(-90)"`),
    ...lines.flatMap((line, index) => {
      const colour = COLOURS[index % COLOURS.length];
      const path = line.points.map(([a, b]) => `${x(a)},${y(b)}`).join(' ');
      return [
        `<polyline points="${path}" fill="none" stroke="${colour}" stroke-width="2"/>`,
        text(RIGHT + 16, TOP + 14 + 20 * index, `— ${line.name}`, `fill="${colour}"`),
      ];
    }),
    '</svg>\n',
  ].join('\n');
}
