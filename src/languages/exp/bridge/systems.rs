//! The systems that rest on inference: `infer`, `type`, `checks` and `soft`.

use rustc_hash::FxHashMap;

use super::insertion::{Checked, insert_checks, tag_set};
use super::nodes::{checked_step, judgment, known_places, outcome, plain_sorts, refuted, replayed_step, sentence};
use super::notation::{Legend, Notation};
use super::report::Reporter;
use super::source::{Setting, Source};
use crate::base::error::{Error, Result};
use crate::kernel::derivation::{Findings, Fragment, Goal, Node, Outcome, Reason, Workspace};
use crate::kernel::term::Term;
use crate::languages::exp::budget::Budget;
use crate::languages::exp::inference::choice::{Choices, choose};
use crate::languages::exp::inference::decode::decode;
use crate::languages::exp::inference::trace::{Assertion, Tracer};
use crate::languages::exp::inference::typing;
use crate::languages::exp::inference::w::{Inference, Mode, infer};
use crate::languages::exp::regular::graph::equivalent_but_for_names;
use crate::languages::exp::regular::types::{Head, Scheme, Ty, Types};

/// Refuses an ill-formed program, and leaves the evaluation of any other to the rules.
pub(in crate::languages::exp) fn well_formed<'a>(ws: &mut Workspace<'a>, goal: &Goal) -> Result<Option<Outcome<'a>>> {
    let &[signature, program, _] = ws.terms.arguments(goal.judgment) else { return Ok(None) };
    let mut notation = Notation::new(ws, &goal.spans, Budget::new(ws.limits()))?;
    let (own, body) = notation.forms.split_program(&ws.terms, program);
    let declarations: Vec<Term> = ws.terms.entries(signature).into_iter().rev().chain(own).collect();
    let tags = notation.tags(&mut ws.terms, &declarations, &[])?;
    notation.validate(&mut ws.terms, &declarations, body, &tags, true)?;
    Ok(None)
}

/// Tells the judgments apart by the sorts of their places.
pub(in crate::languages::exp) fn derive<'a>(ws: &mut Workspace<'a>, goal: &Goal) -> Result<Option<Outcome<'a>>> {
    let Some(form) = ws.judgment(goal.judgment) else { return Ok(None) };
    ws.terms.renew_budget();
    let mut notation = Notation::new(ws, &goal.spans, Budget::new(ws.limits()))?;
    notation.reserve(&ws.terms, goal.judgment);
    let (forms, sorts) = (notation.forms, plain_sorts(ws, &form.sorts));
    let places = known_places(ws, goal.judgment)?;
    let mut job = Job { ws, notation, goal };
    let outcome = match places[..] {
        [context, program, ty] if sorts == [forms.expressions, forms.schemes] => job.declarative(context, program, ty),
        [context, program, ty] if sorts == [forms.expressions, forms.types] => job.inferred(context, program, ty),
        [program, ref found @ ..] if sorts.starts_with(&[forms.expressions; 2]) => job.softly(program, found),
        _ => {
            let error = Error::input(format!("`{}` is only a step of inference, and cannot be a goal", form.form));
            Err(error.with_hint("give a program, or `Γ ⊢ e : ?`"))
        }
    }?;
    job.ws.terms.within_limits()?;
    Ok(Some(outcome))
}

/// A program may have several types, and each can be written with its cycles closed in several places.
pub(in crate::languages::exp) fn is_result(ws: &mut Workspace<'_>, conclusion: Term, answer: Term) -> Result<bool> {
    let goal = Goal::from(conclusion);
    let mut job = Job { notation: Notation::new(ws, &[], Budget::new(ws.limits()))?, ws, goal: &goal };
    let &[first, program, _] = job.ws.terms.arguments(conclusion) else { return Ok(false) };
    let has_context = job.ws.terms.collection_of(first).is_some();
    let context = if has_context { first } else { job.notation.forms.context.empty(&mut job.ws.terms) };
    let source = job.read(program, Setting { context, wanted: None, is_run: false })?;
    let (inference, answer) = (job.infer(&source, None)?, job.notation.read_scheme(&mut job.ws.terms, answer)?);
    let types = &mut job.notation.types;
    let listed =
        if inference.clash.is_none() { decode(&inference.rows, types, inference.root())?.types } else { Vec::new() };
    is_listed(types, &source, &listed, answer.body)
}

/// The variables of the goal's context are tags, and keep their names.
fn is_listed(types: &mut Types, source: &Source, listed: &[Ty], ty: Ty) -> Result<bool> {
    let is_renamable = |head: Head| head.is_variable() && source.tags.find(head).is_none();
    listed
        .iter()
        .try_fold(false, |is_found, &other| Ok(is_found || equivalent_but_for_names(types, other, ty, is_renamable)?))
}

struct Job<'j, 'a> {
    ws: &'j mut Workspace<'a>,
    notation: Notation<'j>,
    goal: &'j Goal,
}

impl<'j, 'a> Job<'j, 'a> {
    /// `type`
    fn declarative(&mut self, context: Term, program: Term, asked: Term) -> Result<Outcome<'a>> {
        let wanted = self.wanted(asked)?;
        let source = self.read(program, Setting { context, wanted: wanted.as_ref(), is_run: false })?;
        if let Some(refusal) = self.unbound(&source) {
            return Ok(refusal);
        }
        let inference = self.infer(&source, wanted.as_ref())?;
        if let Some((expr, clash)) = &inference.clash {
            let start =
                if wanted.is_some() { "inference does not find this type: " } else { "inference finds no type: " };
            let reason = [vec![Fragment::words(start)], self.reporter(&source).clash(*expr, clash)].concat();
            return Ok(refuted(self.ws, self.goal.judgment, reason, source.spans[*expr]));
        }
        let choices = match choose(&source.program, &inference)? {
            Ok(choices) => choices,
            Err(conflict) => {
                let tag = tag_set(&mut self.ws.terms, &mut self.notation, &source, &[conflict.tag]);
                let [name, tag] = [source.terms[conflict.variable], tag].map(|term| self.ws.brief(term, true));
                let error = Error::undecided(format!(
                    "`{name}` is used at types that no one scheme covers: with `{tag}` and without it"
                ));
                let error = source.spans[conflict.variable].into_iter().fold(error, Error::at);
                return Err(error
                    .with_hint("`infer` types this program; to use these rules, define the name once for each type"));
            }
        };
        let root = self.typing(&source, &inference, &choices, wanted.as_ref(), [context, program])?;
        Ok(self.answer(root, None))
    }

    /// `infer`
    fn inferred(&mut self, context: Term, program: Term, asked: Term) -> Result<Outcome<'a>> {
        let source = self.read(program, Setting { context, wanted: None, is_run: false })?;
        if let Some(refusal) = self.unbound(&source) {
            return Ok(refusal);
        }
        let (inference, trace) = self.trace(&source)?;
        if let Some((expr, _)) = inference.clash {
            return Ok(outcome(replayed_step(self.ws, "DECODE", self.goal.judgment, &[trace])?, source.spans[expr]));
        }
        let (mut findings, decoded) =
            (Findings::default(), decode(&inference.rows, &mut self.notation.types, inference.root())?);
        let mut ty = self.reporter(&source).types(&mut findings, &decoded)?[0];
        if let Some(wanted) = self.wanted(asked)? {
            if is_listed(&mut self.notation.types, &source, &decoded.types, wanted.body)? {
                ty = asked;
            } else if decoded.more > 0 {
                let error =
                    Error::undecided("this type is not among the first that inference lists, and there are more");
                return Err(error.with_hint("ask the system `type` whether the program has it"));
            }
        }
        let conclusion = self.ws.terms.rebuild(self.goal.judgment, &[context, program, ty]);
        let root = replayed_step(self.ws, "DECODE", conclusion, &[trace])?;
        Ok(self.answer(root, Some(findings)))
    }

    /// `checks`, and `soft` if a type is to be found too.
    fn softly(&mut self, program: Term, asked: &[Term]) -> Result<Outcome<'a>> {
        let (forms, mut findings) = (self.notation.forms, Findings::default());
        let context = forms.context.empty(&mut self.ws.terms);
        let original = self.read(program, Setting { context, wanted: None, is_run: true })?;
        if let Some(refusal) = self.unbound(&original) {
            return Ok(refusal);
        }
        let checked = insert_checks(&mut self.ws.terms, &mut self.notation, &original)?;
        let text = &self.goal.text;
        self.reporter(&original).checks(&mut findings, &checked, text)?;
        let Checked { program: checked, checks } = checked;
        let &[_, asked] = asked else {
            let conclusion = self.ws.terms.rebuild(self.goal.judgment, &[program, checked]);
            let root = checked_step(self.ws, "INSERT", conclusion, &[])?;
            return Ok(self.answer(root, Some(findings)));
        };
        let wanted = self.wanted(asked)?;
        let is_same = checks.is_empty() && wanted.is_none();
        let source = if is_same {
            original
        } else {
            self.read(checked, Setting { context, wanted: wanted.as_ref(), is_run: true })?
        };
        let inference = self.infer(&source, wanted.as_ref())?;
        if let Some((expr, clash)) = &inference.clash {
            let reason = self.reporter(&source).clash(*expr, clash);
            return Ok(refuted(self.ws, self.goal.judgment, reason, self.goal.spans.last().map(|it| it.1)));
        }
        let decoded = decode(&inference.rows, &mut self.notation.types, inference.root())?;
        let first = self.reporter(&source).types(&mut findings, &decoded)?[0];
        let premise = match choose(&source.program, &inference)? {
            Ok(choices) => self.typing(&source, &inference, &choices, wanted.as_ref(), [context, checked])?,
            Err(_) => {
                let (trace, ty) = (self.trace(&source)?.1, if wanted.is_some() { asked } else { first });
                let conclusion = judgment(self.ws, &[forms.expressions, forms.types], &[context, checked, ty])?;
                replayed_step(self.ws, "DECODE", conclusion, &[trace])?
            }
        };
        let ty = self.ws.result(premise.conclusion);
        let conclusion = self.ws.terms.rebuild(self.goal.judgment, &[program, checked, ty]);
        let root = checked_step(self.ws, "SOFT", conclusion, &[premise])?;
        Ok(self.answer(root, Some(findings)))
    }

    /// The declarative derivation of `context ⊢ program`.
    fn typing(
        &mut self,
        source: &Source,
        inference: &Inference,
        choices: &Choices<'_>,
        wanted: Option<&Scheme>,
        [context, program]: [Term; 2],
    ) -> Result<&'a Node<'a>> {
        let (forms, notation) = (self.notation.forms, &mut self.notation);
        for &variable in wanted.iter().flat_map(|it| &it.variables) {
            let name = notation.write(&mut self.ws.terms, variable)?;
            if self.ws.terms.is_free_in(name, context) {
                let error = notation.flaw(name, "this variable is free in the context, and quantified in the type");
                return Err(error.with_hint("give the quantified one another name"));
            }
        }
        let typing = typing::derive(&source.program, inference, choices, &mut notation.types, wanted)?;
        let sorts = [forms.expressions, forms.schemes];
        // Written first, the program's type gets the first names.
        let ty = notation.write_scheme(&mut self.ws.terms, &typing.steps[typing.steps.len() - 1].scheme)?;
        let mut contexts = FxHashMap::from_iter([(None, source.context)]);
        for binder in 0..source.program.binders {
            let (outer, scheme) = &typing.bindings[&binder];
            let scheme = notation.write_scheme(&mut self.ws.terms, scheme)?;
            contexts.insert(
                Some(binder),
                forms.context.extend(&mut self.ws.terms, contexts[outer], source.binder_names[binder], scheme),
            );
        }
        let mut nodes: Vec<&'a Node<'a>> = Vec::new();
        for step in &typing.steps {
            let places = [
                contexts[&step.scope],
                source.terms[step.expr],
                notation.write_scheme(&mut self.ws.terms, &step.scheme)?,
            ];
            let (conclusion, premises) =
                (judgment(self.ws, &sorts, &places)?, step.premises.iter().map(|&it| nodes[it]));
            nodes.push(checked_step(self.ws, step.rule, conclusion, &premises.collect::<Vec<_>>())?);
        }
        let body = nodes[nodes.len() - 1];
        if source.declarations.is_empty() {
            return Ok(body);
        }
        let conclusion = judgment(self.ws, &sorts, &[context, program, ty])?;
        checked_step(self.ws, "DECL", conclusion, &[body])
    }

    /// A run of W, and its steps as nodes.
    fn trace(&mut self, source: &Source) -> Result<(Inference, &'a Node<'a>)> {
        let (forms, budget) = (self.notation.forms, self.notation.types.budget.clone());
        let mut tracer = Tracer::new(&source.program, &budget)?;
        let inference =
            infer(&source.program, &source.tags, &mut self.notation.types, Mode::Strict, None, &mut tracer)?;
        let trace = tracer.finish();
        let mut tag = |tag| {
            (self.notation.write_tag(&mut self.ws.terms, source.tags.head(tag)), source.tags.arguments(tag).len())
        };
        let legend = Legend { layouts: trace.layouts, tags: source.tags.all().map(&mut tag).collect() };
        let mut rows = Notation::new(self.ws, &[], budget)?;
        (rows.types, rows.legend) = (trace.shown, Some(legend));
        rows.reserve(&self.ws.terms, self.goal.judgment);
        let mut reason = inference.clash.as_ref().map(|(expr, clash)| self.reporter(source).clash(*expr, clash));
        let (ws, mut nodes) = (&mut *self.ws, Vec::new());
        for step in trace.steps {
            let (sorts, given) = match step.claim {
                Assertion::Unified(left, right) => {
                    (vec![forms.rows; 3], [rows.write(&mut ws.terms, left)?, rows.write(&mut ws.terms, right)?])
                }
                Assertion::Typed { context, expr } => {
                    let mut entries = forms.row_context.empty(&mut ws.terms);
                    for (binder, scheme) in context {
                        let scheme = rows.write_scheme(&mut ws.terms, &scheme)?;
                        entries = forms.row_context.extend(&mut ws.terms, entries, source.binder_names[binder], scheme);
                    }
                    (vec![forms.expressions, forms.rows], [entries, source.terms[expr]])
                }
            };
            let found = step.outcome.map_or(Ok(Term::HOLE), |row| rows.write(&mut ws.terms, row))?;
            let conclusion = judgment(ws, &sorts, &[given[0], given[1], found])?;
            let premises: Vec<&'a Node<'a>> = step.premises.iter().map(|&it| nodes[it]).collect();
            nodes.push(match reason.take_if(|_| step.outcome.is_none()) {
                Some(fragments) => ws.stuck(conclusion, Reason { fragments, ..Reason::default() }, &[]),
                None => replayed_step(ws, step.rule, conclusion, &premises)?,
            });
        }
        Ok((inference, nodes[nodes.len() - 1]))
    }

    /// The derivation, unless the goal asks for something else in a found place.
    fn answer(&mut self, root: &'a Node<'a>, findings: Option<Findings>) -> Outcome<'a> {
        let (ws, goal) = (&mut *self.ws, self.goal.judgment);
        let (mark, wanted) = (ws.mark(), ws.terms.open_holes(goal));
        let is_wanted = ws.terms.unify(wanted, root.conclusion);
        ws.undo(mark);
        if !is_wanted {
            let reason = ws.in_words(root.conclusion);
            return refuted(ws, goal, reason, self.goal.spans.last().map(|it| it.1));
        }
        findings.into_iter().for_each(|findings| ws.set_findings(root, findings));
        outcome(root, None)
    }

    fn unbound(&self, source: &Source) -> Option<Outcome<'a>> {
        let (expr, likely) = source.unbound.as_ref()?;
        let advice = likely.as_ref().map(|name| format!("; did you mean {name}?")).unwrap_or_default();
        let reason = sentence(&format!("{{}} is not bound or declared{advice}"), &[source.terms[*expr]]);
        Some(refuted(self.ws, self.goal.judgment, reason, source.spans[*expr]))
    }

    /// The goal's type, if it gives the whole of one.
    fn wanted(&mut self, asked: Term) -> Result<Option<Scheme>> {
        let is_whole = !self.ws.terms.has_hole(asked) && !self.ws.terms.has_unknown(asked);
        is_whole.then(|| self.notation.read_scheme(&mut self.ws.terms, asked)).transpose()
    }

    fn read(&mut self, program: Term, setting: Setting<'_>) -> Result<Source> {
        Source::read(self.ws, &mut self.notation, program, setting)
    }

    fn infer(&mut self, source: &Source, wanted: Option<&Scheme>) -> Result<Inference> {
        infer(&source.program, &source.tags, &mut self.notation.types, Mode::Strict, wanted.map(|it| it.body), &mut ())
    }

    fn reporter<'r>(&'r mut self, source: &'r Source) -> Reporter<'r, 'a, 'j> {
        Reporter { ws: self.ws, notation: &mut self.notation, source }
    }
}
