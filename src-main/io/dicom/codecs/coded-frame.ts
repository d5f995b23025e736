/** One compressed frame, and the size that its header gives it. */
export interface CodedFrame {
  readonly syntax: string;
  readonly bytes: Uint8Array;
  readonly columns: number;
  readonly rows: number;
  readonly bytesPerPixel: number;
  readonly oneBit: boolean;
}
