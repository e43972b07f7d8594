//! Counts what a person would not write. It looks at shapes alone, so it serves every language.

use super::phrase::{Form, Name, Phrase};
use super::productions::{Choice, Productions};
use crate::kernel::syntax::{Associativity, Grammar, Production, SortKind};

/// The most parts that a type in an annotation has before it gets hard to read.
const PLAIN_TYPE: usize = 3;

/// The constructs that bind names and use none of them. An assignment's variable need not be read again.
pub(super) fn idle_binders(productions: &Productions<'_>, goal: &Phrase) -> usize {
    let unused = productions.unused_bindings(goal);
    let is_idle = |at: usize| {
        let mut bindings = goal.children(at).filter(|&it| matches!(goal.form(it), Form::Binding(_))).peekable();
        let is_binder = bindings.peek().is_some_and(|&first| !is_assignment(productions, goal, first));
        // In `case` and `with`, where each item binds, one may well be left unused.
        let is_item = goal.ancestors(at).next_back().is_some_and(|it| matches!(goal.form(it), Form::Sequence(_)));
        is_binder && !is_item && bindings.all(|binding| unused.contains(&binding))
    };
    if unused.is_empty() { 0 } else { (0..goal.0.len()).filter(|&at| is_idle(at)).count() }
}

/// 0 for a goal that nothing is wrong with. One point is a small flaw, and five are a bad one.
pub(super) fn blemishes(productions: &Productions<'_>, goal: &Phrase) -> usize {
    let local: usize = (0..goal.0.len()).map(|at| blemishes_at(productions, goal, at)).sum();
    local + repeats(productions, goal) + loose_names(productions, goal) + unread(productions, goal)
}

/// Names that nothing uses. A program's last assignment is its result, but some variable should be read.
fn unread(productions: &Productions<'_>, goal: &Phrase) -> usize {
    let unused = productions.unused_bindings(goal);
    let assigns = unused.iter().any(|&binding| is_assignment(productions, goal, binding));
    let reads = goal.0.iter().any(|cell| matches!(cell.form, Form::Use(_)));
    unused.len() - usize::from(assigns) + 5 * usize::from(assigns && !reads)
}

/// Whether a name is introduced by a statement, and not by a construct of the sort in which it is a variable.
fn is_assignment(productions: &Productions<'_>, goal: &Phrase, binding: usize) -> bool {
    let (grammar, class) = (productions.grammar, goal.0[binding].sort);
    let construct = goal.ancestors(binding).next_back().map(|parent| grammar.sort(goal.0[parent].sort).root);
    !productions.is_scoped(class) && grammar.host(class) != construct
}

/// Whether a recursive construct is a function that calls itself, or else binds no name, as a loop does.
pub(super) fn calls_itself(productions: &Productions<'_>, goal: &Phrase, at: usize) -> bool {
    let name = goal.children(at).find_map(|child| goal.form(child).name());
    let is_call =
        |cell: usize| production_at(productions.grammar, goal, cell).is_some_and(Production::is_juxtaposition);
    name.is_none_or(|name| goal.range(at).any(|cell| is_call(cell) && goal.form(cell + 1) == Form::Use(name)))
}

fn blemishes_at(productions: &Productions<'_>, goal: &Phrase, at: usize) -> usize {
    let Some(production) = production_at(productions.grammar, goal, at) else { return 0 };
    if at > 0 && productions.is_annotation(goal.0[at].sort) {
        return 0;
    }
    let operands: Vec<usize> = goal.operands(at).collect();
    let binds =
        goal.children(at).find_map(|child| goal.form(child).name().filter(|&it| goal.form(child) == Form::Binding(it)));
    let construct = Construct { productions, goal, at, production, operands: &operands, binds };
    let of_operand = |index: usize| {
        let of_kind = match productions.is_type(production.sort) {
            true => construct.nested_type(index),
            false if is_program(productions, goal, at) => {
                construct.constant(index) + construct.naming(index) + construct.nesting(index)
            }
            false => 0,
        };
        of_kind + construct.twin(index)
    };
    construct.itself() + (0..operands.len()).map(of_operand).sum::<usize>()
}

/// One node of a goal. Each method counts one kind of flaw, most of them in the operand with that index.
struct Construct<'c> {
    productions: &'c Productions<'c>,
    goal: &'c Phrase,
    at: usize,
    production: &'c Production,
    operands: &'c [usize],
    binds: Option<Name>,
}

impl Construct<'_> {
    fn itself(&self) -> usize {
        let (goal, at) = (self.goal, self.at);
        // An equation between two leaves is solved at a glance.
        if goal.ancestors(at).next_back().is_some_and(|parent| goal.form(parent) == Form::Collection) {
            return 1 + 2 * usize::from(self.operands.iter().all(|&it| goal.is_leaf(it)));
        }
        // `(fun x -> ...) 2` deep inside a program, where a person would write `let`.
        let is_redex = self.production.is_juxtaposition()
            && !goal.is_leaf(at + 1)
            && matches!(goal.form(at + 2), Form::Binding(_));
        usize::from(is_redex && goal.ancestors(at).count() > 1)
            + 4 * usize::from(is_ascription(self.production) && is_program(self.productions, goal, at))
    }

    /// `x = x`, or two branches that are the same.
    fn twin(&self, index: usize) -> usize {
        let operand = self.operands[index];
        let is_compound = usize::from(!self.is_variable(operand));
        match self.operands[..index].iter().any(|&earlier| self.goal.are_alike(earlier, operand)) {
            false => 0,
            true if self.productions.is_type(self.production.sort) => is_compound,
            true => 3 + 2 * is_compound,
        }
    }

    /// `List[List[Int]]`, and types nested deeper than anyone writes them.
    fn nested_type(&self, index: usize) -> usize {
        let (goal, operand) = (self.goal, self.operands[index]);
        let depth = goal.ancestors(operand).filter(|&it| self.productions.is_type(goal.0[it].sort)).count();
        let is_doubled = self.operands.len() == 1 && goal.form(operand) == goal.form(self.at);
        if goal.is_leaf(operand) { 0 } else { 3 * usize::from(is_doubled) + 2 * depth.saturating_sub(1) }
    }

    /// `if true then`, `skip; c`, `⊥ ∧ p`, and an annotation that is hard to read.
    fn constant(&self, index: usize) -> usize {
        let (productions, cell, is_last) = (self.productions, self.goal.0[self.operands[index]], self.is_last(index));
        let choices = productions.choices(cell.sort);
        let is_atom = |choice: &Choice<'_>| matches!(choice, Choice::Variable(class) if productions.is_free(*class));
        match cell.form {
            _ if productions.is_type(cell.sort) => cell.length.saturating_sub(PLAIN_TYPE),
            Form::Node(head) if productions.grammar.booleans.is_some_and(|truths| truths.contains(&head)) => {
                if self.binds.is_some() || self.production.is_juxtaposition() {
                    0
                } else if index == 0 && !is_last {
                    4
                } else {
                    1 + usize::from(self.production.is_infix)
                }
            }
            Form::Node(_) if cell.length == 1 && choices.iter().all(|it| matches!(it, Choice::Production(..))) => {
                if self.production.is_infix || !is_last {
                    5
                } else {
                    1
                }
            }
            Form::Node(_) if cell.length == 1 && choices.iter().any(is_atom) => 3,
            _ => 0,
        }
    }

    /// `let x = 1 in x`, `let y = x in`, the identity function, and a number that is named to be used once.
    fn naming(&self, index: usize) -> usize {
        let (goal, Some(name)) = (self.goal, self.binds) else { return 0 };
        match goal.form(self.operands[index]) {
            Form::Use(_) if self.is_last(index) || self.operands.len() == 2 => 4,
            Form::Integer(_) if !self.is_last(index) => {
                usize::from(goal.range(self.at).filter(|&it| goal.form(it) == Form::Use(name)).count() == 1)
            }
            _ => 0,
        }
    }

    /// `(a; b); c`, `1 + (let ...)`, or an `if` as a condition.
    fn nesting(&self, index: usize) -> usize {
        let (goal, production, operand) = (self.goal, self.production, self.operands[index]);
        let is_first = index == 0 && !self.is_last(index);
        let is_chain =
            goal.form(operand) == goal.form(self.at) && production.is_infix && !production.is_juxtaposition();
        match production.precedence {
            Some((_, Associativity::Right)) if is_chain && is_first => 4,
            Some((_, Associativity::Left)) if is_chain && !is_first => 1,
            _ if production_at(self.productions.grammar, goal, operand).is_some_and(is_block) => {
                3 * (usize::from(production.is_infix) + usize::from(is_first))
            }
            _ => 0,
        }
    }

    fn is_last(&self, index: usize) -> bool {
        index + 1 == self.operands.len()
    }

    fn is_variable(&self, at: usize) -> bool {
        matches!(self.goal.form(at), Form::Use(_))
    }
}

/// The same number or the same construct, again and again.
fn repeats(productions: &Productions<'_>, goal: &Phrase) -> usize {
    let earlier = |at: usize| (0..at).filter(|&it| goal.form(it) == goal.form(at)).count();
    let allowance = goal.0.len() / 16;
    let is_repeat = |&at: &usize| match goal.form(at) {
        Form::Integer(_) => earlier(at) > allowance,
        Form::Node(_) if productions.is_type(goal.0[at].sort) && !productions.is_annotation(goal.0[at].sort) => {
            let is_copy = (0..at).any(|it| goal.are_alike(it, at));
            !goal.is_leaf(at) && (is_copy || earlier(at) >= 2 * goal.children(at).count() + allowance)
        }
        Form::Node(_) => !goal.is_leaf(at) && is_program(productions, goal, at) && earlier(at) > 1 + allowance,
        _ => false,
    };
    (0..goal.0.len()).filter(is_repeat).count() * if productions.has_program() { 1 } else { 2 }
}

/// A free variable that stands only once ties nothing together.
fn loose_names(productions: &Productions<'_>, goal: &Phrase) -> usize {
    let is_alone = |at: usize| goal.0.iter().filter(|cell| cell.form == goal.form(at)).count() == 1;
    let is_free = |form: Form| matches!(form, Form::Use(name) if productions.is_free(name.class));
    goal.cells_where(|at, cell| is_free(cell.form) && is_alone(at)).len().saturating_sub(1)
}

fn is_program(productions: &Productions<'_>, goal: &Phrase, at: usize) -> bool {
    let sort = productions.grammar.sort(goal.0[at].sort);
    at > 0 && !sort.is_type && matches!(sort.kind, SortKind::Phrase)
}

fn production_at<'g>(grammar: &'g Grammar, goal: &Phrase, at: usize) -> Option<&'g Production> {
    let Form::Node(head) = goal.form(at) else { return None };
    grammar.production(head)
}

/// `let`, `if` or `match`: keywords around several parts.
fn is_block(production: &Production) -> bool {
    production.precedence.is_none() && !production.is_annotated && production.argument_sorts().count() > 2
}

/// `(e : T)`, which says nothing that the program does not.
pub(super) fn is_ascription(production: &Production) -> bool {
    let mut symbols =
        production.literals().map(|literal| &*literal.text.unicode).filter(|it| !matches!(*it, "(" | ")"));
    symbols.next() == Some(":") && symbols.next().is_none()
}
