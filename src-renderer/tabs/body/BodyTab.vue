<script setup lang="ts">
import { computed, ref } from 'vue';
import PanelSection from '../../controls/PanelSection.vue';
import SegmentedControl from '../../controls/SegmentedControl.vue';
import { CT_WINDOWS, getGreyWindow } from '../../slice/grey-window';
import { useStudy } from '../../state/workspace';
import AveragePage from './AveragePage.vue';
import MirrorPage from './MirrorPage.vue';
import { usePicker } from './picker';
import PickPage from './PickPage.vue';
import SectionsPage from './SectionsPage.vue';

const PAGES = { pick: PickPage, sections: SectionsPage, mirror: MirrorPage, average: AveragePage };

const study = useStudy();
const picker = usePicker(study.scan.id, 'organ');
const page = ref<keyof typeof PAGES>('pick');
const choices = computed(() => [
  { value: 'pick', label: 'Pick' } as const,
  { value: 'sections', label: 'Sections', disabled: !picker.found } as const,
  { value: 'mirror', label: 'Mirror', disabled: !picker.found } as const,
  { value: 'average', label: 'Average' } as const,
]);

// A separate identity gives this tab a bone window without changing the other tabs' window.
const identity = {};
const volume = computed(() => ({ ...study.volume, identity }));
if (study.scan.hounsfield) Object.assign(getGreyWindow(volume.value), CT_WINDOWS.Bone);
</script>

<template>
  <KeepAlive>
    <component :is="PAGES[page]" :picker v-bind="page === 'average' ? {} : { volume }">
      <PanelSection>
        <SegmentedControl v-model="page" label="Show" :options="choices" />
      </PanelSection>
    </component>
  </KeepAlive>
</template>
