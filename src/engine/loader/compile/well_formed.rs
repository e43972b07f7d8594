//! What a rule must satisfy, beyond parsing, to mean what its author meant; and what textbooks leave unsaid in one.

use super::{RuleSetting, implied, schedule};
use crate::base::error::{Error, Result};
use crate::base::snippet::Snippet;
use crate::kernel::rules::{Apart, Item, ItemKind, JudgmentPattern, Pattern, Role, Rule, SideCondition, SlotId, Test};
use crate::kernel::syntax::spelling::normal_name;
use crate::kernel::syntax::{Call, Grammar, SortKind, Vocabulary, keys, lex};
use crate::kernel::term::{Head, SortId, heads};

impl RuleSetting<'_> {
    /// `texts` are those of its items, then its conclusion.
    pub(super) fn make_sense(&self, rule: &mut Rule, texts: &[&Snippet]) -> Result<()> {
        if rule.role != Role::Ordinary {
            return Ok(());
        }
        let judgment = &self.judgments[rule.conclusion.judgment];
        for (at, place) in rule.conclusion.places.iter_mut().enumerate().filter(|it| !judgment.is_given[it.0]) {
            compute_operators(self.grammar, place, judgment.sorts[at]);
        }
        self.keep_contexts_proper(rule);
        let everywhere: Vec<SlotId> = rule.patterns().into_iter().flat_map(|it| it.slots(true)).collect();
        implied::deny_forms(self.grammar, rule.items.iter_mut().filter_map(Item::check_mut).collect(), &everywhere);
        implied::test_given_names(rule, judgment);
        rule.apart = self.binders_to_keep_apart(rule);
        self.require_sorts(rule, texts)?;
        self.require_binders(rule, texts)?;
        rule.misreading = self.misreading(rule);
        implied::add_members(rule, judgment);
        implied::add_chosen_names(rule, self.functions);
        schedule::of_rule(self.grammar, rule, self.judgments);
        implied::mark_contexts(rule, self.judgments);
        implied::mark_exposed_schemes(rule);
        implied::follow_fresh_names(rule, judgment);
        if self.allows_guesses { Ok(()) } else { self.require_determined(rule, texts) }
    }

    fn places<'r>(&self, claim: &'r JudgmentPattern, are_given: bool) -> impl Iterator<Item = &'r Pattern> {
        let modes = &self.judgments[claim.judgment].is_given;
        claim.places.iter().zip(modes).filter(move |it| *it.1 == are_given).map(|it| it.0)
    }

    /// With `e → e'` above `E[e] → E[e']`, the empty context would ask for the goal itself.
    fn keep_contexts_proper(&self, rule: &mut Rule) {
        let own = rule.premises().filter(|it| it.judgment == rule.conclusion.judgment);
        let asked: Vec<Pattern> = own.flat_map(|it| self.places(it, true)).cloned().collect();
        for place in &mut rule.conclusion.places {
            if let Pattern::Call(Call::Plug { is_proper }, _, parts) = place {
                *is_proper = asked.contains(&parts[1]);
            }
        }
    }

    /// A bound name is renamed if a condition says `x ∉ FV(Γ)`, or if it is a type variable that the context has.
    fn binders_to_keep_apart(&self, rule: &Rule) -> Vec<Apart> {
        let given: Vec<&Pattern> = self.places(&rule.conclusion, true).collect();
        let slots: Vec<SlotId> = given.iter().flat_map(|it| it.slots(true)).collect();
        let stands_once = |slot: &SlotId| slots.iter().filter(|it| *it == slot).count() == 1;
        let is_context = |slot: &SlotId| self.grammar.collection_form(rule.slots[usize::from(*slot)].sort).is_some();
        let mut found = Vec::new();
        for (name, scopes) in given.iter().flat_map(|it| it.parts()).flat_map(|it| bindings(self.grammar, it)) {
            let own: Vec<SlotId> = [name].iter().chain(&scopes).flat_map(|it| it.slots(true)).collect();
            let is_type = self.grammar.sort(rule.slots[usize::from(own[0])].sort).is_type;
            let mut avoided: Vec<SlotId> = slots.iter().copied().filter(|it| is_type && is_context(it)).collect();
            for check in rule.conditions() {
                if let SideCondition::Test {
                    test: Test::FreeIn | Test::InDomain | Test::UsedIn,
                    is_negated: true,
                    operands,
                } = check
                    && operands[0] == *name
                {
                    avoided.extend(operands[1..].iter().flat_map(|it| it.slots(true)));
                }
            }
            avoided.retain(|it| stands_once(it) && rule.slots[usize::from(*it)].count.is_none() && !own.contains(it));
            if !avoided.is_empty() && own.iter().all(stands_once) && !rule.items.is_empty() {
                found.push(Apart { name: name.clone(), scopes: scopes.into_iter().cloned().collect(), avoided });
            }
        }
        found
    }

    fn require_sorts(&self, rule: &Rule, texts: &[&Snippet]) -> Result<()> {
        for claim in rule.premises().chain([&rule.conclusion]) {
            let judgment = &self.judgments[claim.judgment];
            let Some(at) =
                (0..claim.places.len()).find(|&at| !can_be(self.grammar, &claim.places[at], judgment.sorts[at]))
            else {
                continue;
            };
            let (place, which) = match std::ptr::eq(claim, &rule.conclusion) {
                true => (texts[texts.len() - 1], "the conclusion"),
                false => (&rule.label, "a premise"),
            };
            let sort = self.grammar.sort(judgment.sorts[at]);
            let error = place.error(format!(
                "`{}` in `{}` is {}, and what {which} of {} has there never is",
                judgment.metavariables[at],
                judgment.form,
                self.grammar.a(judgment.sorts[at]),
                rule.name
            ));
            return Err(
                error.with_hint(format!("mend the rule, or add that form to the alternatives of `{}`", sort.name))
            );
        }
        Ok(())
    }

    /// Substitution into the body of a form that binds nothing would replace inner parameters too.
    fn require_binders(&self, rule: &Rule, texts: &[&Snippet]) -> Result<()> {
        let parts: Vec<&Pattern> = rule.patterns().into_iter().flat_map(Pattern::parts).collect();
        for part in &parts {
            let Pattern::Call(Call::Substitute, _, operands) = part else { continue };
            let [body @ Pattern::Slot { slot: scope, .. }, name @ Pattern::Slot { slot, .. }, _] = &operands[..] else {
                continue;
            };
            let forms = parts.iter().filter_map(|it| match it {
                Pattern::Node(head, arguments) if arguments.contains(name) && arguments.contains(body) => {
                    Some((*head, *it))
                }
                _ => None,
            });
            let is_phrase = |head| {
                self.grammar
                    .production(head)
                    .is_some_and(|it| matches!(self.grammar.sort(it.sort).kind, SortKind::Phrase))
            };
            let is_bound = |form| bindings(self.grammar, form).iter().any(|it| it.0 == name && it.1.contains(&body));
            if forms.filter(|it| is_phrase(it.0)).any(|it| !is_bound(it.1)) {
                let [name, body] = [slot, scope].map(|&it| &rule.slots[usize::from(it)].name);
                let message = format!(
                    "{} substitutes for `{name}` in `{body}`, but their production does not bind it there",
                    rule.name
                );
                let hint = "add the binder to the production, as in `| let x = e1 in e2    binds x in e2`";
                return Err(self.error_at(name, rule, texts, message).with_hint(hint));
            }
        }
        Ok(())
    }

    /// A type that nothing fixes is any type, but a value that nothing fixes is a slip of the pen.
    fn require_determined(&self, rule: &Rule, texts: &[&Snippet]) -> Result<()> {
        let used: Vec<SlotId> = rule.patterns().into_iter().flat_map(|it| it.slots(true)).collect();
        let needs_value = |slot: &SlotId| {
            let own = &rule.slots[usize::from(*slot)];
            let is_shown = !own.name.is_empty() && !own.name.starts_with('#') && used.contains(slot);
            is_shown && !self.grammar.sort(own.sort).is_type && !rule.slots.iter().any(|it| it.count == Some(*slot))
        };
        let matched = |claim, are_given| self.places(claim, are_given).flat_map(|it| it.slots(false));
        let mut known: Vec<SlotId> = matched(&rule.conclusion, true).collect();
        known.extend(rule.premises().flat_map(|it| matched(it, false)));
        for _ in rule.conditions() {
            for (input, output) in rule.conditions().flat_map(flows) {
                if input.iter().all(|it| known.contains(it) || !needs_value(it)) {
                    known.extend(output.into_iter().filter(|it| !known.contains(it)).collect::<Vec<_>>());
                }
            }
        }
        let mut missing = (0..rule.slots.len() as SlotId).filter(|it| needs_value(it) && !known.contains(it));
        // The one that a condition sets is missing only because of what it is set from.
        let is_set = |slot: &SlotId| rule.conditions().flat_map(flows).any(|it| it.1.contains(slot));
        if let Some(stray) = missing.clone().find(|it| !is_set(it)).or(missing.next()) {
            let name = &rule.slots[usize::from(stray)].name;
            let error =
                self.error_at(name, rule, texts, format!("nothing determines `{name}` in the rule {}", rule.name));
            return Err(error.with_hint("it must stand in a given place of the conclusion or a found place of a premise, or be set by `where`; to have it guessed, add `search depth 8` to the system"));
        }
        let mut known: Vec<SlotId> = matched(&rule.conclusion, true).collect();
        for item in &rule.items {
            let claim = match &item.kind {
                ItemKind::Premise(claim) => claim,
                ItemKind::Condition(condition) => {
                    known.extend(flows(&condition.check).into_iter().flat_map(|it| it.1));
                    continue;
                }
            };
            let mut asked = self.places(claim, true).flat_map(|it| it.slots(true));
            if let Some(early) = asked.find(|it| needs_value(it) && !known.contains(it)) {
                let name = &rule.slots[usize::from(early)].name;
                let error = self.error_at(
                    name,
                    rule,
                    texts,
                    format!("the rule {} needs `{name}` before it has found it", rule.name),
                );
                return Err(error.with_hint(format!(
                    "premises are derived from left to right: put the one that finds `{name}` first"
                )));
            }
            known.extend(matched(claim, false));
        }
        Ok(())
    }

    /// An error at the first occurrence of a metavariable.
    fn error_at(&self, name: &str, rule: &Rule, texts: &[&Snippet], message: String) -> Error {
        let place = texts.iter().find_map(|text| {
            let lexemes = lex(self.grammar, text.text(), Vocabulary::Rules(&[]));
            let mut words = lexemes.iter().map(|it| text.slice(it.start as usize, it.end as usize));
            words.find(|it| normal_name(it.text()).replace('_', "") == name)
        });
        place.as_ref().unwrap_or(&rule.label).error(message)
    }
}

/// Whether some term of the pattern has the sort.
pub(crate) fn can_be(grammar: &Grammar, pattern: &Pattern, sort: SortId) -> bool {
    let signature = &grammar.signature;
    match pattern {
        Pattern::Slot { sort: own, .. } | Pattern::Element { sort: own, .. } => (0..signature.constructors.len()
            as Head)
            .any(|it| signature.may_build(it, *own) && signature.may_build(it, sort)),
        Pattern::Integer(_) => signature.may_build(heads::INTEGER, sort),
        Pattern::Node(heads::SEQUENCE | heads::FIELDS, items) => items.iter().all(|it| can_be(grammar, it, sort)),
        Pattern::Node(head, parts) => {
            let constructor = signature.constructor(*head);
            let fits = |needed: &[SortId]| parts.iter().zip(needed).all(|(part, &sort)| can_be(grammar, part, sort));
            constructor.sorts >> sort & 1 == 1
                || constructor.refinements.iter().any(|it| it.1 >> sort & 1 == 1 && fits(&it.0))
        }
        _ => true,
    }
}

/// In `e1 + e2 ⇓ n1 + n2` the second sum cannot be a value as it stands, so it is computed.
fn compute_operators(grammar: &Grammar, pattern: &mut Pattern, sort: SortId) {
    let Pattern::Node(head, operands) = pattern else { return };
    let operator = grammar.production(*head).and_then(|it| match (it.pieces.len(), operands.len()) {
        (3, 2) => Some(it.key_at(1)),
        (2, 1) => Some(it.key_at(0)).filter(|&key| key == keys::MINUS),
        _ => None,
    });
    let Some(call) = operator.and_then(Call::of_operator).filter(|_| !grammar.signature.may_build(*head, sort)) else {
        return;
    };
    let mut computed = operands.clone();
    computed.iter_mut().for_each(|it| compute_operators(grammar, it, sort));
    let is_constant = |it: &Pattern| match it {
        Pattern::Slot { sort: own, .. } => !grammar.signature.may_build(*head, *own),
        other => matches!(other, Pattern::Integer(_) | Pattern::Call(..)),
    };
    if computed.iter().all(is_constant) && (matches!(call, Call::Arithmetic(_)) || grammar.booleans.is_some()) {
        *pattern = Pattern::Call(call, sort, computed);
    }
}

/// Each name that the pattern's own production binds, with the metavariables in its scope.
fn bindings<'p>(grammar: &Grammar, pattern: &'p Pattern) -> Vec<(&'p Pattern, Vec<&'p Pattern>)> {
    let Pattern::Node(head, arguments) = pattern else { return Vec::new() };
    let is_metavariable = |it: &&Pattern| matches!(it, Pattern::Slot { .. } | Pattern::Element { .. });
    let binding = |binder: &crate::kernel::term::Binder| {
        let name = match arguments.get(binder.argument)? {
            Pattern::Each { item, .. } => {
                binder.in_item.map_or(Some(&**item), |at| item.children().get(at).copied())?
            }
            name => name,
        };
        let scopes = arguments.iter().enumerate().filter(|it| binder.scopes >> it.0 & 1 == 1);
        // A name that is bound in every item of a sequence is not renamed item by item.
        let parts: Vec<&Pattern> = scopes.flat_map(|it| it.1.parts()).collect();
        let is_plain = is_metavariable(&name) && !parts.iter().any(|it| matches!(it, Pattern::Each { .. }));
        is_plain.then(|| (name, parts.into_iter().filter(is_metavariable).collect()))
    };
    grammar.signature.constructor(*head).binders.iter().filter_map(binding).collect()
}

/// The ways in which a condition can give values: the metavariables that it needs, and those that it then sets.
fn flows(check: &SideCondition) -> Vec<(Vec<SlotId>, Vec<SlotId>)> {
    let flow = |from: &[&Pattern], to: &[&Pattern]| {
        (from.iter().flat_map(|it| it.slots(true)).collect(), to.iter().flat_map(|it| it.slots(false)).collect())
    };
    let all = check.patterns();
    match check {
        SideCondition::Equal(left, right) => vec![flow(&[left], &[right]), flow(&[right], &[left])],
        SideCondition::Unlike(term, pattern) | SideCondition::Instance { scheme: term, instance: pattern, .. } => {
            vec![flow(&[term], &[pattern])]
        }
        SideCondition::Generalise { .. }
        | SideCondition::Test { test: Test::Member, is_negated: false, .. }
        | SideCondition::Test { test: Test::InDomain, is_negated: true, .. } => vec![flow(&all[1..], &all[..1])],
        SideCondition::Fresh(_) | SideCondition::Test { test: Test::Builtin(_), .. } => vec![flow(&[], &all)],
        SideCondition::Within { index, .. } => vec![(Vec::new(), vec![*index])],
        SideCondition::Test { .. } | SideCondition::Emit(_) => Vec::new(),
    }
}
