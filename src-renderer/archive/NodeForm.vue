<script setup lang="ts">
import { saveNodeCall } from '@shared/api/archive';
import {
  DEFAULT_AE_TITLE,
  DEFAULT_PASSWORD_VARIABLE,
  DEFAULT_TOKEN_VARIABLE,
  type SavedNode,
} from '@shared/archive/archive-node';
import { reactive } from 'vue';
import { request } from '../api/client';
import AppButton from '../controls/AppButton.vue';
import SwitchField from '../controls/SwitchField.vue';
import { useTask } from '../state/tasks';
import { savedNodes } from './archive-state';
import { toNodeFields, hasWebAddress, parseNodeFields } from './node-fields';
import TextField from './TextField.vue';

const { node = undefined } = defineProps<{ node?: SavedNode }>();
const emit = defineEmits<{ done: [] }>();

const fields = reactive(toNodeFields(node));
const saving = useTask();

async function save(): Promise<void> {
  const saved = await saving.run('Saving the archive', async (options) =>
    request(saveNodeCall, { node: parseNodeFields(fields), replaces: node?.name }, options),
  );
  if (!saved) return;
  savedNodes.value = saved;
  emit('done');
}
</script>

<template>
  <form @submit.prevent="save">
    <TextField v-model="fields.name" label="Name" placeholder="Main archive" />
    <TextField
      v-model="fields.address"
      class="wide"
      label="Address"
      placeholder="AET@HOST:PORT, or https://HOST/dicom-web"
    />
    <template v-if="hasWebAddress(fields)">
      <TextField
        v-model="fields.tokenVariable"
        label="Token’s variable"
        :placeholder="`Such as ${DEFAULT_TOKEN_VARIABLE}`"
      />
      <TextField v-model="fields.tokenFile" class="wide" label="Or the token’s file" />
      <TextField v-model="fields.user" label="Or a user name" />
      <TextField
        v-model="fields.passwordVariable"
        label="Password’s variable"
        :placeholder="DEFAULT_PASSWORD_VARIABLE"
      />
      <TextField v-model="fields.proxy" label="Proxy" placeholder="From HTTPS_PROXY" />
      <p class="hint whole">
        Name the environment variable or file that contains the token or password. The secret is
        sent only to this archive, and is never stored.
      </p>
    </template>
    <template v-else>
      <TextField
        v-model="fields.ownAet"
        label="Midplane’s own title"
        :placeholder="DEFAULT_AE_TITLE"
      />
      <TextField v-model="fields.movePort" label="Port for C-MOVE" placeholder="None: use C-GET" />
      <TextField v-model="fields.moveHost" label="Address for C-MOVE" placeholder="Automatic" />
      <TextField
        v-model="fields.moveAllow"
        label="Other senders for C-MOVE"
        placeholder="Such as 10.1.2.0/24"
      />
    </template>
    <TextField v-model="fields.timeout" label="Seconds to wait for an answer" placeholder="60" />
    <SwitchField
      v-model="fields.tls"
      :label="hasWebAddress(fields) ? 'Own certificates' : 'Use TLS'"
    />
    <template v-if="fields.tls">
      <TextField v-model="fields.caFile" class="first" label="Authority (PEM file’s path)" />
      <TextField v-model="fields.certFile" label="Client certificate" />
      <TextField v-model="fields.keyFile" label="Client key" />
    </template>
    <div class="row whole">
      <p class="grow" role="alert">{{ saving.error }}</p>
      <AppButton @click="emit('done')">Cancel</AppButton>
      <AppButton kind="primary" type="submit" :disabled="saving.busy">Save</AppButton>
    </div>
  </form>
</template>

<style scoped>
form {
  display: grid;
  grid-template-columns: repeat(3, minmax(0, 1fr));
  align-items: end;
  gap: 0.7rem;
  padding: 0.9rem;
  border: 1px solid var(--line-strong);
  border-radius: var(--radius);
}
.wide {
  grid-column: span 2;
}
.first {
  grid-column: 1;
}
.whole {
  grid-column: 1 / -1;
}
.field {
  justify-content: flex-start;
}
[role='alert'] {
  color: var(--failed);
}
</style>
