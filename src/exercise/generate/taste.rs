//! Counts what a person would not write. It looks at shapes alone, so it serves every language.

use super::palette::Palette;
use super::phrase::{Form, Phrase};
use crate::syntax::{Grammar, Production};

/// The most parts that a type in an annotation has before it gets hard to read.
const PLAIN_TYPE: usize = 3;

/// The constructs that bind names and use none of them. An assignment's variable need not be read again.
pub(super) fn idle_binders(palette: &Palette<'_>, goal: &Phrase) -> usize {
    let unused = palette.unused_bindings(goal);
    let is_idle = |at: usize| {
        let mut bindings = goal.children(at).filter(|&it| matches!(goal.form(it), Form::Binding(_))).peekable();
        let class = bindings.peek().and_then(|&first| goal.form(first).name()).map(|name| name.class);
        let is_binder = class.is_some_and(|class| {
            palette.is_scoped(class) || palette.grammar.host(class) == Some(palette.grammar.sort(goal.0[at].sort).root)
        });
        // In `case` and `with`, where each item binds, one may well be left unused.
        let is_item = goal.ancestors(at).next_back().is_some_and(|it| matches!(goal.form(it), Form::Sequence(_)));
        is_binder && !is_item && bindings.all(|binding| unused.contains(&binding))
    };
    if unused.is_empty() { 0 } else { (0..goal.0.len()).filter(|&at| is_idle(at)).count() }
}

/// 0 for a goal that nothing is wrong with. One point is a small flaw, and five are a bad one.
pub(super) fn blemishes(palette: &Palette<'_>, goal: &Phrase) -> usize {
    let local: usize = (0..goal.0.len()).map(|at| blemishes_at(palette, goal, at)).sum();
    local + repeats(palette, goal) + loose_names(palette, goal) + palette.unused_bindings(goal).len()
}

/// Whether a recursive construct is a function that calls itself, or else binds no name, as a loop does.
pub(super) fn calls_itself(palette: &Palette<'_>, goal: &Phrase, at: usize) -> bool {
    let name = goal.children(at).find_map(|child| goal.form(child).name());
    let is_call = |cell: usize| production_at(palette.grammar, goal, cell).is_some_and(Production::is_juxtaposition);
    name.is_none_or(|name| goal.range(at).any(|cell| is_call(cell) && goal.form(cell + 1) == Form::Use(name)))
}

fn blemishes_at(palette: &Palette<'_>, goal: &Phrase, at: usize) -> usize {
    let grammar = palette.grammar;
    let Some(production) = production_at(grammar, goal, at) else { return 0 };
    if at > 0 && palette.is_annotation(goal.0[at].sort) {
        return 0;
    }
    let operands: Vec<usize> = goal.operands(at).collect();
    let is_variable = |it: usize| matches!(goal.form(it), Form::Use(_));
    let is_truth = |it: usize| grammar.booleans.iter().flatten().any(|&head| goal.form(it) == Form::Node(head));
    let binds = goal.children(at).any(|child| matches!(goal.form(child), Form::Binding(_)));
    // An equation between two leaves is solved at a glance.
    let is_entry = goal.ancestors(at).next_back().is_some_and(|parent| goal.form(parent) == Form::Collection);
    let mut points = usize::from(is_entry) * (1 + 2 * usize::from(operands.iter().all(|&it| goal.is_leaf(it))));
    // `(fun x -> ...) 2` deep inside a program, where a person would write `let`.
    let is_redex =
        production.is_juxtaposition() && matches!(goal.0.get(at + 2).map(|it| it.form), Some(Form::Binding(_)));
    points += usize::from(is_redex && !goal.is_leaf(at + 1) && goal.ancestors(at).count() > 1);
    for (index, &operand) in operands.iter().enumerate() {
        let is_last = index + 1 == operands.len();
        // `x = x`, or two branches that are the same.
        if operands[..index].iter().any(|&earlier| goal.are_alike(earlier, operand)) {
            points += match palette.is_type(production.sort) {
                true => usize::from(!is_variable(operand)),
                false => 3 + 2 * usize::from(!is_variable(operand)),
            };
        }
        // `if true then`, `x && true`.
        if is_truth(operand) && !binds && !production.is_juxtaposition() {
            points += if index == 0 && !is_last { 4 } else { 1 + usize::from(production.is_infix) };
        }
        // `let x = 1 in x`, `let y = x in`, and the identity function.
        if binds
            && is_variable(operand)
            && (is_last || operands.len() == 2)
            && palette.binding_of(goal, operand).is_some()
        {
            points += if operands.len() == 2 && !palette.is_type(goal.0[operands[0]].sort) { 5 } else { 4 };
        }
        // `List[List[Int]]`, and types nested deeper than anyone writes them.
        if palette.is_type(production.sort) && !goal.is_leaf(operand) {
            let depth = goal.ancestors(operand).filter(|&it| palette.is_type(goal.0[it].sort)).count();
            points += 3 * usize::from(operands.len() == 1 && goal.form(operand) == goal.form(at))
                + 2 * depth.saturating_sub(1);
        }
        // `let x = 3 in` where the name saves nothing.
        if binds && !is_last && matches!(goal.form(operand), Form::Integer(_)) {
            let name = goal.children(at).find_map(|child| goal.form(child).name());
            points += usize::from(goal.range(at).filter(|&it| name.map(Form::Use) == Some(goal.form(it))).count() == 1);
        }
        // `1 + (let ...)`, or an `if` as a condition.
        if production_at(grammar, goal, operand).is_some_and(is_block) && is_program(palette, goal, at) {
            points += if production.is_infix || (index == 0 && !is_last) { 3 } else { 0 };
        }
        if palette.is_type(goal.0[operand].sort) && is_program(palette, goal, at) {
            points += goal.0[operand].length.saturating_sub(PLAIN_TYPE);
        }
    }
    points + if is_ascription(production) && !palette.is_type(production.sort) { 4 } else { 0 }
}

/// The same number or the same construct, again and again.
fn repeats(palette: &Palette<'_>, goal: &Phrase) -> usize {
    let earlier = |at: usize| (0..at).filter(|&it| goal.form(it) == goal.form(at)).count();
    let allowance = goal.0.len() / 16;
    let is_repeat = |&at: &usize| match goal.form(at) {
        Form::Integer(_) => earlier(at) > allowance,
        Form::Node(_) if palette.is_type(goal.0[at].sort) && !palette.is_annotation(goal.0[at].sort) => {
            !goal.is_leaf(at) && earlier(at) > 3 + allowance
        }
        Form::Node(_) => !goal.is_leaf(at) && is_program(palette, goal, at) && earlier(at) > 1 + allowance,
        _ => false,
    };
    (0..goal.0.len()).filter(is_repeat).count()
}

/// A free variable that stands only once ties nothing together.
fn loose_names(palette: &Palette<'_>, goal: &Phrase) -> usize {
    let is_alone = |at: usize| goal.0.iter().filter(|cell| cell.form == goal.form(at)).count() == 1;
    let is_free = |form: Form| matches!(form, Form::Use(name) if palette.is_free(name.class));
    goal.cells_where(|at, cell| is_free(cell.form) && is_alone(at)).len().saturating_sub(1)
}

fn is_program(palette: &Palette<'_>, goal: &Phrase, at: usize) -> bool {
    let sort = palette.grammar.sort(goal.0[at].sort);
    at > 0 && !sort.is_type && matches!(sort.kind, crate::syntax::SortKind::Phrase)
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
