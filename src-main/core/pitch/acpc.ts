import { createDiagnostic, type Diagnostic } from '@shared/diagnostics/diagnostic';
import { computeAcpcPitchDeg, type Commissures } from '@shared/results/commissures';
import { transformPoint, invertAffine } from '@shared/geometry/affine';
import type { Plane } from '@shared/geometry/plane';
import type { Progress } from '@shared/progress';
import { TEMPLATE_AC, TEMPLATE_PC } from '../commissures/template';
import { checkTemplateSize } from '../plane/subject-size';
import type { WorldTransform } from '../registration/matcher';
import { registerToTemplate, type Template } from '../registration/template';
import type { Volume } from '../volume/volume';

export { TEMPLATE_AC, TEMPLATE_PC };

/** With a smaller fraction of the brain in the scan, the registration is poorly constrained. */
const MIN_COVERAGE = 0.5;
const MAX_DISAGREEMENT_DEG = 5;

export interface CommissureEstimate {
  /** Absent if the template could not be registered. */
  readonly commissures?: Commissures;
  /** Why the estimate needs review, or why there is none. */
  readonly reviewReasons: readonly Diagnostic[];
}

function mapTemplateCommissures(templateFromWorld: WorldTransform): Commissures {
  const worldFromTemplate = invertAffine(templateFromWorld);
  return {
    ac: transformPoint(worldFromTemplate, TEMPLATE_AC),
    pc: transformPoint(worldFromTemplate, TEMPLATE_PC),
  };
}

/** Registers the template to the head, and maps its commissures into the scan. */
export function estimateCommissures(
  volume: Volume,
  plane: Plane,
  template: Template,
  progress?: Progress,
): CommissureEstimate {
  const sizeDiagnostic = checkTemplateSize(volume);
  if (sizeDiagnostic) return { reviewReasons: [sizeDiagnostic] };
  const fit = registerToTemplate(volume, template, { plane, progress });
  if (!fit.looksLikeHead) {
    return { reviewReasons: [createDiagnostic('pitch.template-mismatch')] };
  }
  const commissures = mapTemplateCommissures(fit.templateFromWorld);
  const skullCommissures = mapTemplateCommissures(fit.templateFromWorldByHead);
  const disagreementDeg = Math.abs(
    computeAcpcPitchDeg(plane, commissures) - computeAcpcPitchDeg(plane, skullCommissures),
  );
  const reviewReasons: Diagnostic[] = [];
  if (fit.coverage < MIN_COVERAGE) {
    reviewReasons.push(
      createDiagnostic('pitch.low-coverage', { coverage: fit.coverage, minCoverage: MIN_COVERAGE }),
    );
  }
  if (disagreementDeg > MAX_DISAGREEMENT_DEG) {
    reviewReasons.push(
      createDiagnostic('pitch.registrations-disagree', {
        angleDeg: disagreementDeg,
        maxAngleDeg: MAX_DISAGREEMENT_DEG,
      }),
    );
  }
  return { commissures, reviewReasons };
}
