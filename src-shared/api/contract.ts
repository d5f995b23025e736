import { z } from 'zod';

// The window's content security policy forbids the code generation that zod would otherwise try.
z.config({ jitless: true });

/** An API call. Its input is validated at run time, and its output is only type-checked. */
export interface Call<Input extends z.ZodType = z.ZodType, Output = unknown> {
  readonly name: string;
  readonly input: Input;
  /** Never set. It only carries the output type. */
  readonly output?: Output;
}

export type CallInput<C extends Call> = z.input<C['input']>;
export type CallOutput<C extends Call> = C extends Call<z.ZodType, infer Output> ? Output : never;

/**
 * `call('brain.find', { scan: grantId }).returning<BrainResult>()`. Inputs and outputs are plain
 * data with typed arrays anywhere inside. A name's first word is its route file's name.
 */
export const defineCall = <Fields extends z.ZodRawShape>(
  name: `${string}.${string}`,
  fields: Fields,
): { returning<Output = void>(): Call<z.ZodObject<Fields>, Output> } => ({
  returning: () => ({ name, input: z.object(fields) }),
});

/**
 * Permission to use the paths that the user selected. The window can hold a grant but cannot create
 * one.
 */
export interface Grant {
  readonly id: string;
  /** The base name of the file or directory. */
  readonly name: string;
}

/** A `Grant`'s id. An opened scan's id is one too. */
export const grantIdSchema = z.string().min(1).max(262_144);
