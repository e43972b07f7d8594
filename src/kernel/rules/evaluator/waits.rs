//! What is put off until an unknown has a value.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Evaluator;
use crate::kernel::rules::pattern::{Pattern, Test};
use crate::kernel::rules::rule::Rule;
use crate::kernel::syntax::Call;
use crate::kernel::term::{Arguments, Head, SortId, Term};

#[derive(Clone)]
pub(crate) struct DelayedGoal<'a> {
    pub kind: DelayKind,
    /// The rule that started it, its subject and its bindings then.
    pub origin: Option<(&'a Rule, Term)>,
    pub bindings: Vec<Term>,
    /// An unknown that gets a value when the wait is over, so that backtracking brings the wait back.
    flag: Term,
}

#[derive(Clone)]
pub(crate) enum DelayKind {
    Call {
        call: Call,
        sort: SortId,
        arguments: Arguments,
        result: Term,
    },
    Test {
        test: Test,
        is_negated: bool,
        operands: Arguments,
    },
    Unlike {
        term: Term,
        pattern: Box<Pattern>,
        bindings: Vec<Term>,
    },
    /// `whole` must turn out to be `head` over a list with this item.
    Having {
        whole: Term,
        head: Head,
        list: Head,
        item: Term,
    },
}

/// A wait that ended badly, by its position.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum FailedDelay {
    Failed(usize),
    Undecided(usize),
}

impl FailedDelay {
    pub fn position(self) -> usize {
        let (FailedDelay::Failed(position) | FailedDelay::Undecided(position)) = self;
        position
    }
}

impl Evaluator<'_> {
    pub(super) fn wait(&mut self, kind: DelayKind) {
        let flag = self.terms.unknown(None);
        let bindings =
            self.origin.filter(|it| it.0.undecided.is_some()).map_or_else(Vec::new, |_| self.bindings().to_vec());
        self.waits.push(DelayedGoal { kind, origin: self.origin, bindings, flag });
        self.woken_at.1 = 0;
    }

    /// Takes up the waits whose unknowns now have values.
    #[inline]
    pub fn wake(&mut self) -> Result<(), FailedDelay> {
        while !self.waits.is_empty()
            && self.woken_at != (self.terms.moment(), self.waits.len())
            && self.terms.spend(self.waits.len())
        {
            let state = (self.terms.moment(), self.waits.len());
            let mut labelled = FxHashMap::default();
            for position in self.pending() {
                self.resume(position, &mut labelled)?;
            }
            self.woken_at = state;
        }
        Ok(())
    }

    /// Ends every wait, by guessing what nothing fixes. A record or variant is closed with the labels used.
    pub fn settle(&mut self) -> Result<(), FailedDelay> {
        self.close_outside(Term::HOLE)?;
        let Some(&first) = self.pending().first() else { return Ok(()) };
        let outcome = self.guess_the_rest();
        if outcome.is_err() {
            let rule = self.waits[first].origin.map_or("a rule", |it| &it.0.name);
            self.terms.doubt(&format!("nothing determines a term that {rule} needs"));
        }
        outcome
    }

    /// An unknown name that a wait is about, and its class.
    pub fn awaited_name(&mut self) -> Option<(Term, SortId)> {
        let awaited = self.awaited();
        awaited.into_iter().find(|it| self.system.grammar.name_class(it.1).is_some())
    }

    fn guess_the_rest(&mut self) -> Result<(), FailedDelay> {
        while let Some(&position) = self.pending().first() {
            // An unknown that can become a variable is taken as one. Any other needs a term of its sort.
            let awaited = self.awaited();
            if let Some((unknown, sort)) =
                awaited.into_iter().find(|it| self.system.grammar.variables_of(it.1).is_none())
            {
                let before = self.mark();
                let fits = self.examples(sort).into_iter().any(|example| {
                    self.undo(before);
                    self.terms.unify(unknown, example) && self.wake().is_ok()
                });
                if !fits {
                    self.undo(before);
                    return Err(FailedDelay::Undecided(position));
                }
            } else {
                let was_forcing = std::mem::replace(&mut self.is_forcing, true);
                let outcome = self.resume(position, &mut FxHashMap::default());
                self.is_forcing = was_forcing;
                outcome?;
                if self.is_pending(position) {
                    return Err(FailedDelay::Undecided(position));
                }
            }
            self.close_outside(Term::HOLE)?;
        }
        Ok(())
    }

    /// The unknowns that waits are about, but for those that a waiting call will give, with their sorts.
    fn awaited(&mut self) -> Vec<(Term, SortId)> {
        let (mut seen, mut awaited) = (FxHashSet::default(), Vec::new());
        for position in self.pending() {
            if let DelayKind::Call { result, .. } = self.waits[position].kind {
                seen.insert(self.terms.follow(result));
            }
        }
        self.pending_terms().into_iter().for_each(|term| self.terms.collect_unknowns(term, &mut seen, &mut awaited));
        awaited.into_iter().filter_map(|it| Some((it, self.terms.unknown_sort(it)?))).collect()
    }

    pub fn dismiss(&mut self, position: usize) {
        self.terms.assign(self.waits[position].flag, Term::HOLE);
    }

    /// Closes the open records and variants that the context does not mention.
    pub(super) fn close_outside(&mut self, context: Term) -> Result<(), FailedDelay> {
        self.wake()?;
        loop {
            let open: Vec<(usize, Term, Head, Head, Term)> = (self.pending().into_iter())
                .filter_map(|at| match self.waits[at].kind {
                    DelayKind::Having { whole, head, list, item } => {
                        Some((at, self.terms.follow(whole), head, list, item))
                    }
                    _ => None,
                })
                .collect();
            let (mut seen, mut fixed) = (FxHashSet::default(), Vec::new());
            if !open.is_empty() {
                self.terms.collect_unknowns(context, &mut seen, &mut fixed);
            }
            for &(_, whole, _, _, item) in &open {
                if seen.contains(&whole) {
                    self.terms.collect_unknowns(item, &mut seen, &mut fixed);
                }
            }
            let Some(&(position, whole, head, list, _)) = open.iter().find(|it| !seen.contains(&it.1)) else {
                return Ok(());
            };
            let items: Vec<Term> = open.iter().filter(|it| it.1 == whole && it.2 == head).map(|it| it.4).collect();
            let list = self.terms.node(list, &items);
            let closed = self.terms.node(head, &[list]);
            if !self.terms.spend(open.len()) || !self.terms.unify(whole, closed) {
                return Err(FailedDelay::Failed(position));
            }
            // More labels would not make a record a variant, but they might meet any other condition.
            self.wake().inspect_err(|failed| {
                if !matches!(self.waits[failed.position()].kind, DelayKind::Having { .. }) {
                    self.terms.doubt("nothing says which labels a record or a variant has");
                }
            })?;
        }
    }

    /// The terms that pending waits are about.
    pub(super) fn pending_terms(&self) -> Vec<Term> {
        let terms = self.pending().into_iter().flat_map(|position| match &self.waits[position].kind {
            DelayKind::Call { arguments, result, .. } => [arguments, &[*result][..]].concat(),
            DelayKind::Test { operands, .. } => operands.to_vec(),
            DelayKind::Having { whole, item, .. } => vec![*whole, *item],
            DelayKind::Unlike { term, .. } => vec![*term],
        });
        terms.collect()
    }

    fn pending(&self) -> Vec<usize> {
        (0..self.waits.len()).filter(|&position| self.is_pending(position)).collect()
    }

    fn is_pending(&self, position: usize) -> bool {
        self.terms.follow(self.waits[position].flag) == self.waits[position].flag
    }

    /// `labelled` holds the items asked of each unknown so far, since two with one label must agree.
    fn resume(
        &mut self,
        position: usize,
        labelled: &mut FxHashMap<(Term, Head, Term), Term>,
    ) -> Result<(), FailedDelay> {
        let holds = match self.waits[position].kind.clone() {
            DelayKind::Call { call, sort, arguments, result } => match self.call(call, sort, &arguments) {
                Ok(value) => value.is_some_and(|value| self.terms.unify(result, value)),
                Err(_) => return Ok(()),
            },
            DelayKind::Test { test, is_negated, operands } => match self.test(test, &operands) {
                Ok(truth) => truth.is_some_and(|truth| truth != is_negated),
                Err(_) => return Ok(()),
            },
            DelayKind::Unlike { term, pattern, bindings } => match self.is_like(term, &pattern, &bindings) {
                Ok(is_like) => !is_like,
                Err(_) => return Ok(()),
            },
            DelayKind::Having { whole, head, item, .. } => {
                let (whole, label) = (self.terms.follow(whole), self.terms.key(item));
                if !self.terms.is_unknown(whole) {
                    self.terms.head(whole) == head && self.has_item(whole, item)
                } else if let Some(&earlier) = labelled.get(&(whole, head, label)) {
                    self.terms.unify(item, earlier)
                } else {
                    labelled.insert((whole, head, label), item);
                    return Ok(());
                }
            }
        };
        if !holds {
            return Err(FailedDelay::Failed(position));
        }
        self.dismiss(position);
        Ok(())
    }
}
