//! What is drawn: trees, tables and a legend. `P` is what a judgment is: `Content` at first, tokens once it is printed.

use super::content::Content;
use super::phrase::{self, Phrase, token};
use crate::base::error::Result;
use crate::kernel::syntax::token::{Class, Text, Token};

/// Steps in an order in which premises come first. The last is the root, and a step may be a premise of many.
#[derive(Clone, Debug)]
pub(crate) struct Tree<P = Content> {
    pub steps: Vec<Step<P>>,
}

pub(crate) type StepId = usize;

#[derive(Clone, Debug)]
pub(crate) struct Step<P = Content> {
    pub judgment: P,
    pub label: Label,
    pub premises: Vec<Premise<P>>,
    /// It is marked as the mistake in its tree.
    pub is_wrong: bool,
    /// A number by which an exercise refers to this step.
    pub number: Option<usize>,
    /// Why it is stuck, if the printer gave that. Otherwise the label's words are shown.
    pub(crate) reason: Phrase,
    /// Its rule's place among the figure's schemas.
    pub(crate) schema: Option<usize>,
    /// What each metavariable of the rule stands for here.
    pub(crate) bindings: Vec<(Phrase, P)>,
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
pub(crate) enum Premise<P = Content> {
    Step(StepId),
    Condition(P),
    /// An emitted equation, with its number in the list of all.
    Constraint(usize, P),
}

/// One drawing: all its blocks share one legend.
#[derive(Clone, Debug)]
pub(crate) struct Figure<P = Phrase> {
    pub blocks: Vec<Block<P>>,
    pub legend: Vec<(Text<'static>, Phrase)>,
    /// The rules that the blocks use, for a page that shows them on request.
    pub schemas: Vec<Schema>,
}

#[derive(Clone, Debug)]
pub(crate) enum Block<P = Phrase> {
    Heading(String),
    Tree(Tree<P>),
    Table(TableKind, Vec<Row<P>>),
    /// A term or a sentence on its own.
    Line(P),
    /// Why a trace or an inference stopped.
    Failure(Phrase),
    /// Each has its place among the figure's schemas.
    Rules(Vec<(usize, Schema)>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum TableKind {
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

#[derive(Clone, Debug)]
pub(crate) struct Row<P = Phrase> {
    pub lead: Phrase,
    pub body: P,
    /// It comes before the body in a trace, and after it elsewhere.
    pub side: Phrase,
    /// Why it is stuck, or how many steps it stands for, under the row.
    pub remark: Phrase,
    pub derivation: Option<Tree<P>>,
    /// The derivation is shown only on request.
    pub is_closed: bool,
    pub schema: Option<usize>,
}

#[derive(Clone, Debug)]
pub(crate) struct Schema {
    pub name: String,
    pub premises: Vec<Phrase>,
    pub conclusion: Phrase,
    pub explanation: String,
}

/// Turns one kind of judgment into another.
pub(crate) type Convert<'c, P, Q> = dyn FnMut(&P, Place) -> Result<Q> + 'c;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Place {
    /// In a tree, where a judgment cannot run over pages.
    Tree,
    Row,
    /// Shown only on request.
    OnRequest,
}

impl<P> Default for Tree<P> {
    fn default() -> Tree<P> {
        Tree { steps: Vec::new() }
    }
}

impl<P> Tree<P> {
    /// Adds a step whose premises have been added.
    pub fn add(&mut self, step: Step<P>) -> StepId {
        self.steps.push(step);
        self.steps.len() - 1
    }

    /// For each step, how many steps it has as a tree.
    pub(crate) fn sizes(&self) -> Vec<u64> {
        let mut sizes: Vec<u64> = Vec::with_capacity(self.steps.len());
        for step in &self.steps {
            sizes.push(step.children().fold(1, |size: u64, child| size.saturating_add(sizes[child])));
        }
        sizes
    }

    /// For each step, whether it is used twice and is large enough to be worth a name.
    pub(crate) fn repeated(&self) -> Vec<bool> {
        const MIN_NAMED_STEPS: u64 = 4;
        let mut uses = vec![0_usize; self.steps.len()];
        self.steps.iter().flat_map(Step::children).for_each(|child| uses[child] += 1);
        uses.iter().zip(self.sizes()).map(|(&uses, size)| uses > 1 && size >= MIN_NAMED_STEPS).collect()
    }

    /// The first number after `last` that may name a piece. `by D1` must not look like a rule.
    pub(crate) fn piece_numbers(&self, last: usize) -> impl Iterator<Item = usize> + use<P> {
        let taken: rustc_hash::FxHashSet<usize> =
            self.steps.iter().filter_map(|step| step.rule()?.strip_prefix(['D', 'd'])?.parse().ok()).collect();
        (last + 1..).filter(move |number| !taken.contains(number))
    }

    /// Steps are converted from the root up and from the left, so that names are numbered as a reader meets them.
    fn convert<Q>(&self, convert: &mut Convert<'_, P, Q>) -> Result<Tree<Q>> {
        let mut steps: Vec<Option<Step<Q>>> = self.steps.iter().map(|_| None).collect();
        let mut pending: Vec<StepId> = (0..steps.len()).collect();
        while let Some(id) = pending.pop() {
            if steps[id].is_none() {
                steps[id] = Some(self.steps[id].convert(convert)?);
                pending.extend(self.steps[id].children().rev());
            }
        }
        Ok(Tree { steps: steps.into_iter().flatten().collect() })
    }
}

impl<P> Step<P> {
    pub fn new(judgment: P, label: Label, premises: Vec<Premise<P>>) -> Step<P> {
        Step {
            judgment,
            label,
            premises,
            is_wrong: false,
            number: None,
            reason: Phrase::new(),
            schema: None,
            bindings: Vec::new(),
        }
    }

    pub(crate) fn children(&self) -> impl DoubleEndedIterator<Item = StepId> {
        self.premises.iter().filter_map(|premise| if let Premise::Step(child) = premise { Some(*child) } else { None })
    }

    pub(crate) fn rule(&self) -> Option<&str> {
        if let Label::Rule(name) = &self.label { Some(name) } else { None }
    }

    /// What stands beside the bar.
    pub(crate) fn caption(&self) -> Phrase {
        let mut caption = match &self.label {
            Label::Rule(name) => phrase::words(Class::Rule, name),
            Label::Stuck(_) => vec![token(Class::Rule, "stuck")],
            Label::Open | Label::Folded(_) => vec![token(Class::Rule, "?")],
            Label::Hole(number) => vec![hole(*number)],
        };
        if let Some(number) = self.number {
            caption.extend([Token::Space, token(Class::Prose, format!("({number})"))]);
        }
        caption.extend(self.is_wrong.then(cross).into_iter().flatten());
        caption
    }

    /// Why it is stuck, if it is.
    pub(crate) fn remark(&self) -> Phrase {
        match &self.label {
            Label::Stuck(_) if !self.reason.is_empty() => self.reason.clone(),
            Label::Stuck(reason) => phrase::verbatim(reason),
            _ => Phrase::new(),
        }
    }

    fn convert<Q>(&self, convert: &mut Convert<'_, P, Q>) -> Result<Step<Q>> {
        let judgment = convert(&self.judgment, Place::Tree)?;
        let premise = |premise: &Premise<P>| {
            Ok(match premise {
                Premise::Step(child) => Premise::Step(*child),
                Premise::Condition(text) => Premise::Condition(convert(text, Place::Tree)?),
                Premise::Constraint(number, text) => Premise::Constraint(*number, convert(text, Place::Tree)?),
            })
        };
        let premises = self.premises.iter().map(premise).collect::<Result<_>>()?;
        let binding = |(name, value): &(Phrase, P)| Ok((name.clone(), convert(value, Place::OnRequest)?));
        let bindings = self.bindings.iter().map(binding).collect::<Result<_>>()?;
        Ok(Step {
            judgment,
            label: self.label.clone(),
            premises,
            is_wrong: self.is_wrong,
            number: self.number,
            reason: self.reason.clone(),
            schema: self.schema,
            bindings,
        })
    }
}

impl<P> Row<P> {
    pub fn new(lead: Phrase, body: P, side: Phrase) -> Row<P> {
        Row { lead, body, side, remark: Phrase::new(), derivation: None, is_closed: false, schema: None }
    }

    fn convert<Q>(&self, convert: &mut Convert<'_, P, Q>) -> Result<Row<Q>> {
        let row = Row::new(self.lead.clone(), convert(&self.body, Place::Row)?, self.side.clone());
        let mut convert = |text: &P, place| convert(text, if self.is_closed { Place::OnRequest } else { place });
        let derivation = self.derivation.as_ref().map(|tree| tree.convert(&mut convert)).transpose()?;
        Ok(Row { remark: self.remark.clone(), derivation, is_closed: self.is_closed, schema: self.schema, ..row })
    }
}

impl<P> Figure<P> {
    pub fn new(blocks: Vec<Block<P>>) -> Figure<P> {
        Figure { blocks, legend: Vec::new(), schemas: Vec::new() }
    }

    pub fn convert<Q>(&self, convert: &mut Convert<'_, P, Q>) -> Result<Figure<Q>> {
        let block = |block: &Block<P>| {
            Ok(match block {
                Block::Heading(title) => Block::Heading(title.clone()),
                Block::Tree(tree) => Block::Tree(tree.convert(convert)?),
                Block::Table(kind, rows) => {
                    Block::Table(*kind, rows.iter().map(|row| row.convert(convert)).collect::<Result<_>>()?)
                }
                Block::Line(text) => Block::Line(convert(text, Place::Row)?),
                Block::Failure(reason) => Block::Failure(reason.clone()),
                Block::Rules(rules) => Block::Rules(rules.clone()),
            })
        };
        let blocks = self.blocks.iter().map(block).collect::<Result<_>>()?;
        Ok(Figure { blocks, legend: self.legend.clone(), schemas: self.schemas.clone() })
    }
}

impl Schema {
    pub fn tree(&self, number: usize) -> Tree<Phrase> {
        let premises = self.premises.iter().cloned().map(Premise::Condition).collect();
        let step = Step::new(self.conclusion.clone(), Label::Rule(self.name.clone()), premises);
        Tree { steps: vec![Step { schema: Some(number), ..step }] }
    }
}

/// What follows the rule of a wrong step.
pub(super) fn cross() -> [Token<'static>; 2] {
    [Token::Space, phrase::symbol("✗", "(wrong)")]
}

fn hole(number: usize) -> Token<'static> {
    token(Class::Hole, number.to_string())
}

pub(crate) fn folded(steps: u64) -> String {
    match steps {
        1 => "1 step".into(),
        // The engine counts no further.
        _ if steps >= u32::MAX.into() => "billions of steps".into(),
        _ => format!("{steps} steps"),
    }
}

pub(crate) fn constraint_number(number: usize) -> Token<'static> {
    token(Class::Prose, format!("({number})"))
}
