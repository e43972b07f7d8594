//! The proof-tree arena. Every rule application is a node, and a shared node stands once.

mod closing;
mod findings;
mod goal;
mod outcome;
mod showing;
mod system;
mod trace;
mod walk;

use rustc_hash::FxHashMap;

pub(crate) use self::findings::Findings;
pub(crate) use self::goal::{Goal, Want};
pub(crate) use self::outcome::{Outcome, Stuck};
pub(crate) use self::showing::Shown;
pub(crate) use self::system::{Algorithm, Search, System};
pub(crate) use self::trace::TraceRow;
pub(crate) use self::walk::{Constraint, NodeId, copy_tree, distinct_nodes};
use super::rules::{Evaluator, Judgment, Rule};
use super::syntax::token::Token;
use super::syntax::{Grammar, Place};
use super::term::Term;
use crate::base::limits::Limits;

#[derive(Default)]
pub(crate) struct Arena<'a> {
    nodes: typed_arena::Arena<Node<'a>>,
    premises: typed_arena::Arena<&'a Node<'a>>,
    bindings: typed_arena::Arena<Term>,
    reasons: typed_arena::Arena<Reason>,
}

pub(crate) struct Node<'a> {
    pub conclusion: Term,
    /// The nodes of its tree written out. It saturates.
    pub size: u32,
    pub premises: &'a [&'a Node<'a>],
    pub step: Step<'a>,
    /// Whether it or a node above it is stuck or open. Premises after such a one may be missing.
    pub is_partial: bool,
    /// Whether an unknown may stand in it or above it.
    pub has_unknown: bool,
}

#[derive(Clone, Copy)]
pub(crate) enum Step<'a> {
    /// A rule, with the values of its slots. Those are empty if nobody has worked them out.
    Rule(&'a Rule, &'a [Term]),
    Stuck(&'a Reason),
    Open,
}

/// Why a goal has no derivation.
#[derive(Clone, Debug, Default)]
pub(crate) struct Reason {
    pub fragments: Vec<Fragment>,
    /// The part of the program to point at, if it is not the goal's subject.
    pub culprit: Option<Term>,
}

/// A piece of a side condition or of a sentence.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Fragment {
    Words(String),
    Token(Token<'static>),
    Term(Term, Place),
}

/// The terms and nodes of one goal or one answer. It is an [`Evaluator`] too.
pub(crate) struct Workspace<'a> {
    evaluator: Evaluator<'a>,
    pub system: &'a System,
    pub grammar: &'a Grammar,
    pub replay: Replay,
    arena: &'a Arena<'a>,
    findings: rustc_hash::FxHashMap<NodeId, std::rc::Rc<Findings>>,
}

/// The steps that a built-in algorithm has taken. The keys start with a rule's name.
#[derive(Default)]
pub(crate) struct Replay {
    /// By the judgments of a step, the goals that it was taken for.
    pub goals: FxHashMap<(String, Term), Vec<Term>>,
    pub by_rule: FxHashMap<String, Vec<TakenStep>>,
    /// By the conclusion with its type variables blanked out.
    pub by_outline: FxHashMap<(String, Term), Vec<TakenStep>>,
    /// The goals that it gave up on.
    pub unfinished: Vec<(Term, crate::base::error::Error)>,
}

#[derive(Clone, Copy)]
pub(crate) struct TakenStep {
    /// The question that the run answers.
    pub goal: Term,
    /// The sequence of its conclusion and its premises.
    pub judgments: Term,
}

impl<'a> Workspace<'a> {
    pub fn new(system: &'a System, arena: &'a Arena<'a>, limits: Limits) -> Workspace<'a> {
        Workspace {
            evaluator: Evaluator::new(system, system.operations, system, limits),
            system,
            grammar: &system.grammar,
            arena,
            findings: Default::default(),
            replay: Default::default(),
        }
    }

    pub fn limits(&self) -> Limits {
        self.terms.limits
    }

    pub fn by_rule(
        &self,
        conclusion: Term,
        rule: &'a Rule,
        bindings: &[Term],
        premises: &[&'a Node<'a>],
    ) -> &'a Node<'a> {
        let has_unknown =
            self.terms.unknown_count() > 0 && bindings.iter().any(|&it| it != Term::NONE && self.terms.has_unknown(it));
        self.node(
            conclusion,
            Step::Rule(rule, self.arena.bindings.alloc_extend(bindings.iter().copied())),
            premises,
            has_unknown,
        )
    }

    pub fn stuck(&self, conclusion: Term, reason: Reason, premises: &[&'a Node<'a>]) -> &'a Node<'a> {
        self.node(conclusion, Step::Stuck(self.arena.reasons.alloc(reason)), premises, true)
    }

    pub fn open(&self, conclusion: Term, premises: &[&'a Node<'a>]) -> &'a Node<'a> {
        self.node(conclusion, Step::Open, premises, false)
    }

    /// The form of a term that is a judgment.
    pub fn judgment(&self, term: Term) -> Option<&'a Judgment> {
        let system = self.system;
        system.judgment_with(self.terms.head(term)).map(|index| &system.judgments[index])
    }

    /// The program, or whatever else a judgment is about.
    pub fn subject(&self, judgment: Term) -> Option<Term> {
        Some(self.terms.argument(judgment, self.judgment(judgment)?.subject))
    }

    /// The value, type or substitution that a judgment finds. One that finds nothing is its own result.
    pub fn result(&self, judgment: Term) -> Term {
        self.judgment(judgment).and_then(|it| it.result).map_or(judgment, |place| self.terms.argument(judgment, place))
    }

    /// The judgment with `?` in its found places.
    pub fn question(&mut self, judgment: Term) -> Term {
        let Some(form) = self.judgment(judgment) else { return judgment };
        let places = self.terms.arguments(judgment).iter().zip(&form.is_given);
        let places: Vec<Term> = places.map(|(&place, &is_given)| if is_given { place } else { Term::HOLE }).collect();
        self.terms.node(form.head, &places)
    }

    #[inline(always)]
    fn node(&self, conclusion: Term, step: Step<'a>, premises: &[&'a Node<'a>], has_unknown: bool) -> &'a Node<'a> {
        let (mut size, mut is_partial) = (1u32, !matches!(step, Step::Rule(..)));
        let mut has_unknown = has_unknown || self.terms.has_unknown(conclusion);
        for premise in premises {
            size = size.saturating_add(premise.size);
            is_partial |= premise.is_partial;
            has_unknown |= premise.has_unknown;
        }
        let premises =
            if premises.is_empty() { &[] } else { &*self.arena.premises.alloc_extend(premises.iter().copied()) };
        self.arena.nodes.alloc(Node { conclusion, size, premises, step, is_partial, has_unknown })
    }
}

impl<'a> Node<'a> {
    pub fn rule(&self) -> Option<&'a Rule> {
        if let Step::Rule(rule, _) = self.step { Some(rule) } else { None }
    }
}

impl Fragment {
    pub fn words(words: impl Into<String>) -> Fragment {
        Fragment::Words(words.into())
    }

    pub fn term(term: Term) -> Fragment {
        Fragment::Term(term, Place::FREE)
    }
}

impl<'a> std::ops::Deref for Workspace<'a> {
    type Target = Evaluator<'a>;

    #[inline]
    fn deref(&self) -> &Evaluator<'a> {
        &self.evaluator
    }
}

impl std::ops::DerefMut for Workspace<'_> {
    #[inline]
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.evaluator
    }
}
