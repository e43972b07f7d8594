//! The declarative derivation of a program that inference has typed (the thesis's Theorem 3.8).
//!
//! Each expression gets the type that its rule gives it, which lies below the decoding of its row. So SUB is needed
//! only where an argument meets its function, where a function's type is folded, and at the root.

use rustc_hash::FxHashMap;

use super::choice::Choices;
use super::decode::{Choice, Decoder, flag_variable};
use super::program::{Binder, Expr, Form, Program, Tag};
use super::rows::Row;
use super::w::Inference;
use crate::base::error::Result;
use crate::base::limits::deep;
use crate::languages::exp::regular::types::{Head, Scheme, Shape, Ty, Types};

pub(crate) struct Step {
    pub rule: &'static str,
    /// The innermost binder in the context.
    pub scope: Option<Binder>,
    pub expr: Expr,
    pub scheme: Scheme,
    pub premises: Vec<usize>,
}

pub(crate) struct Typing {
    /// Each step comes after its premises.
    pub steps: Vec<Step>,
    /// For each binder: the one around it, and its own scheme.
    pub bindings: FxHashMap<Binder, (Option<Binder>, Scheme)>,
}

/// Derives `wanted`, which the inference was run with, or else the type that the choices give the program.
pub(crate) fn derive(
    program: &Program,
    inference: &Inference,
    choices: &Choices<'_>,
    types: &mut Types,
    wanted: Option<&Scheme>,
) -> Result<Typing> {
    let rows = &inference.rows;
    let all: Vec<Row> = (0..rows.count()).map(Row).collect();
    let decoder = Decoder::new(rows, &all, |row, tag| choices.of(rows.flag_id(row, tag)))?;
    let typing = Typing { steps: Vec::new(), bindings: FxHashMap::default() };
    let mut deriver = Deriver { program, inference, choices, types, decoder, typing, origins: FxHashMap::default() };
    let found = deriver.derive(program.root(), None)?;
    let wanted = match wanted {
        Some(scheme) => scheme.clone(),
        None => deriver.decode(inference.root())?.into(),
    };
    let widened = deriver.widen(found, wanted.body);
    deriver.generalise(widened, &wanted.variables);
    Ok(deriver.typing)
}

struct Deriver<'d> {
    program: &'d Program,
    inference: &'d Inference,
    choices: &'d Choices<'d>,
    types: &'d mut Types,
    decoder: Decoder<'d>,
    typing: Typing,
    /// What each quantified variable stands for: a generic part of its definition's row, or one flag of it.
    origins: FxHashMap<Ty, (usize, Option<Tag>)>,
}

impl Deriver<'_> {
    fn derive(&mut self, expr: Expr, scope: Option<Binder>) -> Result<usize> {
        deep(|| match &self.program.expressions[expr] {
            Form::Constant(scheme) => {
                let values =
                    self.inference.instances[expr].iter().map(|&row| self.decode(row)).collect::<Result<_>>()?;
                self.assume(expr, scope, scheme.clone(), values)
            }
            Form::Variable(binder) => {
                let scheme = self.typing.bindings[binder].1.clone();
                let values = scheme.variables.iter().map(|&each| self.value_at(expr, each)).collect::<Result<_>>()?;
                self.assume(expr, scope, scheme, values)
            }
            &Form::Lambda(binder, body) => {
                let parameter = self.decode(self.inference.scheme(binder).root)?;
                self.typing.bindings.insert(binder, (scope, parameter.into()));
                let body = self.derive(body, Some(binder))?;
                let ty = self.types.arrow(parameter, self.type_of(body));
                Ok(self.add("ABST", scope, expr, ty.into(), vec![body]))
            }
            &Form::Apply(function, argument) => {
                let callee = self.derive(function, scope)?;
                let (parameter, result) = self.as_arrow(self.type_of(callee), argument, expr)?;
                let arrow = self.types.arrow(parameter, result);
                let callee = self.widen(callee, arrow);
                let argument = self.derive(argument, scope)?;
                let argument = self.widen(argument, parameter);
                Ok(self.add("APP", scope, expr, result.into(), vec![callee, argument]))
            }
            &Form::Let(binder, definition, body) => {
                let definition = self.derive(definition, scope)?;
                let variables = self.quantify(binder, self.type_of(definition));
                let definition = self.generalise(definition, &variables);
                self.typing.bindings.insert(binder, (scope, self.typing.steps[definition].scheme.clone()));
                let body = self.derive(body, Some(binder))?;
                Ok(self.add("LET", scope, expr, self.type_of(body).into(), vec![definition, body]))
            }
        })
    }

    /// TAUT, and INST if there is something to instantiate.
    fn assume(&mut self, expr: Expr, scope: Option<Binder>, scheme: Scheme, values: Vec<Ty>) -> Result<usize> {
        let instance = self.types.substitute(scheme.body, &scheme.variables.iter().copied().zip(values).collect())?;
        let is_polymorphic = !scheme.variables.is_empty();
        let step = self.add("TAUT", scope, expr, scheme, Vec::new());
        Ok(if is_polymorphic { self.add("INST", scope, expr, instance.into(), vec![step]) } else { step })
    }

    /// The two sides of a function's type. One that never has a value is given those of its application.
    fn as_arrow(&mut self, ty: Ty, argument: Expr, application: Expr) -> Result<(Ty, Ty)> {
        match &self.types.summands(ty)?[..] {
            [(Head::Arrow, sides)] => Ok((sides[0], sides[1])),
            _ => Ok((self.decode(self.inference.found[argument])?, self.decode(self.inference.found[application])?)),
        }
    }

    /// The variables of a definition's type that its row scheme quantifies.
    fn quantify(&mut self, binder: Binder, ty: Ty) -> Vec<Ty> {
        let rows = &self.inference.rows;
        let mut generic = FxHashMap::default();
        for (position, &row) in self.inference.scheme(binder).generic.iter().enumerate() {
            generic.insert(Head::Unknown(row.0), (position, None));
            for tag in rows.tags_of(row).filter(|&tag| self.choices.of(rows.flag_id(row, tag)) == Choice::Variable) {
                generic.insert(flag_variable(rows, row, tag), (position, Some(tag)));
            }
        }
        let mut variables = if generic.is_empty() { Vec::new() } else { self.types.variables(ty) };
        variables.retain(|&variable| {
            let Shape::Node(head, _) = self.types.shape(variable) else { return false };
            generic.get(&head).map(|&origin| self.origins.insert(variable, origin)).is_some()
        });
        variables
    }

    /// What a use of a definition puts in for one of its quantified variables.
    fn value_at(&mut self, usage: Expr, variable: Ty) -> Result<Ty> {
        let rows = &self.inference.rows;
        let (position, tag) = self.origins[&variable];
        let copy = self.inference.instances[usage][position];
        let Some(tag) = tag else { return self.decode(copy) };
        Ok(match self.choices.of(rows.flag_id(copy, tag)) {
            Choice::Absent => self.types.union(&[]),
            Choice::Variable => self.types.leaf(flag_variable(rows, copy, tag)),
            Choice::Present => {
                let arguments = rows.arguments(copy, tag).map(|row| self.decode(row)).collect::<Result<Vec<Ty>>>()?;
                self.types.node(rows.tags.head(tag), &arguments)
            }
        })
    }

    /// SUB, unless it would change nothing.
    fn widen(&mut self, step: usize, ty: Ty) -> usize {
        let Step { scope, expr, .. } = self.typing.steps[step];
        if self.types.same(self.type_of(step), ty) { step } else { self.add("SUB", scope, expr, ty.into(), vec![step]) }
    }

    fn generalise(&mut self, mut step: usize, variables: &[Ty]) -> usize {
        let (Step { scope, expr, .. }, body) = (&self.typing.steps[step], self.type_of(step));
        let (scope, expr) = (*scope, *expr);
        for first in (0..variables.len()).rev() {
            step = self.add("GEN", scope, expr, Scheme { variables: variables[first..].to_vec(), body }, vec![step]);
        }
        step
    }

    fn decode(&mut self, row: Row) -> Result<Ty> {
        self.decoder.decode(self.types, row)
    }

    fn type_of(&self, step: usize) -> Ty {
        self.typing.steps[step].scheme.body
    }

    fn add(
        &mut self,
        rule: &'static str,
        scope: Option<Binder>,
        expr: Expr,
        scheme: Scheme,
        premises: Vec<usize>,
    ) -> usize {
        self.typing.steps.push(Step { rule, scope, expr, scheme, premises });
        self.typing.steps.len() - 1
    }
}
