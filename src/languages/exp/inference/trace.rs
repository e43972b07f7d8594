//! Records a run of W as steps, with each row as it stood at that moment.

use std::collections::hash_map::Entry;

use rustc_hash::{FxHashMap, FxHashSet};

use super::decode::graph_of;
use super::program::{Binder, Expr, Form, Program, Tag};
use super::rows::{FlagId, Row, Rows, UnifyObserver};
use super::w::{Inference, Observer};
use crate::base::error::Result;
use crate::base::limits::deep;
use crate::languages::exp::budget::{Budget, WORK_PER_STEP};
use crate::languages::exp::regular::types::{Head, Scheme, Shape, Ty, Types};
use crate::languages::exp::regular::writer::Writer;

pub(crate) enum Assertion {
    /// The context holds only the variables that the expression uses.
    Typed {
        context: Vec<(Binder, Scheme)>,
        expr: Expr,
    },
    Unified(Ty, Ty),
}

pub(crate) struct Step {
    pub rule: &'static str,
    pub claim: Assertion,
    /// The row that comes out, unless there was a clash first.
    pub outcome: Option<Ty>,
    pub premises: Vec<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Presence {
    Present,
    Variable,
    /// A flag variable that is seen in two places needs a name.
    Named(usize),
}

/// The fields that a row shows. The others are absent, or if it is open, variables that nothing constrains.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Layout {
    pub fields: Vec<(Presence, Tag)>,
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
    /// How rows look that have no cycle and no unnamed flag variable, and the settled rows that hold each.
    /// Without this, showing a deep type at every step would take quadratic time.
    settled: FxHashMap<Row, Ty>,
    holders: FxHashMap<Row, Vec<Row>>,
}

impl<'t> Tracer<'t> {
    pub(in crate::languages::exp) fn new(program: &'t Program, budget: &Budget) -> Result<Tracer<'t>> {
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
            settled: FxHashMap::default(),
            holders: FxHashMap::default(),
        })
    }

    pub fn finish(mut self) -> Trace {
        while !self.begun.is_empty() {
            self.end_step(None);
        }
        self.trace
    }

    fn begin_step(&mut self, rule: &'static str, claim: Assertion, shared_tags: Vec<Tag>) -> Result<()> {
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
        let root = rows.find(root);
        self.survey(rows, root, &mut FxHashSet::default(), &mut FxHashMap::default())?;
        let (graph, states) = graph_of(rows, &[root], |row| match self.settled.contains_key(&row) {
            true => Vec::new(),
            false => vec![(self.head_of(rows, row), shown_arguments(rows, row).collect())],
        })?;
        let mut writer = Writer::new(graph);
        states
            .iter()
            .filter_map(|(row, &state)| Some((state, *self.settled.get(row)?)))
            .for_each(|(state, ty)| writer.preset(state, ty));
        writer.write(&mut self.trace.shown, 0)
    }

    /// Names the flags that would be shown twice, and settles the rows that look the same wherever they are shown.
    fn survey(
        &mut self,
        rows: &Rows,
        row: Row,
        path: &mut FxHashSet<Row>,
        seen: &mut FxHashMap<Row, u8>,
    ) -> Result<()> {
        let earlier = seen.get(&row).copied().unwrap_or(0);
        if earlier == 2 || self.settled.contains_key(&row) || !path.insert(row) {
            return Ok(());
        }
        rows.budget.spend(1 + rows.tags_of(row).len())?;
        seen.insert(row, earlier + 1);
        let mut is_named = true;
        for tag in shown_tags(rows, row) {
            if rows.flag(row, tag).value.is_none() && !self.flag_names.contains_key(&rows.flag_id(row, tag)) {
                is_named = earlier == 1;
                self.flag_names.extend(is_named.then_some((rows.flag_id(row, tag), self.flag_names.len() + 1)));
            }
            rows.arguments(row, tag).try_for_each(|inner| deep(|| self.survey(rows, inner, path, seen)))?;
        }
        path.remove(&row);
        let arguments: Option<Vec<Ty>> =
            shown_arguments(rows, row).map(|inner| self.settled.get(&inner).copied()).collect();
        if let Some(arguments) = arguments.filter(|_| is_named) {
            shown_arguments(rows, row).for_each(|inner| self.holders.entry(inner).or_default().push(row));
            let head = self.head_of(rows, row);
            self.settled.insert(row, self.trace.shown.node(head, &arguments));
        }
        Ok(())
    }

    /// Forgets how a row looks, and how each that holds it does.
    fn unsettle(&mut self, row: Row) {
        let mut pending = vec![row];
        while let Some(row) = pending.pop() {
            self.settled.remove(&row);
            pending.extend(self.holders.remove(&row).unwrap_or_default());
        }
    }

    fn head_of(&mut self, rows: &Rows, row: Row) -> Head {
        if rows.is_variable(row) { Head::Unknown(row.0) } else { Head::Row(self.layout_of(rows, row)) }
    }

    fn layout_of(&mut self, rows: &Rows, row: Row) -> u32 {
        let mark = |tag| match (rows.flag(row, tag).value, self.flag_names.get(&rows.flag_id(row, tag))) {
            (Some(_), _) => Presence::Present,
            (None, Some(&name)) => Presence::Named(name),
            (None, None) => Presence::Variable,
        };
        let fields: Vec<(Presence, Tag)> = shown_tags(rows, row).map(|tag| (mark(tag), tag)).collect();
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

fn shown_arguments(rows: &Rows, row: Row) -> impl Iterator<Item = Row> {
    shown_tags(rows, row).flat_map(move |tag| rows.arguments(row, tag))
}

impl Observer for Tracer<'_> {
    fn begin(&mut self, inference: &Inference, expr: Expr) -> Result<()> {
        let mut context = Vec::new();
        for binder in self.free[expr].clone() {
            let scheme = inference.scheme(binder);
            let body = self.show(&inference.rows, scheme.root)?;
            let shown = &self.trace.shown;
            let mut variables = if scheme.generic.is_empty() { Vec::new() } else { shown.variables(body) };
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
        self.begin_step(rule, Assertion::Typed { context, expr }, Vec::new())
    }

    fn end(&mut self, rows: &Rows, row: Row) -> Result<()> {
        let outcome = self.show(rows, row)?;
        self.end_step(Some(outcome));
        Ok(())
    }
}

impl UnifyObserver for Tracer<'_> {
    fn begin_unify(&mut self, rows: &Rows, left: Row, right: Row, inside: Option<Tag>) -> Result<()> {
        let (rule, changed) = match (left == right, rows.is_variable(left), rows.is_variable(right)) {
            (true, ..) => ("U-SAME", &[][..]),
            (_, _, true) => ("U-VARR", &[right][..]),
            (_, true, _) => ("U-VARL", &[left][..]),
            _ => ("U-ROW", &[left, right][..]),
        };
        let is_shown = |tag| self.begun.last().is_some_and(|(_, shared_tags)| shared_tags.contains(&tag));
        if self.hidden > 0 || !inside.is_none_or(is_shown) {
            self.hidden += 1;
        } else {
            let shared_tags =
                shown_tags(rows, left).filter(|&tag| shown_tags(rows, right).any(|other| other == tag)).collect();
            let claim = Assertion::Unified(self.show(rows, left)?, self.show(rows, right)?);
            self.begin_step(rule, claim, shared_tags)?;
        }
        changed.iter().for_each(|&row| self.unsettle(row));
        Ok(())
    }

    fn end_unify(&mut self, rows: &Rows, merged: Row) -> Result<()> {
        if self.hidden > 0 {
            self.hidden -= 1;
            return Ok(());
        }
        self.end(rows, merged)
    }
}
