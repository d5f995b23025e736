// The elements that both pages of the printed report use.
import type { Diagnostic } from '@shared/diagnostics/diagnostic';
import { html } from 'hono/html';

export interface PagePicture {
  readonly caption: string;
  readonly png: Uint8Array;
}

export type Markup = ReturnType<typeof html>;
export type DiagnosticFormatter = (diagnostics: readonly Diagnostic[]) => string[];

export const renderSection = (title: string, content: Markup): Markup =>
  html`<section>
    <h2>${title}</h2>
    ${content}
  </section>`;

export const renderList = (items: readonly string[]): Markup =>
  html`<ul>
    ${items.map((item) => html`<li>${item}</li>`)}
  </ul>`;

export const renderPicture = ({ caption, png }: PagePicture): Markup =>
  html`<figure>
    <img alt="${caption}" src="data:image/png;base64,${Buffer.from(png).toString('base64')}" />
    <figcaption>${caption}</figcaption>
  </figure>`;
