//! Algorithm W over rows.

use super::encode::{Role, encode};
use super::program::{Binder, Expr, Form, Program, Tag, Tags};
use super::rows::{Clash, Failure, Row, RowScheme, Rows, UnifyObserver};
use crate::base::error::Result;
use crate::base::limits::deep;
use crate::languages::exp::regular::types::{Head, Ty, Types};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mode {
    /// A tag that arrives where it is not accepted is a clash.
    Strict,
    /// It is let in, and the place is noted.
    Soft,
}

/// Where a check can go.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Place {
    /// On the function of this application.
    Callee(Expr),
    /// On an argument of this constant, counted from 0.
    Argument(Expr, usize),
}

pub(crate) struct Site {
    pub place: Place,
    pub row: Row,
    pub listed: Vec<Tag>,
}

/// Sees each step of inference. After a clash, the steps that have begun do not end.
pub(crate) trait Observer: UnifyObserver {
    fn begin(&mut self, _inference: &Inference, _expr: Expr) -> Result<()> {
        Ok(())
    }

    fn end(&mut self, _rows: &Rows, _row: Row) -> Result<()> {
        Ok(())
    }
}

impl UnifyObserver for () {}
impl Observer for () {}

/// All that one run of W has found.
pub(crate) struct Inference {
    pub rows: Rows,
    /// The row of each expression.
    pub found: Vec<Row>,
    /// For each variable and constant, what its scheme's quantified parts were replaced by.
    pub instances: Vec<Vec<Row>>,
    /// The scheme of each binder. That of a `λ` quantifies nothing.
    pub schemes: Vec<Option<RowScheme>>,
    /// The binders of the `let`s, in the order in which their definitions were finished.
    pub definitions: Vec<Binder>,
    pub sites: Vec<Site>,
    /// The application at which inference stopped, or the root if the program does not have the wanted type.
    pub clash: Option<(Expr, Clash)>,
}

/// Runs W. With `wanted`, the program's row must also fit into that type.
pub(crate) fn infer(
    program: &Program,
    tags: &Tags,
    types: &mut Types,
    mode: Mode,
    wanted: Option<Ty>,
    observer: &mut impl Observer,
) -> Result<Inference> {
    let count = program.expressions.len();
    let inference = Inference {
        rows: Rows::new(tags.clone(), types.budget.clone()),
        found: vec![Row(0); count],
        instances: vec![Vec::new(); count],
        schemes: (0..program.binders).map(|_| None).collect(),
        definitions: Vec::new(),
        sites: Vec::new(),
        clash: None,
    };
    let function = tags.find(Head::Arrow).expect("functions are among the tags of every program");
    let mut w = W { program, types, mode, function, observer, inference, unifying: program.root() };
    match w.infer_root(wanted) {
        Ok(()) => {}
        Err(Failure::Clash(clash)) => w.inference.clash = Some((w.unifying, clash)),
        Err(Failure::Error(error)) => return Err(error),
    }
    Ok(w.inference)
}

impl Inference {
    pub fn root(&self) -> Row {
        self.rows.find(self.found[self.found.len() - 1])
    }

    pub fn scheme(&self, binder: Binder) -> &RowScheme {
        self.schemes[binder].as_ref().expect("a binder is typed before its scope")
    }
}

struct W<'w, O> {
    program: &'w Program,
    types: &'w mut Types,
    mode: Mode,
    function: Tag,
    observer: &'w mut O,
    inference: Inference,
    unifying: Expr,
}

impl<O: Observer> W<'_, O> {
    fn infer_root(&mut self, wanted: Option<Ty>) -> Result<(), Failure> {
        let row = self.infer(self.program.root())?;
        let Some(wanted) = wanted else { return Ok(()) };
        let wanted = encode(&mut self.inference.rows, self.types, &wanted.into(), Role::Accepts, false)?;
        self.unifying = self.program.root();
        self.inference.rows.unify(row, wanted.row, &mut ())
    }

    fn infer(&mut self, expr: Expr) -> Result<Row, Failure> {
        self.observer.begin(&self.inference, expr)?;
        let row = deep(|| self.infer_form(expr))?;
        self.inference.found[expr] = row;
        self.observer.end(&self.inference.rows, row)?;
        Ok(row)
    }

    fn infer_form(&mut self, expr: Expr) -> Result<Row, Failure> {
        match &self.program.expressions[expr] {
            &Form::Variable(binder) => {
                let Inference { rows, schemes, instances, .. } = &mut self.inference;
                let scheme = schemes[binder].as_ref().expect("a binder is typed before its scope");
                let row;
                (row, instances[expr]) = rows.instantiate(scheme)?;
                Ok(row)
            }
            Form::Constant(scheme) => {
                let encoded =
                    encode(&mut self.inference.rows, self.types, scheme, Role::Gives, self.mode == Mode::Soft)?;
                self.inference.instances[expr] = encoded.variables;
                for watched in encoded.watched {
                    let place = Place::Argument(expr, watched.argument);
                    self.inference.sites.push(Site { place, row: watched.row, listed: watched.listed });
                }
                Ok(encoded.row)
            }
            &Form::Lambda(binder, body) => {
                let parameter = self.inference.rows.variable();
                self.inference.schemes[binder] = Some(self.inference.rows.generalise(parameter)?);
                let result = self.infer(body)?;
                Ok(self.function_row(Role::Gives, parameter, result)?)
            }
            &Form::Apply(function, argument) => {
                let (function, argument) = (self.infer(function)?, self.infer(argument)?);
                let result = self.inference.rows.variable();
                let role = if self.mode == Mode::Soft { Role::Watches } else { Role::Calls };
                let call = self.function_row(role, argument, result)?;
                if self.mode == Mode::Soft {
                    self.inference.sites.push(Site {
                        place: Place::Callee(expr),
                        row: call,
                        listed: vec![self.function],
                    });
                }
                self.unifying = expr;
                self.inference.rows.unify(function, call, self.observer)?;
                Ok(result)
            }
            &Form::Let(binder, definition, body) => {
                self.inference.rows.level += 1;
                let row = self.infer(definition)?;
                self.inference.rows.level -= 1;
                self.inference.schemes[binder] = Some(self.inference.rows.generalise(row)?);
                self.inference.definitions.push(binder);
                self.infer(body)
            }
        }
    }

    fn function_row(&mut self, role: Role, parameter: Row, result: Row) -> Result<Row> {
        let (row, (listed, other)) = (self.inference.rows.variable(), role.flags());
        self.inference.rows.define(row, &[(self.function, listed, vec![parameter, result])], other)?;
        Ok(row)
    }
}
