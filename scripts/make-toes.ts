// Writes the made-up CT of two toes that the Body tab's test and pictures use:
// node scripts/run-typescript.mjs scripts/make-toes.ts OUTPUT
import { writeScan } from '../src-main/io/scans/write-scan';
import { createToesCt } from '../validation/body/phantoms';

void writeScan(process.argv[2], createToesCt());
