import { z } from 'zod';

const lengthUnit = z.enum(['mm', 'um']);

const controlPoint = z.object({
  label: z.coerce.string().default(''),
  description: z.string().default(''),
  position: z
    .union([z.tuple([z.number(), z.number(), z.number()]), z.literal('')], 'must be three numbers')
    .optional(),
  positionStatus: z.string().default('defined'),
});

const markup = z.object({
  type: z.string().optional(),
  name: z.string().optional(),
  // LPS is the format's default.
  coordinateSystem: z
    .string()
    .toUpperCase()
    .pipe(z.enum(['LPS', 'RAS']))
    .default('LPS'),
  coordinateUnits: z
    .union([lengthUnit, z.tuple([lengthUnit], z.string()).transform(([code]) => code)])
    .default('mm'),
  controlPoints: z.array(controlPoint).default([]),
});

/** The part of 3D Slicer's `.mrk.json` that Midplane reads. */
export const markupsSchema = z.object({ markups: z.array(markup) });
