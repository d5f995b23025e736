<script setup lang="ts">
import { getPlaneAngles, getPlaneOffsetMm, type Plane } from '@shared/geometry/plane';
import type { Method } from '@shared/results/plane-result';
import { formatDecimal } from '../../controls/number-text';
import { formatLength } from '../../state/subject';
import type { MethodPlane } from './methods';

defineProps<{ planes: readonly MethodPlane[]; shown?: Method }>();

function formatPlaneColumns(plane: Plane): string[] {
  const { yaw, roll } = getPlaneAngles(plane);
  return [
    `${formatDecimal(yaw)}°`,
    `${formatDecimal(roll)}°`,
    formatLength(getPlaneOffsetMm(plane)),
  ];
}
</script>

<template>
  <table class="data-table numeric">
    <thead>
      <tr>
        <th>Method</th>
        <th>Yaw</th>
        <th>Roll</th>
        <th title="Offset in millimetres">Offset</th>
      </tr>
    </thead>
    <tbody>
      <tr
        v-for="{ method, label, colour, plane } in planes"
        :key="method"
        :aria-selected="method === shown"
      >
        <td :style="{ color: colour }">{{ label }}</td>
        <td v-for="(figure, index) in formatPlaneColumns(plane)" :key="index">{{ figure }}</td>
      </tr>
    </tbody>
  </table>
</template>

<style scoped>
td {
  white-space: nowrap;
}
:is(th, td):not(:first-child) {
  text-align: right;
}
</style>
