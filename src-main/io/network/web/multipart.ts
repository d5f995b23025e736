// Reads multipart/related (RFC 2046 5.1) as a stream, buffering at most one chunk.

/** The body ended before its closing boundary, or has none. */
export class MalformedMultipartError extends Error {}

const MAX_PART_HEADER_BYTES = 2 ** 16;

export const parseMultipartBoundary = (contentType = ''): string | undefined =>
  contentType
    .match(/^\s*multipart\/.*;\s*boundary\s*=\s*(?:"([^"]+)"|([^\s;]+))/is)
    ?.slice(1)
    .join('');

/** Yields each part's content. Unread content is skipped when the next part is requested. */
export async function* readMultipartParts(
  body: AsyncIterable<Buffer>,
  boundary: string,
): AsyncGenerator<AsyncIterable<Buffer>> {
  const source = body[Symbol.asyncIterator]();
  const delimiter = Buffer.from(`\r\n--${boundary}`);
  // The first boundary may start the body, with no line break before it.
  let buffered: Buffer = Buffer.from('\r\n');
  let inPart = true;

  async function readMore(): Promise<void> {
    const next = await source.next();
    if (next.done) throw new MalformedMultipartError();
    buffered = Buffer.concat([buffered, next.value]);
  }

  /** The offset of the next boundary, or else the number of buffered bytes that certainly precede it. */
  function findBoundary(): { end: number; found: boolean } {
    for (
      let offset = buffered.indexOf(delimiter);
      offset >= 0;
      offset = buffered.indexOf(delimiter, offset + 1)
    ) {
      const after = buffered.toString(
        'latin1',
        offset + delimiter.length,
        offset + delimiter.length + 2,
      );
      if (after.length < 2) return { end: offset, found: false };
      if (/^(--|\r\n|[ \t])/.test(after)) return { end: offset, found: true };
    }
    return { end: Math.max(0, buffered.length - delimiter.length), found: false };
  }

  async function* readPartContent(): AsyncGenerator<Buffer> {
    while (inPart) {
      const { end, found } = findBoundary();
      const chunk = buffered.subarray(0, end);
      buffered = buffered.subarray(found ? end + delimiter.length : end);
      inPart = !found;
      if (chunk.length > 0) yield chunk;
      if (!found) await readMore();
    }
  }

  for (;;) {
    for (const rest = readPartContent(); !(await rest.next()).done;);
    if (buffered.toString('latin1', 0, 2) === '--') return;
    while (!buffered.includes('\r\n\r\n')) {
      if (buffered.length > MAX_PART_HEADER_BYTES) throw new MalformedMultipartError();
      await readMore();
    }
    buffered = buffered.subarray(buffered.indexOf('\r\n\r\n') + 4);
    inPart = true;
    yield readPartContent();
  }
}
