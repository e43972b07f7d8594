//! Writes a program again with its run-time checks.

use std::collections::BTreeMap;

use super::forms::{Forms, items};
use super::notation::Notation;
use super::source::Source;
use crate::base::error::Result;
use crate::base::limits::deep;
use crate::kernel::term::{Term, Terms, heads};
use crate::languages::exp::inference::checks::{Check, needed_checks};
use crate::languages::exp::inference::program::{Expr, Form, Tag};
use crate::languages::exp::inference::w::{Mode, Place, infer};

pub(super) struct Checked {
    pub program: Term,
    pub checks: Vec<Inserted>,
}

pub(super) struct Inserted {
    pub check: Check,
    pub narrower: Term,
    /// The expression whose value is checked. There is none if a constant was η-expanded to get its argument.
    pub subject: Option<Expr>,
}

pub(super) fn insert_checks(terms: &mut Terms<'_>, notation: &mut Notation<'_>, source: &Source) -> Result<Checked> {
    let mut run = |mode| infer(&source.program, &source.tags, &mut notation.types, mode, None, &mut ());
    let needed = if run(Mode::Strict)?.clash.is_none() { Vec::new() } else { needed_checks(&run(Mode::Soft)?)? };
    let forms = notation.forms;
    let mut checks = BTreeMap::new();
    for check in needed {
        let sides = [&check.source, &check.target].map(|tags| tag_set(terms, notation, source, tags));
        checks.insert(check.place, Inserted { check, narrower: terms.node(forms.check, &sides), subject: None });
    }
    let mut writer = Rewriter { terms, forms, source, checks };
    let body = writer.rewrite(source.program.root());
    let declared = source.declarations.iter().rev();
    let program = declared.fold(body, |body, &declaration| writer.terms.node(forms.declaration, &[declaration, body]));
    writer.terms.within_limits()?;
    Ok(Checked { program, checks: writer.checks.into_values().collect() })
}

pub(super) fn tag_set(terms: &mut Terms<'_>, notation: &mut Notation<'_>, source: &Source, tags: &[Tag]) -> Term {
    let tags: Vec<Term> = tags.iter().map(|&tag| notation.write_tag(terms, source.tags.head(tag))).collect();
    notation.forms.tag_set(terms, &tags)
}

struct Rewriter<'r, 't> {
    terms: &'r mut Terms<'t>,
    forms: &'r Forms,
    source: &'r Source,
    checks: BTreeMap<Place, Inserted>,
}

impl Rewriter<'_, '_> {
    fn rewrite(&mut self, expr: Expr) -> Term {
        let (term, names) = (self.source.terms[expr], &self.source.binder_names);
        deep(|| match self.source.program.expressions[expr] {
            Form::Variable(_) => term,
            Form::Lambda(binder, body) => {
                let parts = [names[binder], self.rewrite(body)];
                self.terms.rebuild(term, &parts)
            }
            Form::Let(binder, definition, body) => {
                let parts = [names[binder], self.rewrite(definition), self.rewrite(body)];
                self.terms.rebuild(term, &parts)
            }
            Form::Constant(_) | Form::Apply(..) => self.rewrite_call(expr),
        })
    }

    /// A function with all the arguments that it is given here.
    fn rewrite_call(&mut self, expr: Expr) -> Term {
        let (mut head, mut calls) = (expr, Vec::new());
        while let Form::Apply(function, argument) = self.source.program.expressions[head]
            && (head == expr || self.terms.head(self.source.terms[head]) == self.forms.apply)
        {
            calls.push((head, function, argument));
            head = function;
        }
        calls.reverse();
        let mut arguments = Vec::new();
        for (index, &(_, _, argument)) in calls.iter().enumerate() {
            let rewritten = self.rewrite(argument);
            arguments.push(self.checked(Place::Argument(head, index), Some(argument), rewritten));
        }
        let term = self.source.terms[expr];
        if self.terms.head(term) == self.forms.conditional {
            return self.terms.rebuild(term, &arguments);
        }
        if let [arms @ .., tested] = &arguments[..]
            && self.terms.head(term) == self.forms.case
        {
            return self.case(term, *tested, arms);
        }
        let is_constant = matches!(self.source.program.expressions[head], Form::Constant(_));
        let mut applied = if is_constant { self.source.terms[head] } else { self.rewrite(head) };
        for (&(call, function, _), &argument) in calls.iter().zip(&arguments) {
            let callee = self.checked(Place::Callee(call), Some(function), applied);
            applied = self.terms.node(self.forms.apply, &[callee, argument]);
        }
        let is_value =
            |&term: &Term| self.terms.arguments(term).is_empty() || self.terms.head(term) == self.forms.lambda;
        self.expand(applied, arguments.iter().all(is_value), head, arguments.len())
    }

    fn case(&mut self, original: Term, tested: Term, functions: &[Term]) -> Term {
        let (terms, forms) = (&mut *self.terms, self.forms);
        let written = items(terms, terms.argument(original, 1)).into_iter().zip(functions);
        let arms: Vec<Term> =
            written.map(|(arm, &function)| terms.node(forms.arm, &[terms.key(arm), terms.value(function)])).collect();
        let list = terms.node(heads::SEQUENCE, &arms);
        let arms = terms.node(forms.arms, &[list]);
        match forms.tested_variable(terms, terms.argument(original, 0)) {
            // The name was a constructor or a selector, and has been η-expanded. The arms must still see that value.
            Some(name) if forms.tested_variable(terms, tested).is_none() => {
                let case = terms.node(forms.case, &[name, arms]);
                terms.node(forms.definition, &[name, tested, case])
            }
            _ => terms.node(forms.case, &[tested, arms]),
        }
    }

    /// η-expands a constant that lacks arguments which need checks. What has been applied so far runs when it would
    /// have run: unless it `is_value`, it is bound by a `let` rather than put under the λ.
    fn expand(&mut self, applied: Term, is_value: bool, constant: Expr, index: usize) -> Term {
        let (forms, place) = (self.forms, Place::Argument(constant, index));
        if self.checks.range(place..=Place::Argument(constant, usize::MAX)).next().is_none() {
            return applied;
        }
        if !is_value {
            let name = self.terms.name(forms.variable, "f");
            let body = self.expand(name, true, constant, index);
            return self.terms.node(forms.definition, &[name, applied, body]);
        }
        let name = forms.unused_variable(self.terms, ["x", "y", "z"][index.min(2)], applied);
        let argument = self.checked(place, None, name);
        let call = self.terms.node(forms.apply, &[applied, argument]);
        let body = deep(|| self.expand(call, argument == name, constant, index + 1));
        self.terms.node(forms.lambda, &[name, body])
    }

    fn checked(&mut self, place: Place, subject: Option<Expr>, term: Term) -> Term {
        let Some(inserted) = self.checks.get_mut(&place) else { return term };
        inserted.subject = subject;
        self.terms.node(self.forms.apply, &[inserted.narrower, term])
    }
}
