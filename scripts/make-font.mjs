// Extracts the outlines and the kerning of Inter for the text in pictures, so that a command does not
// have to decode the font.
import { readFileSync, writeFileSync } from 'node:fs';
import { create } from 'fontkit';
import { resolveFromRoot } from './build/paths.mjs';

const SOURCE = 'node_modules/@fontsource-variable/inter/files/inter-latin-wght-normal.woff2';

const font = create(readFileSync(resolveFromRoot(SOURCE)));
const getGlyph = (character) => font.glyphForCodePoint(character.codePointAt(0));
const characters = font.characterSet
  .map((codePoint) => String.fromCodePoint(codePoint))
  .filter((character) => getGlyph(character).id !== 0 && !/[\p{M}\p{C}]/u.test(character));

function describeGlyph({ advanceWidth, path }) {
  const contours = [];
  for (const { command, args } of path.commands) {
    if (command === 'moveTo') contours.push([]);
    if (args.length > 0) contours.at(-1).push(args);
  }
  return { advanceWidth, contours };
}

function measureKerning(first, second) {
  const { glyphs, positions } = font.layout(first + second, { calt: false, ccmp: false });
  return positions[0].xAdvance - glyphs[0].advanceWidth;
}

function describeCharacter(first) {
  const kerning = [...Map.groupBy(characters, (second) => measureKerning(first, second))]
    .filter(([units]) => units !== 0)
    .map(([units, seconds]) => ({ units, before: seconds.join('') }));
  return { ...describeGlyph(getGlyph(first)), kerning };
}

const outlines = {
  unitsPerEm: font.unitsPerEm,
  capHeight: font.capHeight,
  missingGlyph: { ...describeGlyph(font.getGlyph(0)), kerning: [] },
  glyphs: Object.fromEntries(
    characters.map((character) => [character, describeCharacter(character)]),
  ),
};
writeFileSync(resolveFromRoot('src-main/core/picture/inter.json'), `${JSON.stringify(outlines)}\n`);
