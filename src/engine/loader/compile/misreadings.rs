//! Rules that load, and that cannot be made to mean what they say. Each use warns, and no verdict rests on them.

use super::functions::calling;
use super::rule::RuleSetting;
use super::well_formed::can_be;
use crate::base::error::Error;
use crate::kernel::rules::{Function, Pattern, Rule, SideCondition, Test};
use crate::kernel::syntax::{Call, Key, keys};
use crate::kernel::term::SortId;

impl RuleSetting<'_> {
    pub(super) fn misreading(&self, rule: &Rule) -> Option<Error> {
        let (what, hint) = if self.compares_without_judgment(rule) {
            (
                "orders terms that are not numbers",
                "declare a judgment with that symbol, as in `judgment T ≤ T'    given T, T'`, or add `uses` for the system that has one",
            )
        } else if rule.conditions().any(|check| self.compares_with_other_sort(check)) {
            (
                "compares a term with a constant of another sort",
                "the two can never be equal; see that the constant is among the alternatives of the sort",
            )
        } else if rule.conditions().any(|check| outgrows_its_family(rule, check)) {
            (
                "numbers the same items in two sequences, and the longer one comes second",
                "give the items of each sequence a metavariable of their own, and equate them in repeated conditions",
            )
        } else {
            return None;
        };
        Some(rule.label.error(format!("the rule {} {what}, so nothing is decided by it", rule.name)).with_hint(hint))
    }

    fn compares_without_judgment(&self, rule: &Rule) -> bool {
        let lacks = |check: &SideCondition| match check {
            SideCondition::Test { test: Test::Judged(key), operands, .. } => !self.has_comparison(*key, operands),
            _ => false,
        };
        let conditions =
            |function: &Function| function.equations.iter().flat_map(|it| &it.conditions).any(|it| lacks(&it.check));
        let mut calls = rule
            .patterns()
            .into_iter()
            .flat_map(Pattern::parts)
            .filter_map(|it| match it {
                Pattern::Call(Call::Function(number), ..) => Some(usize::from(*number)),
                _ => None,
            })
            .peekable();
        let lacking = if calls.peek().is_some() { calling(self.functions, conditions) } else { Vec::new() };
        rule.conditions().any(lacks) || calls.any(|number| lacking[number])
    }

    fn has_comparison(&self, key: Key, operands: &[Pattern]) -> bool {
        let fits = |at: usize, sort: SortId| can_be(self.grammar, &operands[at], sort);
        self.judgments.iter().any(|it| it.compares_with(self.grammar, key, fits))
    }

    fn compares_with_other_sort(&self, check: &SideCondition) -> bool {
        let is_equality = matches!(
            check,
            SideCondition::Equal(..) | SideCondition::Unlike(..) | SideCondition::Test { test: Test::Equal, .. }
        );
        let ([Pattern::Slot { sort, .. }, constant @ Pattern::Node(head, parts)]
        | [constant @ Pattern::Node(head, parts), Pattern::Slot { sort, .. }]) = check.patterns()[..]
        else {
            return false;
        };
        let root = |sort: SortId| self.grammar.sort(sort).root;
        let is_related = self.grammar.sort_of_head(*head).is_none_or(|own| root(own) == root(*sort));
        is_equality && parts.is_empty() && !is_related && !can_be(self.grammar, constant, root(*sort))
    }
}

/// `m ≤ n` where a family has m members, and a sequence lists n of them.
fn outgrows_its_family(rule: &Rule, check: &SideCondition) -> bool {
    let SideCondition::Test { test: Test::Compare(key), is_negated, operands } = check else { return false };
    let [Pattern::Slot { slot: left, .. }, Pattern::Slot { slot: right, .. }] = operands[..] else { return false };
    let (shorter, longer) =
        if matches!(*key, keys::LESS | keys::AT_MOST) != *is_negated { (left, right) } else { (right, left) };
    let is_member = |it: &Pattern| matches!(it, Pattern::Element { count, .. } if *count == shorter);
    let mut parts = rule.patterns().into_iter().flat_map(Pattern::parts);
    parts.any(|it| matches!(it, Pattern::Each { count, item, .. } if *count == longer && item.parts().into_iter().any(is_member)))
}
