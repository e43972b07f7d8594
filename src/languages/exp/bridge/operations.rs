//! The built-in functions and conditions on programs that `exp.rules` uses.

use super::declarations::{Declaration, builtin_arity};
use super::forms::{Forms, case_function, items};
use super::insertion::insert_checks;
use super::notation::Notation;
use super::source::{Setting, Source};
use crate::base::error::Result;
use crate::kernel::rules::Evaluator;
use crate::kernel::term::{Term, Terms};
use crate::languages::exp::budget::Budget;

/// Work on regular types takes about this many of the engine's units.
const WORK_RATIO: usize = 8;

/// Runs a job on regular types, and counts its work toward the limit of the engine's job.
pub(super) fn metered<'a, R>(
    evaluator: &mut Evaluator<'a>,
    job: impl FnOnce(&mut Evaluator<'a>, &mut Notation<'a>) -> Result<R>,
) -> Result<R> {
    let budget = Budget::new(evaluator.terms.limits);
    let mut notation = Notation::new(evaluator, &[], budget.clone())?;
    let outcome = job(evaluator, &mut notation);
    evaluator.terms.spend(budget.spent().saturating_mul(WORK_RATIO));
    outcome
}

/// `x ∈ Σ`
pub(in crate::languages::exp) fn is_declared(evaluator: &mut Evaluator<'_>, arguments: &[Term]) -> Result<bool> {
    Ok(declared(&mut evaluator.terms, arguments[1], arguments[0]).is_some())
}

/// `c ∈ F` and `c ∈ B`
pub(in crate::languages::exp) fn is_among(evaluator: &mut Evaluator<'_>, arguments: &[Term]) -> Result<bool> {
    let (forms, terms) = (Forms::of(evaluator.system)?, &mut evaluator.terms);
    Ok(terms.head(arguments[1]) == forms.any || item_with(terms, arguments[1], arguments[0]).is_some())
}

/// `arm(B, c)`
pub(in crate::languages::exp) fn arm(evaluator: &mut Evaluator<'_>, arguments: &[Term]) -> Result<Option<Term>> {
    Ok(item_with(&mut evaluator.terms, arguments[0], arguments[1]).map(|arm| evaluator.terms.value(arm)))
}

/// `constructed(Σ, v)`
pub(in crate::languages::exp) fn constructed(
    evaluator: &mut Evaluator<'_>,
    arguments: &[Term],
) -> Result<Option<Term>> {
    let (forms, terms) = (Forms::of(evaluator.system)?, &mut evaluator.terms);
    let (head, given) = spine(terms, forms, arguments[1]);
    let Some((declaration, None)) = declared(terms, arguments[0], head) else { return Ok(None) };
    Ok((declaration.fields(terms).len() == given.len()).then(|| declaration.tag(terms)))
}

/// `field(Σ, p)`
pub(in crate::languages::exp) fn field(evaluator: &mut Evaluator<'_>, arguments: &[Term]) -> Result<Option<Term>> {
    let (forms, terms) = (Forms::of(evaluator.system)?, &mut evaluator.terms);
    let (head, given) = spine(terms, forms, arguments[1]);
    Ok(match declared(terms, arguments[0], head) {
        Some((declaration, None)) => declaration.fields(terms).get(given.len()).map(|field| field.1),
        Some((declaration, Some(_))) if given.is_empty() => Some(forms.tag_set(terms, &[declaration.tag(terms)])),
        _ => None,
    })
}

/// `select(Σ, x, v)`
pub(in crate::languages::exp) fn select(evaluator: &mut Evaluator<'_>, arguments: &[Term]) -> Result<Option<Term>> {
    let (forms, terms) = (Forms::of(evaluator.system)?, &mut evaluator.terms);
    let Some((declaration, Some(position))) = declared(terms, arguments[0], arguments[1]) else { return Ok(None) };
    let (head, given) = spine(terms, forms, arguments[2]);
    Ok(given.get(position).copied().filter(|_| terms.spelling(head) == terms.spelling(declaration.tag(terms))))
}

/// `cases(e, B)`
pub(in crate::languages::exp) fn cases(evaluator: &mut Evaluator<'_>, arguments: &[Term]) -> Result<Option<Term>> {
    let (forms, terms) = (Forms::of(evaluator.system)?, &mut evaluator.terms);
    let (constant, functions) = case_function(terms, forms, arguments[0], arguments[1]);
    Ok(Some(functions.into_iter().fold(constant, |applied, function| terms.node(forms.apply, &[applied, function]))))
}

/// `tagwise(Γ, k)`
pub(in crate::languages::exp) fn tagwise(evaluator: &mut Evaluator<'_>, arguments: &[Term]) -> Result<Option<Term>> {
    let (context, constant) = (arguments[0], arguments[1]);
    metered(evaluator, |evaluator, notation| {
        let (forms, terms) = (notation.forms, &mut evaluator.terms);
        if ![forms.check, forms.case_constant].contains(&terms.head(constant)) {
            return Ok(None);
        }
        // A declared tag has as many parameters as the context's types give it.
        let arity = |terms: &mut Terms<'_>, tag: Term| {
            if terms.head(tag) != forms.tag_name {
                return builtin_arity(&forms.tag_word(terms, tag).unwrap_or_default());
            }
            let word = terms.spelling(tag).unwrap_or_default().to_string();
            let constructor = terms.name(forms.variable, &word);
            let mut places = terms.lookup(context, constructor).into_iter().chain([context]);
            let usage = places.find_map(|place| {
                let pieces = terms.subterms(place, |_| true);
                terms.spend(pieces.len());
                let is_usage = |&it: &Term| it == tag || (terms.head(it) == forms.applied && terms.key(it) == tag);
                pieces.into_iter().find(is_usage)
            });
            usage.filter(|&it| it != tag).map_or(0, |it| terms.arguments(terms.value(it)).len())
        };
        let scheme = notation.tagwise(terms, constant, arity)?;
        notation.write_scheme(terms, &scheme).map(Some)
    })
}

/// `declare(Γ, e)`
pub(in crate::languages::exp) fn declare(evaluator: &mut Evaluator<'_>, arguments: &[Term]) -> Result<Option<Term>> {
    metered(evaluator, |evaluator, notation| {
        let terms = &mut evaluator.terms;
        let (declarations, body) = notation.forms.split_program(terms, arguments[1]);
        let schemes = notation.schemes_in(terms, arguments[0])?;
        let tags = notation.tags(terms, &declarations, &schemes)?;
        notation.validate(terms, &declarations, body, &tags, false)?;
        notation.declare(terms, arguments[0], &declarations, &tags).map(Some)
    })
}

/// `checked(e)`
pub(in crate::languages::exp) fn checked(evaluator: &mut Evaluator<'_>, arguments: &[Term]) -> Result<Option<Term>> {
    metered(evaluator, |evaluator, notation| {
        let context = notation.forms.context.empty(&mut evaluator.terms);
        let source = Source::read(evaluator, notation, arguments[0], Setting { context, wanted: None, is_run: true })?;
        if source.unbound.is_some() {
            return Ok(None);
        }
        Ok(Some(insert_checks(&mut evaluator.terms, notation, &source)?.program))
    })
}

/// The declaration of a constructor or a selector, and for a selector the position of its field.
fn declared(terms: &mut Terms<'_>, signature: Term, name: Term) -> Option<(Declaration, Option<usize>)> {
    terms.spelling(name)?;
    terms.spend(terms.size(signature) / 4);
    let is_it = |other: Term| terms.spelling(other) == terms.spelling(name);
    terms.entries(signature).into_iter().map(Declaration).find_map(|declaration| {
        let position = declaration.fields(terms).iter().position(|field| is_it(field.0));
        (position.is_some() || is_it(declaration.tag(terms))).then_some((declaration, position))
    })
}

fn item_with(terms: &mut Terms<'_>, list: Term, tag: Term) -> Option<Term> {
    let items = items(terms, list);
    terms.spend(items.len());
    items.into_iter().find(|&item| terms.key(item) == tag)
}

/// What a value applies, and to what.
fn spine(terms: &Terms<'_>, forms: &Forms, mut value: Term) -> (Term, Vec<Term>) {
    let mut arguments = Vec::new();
    while terms.head(value) == forms.apply {
        arguments.push(terms.argument(value, 1));
        value = terms.argument(value, 0);
    }
    arguments.reverse();
    (value, arguments)
}
