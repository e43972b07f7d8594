//! Functions defined by equations, and sugar, which is a function with one equation and a form of its own.

use std::sync::Arc;

use super::{Scope, flow};
use crate::base::error::Result;
use crate::base::snippet::Snippet;
use crate::engine::loader::catalogue::{self, Catalogue};
use crate::engine::loader::file::FunctionText;
use crate::engine::loader::grammar::{Attributes, add_form, find_sort, index_productions};
use crate::kernel::rules::{Condition, Equation, Function, Pattern, SideCondition, Slot, SlotId, Test};
use crate::kernel::syntax::{Call, FunctionForm, Grammar, Place};
use crate::kernel::term::Head;

/// Adds `f(P, e) = e` to the grammar. A later declaration of the same name adds equations.
pub(in crate::engine::loader) fn declare_functions(grammar: &mut Grammar, texts: &[FunctionText]) -> Result<()> {
    for FunctionText { signature, .. } in texts {
        let malformed = || {
            signature
                .error("a function starts with the sorts of its arguments and of its result")
                .with_hint("write it as in `function size(e) = n`")
        };
        let (name, rest) = signature.split_once("(").ok_or_else(malformed)?;
        let (parameters, rest) = rest.split_once(")").ok_or_else(malformed)?;
        let (_, result) = catalogue::split_off(&rest).0.split_once("=").ok_or_else(malformed)?;
        let parameters = parameters.words().iter().map(|it| find_sort(grammar, it)).collect::<Result<Vec<_>>>()?;
        if parameters.is_empty() || name.is_empty() {
            return Err(malformed());
        }
        let form = FunctionForm { name: name.text().into(), parameters, result: find_sort(grammar, &result)? };
        match grammar.functions.iter().find(|it| it.name == form.name) {
            None => grammar.functions.push(form),
            Some(known) if known.parameters == form.parameters && known.result == form.result => {}
            Some(_) => return Err(name.error("a function of this name is already declared with other sorts")),
        }
    }
    Ok(())
}

pub(in crate::engine::loader) fn compile_functions(
    catalogue: &Catalogue,
    grammar: &Grammar,
    sugars: &[Arc<Function>],
    texts: &[FunctionText],
) -> Result<Vec<Function>> {
    let mut functions = vec![Function::default(); grammar.functions.len()];
    // A file that extends a language has the first word on its functions.
    for text in texts.iter().rev() {
        let name = text.signature.split_once("(").map(|it| it.0);
        let index = grammar
            .functions
            .iter()
            .position(|it| Some(&*it.name) == name.as_ref().map(Snippet::text))
            .unwrap_or_default();
        if let Some(name) = catalogue::split_off(&text.signature).1 {
            functions[index].builtin = Some(catalogue.function(&name, grammar.functions[index].parameters.len())?);
        } else if text.equations.is_empty() {
            return Err(text
                .signature
                .error("this function has no equations")
                .with_hint("write them on the lines below it, indented"));
        }
        for line in &text.equations {
            functions[index].equations.push(equation(grammar, sugars, &grammar.functions[index], line)?);
        }
    }
    let draws = |equation: &Equation| {
        let known = flow::Known::of(&equation.parameters);
        equation.conditions.iter().any(|it| flow::drawn(&it.check, true).iter().any(|name| !known.has(name)))
    };
    let drawing = calling(&functions, |function| function.equations.iter().any(draws));
    functions.iter_mut().zip(drawing).for_each(|(function, draws)| function.draws_names = draws);
    Ok(functions)
}

/// For each function, whether it passes the test, or calls one that does.
pub(super) fn calling(functions: &[Function], test: impl Fn(&Function) -> bool) -> Vec<bool> {
    let mut passes: Vec<bool> = functions.iter().map(test).collect();
    let calls = |function: &Function, passes: &[bool]| {
        let equations = function.equations.iter();
        let patterns =
            equations.flat_map(|it| it.conditions.iter().flat_map(|it| it.check.patterns()).chain([&it.result]));
        patterns
            .flat_map(Pattern::parts)
            .any(|it| matches!(it, Pattern::Call(Call::Function(called), ..) if passes[usize::from(*called)]))
    };
    while passes.contains(&true)
        && let Some(next) = (0..functions.len()).find(|&at| !passes[at] && calls(&functions[at], &passes))
    {
        passes[next] = true;
    }
    passes
}

fn equation(grammar: &Grammar, sugars: &[Arc<Function>], form: &FunctionForm, line: &Snippet) -> Result<Equation> {
    let mut scope = Scope::new(grammar, sugars, &[], &[line]);
    let mut parser = scope.parser(line.text());
    if parser.word(0) != form.name {
        return Err(line
            .error(format!("expected an equation that starts with `{}(`", form.name))
            .with_hint("a section starts at the left margin"));
    }
    let (arguments, end) = parser.arguments(&form.parameters, 1).ok_or_else(|| line.locate(parser.error()))?;
    if !parser.accept(end, crate::kernel::syntax::keys::EQUAL, "=") {
        return Err(line.locate(parser.error()));
    }
    let parameters = scope.patterns(&parser, &arguments).map_err(|it| line.locate(it))?;
    let starts = (end + 1..parser.lexemes.len())
        .filter(|&at| parser.word(at) == "where")
        .map(|at| parser.lexeme(at).start as usize);
    let cuts: Vec<usize> =
        [parser.lexeme(end).end as usize].into_iter().chain(starts).chain([line.text().len()]).collect();
    let parts: Vec<Snippet> = cuts.windows(2).map(|cut| line.slice(cut[0], cut[1]).trimmed()).collect();
    let mut conditions = parts[1..]
        .iter()
        .map(|part| scope.condition(part.text()).map_err(|it| part.locate(it)))
        .collect::<Result<Vec<_>>>()?;
    let known = scope.slots.len();
    let result = scope.expression(parts[0].text(), form.result).map_err(|it| parts[0].locate(it))?;
    require_known(&scope, known, &parts[0])?;
    let patterns = parameters.iter().chain([&result]).chain(conditions.iter().flat_map(|it| it.check.patterns()));
    let everywhere: Vec<SlotId> = patterns.flat_map(|it| it.slots(true)).collect();
    super::implied::deny_forms(grammar, conditions.iter_mut().map(|it| &mut it.check).collect(), &everywhere);
    let conditions = super::schedule::of_equation(grammar, &parameters, conditions, &mut scope.slots);
    Ok(Equation { parameters, conditions, result, slots: scope.slots })
}

fn require_known(scope: &Scope<'_>, known: usize, right: &Snippet) -> Result<()> {
    match scope.slots.get(known) {
        Some(stranger) => Err(right
            .error(format!("nothing gives `{}` a value", stranger.name))
            .with_hint("use only metavariables of the left side")),
        None => Ok(()),
    }
}

/// Adds `LEFT ==> RIGHT`, if the right side is a phrase or one of these judgments. Otherwise it gives the reason why not.
pub(in crate::engine::loader) fn add_sugar(
    grammar: &mut Grammar,
    sugars: &mut Vec<Arc<Function>>,
    line: &Snippet,
    judgments: &[Head],
) -> Result<Result<Head>> {
    let (body, attributes) = Attributes::split_off(line)?;
    let (left, right) = body.split_once("==>").ok_or_else(|| {
        let error = line.error("a sugar needs `==>` between it and its expansion");
        error.with_hint("write it as in `sugar not e  ==>  if e then false else true`")
    })?;
    let sort = {
        let mut parser = Scope::new(grammar, sugars, &[], &[]).parser(right.text());
        let parsed =
            if judgments.is_empty() { parser.any_phrase(0, Place::FREE, None) } else { parser.one_of(judgments, 0) };
        let id = match parser.finish(parsed) {
            Ok(id) => id,
            Err(error) => return Ok(Err(right.locate(error))),
        };
        let id = if let (crate::kernel::syntax::PhraseKind::Collection, &[entry]) =
            (parser.get(id).kind, parser.children(id))
        {
            entry
        } else {
            id
        };
        let own = grammar.sort(parser.get(id).sort).root;
        // A sugar for a constant belongs with the phrases that hold such constants.
        let is_constant = grammar.is_lexical(own) || grammar.sort(own).name == "boolean";
        grammar.host(own).filter(|_| is_constant).unwrap_or(own)
    };
    let head = add_form(grammar, sort, &left, &attributes)?;
    index_productions(grammar);
    let equation = expansion(Scope::new(grammar, sugars, &[], &[&left, &right]), head, [&left, &right], judgments)?;
    if let Some(production) = grammar.production_mut(head) {
        production.sugar = Some(sugars.len());
    }
    sugars.push(Arc::new(Function { equations: vec![equation], ..Function::default() }));
    Ok(Ok(head))
}

fn expansion(mut scope: Scope<'_>, head: Head, [left, right]: [&Snippet; 2], judgments: &[Head]) -> Result<Equation> {
    let mut parser = scope.parser(left.text());
    let parsed = parser.one_of(&[head], 0);
    let parameters = parser
        .finish(parsed)
        .and_then(|id| scope.patterns(&parser, parser.children(id)))
        .map_err(|it| left.locate(it))?;
    let known = scope.slots.len();
    let mut parser = scope.parser(right.text());
    let parsed = if judgments.is_empty() {
        parser.phrase(scope.grammar.sort_of_head(head).unwrap_or_default(), 0, Place::FREE)
    } else {
        parser.one_of(judgments, 0)
    };
    let result = parser.finish(parsed).and_then(|id| scope.pattern(&parser, id)).map_err(|it| right.locate(it))?;
    // A name that only the expansion has is a new one, as `x` is in `e1; e2  ==>  let x = e1 in e2`.
    let mut conditions = Vec::new();
    for (slot, new) in scope.slots.iter().enumerate().skip(known) {
        if scope.grammar.name_class(new.sort).is_none() || new.count.is_some() {
            require_known(&scope, slot, right)?;
        }
        let name = |(slot, it): (usize, &Slot)| Pattern::Slot { slot: slot as SlotId, sort: it.sort };
        let earlier = scope.slots[..slot].iter().enumerate().skip(known).map(name);
        let operands = [name((slot, new))].into_iter().chain(parameters.iter().cloned()).chain(earlier).collect();
        conditions.push(Condition {
            check: SideCondition::Test { test: Test::FreeIn, is_negated: true, operands },
            form: Vec::new(),
        });
    }
    if mentions(&result, head) {
        return Err(right
            .error("a sugar cannot expand to itself")
            .with_hint("let it call a function, which may be recursive"));
    }
    Ok(Equation { parameters, conditions, result, slots: scope.slots })
}

fn mentions(pattern: &Pattern, head: Head) -> bool {
    matches!(pattern, Pattern::Node(own, _) if *own == head)
        || pattern.children().into_iter().any(|it| mentions(it, head))
}
