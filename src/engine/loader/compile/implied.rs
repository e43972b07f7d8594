//! What a rule implies and does not write: that its j-th item exists, that a fresh name is new, which parts share no entry.

use super::flow::{self, Known};
use super::schedule::mark_taken_apart;
use crate::kernel::rules::{
    Condition, FormPiece, Function, Index, Item, ItemKind, Judgment, Pattern, Rule, SideCondition, Slot, SlotId, Test,
};
use crate::kernel::syntax::token::{Class, Token};
use crate::kernel::syntax::{Call, Grammar, Place, keys, metavariable_token};
use crate::kernel::term::{Collection, CollectionKind, SortId};

/// A new metavariable that the rule does not show, or a family of them.
pub(super) fn unnamed(slots: &mut Vec<Slot>, sort: SortId, count: Option<SlotId>) -> Pattern {
    slots.push(Slot { name: String::new(), sort, count });
    let slot = slots.len() as SlotId - 1;
    match count {
        Some(count) => Pattern::Element { family: slot, count, index: Index::Current, sort },
        None => Pattern::Slot { slot, sort },
    }
}

/// Makes `e0`, `lj` and `vn` work wherever they stand.
///
/// A member that is met before its sequence is becomes a metavariable of its own, with a condition that ties the two.
pub(super) fn add_members(rule: &mut Rule, judgment: &Judgment) {
    if rule.slots.iter().all(|it| it.count.is_none()) {
        return;
    }
    let parts: Vec<Pattern> = rule.patterns().into_iter().flat_map(Pattern::parts).cloned().collect();
    let mut implied: Vec<Condition> = Vec::new();
    let mut bounded = Vec::new();
    for part in &parts {
        let &Pattern::Element { family, count, index: Index::Slot(index, less), .. } = part else { continue };
        let is_first = |it: &Pattern| matches!(*it, Pattern::Element { family: own, index: Index::At(0) | Index::Previous, .. } if own == family);
        let is_set = |it: &Pattern| matches!(*it, Pattern::Slot { slot, .. } | Pattern::Each { count: slot, .. } if slot == index);
        let is_free = if index == count { less == 0 && !parts.iter().any(is_first) } else { !parts.iter().any(is_set) };
        if is_free && !bounded.contains(&(index, count)) {
            bounded.push((index, count));
            let name = |slot: SlotId| rule.slots[usize::from(slot)].name.trim_start_matches('#');
            let words = if index == count {
                "at least one item".into()
            } else {
                format!("an item {} among the {}", name(index), name(count))
            };
            let form = vec![FormPiece::Token(Token::new(Class::Prose, words), keys::NONE)];
            implied.push(Condition { check: SideCondition::Within { index, count }, form });
        }
    }
    let counted = Known::of(judgment.givens.iter().map(|&at| &rule.conclusion.places[at]));
    let mut members = Vec::new();
    for &at in &judgment.givens {
        set_members_apart(&mut rule.conclusion.places[at], &Known::default(), &mut rule.slots, &mut members);
    }
    for pattern in rule.items.iter_mut().filter(|it| it.check().is_none()).flat_map(Item::patterns_mut) {
        set_members_apart(pattern, &counted, &mut rule.slots, &mut members);
    }
    for (member, own) in members {
        let Pattern::Slot { slot, sort } = own else { continue };
        let tokens = [
            metavariable_token(&rule.slots[usize::from(slot)].name),
            Token::Space,
            Token::new(Class::Symbol, "="),
            Token::Space,
        ];
        let mut form = Vec::from(tokens.map(|token| FormPiece::Token(token.into_owned(), keys::NONE)));
        form.push(FormPiece::Hole { pattern: own.clone(), sort, place: Place::FREE });
        implied.push(Condition { check: SideCondition::Equal(own, member), form });
    }
    let item = |condition| Item { kind: ItemKind::Condition(condition), repeat: None, written: None, sees_fresh: true };
    // They stand first, so that nothing written counts as their input.
    let added = implied.len();
    rule.items
        .iter_mut()
        .filter_map(|it| it.repeat.as_mut())
        .for_each(|it| (it.first, it.last) = (it.first + added, it.last + added));
    rule.items.splice(..0, implied.into_iter().map(item));
}

fn set_members_apart(
    pattern: &mut Pattern,
    counted: &Known,
    slots: &mut Vec<Slot>,
    members: &mut Vec<(Pattern, Pattern)>,
) {
    let Pattern::Element { family, count, index, sort } = *pattern else {
        return pattern.children_mut().into_iter().for_each(|child| set_members_apart(child, counted, slots, members));
    };
    let (is_late, number) = match index {
        Index::Current | Index::Previous => return,
        Index::At(number) => (false, number.to_string()),
        Index::Slot(slot, less) => {
            (!counted.has(&(slot, None)), slots[usize::from(slot)].name.replace('#', "") + ["", "-1"][less.min(1)])
        }
    };
    if !is_late && counted.has(&(count, None)) {
        return;
    }
    if members.iter().all(|it| it.0 != *pattern) {
        members.push((pattern.clone(), Pattern::Slot { slot: slots.len() as SlotId, sort }));
        slots.push(Slot { name: slots[usize::from(family)].member_name(number), sort, count: None });
    }
    *pattern = members.iter().find(|it| it.0 == *pattern).map_or(Pattern::Anything, |it| it.1.clone());
}

/// Gives each call of a function that chooses names a metavariable to hold them.
pub(super) fn add_chosen_names(rule: &mut Rule, functions: &[Function]) {
    fn add(pattern: &mut Pattern, mut count: Option<SlotId>, slots: &mut Vec<Slot>, functions: &[Function]) {
        if let Pattern::Each { count: own, .. } | Pattern::ExtendEach { count: own, .. } = pattern {
            count = Some(*own);
        }
        pattern.children_mut().into_iter().for_each(|child| add(child, count, slots, functions));
        if let Pattern::Call(Call::Function(number), _, arguments) = pattern
            && functions[usize::from(*number)].draws_names
        {
            arguments.push(unnamed(slots, 0, count));
        }
    }
    if functions.iter().any(|it| it.draws_names) {
        rule.conclusion.places.iter_mut().for_each(|place| add(place, None, &mut rule.slots, functions));
        for item in &mut rule.items {
            let count = item.repeat.map(|it| it.count);
            item.patterns_mut().into_iter().for_each(|pattern| add(pattern, count, &mut rule.slots, functions));
        }
    }
}

/// `T ≠ T1 -> T2` and `x : T ∉ Γ` deny every term of that form, if the rule has those metavariables nowhere else.
/// Some values would make the sides differ whatever the term, so nobody means that.
pub(super) fn deny_forms(grammar: &Grammar, checks: Vec<&mut SideCondition>, everywhere: &[SlotId]) {
    for check in checks {
        let SideCondition::Test { test, is_negated: true, operands } = check else { continue };
        let own: Vec<SlotId> = operands.iter().flat_map(|it| it.slots(true)).collect();
        let count = |slots: &[SlotId], slot: &SlotId| slots.iter().filter(|it| *it == slot).count();
        let is_form =
            |side: &Pattern| side.slots(false).iter().any(|slot| count(everywhere, slot) == count(&own, slot));
        let [left, right] = &operands[..] else { continue };
        let collection = match right {
            Pattern::Slot { sort, .. } | Pattern::Call(_, sort, _) => {
                grammar.collection_form(*sort).map(|it| it.collection)
            }
            _ => None,
        };
        *check = match (*test, is_form(left), is_form(right), collection) {
            // A lone metavariable that nothing fixes is more likely a slip, which is reported elsewhere.
            (Test::Equal, false, true, _) if !right.children().is_empty() => {
                SideCondition::Unlike(left.clone(), right.clone())
            }
            (Test::Equal, true, false, _) if !left.children().is_empty() => {
                SideCondition::Unlike(right.clone(), left.clone())
            }
            (Test::Member, true, false, Some(collection)) if !left.children().is_empty() => {
                // Any entry will do, wherever it stands.
                let collection = Collection { is_ordered: false, kind: CollectionKind::Context, ..collection };
                let (entry, rest) = (Box::new(left.clone()), Box::new(Pattern::Anything));
                SideCondition::Unlike(right.clone(), Pattern::Extend { collection, entry, rest, is_taken_out: false })
            }
            _ => continue,
        };
    }
}

/// A name that the goal fixes cannot be chosen. There `x fresh` says that nothing outside its scope uses it.
pub(super) fn test_given_names(rule: &mut Rule, judgment: &Judgment) {
    let givens: Vec<&Pattern> = judgment.givens.iter().map(|&at| &rule.conclusion.places[at]).collect();
    for item in &mut rule.items {
        let Some(check) = item.check_mut() else { continue };
        let SideCondition::Fresh(names) = check else { continue };
        let [name @ Pattern::Slot { .. }] = &names[..] else { continue };
        let others = givens.iter().copied().filter(|place| !place.parts().contains(&name));
        if others.clone().count() < givens.len() {
            let operands = [name].into_iter().chain(others).cloned().collect();
            *check = SideCondition::Test { test: Test::UsedIn, is_negated: true, operands };
        }
    }
}

/// Marks the contexts that the conclusion and the results of premises take apart. The items are in their final order.
pub(super) fn mark_contexts(rule: &mut Rule, judgments: &[Judgment]) {
    let is_collection = |it: &Pattern| matches!(it, Pattern::Extend { .. } | Pattern::Call(Call::Append { .. }, ..));
    if !rule.patterns().into_iter().flat_map(Pattern::parts).any(is_collection) {
        return;
    }
    let mut known = Known::default();
    for at in rule.match_order.iter().map(|&number| judgments[rule.conclusion.judgment].givens[number]) {
        mark_taken_apart(&mut rule.conclusion.places[at], &known);
        known.add(flow::matched(&rule.conclusion.places[at]));
    }
    for item in &mut rule.items {
        if let ItemKind::Premise(claim) = &mut item.kind {
            let judgment = &judgments[claim.judgment];
            known.add(judgment.givens.iter().flat_map(|&at| flow::mentioned(&claim.places[at])));
            judgment.founds.iter().for_each(|&at| mark_taken_apart(&mut claim.places[at], &known));
        }
        known.add(flow::mentioned_by(item));
    }
    let slots = |patterns: Vec<&Pattern>| patterns.into_iter().map(|it| it.slots(true)).collect::<Vec<_>>();
    // In `Γ1, x : T, Γ2` with `x ∉ dom(Γ2)`, an empty `Γ2` always does.
    let parts = rule.patterns().into_iter().flat_map(Pattern::parts);
    let newer: Vec<&Pattern> = parts
        .filter_map(|it| if let Pattern::Call(Call::Append { .. }, _, parts) = it { parts.first() } else { None })
        .collect();
    let is_met_by_any_cut = |item: &&Item| matches!(item.check(), Some(SideCondition::Test { test: Test::InDomain, is_negated: true, operands }) if operands[1..].iter().all(|it| newer.contains(&it)));
    let places = slots(
        rule.conclusion
            .places
            .iter()
            .chain(rule.items.iter().filter(|it| !is_met_by_any_cut(it)).flat_map(Item::patterns))
            .collect(),
    );
    let everywhere = slots(rule.patterns()).concat();
    let patterns = rule.conclusion.places.iter_mut().chain(rule.items.iter_mut().flat_map(Item::patterns_mut));
    patterns.for_each(|pattern| spare_idle_choices(pattern, &places, &everywhere));
    rule.takes_context_apart = rule.patterns().into_iter().flat_map(Pattern::parts).any(Pattern::takes_context_apart);
}

/// What is left of a context makes no difference if the rule never uses it, nor do two parts that it only uses together.
fn spare_idle_choices(pattern: &mut Pattern, places: &[Vec<SlotId>], everywhere: &[SlotId]) {
    match pattern {
        Pattern::Extend { rest, is_taken_out, collection, .. } => {
            let is_idle = matches!(**rest, Pattern::Slot { slot, .. } if everywhere.iter().filter(|it| **it == slot).count() == 1);
            *is_taken_out &= !is_idle && !collection.is_ordered && collection.kind == CollectionKind::Context;
        }
        Pattern::Call(Call::Append { is_dealt, .. }, sort, parts) => {
            let is_context = |it: &&Pattern| matches!(it, Pattern::Slot { sort: own, .. } if own == sort);
            let contexts: Vec<SlotId> =
                parts.iter().flat_map(Pattern::parts).filter(is_context).flat_map(|it| it.slots(true)).collect();
            let uses = |place: &Vec<SlotId>| contexts.iter().filter(|it| place.contains(it)).count();
            *is_dealt = places.iter().any(|place| (1..contexts.len()).contains(&uses(place)));
        }
        _ => {}
    }
    pattern.children_mut().into_iter().for_each(|child| spare_idle_choices(child, places, everywhere));
}

/// Finds the items that a fresh name can reach. In any other premise the name would not be new.
pub(super) fn follow_fresh_names(rule: &mut Rule, judgment: &Judgment) {
    let is_source = |item: &Item| {
        let calls = item.patterns().into_iter().flat_map(Pattern::parts);
        matches!(item.check(), Some(SideCondition::Fresh(_) | SideCondition::Instance { is_fresh: true, .. }))
            || calls.into_iter().any(|it| matches!(it, Pattern::Call(Call::Emitted | Call::Function(_), ..)))
    };
    let calls = rule
        .conclusion
        .places
        .iter()
        .flat_map(Pattern::parts)
        .any(|it| matches!(it, Pattern::Call(Call::Function(_), ..)));
    rule.takes_fresh_names = calls || rule.items.iter().any(is_source);
    if !rule.takes_fresh_names {
        return;
    }
    let given: Vec<SlotId> = judgment.givens.iter().flat_map(|&at| rule.conclusion.places[at].slots(true)).collect();
    let mut reached: Vec<SlotId> = Vec::new();
    // An equation passes a name back to earlier items, and a repeat passes it round.
    for _ in 0..3 {
        let mut earlier = given.clone();
        for item in &mut rule.items {
            let slots: Vec<SlotId> = item.patterns().into_iter().flat_map(|it| it.slots(true)).collect();
            item.sees_fresh = is_source(item) || slots.iter().any(|it| reached.contains(it));
            let is_equation = matches!(item.check(), Some(SideCondition::Equal(..)));
            if item.sees_fresh {
                reached.extend(
                    slots.iter().filter(|it| if is_equation { !given.contains(it) } else { !earlier.contains(it) }),
                );
            }
            earlier.extend(slots);
        }
    }
}

/// Notes each scheme that the rule passes on as it is, where the most general one may not be the one that is wanted.
pub(super) fn mark_exposed_schemes(rule: &mut Rule) {
    let exposed: Vec<SlotId> = rule
        .conclusion
        .places
        .iter()
        .filter(|it| !matches!(it, Pattern::Extend { .. } | Pattern::Call(Call::Update, ..)))
        .flat_map(|it| it.slots(true))
        .collect();
    for item in &mut rule.items {
        if let Some(SideCondition::Generalise { scheme, is_principal, .. }) = item.check_mut() {
            *is_principal = matches!(*scheme, Pattern::Slot { slot, .. } | Pattern::Element { family: slot, .. } if !exposed.contains(&slot));
        }
    }
}
