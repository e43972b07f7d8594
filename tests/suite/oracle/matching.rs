//! What patterns and side conditions mean: every way to give a rule's metavariables values that fit.

use super::rules::*;
use super::term::Term::{self, Context, Int, Meta, Node};
use super::term::{ARITHMETIC, LOOKUP, SIZE, Sort, atoms, is_context, part_sorts, productions};
use std::collections::BTreeMap;

/// A rule, part of the way to one of its instances. All values are in normal form.
#[derive(Clone, Default)]
pub struct Instance {
    values: BTreeMap<Term, Term>,
    /// Conditions that have yet to be tested.
    pub pending: Vec<Term>,
}

impl Instance {
    fn unknown<'a>(&self, term: &'a Term) -> Option<&'a Term> {
        match term {
            Meta(..) => (!self.values.contains_key(term)).then_some(term),
            _ => term.parts().iter().find_map(|it| self.unknown(it)),
        }
    }

    /// `None` if a lookup, a division or a function has no result.
    pub fn value(&self, term: &Term) -> Option<Term> {
        let parts: Vec<Term> = term.parts().iter().map(|it| self.value(it)).collect::<Option<_>>()?;
        match (term, &parts[..]) {
            (Meta(..), _) => Some(self.values[term].clone()),
            (Node(LOOKUP, _), [context, name]) => lookup(context, name).cloned(),
            (Node(SIZE, _), [argument]) => size(argument).map(Int),
            (Node(form, _), &[Int(a), Int(b)]) if ARITHMETIC.contains(form) => {
                let results =
                    [a.checked_add(b), a.checked_sub(b), a.checked_mul(b), a.checked_div(b), a.checked_rem(b)];
                results[ARITHMETIC.iter().position(|it| it == form)?].map(Int)
            }
            (Node(form, _), _) => Some(Node(form, parts)),
            (Context(sort, _), _) => {
                let entries = |part: Term| if let Context(_, entries) = part { entries } else { vec![part] };
                Some(Context(*sort, parts.into_iter().flat_map(entries).collect()).normal())
            }
            _ => Some(term.clone()),
        }
    }

    /// The term with its metavariables filled in and nothing computed, if they all have values.
    pub fn filled(&self, term: &Term) -> Option<Term> {
        self.unknown(term).is_none().then(|| term.replace(&mut |it| self.values.get(it).cloned()))
    }

    /// A part that is computed cannot be matched, so it is compared later.
    pub fn fit(mut self, pattern: &Term, value: &Term) -> Option<Instance> {
        match (pattern, value) {
            (Meta(sort, _), _) => {
                let known = self.values.entry(pattern.clone()).or_insert_with(|| value.clone());
                (known == value && value.has_sort(*sort)).then_some(self)
            }
            _ if is_computed(pattern) => {
                self.pending.push(Node(EQUAL, vec![value.clone(), pattern.clone()]));
                Some(self)
            }
            (Node(form, patterns), Node(other, values)) if form == other => {
                patterns.iter().zip(values).try_fold(self, |instance, (pattern, value)| instance.fit(pattern, value))
            }
            _ => (pattern == value).then_some(self),
        }
    }

    /// Fits a conclusion to the first places of a judgment. In given places it takes contexts apart.
    pub fn of_conclusion(conclusion: &Term, places: &[Term]) -> Vec<Instance> {
        let given = given_places(form_of(conclusion));
        let mut instances = vec![Instance::default()];
        for (position, (pattern, value)) in conclusion.parts().iter().zip(places).enumerate() {
            let fit = |instance: Instance| match pattern {
                Context(sort, items) if position < given => instance.share_out(*sort, items, value.parts()),
                _ => instance.fit(pattern, value).into_iter().collect(),
            };
            instances = instances.into_iter().flat_map(fit).collect();
        }
        instances
    }

    /// Gives each entry to exactly one item of the pattern, in every way.
    fn share_out(self, sort: Sort, items: &[Term], entries: &[Term]) -> Vec<Instance> {
        let Some((item, items)) = items.split_first() else {
            return if entries.is_empty() { vec![self] } else { vec![] };
        };
        let mut instances = vec![];
        for subset in 0..1_usize << entries.len() {
            let side = |bit| (0..entries.len()).filter(move |at| subset >> at & 1 == bit).map(|at| entries[at].clone());
            let share = match item {
                Meta(own, _) if is_context(*own) => Context(sort, side(1).collect()),
                _ if subset.count_ones() == 1 => side(1).next().unwrap(),
                _ => continue,
            };
            if let Some(instance) = self.clone().fit(item, &share) {
                instances.extend(instance.share_out(sort, items, &side(0).collect::<Vec<_>>()));
            }
        }
        instances
    }

    /// Tries small terms, and those in `nearby`, for each metavariable of `term` that has no value.
    pub fn guess(self, term: &Term, nearby: &[Term]) -> Vec<Instance> {
        let Some(meta @ &Meta(sort, _)) = self.unknown(term) else { return vec![self] };
        let mut candidates = atoms(sort);
        let first = candidates[0].clone();
        candidates.extend(productions(sort).iter().map(|form| Node(form, vec![first.clone(); part_sorts(form).len()])));
        candidates.extend((sort == 'x').then(|| Term::Name('x', "unused".into())));
        candidates.extend(nearby.iter().flat_map(Term::subterms).filter(|it| it.has_sort(sort)).cloned());
        candidates.sort();
        candidates.dedup();
        candidates.iter().filter_map(|it| self.clone().fit(meta, it)).flat_map(|it| it.guess(term, nearby)).collect()
    }

    /// Tests all pending conditions, and guesses only when none is ready.
    pub fn settle(mut self, nearby: &[Term]) -> Vec<Instance> {
        let next = match self.pending.iter().position(|it| inputs(it).iter().all(|it| self.unknown(it).is_none())) {
            Some(ready) => {
                let condition = self.pending.remove(ready);
                self.test(&condition).unwrap_or_default()
            }
            None if self.pending.is_empty() => return vec![self],
            None => {
                let inputs = Node("", inputs(&self.pending[0]).to_vec());
                self.guess(&inputs, nearby)
            }
        };
        next.into_iter().flat_map(|it| it.settle(nearby)).collect()
    }

    fn test(self, condition: &Term) -> Option<Vec<Instance>> {
        let [left, right] = condition.parts() else { panic!("{condition} has not two sides") };
        let values: Vec<Term> = inputs(condition).iter().map(|it| self.value(it)).collect::<Option<_>>()?;
        let holds = match (form_of(condition), &values[..]) {
            (EQUAL, [value]) => return Some(vec![self.fit(right, value)?]),
            (MEMBER | BINDS, [context]) => {
                return Some(context.parts().iter().filter_map(|entry| self.clone().fit(left, entry)).collect());
            }
            (IS, [value]) => self.clone().fit(right, value).is_some(),
            (IS_NOT, [value]) => self.clone().fit(right, value).is_none(),
            (EQUAL, [a, b]) => a == b,
            (UNEQUAL, [a, b]) => a != b,
            (LESS, [a, b]) => a < b,
            (AT_LEAST, [a, b]) => a >= b,
            (NOT_MEMBER, [entry, context]) => !context.parts().contains(entry),
            (IN_DOMAIN, [name, context]) => lookup(context, name).is_some(),
            (NOT_IN_DOMAIN, [name, context]) => lookup(context, name).is_none(),
            _ => panic!("{condition} is no condition"),
        };
        holds.then(|| vec![self])
    }
}

/// The sides that must be known before a condition is tested. The other is a pattern.
fn inputs(condition: &Term) -> &[Term] {
    let sides = condition.parts();
    match form_of(condition) {
        EQUAL if is_computed(&sides[1]) => sides,
        EQUAL | IS | IS_NOT => &sides[..1],
        MEMBER | BINDS => &sides[1..],
        _ => sides,
    }
}

fn is_computed(term: &Term) -> bool {
    matches!(term, Context(..) | Node(LOOKUP | SIZE, _)) || matches!(term, Node(form, _) if ARITHMETIC.contains(form))
}

fn lookup<'a>(context: &'a Term, name: &Term) -> Option<&'a Term> {
    context.parts().iter().find(|entry| entry.parts()[0] == *name).map(|entry| &entry.parts()[1])
}

/// The function that the shared syntax declares.
fn size(term: &Term) -> Option<i128> {
    match (term, term.parts()) {
        (Node("pair($e, $e)", _), [left, right]) => size(left)?.checked_add(size(right)?),
        (Node("box($e)", _), [inner]) => size(inner)?.checked_add(1),
        (&Int(number), _) if number > 0 => Some(number),
        _ => term.has_sort('v').then_some(0),
    }
}
