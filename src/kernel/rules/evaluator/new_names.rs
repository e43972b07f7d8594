//! Choosing names: fresh ones, ones outside a store, and other names for bound ones.

use rustc_hash::FxHashMap;

use super::Evaluator;
use super::calls::Blocked;
use crate::kernel::rules::pattern::{Function, Pattern};
use crate::kernel::rules::rule::Apart;
use crate::kernel::syntax::Call;
use crate::kernel::term::{SortId, Term, Terms, heads};

/// The names that one call of a function chooses.
#[derive(Default)]
pub(super) struct Draws {
    /// The ones to use, when the call is run again to check it.
    given: Option<Vec<Term>>,
    drawn: Vec<Term>,
    /// One that was given is not new where it has to be.
    is_refused: bool,
    /// Every name outside a store that this job has chosen.
    allocated: Vec<Term>,
}

impl Evaluator<'_> {
    pub fn fresh_name(&mut self, sort: SortId) -> Term {
        let Some(class) = self.system.grammar.name_class(sort) else { return Term::HOLE };
        loop {
            let name = self.terms.name(class.head, &class.fresh(self.fresh_count as usize));
            self.fresh_count += 1;
            if !self.reserved.contains(&name) {
                return name;
            }
        }
    }

    /// Keeps fresh names clear of every name in the term.
    pub fn reserve_names(&mut self, term: Term) {
        self.reserved.extend(self.terms.all_names(term));
    }

    /// For `X fresh` and `inst`.
    pub(super) fn draw_fresh(&mut self, sort: SortId) -> Term {
        if self.call_depth == 0 {
            return self.fresh_name(sort);
        }
        let name = self.given_name(sort).unwrap_or_else(|| self.fresh_name(sort));
        self.draws.drawn.push(name);
        self.fresh_in_calls.push(name);
        name
    }

    /// For `l ∉ dom(μ)` where nothing has fixed `l`.
    ///
    /// Names that nothing uses are all alike, so one stands for them all. A name that the goal has is a choice of its own.
    pub(super) fn draw_outside(&mut self, sort: SortId, others: &[Term]) -> Option<Term> {
        let is_in =
            |terms: &mut Terms<'_>, name: Term, these: &[Term]| these.iter().any(|&it| terms.uses_name(name, it));
        let (class, in_rule) = (self.system.grammar.name_class(sort)?, self.call_depth == 0);
        if let Some(name) = self.given_name(sort).filter(|_| !in_rule) {
            self.draws.is_refused |= is_in(&mut self.terms, name, others);
            self.draws.drawn.push(name);
            return Some(name);
        }
        let mut in_use = others.to_vec();
        in_use.extend(self.bindings().iter().filter(|&&it| in_rule && it != Term::NONE));
        let avoids_reserved = in_rule || self.is_checking;
        let name = (0..).find_map(|number| {
            let name = self.terms.name(class.head, &class.fresh(number));
            let is_taken = (avoids_reserved && self.reserved.contains(&name)) || is_in(&mut self.terms, name, &in_use);
            (!self.terms.spend(4) || !is_taken).then_some(name)
        })?;
        if !in_rule {
            self.draws.drawn.push(name);
            return Some(name);
        }
        if !self.draws.allocated.contains(&name) {
            self.draws.allocated.push(name);
        } else if self.frees_names(sort) {
            self.terms.doubt("a name that was freed may be chosen again, or may not");
        }
        let mut options = self.terms.all_names(self.given);
        options.retain(|&it| {
            self.terms.has_sort(it, sort) && others.iter().all(|&map| self.terms.lookup(map, it).is_none())
        });
        options.insert(0, name);
        Some(options[self.picks.among(options.len())])
    }

    /// Calls a function that may choose names. `chosen` is their sequence, or an unknown that becomes it.
    pub(super) fn apply_drawing(
        &mut self,
        function: &Function,
        arguments: &[Term],
        chosen: Term,
    ) -> Result<Option<Term>, Blocked> {
        let is_replay = !self.terms.is_unknown(chosen);
        if self.is_checking {
            arguments.iter().for_each(|&argument| self.reserve_names(argument));
        }
        let given = is_replay.then(|| self.terms.arguments(chosen).to_vec());
        let outer = std::mem::replace(&mut self.draws, Draws { given, ..Draws::default() });
        let (first_fresh, value) = (self.fresh_in_calls.len(), self.apply(function, arguments));
        let Draws { mut drawn, is_refused, .. } = std::mem::replace(&mut self.draws, outer);
        let Some(mut value) = value?.filter(|_| !is_refused) else { return Ok(None) };
        // A name that the value only binds, as `∀α. α -> α` does, is seen nowhere else, so other steps may take it too.
        let fresh = self.fresh_in_calls.split_off(first_fresh);
        for &name in &fresh {
            let is_repeated = fresh.iter().filter(|&&it| it == name).count() > 1;
            if is_repeated || arguments.iter().chain([&value]).any(|&it| self.terms.uses_name(name, it)) {
                self.fresh_in_calls.push(name);
            }
        }
        if self.is_checking && !is_replay {
            // The written step shows which names its author chose, so they are left open for it.
            let mut renaming = FxHashMap::default();
            for &name in &drawn {
                if self.terms.uses_name(name, value) {
                    renaming.insert(name, self.terms.unknown(self.system.grammar.sort_of_head(self.terms.head(name))));
                }
            }
            for name in drawn.iter_mut().chain(&mut self.fresh_in_calls[first_fresh..]) {
                *name = renaming.get(name).copied().unwrap_or(*name);
            }
            value = self.terms.rename_everywhere(value, &mut renaming);
        }
        let drawn = self.terms.node(heads::SEQUENCE, &drawn);
        Ok(self.terms.unify(chosen, drawn).then_some(value))
    }

    /// The extra argument of such a call is no phrase, so its unknown has no sort.
    pub(super) fn open_chosen_names(&mut self, extra: &[Pattern]) {
        if let Some(at) = extra.first().and_then(|it| self.position(it)).filter(|&at| self.slots[at] == Term::NONE) {
            self.slots[at] = self.terms.unknown(None);
        }
    }

    fn given_name(&self, sort: SortId) -> Option<Term> {
        let name = self.draws.given.as_ref()?.get(self.draws.drawn.len());
        name.copied().filter(|&it| self.terms.has_sort(it, sort))
    }

    /// Whether a rule takes an entry with such a key out of a store.
    fn frees_names(&self, sort: SortId) -> bool {
        let is_key = |key: &Pattern| matches!(key.parts().into_iter().find(|it| it.children().is_empty()), Some(Pattern::Slot { sort: own, .. }) if *own == sort);
        let parts = self.system.rules.iter().flat_map(|rule| rule.patterns()).flat_map(Pattern::parts);
        parts.into_iter().any(|part| match part {
            Pattern::Call(Call::Remove, _, operands) => is_key(&operands[1]),
            Pattern::Extend { entry, is_taken_out: true, .. } => is_key(entry),
            _ => false,
        })
    }

    /// Renames a bound name of the conclusion that clashes with its surroundings, as textbooks do in silence.
    pub fn rename_apart(&mut self, apart: &Apart) {
        let count = if let Pattern::Element { count, .. } = apart.name { self.count(count) } else { Some(1) };
        for index in 1..=count.unwrap_or_default() {
            self.index = index;
            self.rename_one_apart(apart);
        }
    }

    fn rename_one_apart(&mut self, apart: &Apart) -> Option<()> {
        let at = self.position(&apart.name)?;
        let name = self.terms.follow(self.slots[at]);
        let clashes = |evaluator: &mut Self, name: Term, others: &[Term]| {
            others.iter().any(|&other| {
                let other = evaluator.terms.resolve(other);
                evaluator.terms.uses_name(name, other)
            })
        };
        let avoided: Vec<Term> = apart.avoided.iter().map(|&slot| self.slot(slot)).collect();
        (self.terms.is_name(name) && clashes(self, name, &avoided)).then_some(())?;
        let in_use: Vec<Term> = self.bindings().iter().copied().filter(|&it| it != Term::NONE).collect();
        let stem = self.terms.spelling(name)?.trim_end_matches(char::is_numeric).to_string();
        let new = (1usize..).find_map(|number| {
            let new = self.terms.name(self.terms.head(name), &format!("{stem}{number}"));
            (!self.terms.spend(8) || !clashes(self, new, &in_use)).then_some(new)
        })?;
        self.slots[at] = new;
        for scope in &apart.scopes {
            let at = self.position(scope)?;
            let scope = self.terms.resolve(self.slots[at]);
            self.slots[at] = self.terms.substitute(scope, name, new);
        }
        Some(())
    }

    /// Where the value of a metavariable is kept.
    fn position(&mut self, metavariable: &Pattern) -> Option<usize> {
        match *metavariable {
            Pattern::Slot { slot, .. } => Some(self.base + usize::from(slot)),
            Pattern::Element { family, count, index, .. } => self.member(family, count, index),
            _ => None,
        }
    }
}
