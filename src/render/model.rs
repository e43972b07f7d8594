//! What is drawn, with no reference to the engine: trees, tables and a legend, all made of tokens.

use super::phrase::{self, Phrase, token};
use crate::syntax::token::{Class, Text, Token};

/// Steps in an order in which premises come first. The last is the root, and a step may be a premise of many.
#[derive(Clone, Debug, Default)]
pub(crate) struct Tree {
    pub(super) steps: Vec<Step>,
}

pub(crate) type StepId = usize;

#[derive(Clone, Debug)]
pub(crate) struct Step {
    pub judgment: Phrase,
    pub label: Label,
    pub premises: Vec<Premise>,
    pub mark: Option<Mark>,
    /// A number by which an exercise refers to this step.
    pub number: Option<usize>,
    /// What each metavariable of the rule stands for here.
    pub bindings: Vec<(Phrase, Phrase)>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Label {
    Rule(String),
    /// No rule applies, for this reason.
    Stuck(String),
    Open,
    /// This many steps are not shown.
    Folded(u64),
    /// A numbered hole in place of the rule's name.
    Hole(usize),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Premise {
    Step(StepId),
    Condition(Phrase),
    /// An emitted equation, with its number in the list of all.
    Constraint(usize, Phrase),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Mark {
    pub verdict: Verdict,
    pub message: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Verdict {
    Right,
    Wrong,
    Open,
}

/// One drawing: all its blocks share one legend.
#[derive(Clone, Debug, Default)]
pub(super) struct Figure {
    pub blocks: Vec<Block>,
    pub legend: Vec<(Text<'static>, Phrase)>,
    /// The rules that the blocks use, for a page that shows them on request.
    pub schemas: Vec<Schema>,
}

#[derive(Clone, Debug)]
pub(super) enum Block {
    Heading(String),
    Tree(Tree),
    Table(TableKind, Vec<Row>),
    /// A term or a sentence on its own.
    Line(Phrase),
    /// Why a trace or an inference stopped.
    Failure(String),
    Rules(Vec<Schema>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum TableKind {
    /// A step's number, the rule that led to the state, and the state.
    Trace,
    /// A line's number, its judgment, and the lines and rule that justify it.
    Numbered,
    /// A constraint's number, its equation, and where it was emitted.
    Constraints,
    /// A name and what it stands for.
    Legend,
    /// A sort's metavariables and its productions.
    Grammar,
    /// A rule's name and its explanation.
    Notes,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Row {
    pub lead: Phrase,
    pub body: Phrase,
    /// It comes before the body in a trace, and after it elsewhere.
    pub side: Phrase,
    /// A reason or a marker's message, under the row.
    pub remark: Phrase,
    pub derivation: Option<Tree>,
}

#[derive(Clone, Debug)]
pub(super) struct Schema {
    pub name: String,
    pub premises: Vec<Phrase>,
    pub conclusion: Phrase,
    pub explanation: String,
}

impl Tree {
    /// Adds a step whose premises have been added.
    pub fn add(&mut self, step: Step) -> StepId {
        self.steps.push(step);
        self.steps.len() - 1
    }

    /// For each step, how many steps it has as a tree.
    pub(super) fn sizes(&self) -> Vec<u64> {
        let mut sizes: Vec<u64> = Vec::with_capacity(self.steps.len());
        for step in &self.steps {
            sizes.push(step.children().fold(1, |size: u64, child| size.saturating_add(sizes[child])));
        }
        sizes
    }

    /// For each step, whether it is used twice and is large enough to be worth a name.
    pub(super) fn repeated(&self) -> Vec<bool> {
        const SMALLEST_NAMED: u64 = 4;
        let mut uses = vec![0_usize; self.steps.len()];
        self.steps.iter().flat_map(Step::children).for_each(|child| uses[child] += 1);
        uses.iter().zip(self.sizes()).map(|(&uses, size)| uses > 1 && size >= SMALLEST_NAMED).collect()
    }

    /// The first number after `last` that may name a piece. `by D1` must not look like a rule.
    pub(super) fn piece_numbers(&self, last: usize) -> impl Iterator<Item = usize> + use<> {
        let taken: rustc_hash::FxHashSet<usize> =
            self.steps.iter().filter_map(|step| step.rule()?.strip_prefix(['D', 'd'])?.parse().ok()).collect();
        (last + 1..).filter(move |number| !taken.contains(number))
    }

    fn for_each_phrase(&mut self, visit: &mut dyn FnMut(&mut Phrase)) {
        for step in &mut self.steps {
            visit(&mut step.judgment);
            for premise in &mut step.premises {
                if let Premise::Condition(phrase) | Premise::Constraint(_, phrase) = premise {
                    visit(phrase);
                }
            }
            step.bindings.iter_mut().for_each(|(_, value)| visit(value));
        }
    }
}

impl Step {
    pub fn new(judgment: Phrase, label: Label, premises: Vec<Premise>) -> Step {
        Step { judgment, label, premises, mark: None, number: None, bindings: Vec::new() }
    }

    pub(super) fn children(&self) -> impl Iterator<Item = StepId> {
        self.premises.iter().filter_map(|premise| if let Premise::Step(child) = premise { Some(*child) } else { None })
    }

    pub(super) fn rule(&self) -> Option<&str> {
        if let Label::Rule(name) = &self.label { Some(name) } else { None }
    }

    /// What stands beside the bar.
    pub(super) fn caption(&self) -> Phrase {
        let mut caption = match &self.label {
            Label::Rule(name) => phrase::words(Class::Rule, name),
            Label::Stuck(_) => vec![token(Class::Rule, "stuck")],
            Label::Open | Label::Folded(_) => vec![token(Class::Rule, "?")],
            Label::Hole(number) => vec![hole(*number)],
        };
        if let Some(number) = self.number {
            caption.extend([Token::Space, token(Class::Prose, format!("({number})"))]);
        }
        match self.mark.as_ref().map(|mark| mark.verdict) {
            Some(Verdict::Right) => caption.extend([Token::Space, phrase::symbol("✓", "(right)")]),
            Some(Verdict::Wrong) => caption.extend([Token::Space, phrase::symbol("✗", "(wrong)")]),
            Some(Verdict::Open) | None => {}
        }
        caption
    }

    /// The sentence that goes with this step: a marker's message, or else why it is stuck.
    pub(super) fn remark(&self) -> &str {
        match (&self.mark, &self.label) {
            (Some(mark), _) if !mark.message.is_empty() => &mark.message,
            (_, Label::Stuck(reason)) => reason,
            _ => "",
        }
    }
}

impl Figure {
    pub fn of(tree: Tree) -> Figure {
        Figure { blocks: vec![Block::Tree(tree)], ..Figure::default() }
    }

    /// Visits every phrase of the blocks that can hold a term.
    pub fn for_each_phrase(&mut self, visit: &mut dyn FnMut(&mut Phrase)) {
        for block in &mut self.blocks {
            match block {
                Block::Tree(tree) => tree.for_each_phrase(visit),
                Block::Line(phrase) => visit(phrase),
                Block::Table(_, rows) => {
                    for row in rows {
                        visit(&mut row.body);
                        visit(&mut row.side);
                        row.derivation.iter_mut().for_each(|tree| tree.for_each_phrase(visit));
                    }
                }
                Block::Heading(_) | Block::Failure(_) | Block::Rules(_) => {}
            }
        }
    }
}

impl Schema {
    pub fn tree(&self) -> Tree {
        let premises = self.premises.iter().cloned().map(Premise::Condition).collect();
        Tree { steps: vec![Step::new(self.conclusion.clone(), Label::Rule(self.name.clone()), premises)] }
    }
}

pub(super) fn hole(number: usize) -> Token<'static> {
    token(Class::Hole, number.to_string())
}

pub(super) fn folded(steps: u64) -> String {
    if steps == 1 { "1 step".into() } else { format!("{steps} steps") }
}

pub(super) fn constraint_number(number: usize) -> Token<'static> {
    token(Class::Prose, format!("({number})"))
}
