//! Side conditions, as the search meets them. Where one leaves a choice, it makes the most general.

use rustc_hash::FxHashSet;

use super::calls::Blocked;
use super::matching::Mode;
use super::{DelayKind, Evaluator, Operation};
use crate::base::limits::Limit;
use crate::kernel::rules::pattern::{Pattern, Quantifier, SideCondition, Test};
use crate::kernel::syntax::Key;
use crate::kernel::term::{SortId, Term};

impl Evaluator<'_> {
    /// Whether the condition holds, or may yet. It gives values to the metavariables that it determines.
    pub fn holds(&mut self, check: &SideCondition) -> bool {
        self.try_check(check).unwrap_or(false)
    }

    fn try_check(&mut self, check: &SideCondition) -> Option<bool> {
        Some(match check {
            SideCondition::Equal(left, right) => {
                let builds_left = left.is_computed() || (!right.is_computed() && self.is_bound(left));
                let (built, matched) = if builds_left { (left, right) } else { (right, left) };
                let value = self.build(built)?;
                self.matches(matched, value)
            }
            SideCondition::Unlike(term, pattern) => {
                let (term, bindings) = (self.build(term)?, self.bindings().to_vec());
                match self.is_like(term, pattern, &bindings) {
                    Ok(is_like) => !is_like,
                    Err(Blocked) => {
                        self.put_off(DelayKind::Unlike { term, pattern: Box::new(pattern.clone()), bindings })
                    }
                }
            }
            SideCondition::Test { test: Test::Member, is_negated: false, operands } => {
                let collection = self.build(&operands[1])?;
                self.find_member(&operands[0], collection)?
            }
            // For a name that nothing has fixed, `l ∉ dom(μ)` asks for a new one, as does `x ∉ FV(e)` in an equation.
            SideCondition::Test { test: test @ (Test::InDomain | Test::FreeIn), is_negated: true, operands }
                if (self.call_depth > 0 || (*test == Test::InDomain && !self.is_checking))
                    && !self.is_bound(&operands[0]) =>
            {
                let (Pattern::Slot { sort, .. } | Pattern::Element { sort, .. }) = operands[0] else { return None };
                let others = self.build_all(&operands[1..])?;
                let name = self.draw_outside(sort, &others)?;
                self.matches(&operands[0], name)
            }
            SideCondition::Within { index, count } => {
                let count = self.needed_count(*count)?;
                if self.slot(*index) == Term::NONE {
                    let picked = self.picks.among(count) + 1;
                    self.set_count(*index, picked);
                }
                (1..=count).contains(&self.needed_count(*index)?)
            }
            SideCondition::Test { test, is_negated, operands } => {
                let operands = self.build_all(operands)?;
                self.test_or_wait(*test, *is_negated, &operands)
            }
            SideCondition::Fresh(names) => names.iter().all(|pattern| {
                self.for_each_name(pattern, &mut |evaluator, name, sort| {
                    let fresh = evaluator.draw_fresh(sort);
                    evaluator.matches(name, fresh)
                })
            }),
            SideCondition::Emit(emitted) => {
                let emitted = self.build(emitted)?;
                self.emitted_entries(emitted).into_iter().for_each(|entry| self.emit(entry));
                true
            }
            SideCondition::Generalise { scheme, context, body, is_full, is_principal, quantifier } => {
                let context = self.build(context)?;
                let was_forcing = std::mem::replace(&mut self.is_forcing, true);
                let body = self.build(body);
                self.is_forcing = was_forcing;
                if !is_principal && (!is_full || self.terms.has_open_part(body?)) {
                    self.terms
                        .doubt("a rule generalises a type as far as it can, though a less general scheme might do");
                }
                let general = self.generalise(context, body?, *quantifier)?;
                self.matches(scheme, general)
            }
            SideCondition::Instance { scheme, instance, is_fresh, quantifier } => {
                let scheme = self.build(scheme)?;
                let open = Some(self.terms.follow(scheme)).filter(|&it| self.terms.is_unknown(it));
                let signature = &self.system.grammar.signature;
                if open.is_some_and(|it| {
                    self.terms.unknown_sort(it).is_none_or(|sort| signature.may_build(quantifier.head, sort))
                }) {
                    self.terms.doubt("a rule instantiates a scheme that is not yet known");
                }
                let special = self.instantiate(scheme, *quantifier, |evaluator| match is_fresh {
                    true => evaluator.draw_fresh(quantifier.names),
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
        let mut could_be_own = Vec::new();
        let pending = self.pending_terms();
        if !pending.is_empty() {
            self.terms.collect_unknowns(body, &mut seen.clone(), &mut could_be_own);
        }
        pending.into_iter().for_each(|term| self.terms.collect_unknowns(term, &mut seen, &mut fixed));
        if could_be_own.iter().any(|it| seen.contains(it)) {
            self.has_pinned = true;
            self.terms.doubt("a type is generalised while a condition on it still waits, so its scheme was guessed");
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

        Some(names.into_iter().rev().fold(body, |body, name| self.terms.node(quantifier.head, &[name, body])))
    }

    /// Whether the term has the form, in any way. The metavariables that it sets are its own.
    pub fn is_like(&mut self, term: Term, pattern: &Pattern, bindings: &[Term]) -> Result<bool, Blocked> {
        let term = self.terms.resolve(term);
        let outer = (std::mem::take(&mut self.is_blocked), std::mem::take(&mut self.picks));
        let is_like = loop {
            let is_like = self.with_slots(bindings, 0, |it| it.in_mode(Mode::Rigid, |it| it.matches(pattern, term)));
            if is_like || !self.terms.spend(2) || !self.picks.advance() {
                break is_like;
            }
        };
        let is_blocked = self.is_blocked && !is_like;
        (self.is_blocked, self.picks) = outer;
        if is_blocked { Err(Blocked) } else { Ok(is_like) }
    }

    /// `x : T ∈ Γ`, which picks an entry unless the pattern is one as it stands.
    fn find_member(&mut self, pattern: &Pattern, term: Term) -> Option<bool> {
        let (entries, rest) = self.terms.entries_and_rest(term);
        let collection = self.terms.collection_of(self.terms.follow(term)).filter(|_| rest.is_none());
        if collection.is_none() || self.is_bound(pattern) {
            let entry = self.build(pattern)?;
            match self.test(Test::Member, &[entry, term]) {
                Ok(truth) => return truth,
                Err(Blocked) if collection.is_some() && self.mode == Mode::Solve => {}
                Err(Blocked) => return Some(self.test_or_wait(Test::Member, false, &[entry, term])),
            }
        }
        let picked = self.pick_entry(collection?, pattern, &entries)?;
        Some(self.matches(pattern, entries[picked]))
    }

    fn test_or_wait(&mut self, test: Test, is_negated: bool, operands: &[Term]) -> bool {
        match self.test(test, operands) {
            Ok(truth) => truth.is_some_and(|truth| truth != is_negated),
            Err(Blocked) => self.put_off(DelayKind::Test { test, is_negated, operands: operands.into() }),
        }
    }

    /// A rule goes on as if the condition held. An equation cannot, since the next one may be the one that applies.
    fn put_off(&mut self, kind: DelayKind) -> bool {
        match self.mode {
            Mode::Rigid => self.is_blocked = true,
            _ => self.wait(kind),
        }
        self.mode != Mode::Rigid
    }

    fn is_judged(&mut self, key: Key, operands: [Term; 2]) -> Option<bool> {
        let head = self.system.comparison(key, |at, sort| self.terms.has_sort(operands[at], sort))?;
        let judgment = self.terms.node(head, &operands);
        if !self.proved.contains_key(&judgment) {
            let truth = self.prover.proves(&mut self.terms, judgment).map_err(|error| self.terms.halt(error)).ok()?;
            self.proved.insert(judgment, truth);
        }
        Some(self.proved[&judgment])
    }

    /// None where the test makes no sense, as in `true < 1`.
    pub fn test(&mut self, test: Test, operands: &[Term]) -> Result<Option<bool>, Blocked> {
        if test == Test::InDomain {
            let name = self.terms.follow(operands[0]);
            let is_in = operands[1..].iter().any(|&term| self.terms.lookup(term, name).is_some());
            let is_known = |&it: &Term| !self.terms.has_unknown(it) || self.has_known_keys(it);
            let is_open = self.terms.is_unknown(name) || !operands[1..].iter().all(is_known);
            return if is_open && !is_in && !self.is_forcing { Err(Blocked) } else { Ok(Some(is_in)) };
        }
        let operands: crate::kernel::term::Arguments = operands.iter().map(|&it| self.terms.resolve(it)).collect();
        let (first, second) = (operands[0], operands[operands.len() - 1]);
        let is_open = operands.iter().any(|&it| self.terms.has_unknown(it)) && !self.is_forcing;
        let truth = match test {
            Test::Equal => return self.equality(first, second).map(Some),
            Test::Compare(key) if !is_open => return Ok(self.compare(key, first, second)),
            Test::Judged(key) if !operands.iter().any(|&it| self.terms.has_unknown(it)) => {
                return Ok(self.is_judged(key, [first, second]));
            }
            Test::Judged(_) => return Err(Blocked),
            Test::Compare(_) | Test::InDomain => false,
            Test::UsedIn => operands[1..].iter().any(|&term| self.terms.uses_name(first, term)),
            Test::Builtin(number) => match self.operations[number].1 {
                Operation::Condition(_, decide) => return self.run_builtin(decide, &operands),
                _ => return Ok(None),
            },
            Test::FreeIn => operands[1..].iter().any(|&term| self.terms.is_free_in(first, term)),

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
        let (before, doubt) = (self.terms.moment(), self.terms.doubt.take());
        let is_unifiable = self.terms.unify(left, right);
        let is_doubtful = std::mem::replace(&mut self.terms.doubt, doubt).is_some();
        let needs_values = self.terms.moment() != before || is_doubtful;
        self.terms.restore(before);
        if needs_values && !self.is_forcing { Err(Blocked) } else { Ok(is_unifiable && !needs_values) }
    }
}
