import type { Diagnostics } from '../diagnostic';
import { itemsOf, type Node } from '../document/node';
import type { Guard } from '../expr';
import type { AdmissionRule, PolicyRule } from '../program';
import { takeAssignments } from './assignments';
import { Fields } from './fields';
import { takePolicyBackoff } from './retry';

/** A task's `spec.policy`. */
export function lowerPolicy(policy: Fields, diagnostics: Diagnostics): PolicyRule[] {
  return lowerRules(policy, diagnostics, (when, then) => ({
    at: then.at,
    when,
    assignments: takeAssignments(then, 'bare', diagnostics),
    action: takeAction(then),
  }));
}

/** A step's `spec.policy.admit`. */
export function lowerAdmission(admit: Fields, diagnostics: Diagnostics): AdmissionRule[] {
  admit.ignore('mode');
  return lowerRules(admit, diagnostics, (when, then) => ({ when, allow: then.boolean('allow', true) }));
}

function lowerRules<T>(
  parent: Fields,
  diagnostics: Diagnostics,
  lower: (when: Guard | undefined, then: Fields) => T,
): T[] {
  const rules = itemsOf(parent.take('rules')).map((node) => {
    const { when, then } = splitRule(node, diagnostics);
    const rule = lower(when, then);
    then.finish('a rule');
    return rule;
  });
  parent.finish();
  return rules;
}

/** Reads `{when, then}`, `{else: {then}}`, `{else: {do}}` and `{else: null, then}` alike. */
function splitRule(node: Node, diagnostics: Diagnostics): { when?: Guard; then: Fields } {
  const rule = Fields.of(node, 'a rule', diagnostics);
  // Without this, a misspelt `when` would make the rule hold always.
  if (!rule.has('else')) rule.require(['when', 'expr'], { what: '"when" or "else"', others: ['then'] });
  const when = rule.guard('when', 'expr');
  rule.absorb(rule.nested('else'));
  rule.absorb(rule.nested('then'));
  return { when, then: rule };
}

function takeAction(then: Fields): PolicyRule['action'] {
  const verb = then.choice(['do'], ['continue', 'retry', 'jump', 'break', 'fail']) ?? 'continue';
  switch (verb) {
    case 'retry':
      return { do: verb, backoff: takePolicyBackoff(then) };
    case 'jump':
      return { do: verb, to: then.requiredText('to') ?? '' };
    case 'fail':
      return { do: verb, message: then.expr('message') };
    default:
      return { do: verb };
  }
}
