//! Side conditions, as the search meets them. Where one leaves a choice, it makes the most general.

use rustc_hash::FxHashSet;

use super::calls::Blocked;
use super::matching::Mode;
use super::{DelayKind, Evaluator, Operation};
use crate::base::limits::Limit;
use crate::kernel::rules::pattern::{Pattern, Quantifier, SideCondition, Test};
use crate::kernel::term::{SortId, Term};

impl Evaluator<'_> {
    /// Whether the condition holds, or may yet. It gives values to the metavariables that it determines.
    pub fn holds(&mut self, check: &SideCondition) -> bool {
        self.try_check(check).unwrap_or(false)
    }

    fn try_check(&mut self, check: &SideCondition) -> Option<bool> {
        Some(match check {
            SideCondition::Equal(left, right) => {
                let builds_left = left.is_call() || (!right.is_call() && self.is_bound(left));
                let (built, matched) = if builds_left { (left, right) } else { (right, left) };
                let value = self.build(built)?;
                self.matches(matched, value)
            }
            SideCondition::Unlike(term, pattern) => {
                let term = self.build(term)?;
                let term = self.terms.resolve(term);
                self.took_risk |= self.terms.has_unknown(term);
                let (values, was_blocked) = (self.bindings().to_vec(), self.is_blocked);
                let is_like = self.with_slots(&values, 0, |it| it.in_mode(Mode::Rigid, |it| it.matches(pattern, term)));
                self.is_blocked &= was_blocked || self.mode == Mode::Rigid;
                !is_like
            }
            SideCondition::Test { test: Test::Member, is_negated: false, operands } if self.mode == Mode::Solve => {
                let collection = self.build(&operands[1])?;
                let (entries, rest) = self.terms.entries_and_rest(collection);
                self.terms.spend(entries.len());
                let entry = self.build(&operands[0])?;
                if rest.is_none() && !entries.iter().any(|&it| self.terms.is_equal(it, entry)) {
                    let picked = *entries.get(self.picks.among(entries.len()))?;
                    return Some(self.terms.unify(entry, picked) && !self.is_hidden(collection, picked));
                }
                self.test_or_wait(Test::Member, false, &[entry, collection])
            }
            // For a name that nothing has fixed, `l ∉ dom(μ)` asks for a new one, as does `x ∉ FV(e)` in an equation.
            SideCondition::Test { test: test @ (Test::InDomain | Test::FreeIn), is_negated: true, operands }
                if (*test == Test::InDomain || self.mode == Mode::Rigid) && !self.is_bound(&operands[0]) =>
            {
                let Pattern::Slot { sort, .. } = operands[0] else { return None };
                let (class, others) = (self.system.grammar.name_class(sort)?, self.build_all(&operands[1..])?);
                let terms = &mut self.terms;
                let name = (0..).find_map(|number| {
                    let name = terms.name(class.head, &class.fresh(number));
                    let is_taken =
                        others.iter().any(|&it| terms.lookup(it, name).is_some() || terms.is_free_in(name, it));
                    (!terms.spend(4) || !is_taken).then_some(name)
                })?;
                self.matches(&operands[0], name)
            }
            SideCondition::Test { test, is_negated, operands } => {
                let operands = self.build_all(operands)?;
                self.test_or_wait(*test, *is_negated, &operands)
            }
            SideCondition::Fresh(names) => names.iter().all(|pattern| {
                self.for_each_name(pattern, &mut |evaluator, name, sort| {
                    let fresh = evaluator.fresh_name(sort);
                    evaluator.matches(name, fresh)
                })
            }),
            SideCondition::Emit(emitted) => {
                let emitted = self.build(emitted)?;
                self.emitted_entries(emitted).into_iter().for_each(|entry| self.emit(entry));
                true
            }
            SideCondition::Generalise { scheme, context, body, quantifier, .. } => {
                let context = self.build(context)?;
                let was_forcing = std::mem::replace(&mut self.is_forcing, true);
                let body = self.build(body);
                self.is_forcing = was_forcing;
                let general = self.generalise(context, body?, *quantifier)?;
                self.matches(scheme, general)
            }
            SideCondition::Instance { scheme, instance, is_fresh, quantifier } => {
                let scheme = self.build(scheme)?;
                let special = self.instantiate(scheme, *quantifier, |evaluator| match is_fresh {
                    true => evaluator.fresh_name(quantifier.names),
                    false => evaluator.terms.unknown(Some(quantifier.instances)),
                });
                self.matches(instance, special)
            }
        })
    }

    /// The entries of what a rule emits, in the order written.
    pub fn emitted_entries(&self, emitted: Term) -> Vec<Term> {
        let grammar = &self.system.grammar;
        let Some(form) = grammar.sort_of_head(self.terms.head(emitted)).and_then(|it| grammar.collection_form(it))
        else {
            return vec![emitted];
        };
        let mut entries = self.terms.entries(emitted);
        if form.grows_right {
            entries.reverse();
        }
        entries
    }

    /// Visits each name of `X fresh` or `t1, ..., tn fresh`.
    pub fn for_each_name(
        &mut self,
        pattern: &Pattern,
        visit: &mut dyn FnMut(&mut Self, &Pattern, SortId) -> bool,
    ) -> bool {
        match pattern {
            Pattern::Slot { sort, .. } | Pattern::Element { sort, .. } => visit(self, pattern, *sort),
            Pattern::Each { count, item, .. } => {
                let outer = self.index;
                let holds = self.count(*count).is_some_and(|count| {
                    (1..=count).all(|index| {
                        self.index = index;
                        self.terms.spend(1) && self.for_each_name(item, visit)
                    })
                });
                self.index = outer;
                holds
            }
            _ => false,
        }
    }

    /// The body of a scheme, with `replacement` called for each quantified name from the outside in.
    pub fn instantiate(
        &mut self,
        scheme: Term,
        quantifier: Quantifier,
        mut replacement: impl FnMut(&mut Self) -> Term,
    ) -> Term {
        let (mut body, mut pairs) = (self.terms.follow(scheme), Vec::new());
        while self.terms.head(body) == quantifier.head {
            pairs.push((self.terms.argument(body, 0), replacement(self)));
            body = self.terms.follow(self.terms.argument(body, 1));
        }
        pairs.reverse();
        self.terms.substitute_all(body, &pairs)
    }

    fn generalise(&mut self, context: Term, body: Term, quantifier: Quantifier) -> Option<Term> {
        if self.closes_early {
            self.close_outside(context).ok()?;
        }
        let (mut seen, mut fixed) = (FxHashSet::default(), Vec::new());
        self.terms.collect_unknowns(context, &mut seen, &mut fixed);
        let is_context_open = !fixed.is_empty();
        for term in self.pending_terms() {
            self.has_pinned = true;
            self.terms.collect_unknowns(term, &mut seen, &mut fixed);
        }
        let mut own = Vec::new();
        self.terms.collect_unknowns(body, &mut seen, &mut own);
        for unknown in own {
            let name = self.fresh_name(quantifier.names);
            self.terms.unify(unknown, name);
        }
        let body = self.terms.resolve(body);
        // Each use copies a scheme, so one that doubles is best stopped while its parts are still shared.
        if self.terms.size(body) > self.terms.limits.term_size {
            self.terms.exceed(Limit::TermSize);
        }
        let mut names = self.terms.free_names(body);
        let context = if names.is_empty() { context } else { self.terms.resolve(context) };
        names.retain(|&name| self.terms.has_sort(name, quantifier.names) && !self.terms.is_free_in(name, context));
        // A variable from an annotation may yet find its way into the context.
        self.took_risk |= is_context_open && names.iter().any(|name| self.reserved.contains(name));
        Some(names.into_iter().rev().fold(body, |body, name| self.terms.node(quantifier.head, &[name, body])))
    }

    fn test_or_wait(&mut self, test: Test, is_negated: bool, operands: &[Term]) -> bool {
        match self.test(test, operands) {
            Ok(truth) => truth.is_some_and(|truth| truth != is_negated),
            Err(Blocked) if self.mode == Mode::Rigid => {
                self.is_blocked = true;
                false
            }
            Err(Blocked) => {
                self.wait(DelayKind::Test { test, is_negated, operands: operands.into() });
                true
            }
        }
    }

    /// None where the test makes no sense, as in `true < 1`.
    pub(super) fn test(&mut self, test: Test, operands: &[Term]) -> Result<Option<bool>, Blocked> {
        let operands: crate::kernel::term::Arguments = operands.iter().map(|&it| self.terms.resolve(it)).collect();
        let (first, second) = (operands[0], operands[operands.len() - 1]);
        let is_open = operands.iter().any(|&it| self.terms.has_unknown(it)) && !self.is_forcing;
        let truth = match test {
            Test::Equal => return self.equality(first, second).map(Some),
            Test::Compare(key) if !is_open => return Ok(self.compare(key, first, second)),
            Test::Compare(_) => false,
            Test::Builtin(number) => match self.operations[number].1 {
                Operation::Condition(_, decide) => return self.run_builtin(decide, &operands),
                _ => return Ok(None),
            },
            Test::FreeIn => operands[1..].iter().any(|&term| self.terms.is_free_in(first, term)),
            Test::InDomain => operands[1..].iter().any(|&term| self.terms.lookup(term, first).is_some()),
            Test::Member => self
                .terms
                .entries(second)
                .into_iter()
                .any(|it| self.terms.spend(2) && self.terms.is_equal(it, first) && !self.is_hidden(second, it)),
        };
        if is_open && !truth { Err(Blocked) } else { Ok(Some(truth)) }
    }

    /// Whether an earlier entry with the same key hides this one.
    fn is_hidden(&mut self, collection: Term, entry: Term) -> bool {
        self.terms.collection_of(self.terms.follow(collection)).is_some_and(|it| it.is_keyed)
            && self.terms.lookup(collection, self.terms.key(entry)) != Some(entry)
    }

    pub(super) fn equality(&mut self, left: Term, right: Term) -> Result<bool, Blocked> {
        let before = self.terms.moment();
        let is_unifiable = self.terms.unify(left, right);
        let needs_values = self.terms.moment() != before;
        self.terms.restore(before);
        if needs_values && !self.is_forcing { Err(Blocked) } else { Ok(is_unifiable && !needs_values) }
    }
}
