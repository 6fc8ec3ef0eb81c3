// Text reaches the page only as text nodes and through a canvas, never as markup.

export const byId = <T extends HTMLElement = HTMLElement>(id: string): T => document.getElementById(id) as T;

export function element(tag: string, ...children: (Node | string)[]): HTMLElement {
  const made = document.createElement(tag);
  made.append(...children);
  return made;
}

/** Gives an element one of the style sheet's colours. */
export function withSwatch(target: HTMLElement, colour: string): HTMLElement {
  target.style.setProperty("--swatch", `var(--${colour})`);
  return target;
}

export const FONT = "11.5px system-ui, sans-serif";

/** A cleared canvas that is drawn on in CSS pixels, with the style sheet's colours by name. */
export class Surface {
  readonly context: CanvasRenderingContext2D;
  readonly width: number;
  private readonly colours = new Map<string, string>();

  constructor(
    canvas: HTMLCanvasElement,
    readonly height: number,
  ) {
    canvas.style.height = `${height}px`;
    this.width = canvas.clientWidth;
    // Browsers refuse a canvas much over 16,000 pixels a side.
    const scale = Math.min(devicePixelRatio, 16_000 / height);
    [canvas.width, canvas.height] = [Math.round(this.width * scale), Math.round(height * scale)];
    this.context = canvas.getContext("2d") as CanvasRenderingContext2D;
    this.context.scale(scale, scale);
    this.context.font = FONT;
    this.context.textBaseline = "middle";
  }

  /** Sets the colour, and gives the context to draw with. */
  ink(name: string, alpha: number = 1): CanvasRenderingContext2D {
    const colour = this.colours.get(name) ?? getComputedStyle(document.body).getPropertyValue(`--${name}`);
    this.colours.set(name, colour);
    return Object.assign(this.context, { fillStyle: colour, strokeStyle: colour, globalAlpha: alpha });
  }

  box(colour: string, { x, y, width, height }: Box, radius: number = 0, alpha: number = 1): void {
    const context = this.ink(colour, alpha);
    context.beginPath();
    context.roundRect(x, y, width, height, radius);
    context.fill();
  }

  line(colour: string, [x1, y1]: Point, [x2, y2]: Point, thickness: number = 1, alpha: number = 1): void {
    const context = this.ink(colour, alpha);
    context.lineWidth = thickness;
    context.beginPath();
    context.moveTo(x1, y1);
    context.lineTo(x2, y2);
    context.stroke();
  }

  textWidth(text: string): number {
    return this.context.measureText(text).width;
  }
}

export type Point = [x: number, y: number];

export interface Box {
  x: number;
  y: number;
  width: number;
  height: number;
}
