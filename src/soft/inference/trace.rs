//! Records a run of W as steps, with each row as it stood at that moment.

use std::collections::hash_map::Entry;

use rustc_hash::{FxHashMap, FxHashSet};

use super::decode::graph_of;
use super::program::{Binder, Expr, Form, Program, Tag};
use super::rows::{FlagId, Row, Rows, UnifyObserver};
use super::w::{Inference, Observer};
use crate::error::Result;
use crate::limits::deep;
use crate::soft::budget::{Budget, WORK_PER_STEP};
use crate::soft::regular::types::{Head, Scheme, Shape, Ty, Types};
use crate::soft::regular::writer::Writer;

pub(crate) enum Claim {
    /// The context holds only the variables that the expression uses.
    Typed {
        context: Vec<(Binder, Scheme)>,
        expr: Expr,
    },
    Unified(Ty, Ty),
}

pub(crate) struct Step {
    pub rule: &'static str,
    pub claim: Claim,
    /// The row that comes out, unless there was a clash first.
    pub outcome: Option<Ty>,
    pub premises: Vec<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Mark {
    Present,
    Variable,
    /// A flag variable that is seen in two places needs a name.
    Named(usize),
}

/// The fields that a row shows. The others are absent, or if it is open, variables that nothing constrains.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Layout {
    pub fields: Vec<(Mark, Tag)>,
    pub is_open: bool,
}

pub(crate) struct Trace {
    /// Each step comes after its premises. The first without an outcome is where the clash is.
    pub steps: Vec<Step>,
    /// What each [`Head::Row`] means.
    pub layouts: Vec<Layout>,
    /// The rows that the steps show.
    pub shown: Types,
}

pub(crate) struct Tracer<'t> {
    program: &'t Program,
    trace: Trace,
    /// The binders that each expression uses, from the outermost.
    free: Vec<Vec<Binder>>,
    /// The steps that have begun, and for a unification the tags that both rows show.
    begun: Vec<(Step, Vec<Tag>)>,
    /// How deep the unification is inside arguments that are not shown.
    hidden: usize,
    layout_numbers: FxHashMap<Layout, u32>,
    flag_names: FxHashMap<FlagId, usize>,
}

impl<'t> Tracer<'t> {
    pub(in crate::soft) fn new(program: &'t Program, budget: &Budget) -> Result<Tracer<'t>> {
        let mut free: Vec<Vec<Binder>> = Vec::new();
        for form in &program.expressions {
            let (parts, bound) = match *form {
                Form::Variable(binder) => ([&[binder][..], &[]].concat(), None),
                Form::Constant(_) => (Vec::new(), None),
                Form::Lambda(binder, body) => (free[body].clone(), Some(binder)),
                Form::Apply(first, second) => ([&free[first][..], &free[second]].concat(), None),
                Form::Let(binder, first, second) => ([&free[first][..], &free[second]].concat(), Some(binder)),
            };
            budget.spend(parts.len())?;
            let mut used: Vec<Binder> = parts.into_iter().filter(|&binder| Some(binder) != bound).collect();
            used.sort_unstable();
            used.dedup();
            free.push(used);
        }
        Ok(Tracer {
            program,
            trace: Trace { steps: Vec::new(), layouts: Vec::new(), shown: Types::new(budget.clone()) },
            free,
            begun: Vec::new(),
            hidden: 0,
            layout_numbers: FxHashMap::default(),
            flag_names: FxHashMap::default(),
        })
    }

    pub fn finish(mut self) -> Trace {
        while !self.begun.is_empty() {
            self.end_step(None);
        }
        self.trace
    }

    fn begin_step(&mut self, rule: &'static str, claim: Claim, shared_tags: Vec<Tag>) -> Result<()> {
        self.begun.push((Step { rule, claim, outcome: None, premises: Vec::new() }, shared_tags));
        self.trace.shown.budget.spend(WORK_PER_STEP)
    }

    fn end_step(&mut self, outcome: Option<Ty>) {
        let Some((step, _)) = self.begun.pop() else { return };
        if let Some((parent, _)) = self.begun.last_mut() {
            parent.premises.push(self.trace.steps.len());
        }
        self.trace.steps.push(Step { outcome, ..step });
    }

    fn show(&mut self, rows: &Rows, root: Row) -> Result<Ty> {
        self.name_repeated_flags(rows, rows.find(root), &mut FxHashSet::default(), &mut FxHashMap::default());
        let (graph, _) = graph_of(rows, &[root], |row| {
            if rows.is_variable(row) {
                return vec![(Head::Unknown(row.0), Vec::new())];
            }
            let arguments = shown_tags(rows, row).flat_map(|tag| rows.arguments(row, tag)).collect();
            vec![(Head::Row(self.layout_of(rows, row)), arguments)]
        })?;
        Writer::new(graph).write(&mut self.trace.shown, 0)
    }

    fn name_repeated_flags(&mut self, rows: &Rows, row: Row, path: &mut FxHashSet<Row>, seen: &mut FxHashMap<Row, u8>) {
        let earlier = seen.get(&row).copied().unwrap_or(0);
        if earlier == 2 || !path.insert(row) {
            return;
        }
        seen.insert(row, earlier + 1);
        for tag in shown_tags(rows, row) {
            if earlier == 1 && rows.flag(row, tag).value.is_none() {
                let next = self.flag_names.len() + 1;
                self.flag_names.entry(rows.flag_id(row, tag)).or_insert(next);
            }
            rows.arguments(row, tag).for_each(|inner| deep(|| self.name_repeated_flags(rows, inner, path, seen)));
        }
        path.remove(&row);
    }

    fn layout_of(&mut self, rows: &Rows, row: Row) -> u32 {
        let mark = |tag| match (rows.flag(row, tag).value, self.flag_names.get(&rows.flag_id(row, tag))) {
            (Some(_), _) => Mark::Present,
            (None, Some(&name)) => Mark::Named(name),
            (None, None) => Mark::Variable,
        };
        let fields: Vec<(Mark, Tag)> = shown_tags(rows, row).map(|tag| (mark(tag), tag)).collect();
        let is_open =
            fields.len() < rows.tags.all().len() && rows.tags.all().all(|tag| rows.flag(row, tag).value != Some(false));
        match self.layout_numbers.entry(Layout { fields, is_open }) {
            Entry::Occupied(known) => *known.get(),
            Entry::Vacant(new) => {
                self.trace.layouts.push(new.key().clone());
                *new.insert(self.trace.layouts.len() as u32 - 1)
            }
        }
    }
}

fn shown_tags(rows: &Rows, row: Row) -> impl Iterator<Item = Tag> {
    rows.tags_of(row).filter(move |&tag| rows.flag(row, tag).value.unwrap_or(rows.flag(row, tag).is_listed))
}

impl Observer for Tracer<'_> {
    fn begin(&mut self, inference: &Inference, expr: Expr) -> Result<()> {
        let mut context = Vec::new();
        for binder in self.free[expr].clone() {
            let scheme = inference.scheme(binder);
            let body = self.show(&inference.rows, scheme.root)?;
            let shown = &self.trace.shown;
            let mut variables = shown.variables(body);
            variables.retain(|&variable| {
                matches!(shown.shape(variable), Shape::Node(Head::Unknown(row), _) if scheme.positions.contains_key(&Row(row)))
            });
            context.push((binder, Scheme { variables, body }));
        }
        let rule = match self.program.expressions[expr] {
            Form::Variable(_) => "W-VAR",
            Form::Constant(_) => "W-CONST",
            Form::Lambda(..) => "W-ABST",
            Form::Apply(..) => "W-APP",
            Form::Let(..) => "W-LET",
        };
        self.begin_step(rule, Claim::Typed { context, expr }, Vec::new())
    }

    fn end(&mut self, rows: &Rows, row: Row) -> Result<()> {
        let outcome = self.show(rows, row)?;
        self.end_step(Some(outcome));
        Ok(())
    }
}

impl UnifyObserver for Tracer<'_> {
    fn begin_unify(&mut self, rows: &Rows, left: Row, right: Row, inside: Option<Tag>) -> Result<()> {
        let is_shown = |tag| self.begun.last().is_some_and(|(_, shared_tags)| shared_tags.contains(&tag));
        if self.hidden > 0 || !inside.is_none_or(is_shown) {
            self.hidden += 1;
            return Ok(());
        }
        let rule = match (left == right, rows.is_variable(left), rows.is_variable(right)) {
            (true, ..) => "U-SAME",
            (_, _, true) => "U-VARR",
            (_, true, _) => "U-VARL",
            _ => "U-ROW",
        };
        let shared_tags =
            shown_tags(rows, left).filter(|&tag| shown_tags(rows, right).any(|other| other == tag)).collect();
        let claim = Claim::Unified(self.show(rows, left)?, self.show(rows, right)?);
        self.begin_step(rule, claim, shared_tags)
    }

    fn end_unify(&mut self, rows: &Rows, merged: Row) -> Result<()> {
        if self.hidden > 0 {
            self.hidden -= 1;
            return Ok(());
        }
        self.end(rows, merged)
    }
}
