//! Reads a program's term into the five forms that inference knows, keeping the term and the place of each.

use rustc_hash::FxHashMap;

use super::forms::{case_function, items};
use super::notation::Notation;
use crate::base::error::{Error, Result, Span, nearest};
use crate::base::limits::deep;
use crate::kernel::rules::{Evaluator, Pattern};
use crate::kernel::syntax::Call;
use crate::kernel::term::Term;
use crate::languages::exp::inference::program::{Binder, Expr, Form, Program, Tags};
use crate::languages::exp::regular::types::Scheme;

pub(super) struct Source {
    pub program: Program,
    pub tags: Tags,
    pub declarations: Vec<Term>,
    /// The goal's context, with what the program declares.
    pub context: Term,
    /// These two have an element for each expression.
    pub terms: Vec<Term>,
    pub spans: Vec<Option<Span>>,
    pub binder_names: Vec<Term>,
    /// For the applications that stand for a part of an `if` or a `case`, that term.
    pub written_as: FxHashMap<Expr, Term>,
    /// The first name that nothing binds, and one that it may be a misspelling of.
    pub unbound: Option<(Expr, Option<String>)>,
}

pub(super) struct Setting<'s> {
    pub context: Term,
    /// The type that the goal asks for.
    pub wanted: Option<&'s Scheme>,
    /// Whether the program is meant to be run, and not only typed.
    pub is_run: bool,
}

impl Source {
    pub fn read(
        evaluator: &mut Evaluator<'_>,
        notation: &mut Notation<'_>,
        program: Term,
        setting: Setting<'_>,
    ) -> Result<Source> {
        let terms = &mut evaluator.terms;
        let (declarations, body) = notation.forms.split_program(terms, program);
        let mut schemes = notation.schemes_in(terms, setting.context)?;
        schemes.extend(setting.wanted.map(|wanted| Scheme::from(wanted.body)));
        let tags = notation.tags(terms, &declarations, &schemes)?;
        notation.validate(terms, &declarations, body, &tags, setting.is_run)?;
        let context = notation.declare(terms, setting.context, &declarations, &tags)?;
        let whole = notation.spans.iter().rfind(|it| it.0 == body).map(|it| it.1);
        let is_inside = |it: &(Term, Span)| whole.is_some_and(|whole| whole.contains(it.1));
        let mut places: Vec<(Term, Span)> = notation.spans.iter().copied().filter(is_inside).collect();
        places.retain(|it| terms.has_sort(it.0, notation.forms.expressions));
        // The last is the first in the text, and a phrase comes after those inside it.
        places.sort_by_key(|it| (std::cmp::Reverse(it.1.start), it.1.end));
        let (terms, spans, binder_names, written_as, program) = Default::default();
        let source =
            Source { program, tags, declarations, context, terms, spans, binder_names, written_as, unbound: None };
        let (scope, constants) = Default::default();
        let mut reader = Reader { evaluator, notation, source, places, scope, constants };
        reader.read(body, whole)?;
        reader.evaluator.terms.within_limits()?;
        Ok(reader.source)
    }

    /// The term as the program has it.
    pub fn written(&self, expr: Expr) -> Term {
        self.written_as.get(&expr).copied().unwrap_or(self.terms[expr])
    }
}

struct Reader<'r, 'a, 'n> {
    evaluator: &'r mut Evaluator<'a>,
    notation: &'r mut Notation<'n>,
    source: Source,
    /// The written expressions that have not been met yet. One that sugar made is not among them.
    places: Vec<(Term, Span)>,
    scope: FxHashMap<Term, Vec<Binder>>,
    constants: FxHashMap<Term, Scheme>,
}

impl Reader<'_, '_, '_> {
    fn read(&mut self, term: Term, around: Option<Span>) -> Result<Expr> {
        let span = self.place_of(term).or(around);
        let (forms, head) = (self.notation.forms, self.evaluator.terms.head(term));
        self.notation.types.budget.spend(1)?;
        let form = deep(|| match *self.evaluator.terms.arguments(term) {
            _ if head == forms.variable => self.name(term),
            _ if self.evaluator.terms.has_sort(term, forms.constants) => {
                // A tag `0` looks like the number.
                let tags =
                    self.evaluator.terms.arguments(term).iter().flat_map(|&set| items(&self.evaluator.terms, set));
                tags.collect::<Vec<_>>().into_iter().for_each(|tag| _ = self.place_of(tag));
                self.constant(term)
            }
            [name, body] if head == forms.lambda => {
                self.place_of(name);
                let (binder, body) = self.scoped(name, body, span)?;
                Ok(Form::Lambda(binder, body))
            }
            [function, argument] if head == forms.apply => {
                Ok(Form::Apply(self.read(function, span)?, self.read(argument, span)?))
            }
            [name, definition, body] if head == forms.definition => {
                self.place_of(name);
                let definition = self.read(definition, span)?;
                let (binder, body) = self.scoped(name, body, span)?;
                Ok(Form::Let(binder, definition, body))
            }
            [condition, first, second] if head == forms.conditional => {
                let constant = self.evaluator.terms.node(forms.if_constant, &[]);
                let parts = [self.read(condition, span)?, self.read(first, span)?];
                Ok(Form::Apply(self.applied(constant, &parts, term, span)?, self.read(second, span)?))
            }
            [tested, arms] if head == forms.case => self.case(term, tested, arms, span),
            _ => {
                let error = Error::undecided("soft typing has no rule for this form of expression");
                Err(span
                    .into_iter()
                    .fold(error, Error::at)
                    .with_hint("make it sugar, or a constant with an equation of `typeof`"))
            }
        })?;
        Ok(self.add(form, term, span))
    }

    fn case(&mut self, term: Term, tested: Term, arms: Term, span: Option<Span>) -> Result<Form> {
        let (constant, functions) = case_function(&mut self.evaluator.terms, self.notation.forms, tested, arms);
        let tested = self.read(tested, span)?;
        let mut parts = Vec::new();
        for (arm, function) in items(&self.evaluator.terms, arms).into_iter().zip(functions) {
            self.place_of(self.evaluator.terms.key(arm));
            let (binder, body) =
                self.scoped(self.evaluator.terms.key(function), self.evaluator.terms.value(arm), span)?;
            parts.push(self.add(Form::Lambda(binder, body), function, self.source.spans[body]));
        }
        Ok(Form::Apply(self.applied(constant, &parts, term, span)?, tested))
    }

    /// The constant of an `if` or a `case`, applied to some of its parts.
    fn applied(&mut self, constant: Term, parts: &[Expr], written: Term, span: Option<Span>) -> Result<Expr> {
        let form = self.constant(constant)?;
        let mut function = self.add(form, constant, span);
        for &part in parts {
            let term = self
                .evaluator
                .terms
                .node(self.notation.forms.apply, &[self.source.terms[function], self.source.terms[part]]);
            function = self.add(Form::Apply(function, part), term, self.source.spans[part]);
            self.source.written_as.insert(function, written);
        }
        Ok(function)
    }

    fn scoped(&mut self, name: Term, body: Term, span: Option<Span>) -> Result<(Binder, Expr)> {
        let binder = self.source.binder_names.len();
        self.source.binder_names.push(name);
        self.source.program.binders += 1;
        self.scope.entry(name).or_default().push(binder);
        let body = self.read(body, span)?;
        self.scope.entry(name).or_default().pop();
        Ok((binder, body))
    }

    fn name(&mut self, name: Term) -> Result<Form> {
        if let Some(&binder) = self.scope.get(&name).and_then(|binders| binders.last()) {
            return Ok(Form::Variable(binder));
        }
        let terms = &mut self.evaluator.terms;
        if let Some(scheme) = terms.lookup(self.source.context, name).map(|entry| terms.value(entry)) {
            return Ok(Form::Constant(self.notation.read_scheme(terms, scheme)?));
        }
        if self.source.unbound.is_none() {
            let mut known: Vec<Term> = self.scope.iter().filter(|it| !it.1.is_empty()).map(|it| *it.0).collect();
            known.extend(terms.entries(self.source.context).into_iter().map(|entry| terms.key(entry)));
            known.sort_unstable();
            let word = terms.spelling(name).filter(|word| word.len() > 2);
            let likely = word.and_then(|word| nearest(word, known.iter().filter_map(|&it| terms.spelling(it))));
            self.source.unbound = Some((self.source.terms.len(), likely.map(String::from)));
        }
        Ok(Form::Constant(self.notation.types.union(&[]).into()))
    }

    /// Its type is what the rule file's `typeof` gives.
    fn constant(&mut self, constant: Term) -> Result<Form> {
        if !self.constants.contains_key(&constant) {
            let forms = self.notation.forms;
            let arguments = (0..2).map(|slot| Pattern::Slot { slot, sort: forms.constants }).collect();
            let call = Pattern::Call(Call::Function(forms.type_of), forms.schemes, arguments);
            let (mark, fresh) = (self.evaluator.mark(), self.evaluator.fresh_in_calls.len());
            let scheme =
                self.evaluator.with_slots(&[self.source.context, constant], 2, |evaluator| evaluator.build(&call));
            self.evaluator.undo(mark);
            // The scheme's bound names are no fresh names of the step that has called for it.
            self.evaluator.fresh_in_calls.truncate(fresh);
            self.evaluator.terms.within_limits()?;
            let scheme = scheme
                .ok_or_else(|| self.notation.flaw(constant, "no equation of `typeof` gives this constant a type"))?;
            self.constants.insert(constant, self.notation.read_scheme(&mut self.evaluator.terms, scheme)?);
        }
        Ok(Form::Constant(self.constants[&constant].clone()))
    }

    fn place_of(&mut self, term: Term) -> Option<Span> {
        self.places.pop_if(|next| next.0 == term).map(|it| it.1)
    }

    fn add(&mut self, form: Form, term: Term, span: Option<Span>) -> Expr {
        self.source.program.expressions.push(form);
        self.source.terms.push(term);
        self.source.spans.push(span);
        self.source.program.root()
    }
}
