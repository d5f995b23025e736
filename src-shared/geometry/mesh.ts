/** A triangle mesh, in the world coordinates of its source volume. */
export interface Mesh {
  /** x, y and z of each vertex. */
  readonly positions: Float32Array;
  /** Three vertex indices for each triangle, anticlockwise as seen from outside. */
  readonly triangles: Uint32Array;
}
