import { deduplicateDiagnostics, withSeverity, type Diagnostic } from './diagnostic';

export type Verdict = 'ok' | 'review' | 'failed';

export interface Quality {
  readonly verdict: Verdict;
  /** Why the verdict was given, the most important first. */
  readonly reasons: readonly Diagnostic[];
}

/** The result of one verdict rule: `condition && diagnostic`. */
export type RuleResult = Diagnostic | false | undefined;

/** The reasons of a verdict that is not `ok`. */
export const getReviewReasons = ({ verdict, reasons }: Quality): readonly Diagnostic[] =>
  verdict === 'ok' ? [] : reasons;

/**
 * A rule result of severity `error` gives `failed`, and any other gives `review`. If no rule
 * applies, the verdict is `ok` with `reasonsIfOk`.
 */
export function createQuality(
  ruleResults: readonly RuleResult[],
  reasonsIfOk: readonly Diagnostic[],
): Quality {
  const reasons = ruleResults.filter((result) => !!result);
  if (reasons.length === 0) return { verdict: 'ok', reasons: reasonsIfOk };
  const errors = reasons.filter(({ severity }) => severity === 'error');
  if (errors.length > 0) return { verdict: 'failed', reasons: errors };
  return { verdict: 'review', reasons: reasons.map((reason) => withSeverity(reason, 'review')) };
}

/** The same quality, lowered to `review` if any rule applies. */
export function withReviewReasons<Q extends Quality>(
  quality: Q,
  ruleResults: readonly RuleResult[],
): Q {
  const added = ruleResults.flatMap((result) => (result ? [withSeverity(result, 'review')] : []));
  if (added.length === 0 || quality.verdict === 'failed') return quality;
  const reasons = deduplicateDiagnostics([...added, ...getReviewReasons(quality)]);
  return { ...quality, verdict: 'review', reasons };
}
