//! Builds a function that calls itself in one branch, or a loop that counts. Small changes never arrive at one, since every step on the way loops.

use super::moves::Mover;
use super::phrase::{Form, Phrase};
use super::pool::Sample;
use super::productions::{Choice, fresh_name, small_number};
use crate::kernel::syntax::keys;

impl Mover<'_> {
    /// A guess at `(fix f is lambda x. if x < 1 then 1 else x * f (x - 1)) 2` in the language's own constructs.
    pub fn recursive_call(&mut self) -> Option<Phrase> {
        let (pool, grammar) = (self.pool, self.productions.grammar);
        let is_call = |it: &Phrase| {
            it.form(0).head().and_then(|head| grammar.production(head)).is_some_and(|it| it.is_juxtaposition())
        };
        let recursion = self.fresh_copy(|it| pool.is_recursive(it.form(0)))?;
        if let [test, _] = recursion.operands(0).collect::<Vec<_>>()[..]
            && shape(&recursion, 0) == (0, 1)
        {
            return self.counting_loop(&recursion, test);
        }
        let function = self.fresh_copy(|it| !pool.is_recursive(it.form(0)) && shape(it, 0) == (1, 1))?;
        let call = self.fresh_copy(|it| is_call(it) && shape(it, 0) == (0, 2))?;
        let sort = call.0[0].sort;
        let class = function.children(0).find_map(|child| function.form(child).name())?.class;
        let [own_name, parameter] = [(); 2].map(|()| fresh_name(class, self.random));
        let [callee, variable] = [own_name, parameter].map(|name| Phrase::leaf(Form::Use(name), sort));

        let smaller = self.operation(&variable)?;
        let mut again = with(&call, &[], &[&callee, &smaller]);
        if self.random.percent(70) {
            again = self.operation(&again)?;
            let &other = self.random.pick(&[1, again.0.len() - 1]).filter(|&&at| again.is_leaf(at))?;
            if self.random.percent(50) && matches!(again.form(other), Form::Integer(_)) {
                again.replace(other, &variable);
            }
        }
        let [base, argument] = [(); 2].map(|()| Phrase::leaf(Form::Integer(small_number(self.random) / 2), sort));
        let (test, base) = (self.operation(&variable)?, if self.random.percent(30) { &variable } else { &base });
        let branches = if self.random.percent(70) { [&test, base, &again] } else { [&test, &again, base] };
        let body = with(&self.fresh_copy(|it| shape(it, 0) == (0, 3))?, &[], &branches);

        let [own_binding, binding] = [own_name, parameter].map(Form::Binding);
        let lambda = with(&function, &[binding], &[&body]);
        let mut whole = match shape(&recursion, 0) {
            (2, 2) => with(&recursion, &[own_binding, binding], &[&body, &with(&call, &[], &[&callee, &argument])]),
            (1, 1) => with(&call, &[], &[&with(&recursion, &[own_binding], &[&lambda]), &argument]),
            (0, 1) => {
                with(&call, &[], &[&with(&recursion, &[], &[&with(&function, &[own_binding], &[&lambda])]), &argument])
            }
            _ => return None,
        };
        self.annotate(&mut whole);
        Some(whole)
    }

    /// A guess at `x := 1; while x < 3 do x := x + 1`. `test` is the place of the loop's condition.
    fn counting_loop(&mut self, repetition: &Phrase, test: usize) -> Option<Phrase> {
        let sequence = self.fresh_copy(|it| {
            shape(it, 0) == (0, 2) && it.children(0).count() == 2 && it.0[0].sort == repetition.0[0].sort
        })?;
        let assignment = self.fresh_copy(|it| shape(it, 0) == (1, 0) && it.children(0).count() == 2)?;
        let value = assignment.operands(0).next()?;
        let counter = Phrase::leaf(Form::Use(assignment.form(1).name()?), assignment.0[value].sort);
        let assign = |term: &Phrase| {
            let mut statement = assignment.clone();
            statement.replace(value, term);
            statement
        };
        let start = assign(&Phrase::leaf(Form::Integer(small_number(self.random) / 2), counter.0[0].sort));
        let mut whole = repetition.clone();
        whole.replace(test, &self.operation(&counter)?);
        let whole = with(&whole, &[], &[&assign(&self.operation(&counter)?)]);
        Some(with(&sequence, &[], &[&start, &whole]))
    }

    fn fresh_copy(&mut self, fits: impl Fn(&Phrase) -> bool) -> Option<Phrase> {
        let sample = self.pool.pick(&[], self.random, |sample: &Sample<'_>| fits(&sample.phrase))?;
        Some(self.refreshed(&sample.phrase))
    }

    /// `operand - 1`, `operand < 3` or the like.
    fn operation(&mut self, operand: &Phrase) -> Option<Phrase> {
        let grammar = self.productions.grammar;
        let is_operator = |it: &Phrase| {
            let production = it.form(0).head().and_then(|head| grammar.production(head));
            production.is_some_and(|it| {
                it.pieces.len() == 3 && it.key_at(1) != keys::NONE && it.argument_sorts().count() == 2
            }) && it.operands(0).any(|at| matches!(it.form(at), Form::Integer(_)))
        };
        let operation = self.fresh_copy(is_operator)?;
        let number = Phrase::leaf(Form::Integer(self.random.between(1, 3) as i64), operation.0[1].sort);
        let mut operands = if operand.is_leaf(0) { [operand.clone(), number] } else { [number, operand.clone()] };
        operands.iter_mut().for_each(|it| it.0[0].sort = operation.0[1].sort);
        Some(Phrase::node(operation.form(0), operation.0[0].sort, operands))
    }

    /// Guesses each annotation: the first constant of its sort, or a function from that to itself.
    fn annotate(&mut self, phrase: &mut Phrase) {
        let productions = self.productions;
        let is_outermost =
            |at: usize| at > 0 && !phrase.ancestors(at).any(|it| productions.is_annotation(phrase.0[it].sort));
        for at in
            phrase.cells_where(|at, cell| productions.is_annotation(cell.sort) && is_outermost(at)).into_iter().rev()
        {
            let sort = phrase.0[at].sort;
            let with_parts = |count: usize| {
                productions.choices(sort).iter().find_map(|choice| match choice {
                    Choice::Production(head, parts) if parts.len() == count && parts.iter().all(|&it| it == sort) => {
                        Some(*head)
                    }
                    _ => None,
                })
            };
            let (Some(constant), Some(arrow)) = (with_parts(0), with_parts(2)) else { return };
            let constant = Phrase::leaf(Form::Node(constant), sort);
            let function = Phrase::node(Form::Node(arrow), sort, [constant.clone(), constant.clone()]);
            phrase.replace(at, if self.random.percent(50) { &constant } else { &function });
        }
    }
}

/// How many names the phrase at `at` binds, and how many operands of its own sort it has.
pub(super) fn shape(phrase: &Phrase, at: usize) -> (usize, usize) {
    let bindings = phrase.children(at).filter(|&child| matches!(phrase.form(child), Form::Binding(_))).count();
    (bindings, own_operands(phrase, at).len())
}

fn own_operands(phrase: &Phrase, at: usize) -> Vec<usize> {
    phrase.operands(at).filter(|&child| phrase.0[child].sort == phrase.0[at].sort).collect()
}

/// The construct at the root of `pattern`, with these bindings and operands.
fn with(pattern: &Phrase, bindings: &[Form], operands: &[&Phrase]) -> Phrase {
    let mut phrase = pattern.clone();
    let names = pattern.children(0).filter(|&child| matches!(pattern.form(child), Form::Binding(_)));
    names.zip(bindings).for_each(|(at, &binding)| phrase.0[at].form = binding);
    own_operands(pattern, 0).into_iter().zip(operands).rev().for_each(|(at, operand)| phrase.replace(at, operand));
    phrase
}
