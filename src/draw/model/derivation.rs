//! Reads the engine's nodes as a drawing: a tree, a trace, or an inference that has both.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::content::Content;
use super::drawing::{Drawing, State};
use super::figure::{self, Block, Label, Premise, Row, Schema, Step, StepId, TableKind, Tree};
use super::options::{Format, Options, Style};
use super::phrase::{self, Phrase, token};
use super::sheet;
use crate::base::error::Result;
use crate::base::limits::Limit;
use crate::kernel::derivation as engine;
use crate::kernel::derivation::{Node, NodeId, Shown, TraceRow, Workspace};
use crate::kernel::rules::{Rule, RuleSource};
use crate::kernel::syntax::token::{Class, Token};
use crate::kernel::syntax::{self, Place, Printer, metavariable_token};
use crate::kernel::term::Term;

/// A page offers each step's derivation unasked only for a trace up to this long.
const MAX_OFFERED_STEPS: usize = 200;
/// A larger page leaves out the bindings of its rules, which would double its size.
const MAX_EXPLAINED_NODES: u64 = 20_000;

impl Drawing {
    pub fn derivation<'a>(ws: &mut Workspace<'a>, root: &'a Node<'a>, options: &Options) -> Result<Drawing> {
        ws.terms.renew_budget();
        let mut reader = Reader::new(ws, options);
        if options.format != Format::Outline {
            reader.findings(root)?;
        }
        let is_trace = |node: &Node<'_>| reader.ws.judgment(node.conclusion).is_some_and(|form| form.repeats.is_some());
        let is_outline = options.format == Format::Outline;

        // The answer notations have to hold every step, so they show a derivation as it is.
        let is_whole = options.style == Style::Numbered || is_outline && (options.steps || !is_trace(root));
        if is_whole || !is_trace(root) && !root.premises.iter().any(|premise| is_trace(premise)) {
            reader.tree_and_constraints(root)?;
        } else if let Some(rows) = reader.ws.trace(root) {
            reader.trace(&rows)?;
        } else {
            reader.parts(root)?;
        }
        reader.ws.terms.within_limits()?;
        let mut drawing = Drawing::of(reader.blocks);
        drawing.figure.schemas = reader.schemas;
        Ok(drawing)
    }
}

struct Reader<'r, 'a> {
    ws: &'r mut Workspace<'a>,
    options: &'r Options,
    blocks: Vec<Block<Content>>,
    schemas: Vec<Schema>,
    schema_numbers: FxHashMap<*const RuleSource, usize>,
    /// The constraints and the nodes that have been met.
    constraints: usize,
    nodes: u64,
}

/// A node whose premises are being read.
struct Pending<'a> {
    node: &'a Node<'a>,
    rest: std::vec::IntoIter<Shown<'a>>,
    premises: Vec<Premise>,
}

impl<'r, 'a> Reader<'r, 'a> {
    fn new(ws: &'r mut Workspace<'a>, options: &'r Options) -> Reader<'r, 'a> {
        let (blocks, schemas, schema_numbers) = Default::default();
        Reader { ws, options, blocks, schemas, schema_numbers, constraints: 0, nodes: 0 }
    }

    /// What a built-in system has found comes first, written out in full.
    fn findings(&mut self, root: &Node<'_>) -> Result<()> {
        let Some(findings) = self.ws.findings(root) else { return Ok(()) };
        for (heading, lines) in &findings.sections {
            self.blocks.push(Block::Heading((*heading).into()));
            for line in lines {
                let tokens = self.ws.fragment_tokens(line, syntax::Style::default())?;
                self.blocks.push(Block::Line(Content::Tokens(tokens.into_iter().map(Token::into_owned).collect())));
            }
        }
        self.blocks.push(Block::Heading("Derivation".into()));
        Ok(())
    }

    /// A rule that joins phases: each premise has a section, and the conclusion comes last.
    fn parts(&mut self, root: &'a Node<'a>) -> Result<()> {
        for item in self.ws.items(root) {
            match item {
                Shown::Premise(node) => match self.ws.trace(node) {
                    Some(rows) => {
                        self.blocks.push(Block::Heading("Trace".into()));
                        self.trace(&rows)?;
                    }
                    None => {
                        self.blocks.push(Block::Heading("Derivation".into()));
                        self.tree_and_constraints(node)?;
                    }
                },
                Shown::Condition(_) if !self.options.conditions => {}
                Shown::Condition(fragments) => self.blocks.push(Block::Line(Content::Fragments(fragments))),
                Shown::Constraint(term) => self.blocks.push(Block::Line(Content::Term(term))),
            }
        }
        match root.step {
            engine::Step::Stuck(_) => self.blocks.push(Block::Failure(self.reason(root))),
            _ if root.is_partial => {}
            _ => self.blocks.extend([Block::Heading("Result".into()), Block::Line(Content::Term(root.conclusion))]),
        }
        Ok(())
    }

    fn tree_and_constraints(&mut self, root: &'a Node<'a>) -> Result<()> {
        let first = self.constraints + 1;
        let tree = self.tree(root)?;
        self.blocks.push(Block::Tree(tree));
        let constraints = if self.options.format == Format::Outline { Vec::new() } else { self.ws.constraints(root) };
        let row = |(constraint, number): (&engine::Constraint<'a>, usize)| {
            Row::new(
                vec![figure::constraint_number(number)],
                Content::Term(constraint.term),
                self.origin(constraint.origin),
            )
        };
        let rows: Vec<_> = constraints.iter().zip(first..).map(row).collect();
        if !rows.is_empty() {
            self.blocks.extend([Block::Heading("Constraints".into()), Block::Table(TableKind::Constraints, rows)]);
        }
        Ok(())
    }

    /// A node's rule, and enough of its subject to find it by.
    fn origin(&self, node: &Node<'_>) -> Phrase {
        const PARTS: usize = 7;
        let mut origin = phrase::words(Class::Rule, node.rule().map_or("", |rule| &rule.name));
        let mut printer = Printer::new(self.ws.grammar, &self.ws.terms, syntax::Style::default(), PARTS);
        printer.print(self.ws.subject(node.conclusion).unwrap_or(node.conclusion), Place::FREE);
        origin.extend([Token::Space, token(Class::Prose, "on"), Token::Break(0)]);
        origin.extend(printer.tokens.into_iter().map(Token::into_owned));
        origin
    }

    fn trace(&mut self, rows: &[TraceRow<'a>]) -> Result<()> {
        let last = rows.len() - 1;
        let shown = self.options.depth.map_or(last, |depth| depth.min(last));
        let offers_steps = self.options.format == Format::Html && last <= MAX_OFFERED_STEPS;
        self.count(shown as u64)?;
        let mut table = Vec::with_capacity(shown + 2);
        for number in (0..=shown).chain((shown < last).then_some(last)) {
            let TraceRow { state, step } = rows[number];
            let state = step.map_or(Content::Term(state), |step| Content::Focus(state, self.ws.redex(step).1));
            let skipped = number.saturating_sub(shown);
            let arrival = number.checked_sub(1).and_then(|before| rows[before].step).filter(|_| skipped <= 1);
            let rule = arrival.and_then(|step| self.ws.redex(step).0.rule());
            let mut row =
                State::row((number, State { state, rule: rule.map(|rule| rule.name.clone()), is_wrong: false }));
            row.schema = rule.and_then(|rule| self.schema(rule));
            if skipped > 1 {
                row.side = phrase::verbatim(&figure::folded(skipped as u64));
            }
            if let Some(step) = arrival.filter(|step| self.options.steps || offers_steps && step.size > 1) {
                row.derivation = Some(self.tree(step)?);
                row.is_closed = !self.options.steps;
            }
            table.push(row);
        }
        self.blocks.push(Block::Table(TableKind::Trace, table));
        let Some(failed) = rows[last].step.filter(|step| step.is_partial) else { return Ok(()) };
        let partial =
            std::iter::successors(Some(failed), |node| node.premises.iter().copied().find(|it| it.is_partial));
        self.blocks.extend(partial.last().map(|stuck| self.reason(stuck)).map(Block::Failure));
        if self.options.steps && failed.size > 1 {
            let tree = self.tree(failed)?;
            self.blocks.push(Block::Tree(tree));
        }
        Ok(())
    }

    fn tree(&mut self, root: &'a Node<'a>) -> Result<Tree> {
        if self.options.depth.is_none() {
            self.count(root.size.into())?;
        }
        // A constraint has a new number each time that it is met, so then a node cannot be read just once.
        let emits = self.ws.has_constraints();
        let mut tree = Tree::default();
        let mut read: FxHashMap<(NodeId, Option<usize>), StepId> = FxHashMap::default();
        let mut alike: FxHashMap<(Term, Label, Vec<Premise>), StepId> = FxHashMap::default();
        let mut path = vec![self.enter(root, 0, emits)];
        while let Some(mut current) = path.pop() {
            let level = path.len();
            let key = |node: &Node<'_>, level: usize| (node.id(), self.options.depth.map(|_| level));
            let mut next = None;
            match current.rest.next() {
                Some(Shown::Premise(node)) => match read.get(&key(node, level + 1)) {
                    Some(&step) => current.premises.push(Premise::Step(step)),
                    None => next = Some(self.enter(node, level + 1, emits)),
                },
                Some(Shown::Condition(_)) if !self.options.conditions => {}
                Some(Shown::Condition(fragments)) => {
                    current.premises.push(Premise::Condition(Content::Fragments(fragments)))
                }
                Some(Shown::Constraint(term)) => {
                    self.constraints += 1;
                    current.premises.push(Premise::Constraint(self.constraints, Content::Term(term)));
                }
                None => {
                    let (node, key) = (current.node, key(current.node, level));
                    let step = self.step(node, level, current.premises);
                    let same = (node.conclusion, step.label.clone(), step.premises.clone());
                    let id = *alike.entry(same).or_insert_with(|| tree.add(step));
                    read.extend((!emits).then_some((key, id)));
                    path.last_mut().into_iter().for_each(|below| below.premises.push(Premise::Step(id)));
                    self.within_limit(tree.steps.len() as u64)?;
                    self.ws.terms.within_limits()?;
                    continue;
                }
            }
            path.push(current);
            path.extend(next);
        }
        if self.options.depth.is_some() {
            self.count(tree.sizes().last().copied().unwrap_or(0))?;
        }
        Ok(tree)
    }

    fn enter(&mut self, node: &'a Node<'a>, level: usize, emits: bool) -> Pending<'a> {
        self.ws.terms.spend(1);
        let is_folded = self.is_folded(node, level);
        if is_folded && emits {
            self.constraints += self.ws.constraints(node).len();
        }
        let items = if is_folded { Vec::new() } else { self.ws.items(node) };
        Pending { node, rest: items.into_iter(), premises: Vec::new() }
    }

    fn is_folded(&self, node: &Node<'_>, level: usize) -> bool {
        self.options.depth.is_some_and(|depth| level >= depth) && !node.premises.is_empty()
    }

    fn step(&mut self, node: &'a Node<'a>, level: usize, premises: Vec<Premise>) -> Step {
        let mut step = Step::new(Content::Term(node.conclusion), Label::Open, premises);
        match node.step {
            _ if self.is_folded(node, level) => step.label = Label::Folded(node.size.into()),
            engine::Step::Open => {}
            engine::Step::Stuck(reason) => {
                step.label = Label::Stuck(self.ws.sentence(&reason.fragments, self.options.ascii));
                step.reason = self.reason(node);
            }
            engine::Step::Rule(rule, bindings) => {
                step.label = Label::Rule(rule.name.clone());
                step.schema = self.schema(rule);
                let mut metavariables = step
                    .schema
                    .filter(|_| self.nodes <= MAX_EXPLAINED_NODES)
                    .map(|_| self.ws.metavariables(rule, bindings))
                    .unwrap_or_default();
                metavariables.sort_unstable();
                let binding = |(name, term): (String, Term)| {
                    (
                        vec![metavariable_token(&name).into_owned()],
                        Content::Fragments(vec![engine::Fragment::term(term)]),
                    )
                };
                step.bindings = metavariables.into_iter().map(binding).collect();
            }
        }
        step
    }

    fn reason(&self, node: &Node<'_>) -> Phrase {
        match node.step {
            engine::Step::Stuck(reason) => {
                self.ws.sentence_tokens(&reason.fragments).into_iter().map(Token::into_owned).collect()
            }
            _ => phrase::verbatim("the trace stops here"),
        }
    }

    /// Only HTML can show a rule on request.
    fn schema(&mut self, rule: &Rule) -> Option<usize> {
        (self.options.format == Format::Html).then(|| {
            *self.schema_numbers.entry(Arc::as_ptr(&rule.written)).or_insert_with(|| {
                self.schemas.push(sheet::schema(rule, self.ws.grammar));
                self.schemas.len() - 1
            })
        })
    }

    fn count(&mut self, nodes: u64) -> Result<()> {
        self.nodes = self.nodes.saturating_add(nodes);
        self.within_limit(self.nodes)
    }

    fn within_limit(&self, nodes: u64) -> Result<()> {
        let limits = self.ws.limits();
        if nodes > limits.nodes as u64 { Err(limits.exceeded(Limit::Nodes)) } else { Ok(()) }
    }
}
