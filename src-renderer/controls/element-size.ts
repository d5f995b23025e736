import { onBeforeUnmount, onMounted, reactive, type Ref } from 'vue';

export interface Size {
  readonly width: number;
  readonly height: number;
}

/** An element's size in CSS pixels: zero until it is laid out, and while it is hidden. */
export function useElementSize(element: Readonly<Ref<Element | null>>): Size {
  const size = reactive({ width: 0, height: 0 });
  const observer = new ResizeObserver(([{ contentRect }]) => {
    size.width = contentRect.width;
    size.height = contentRect.height;
  });
  onMounted(() => element.value && observer.observe(element.value));
  onBeforeUnmount(() => observer.disconnect());
  return size;
}

// Measuring forces a layout, which is too slow to repeat on each move of a drag.
let measuredRemPx: number | undefined;
window.addEventListener('resize', () => (measuredRemPx = undefined));

/** The size of 1 rem, by which drawings keep in step with the text around them. */
export const getRemPx = (): number =>
  (measuredRemPx ??= parseFloat(getComputedStyle(document.documentElement).fontSize));
