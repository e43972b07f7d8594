//! Puts each side condition where it can first be tested, so that the place where it is written makes no difference.
//!
//! Premises keep their order. So do `emit`, what reads `emitted`, and the items of a repeat.

use super::flow::{self, Known, Variable};
use crate::kernel::rules::{
    Condition, Item, ItemKind, Judgment, MessagePart, Pattern, Repeat, Rule, SideCondition, Slot, SlotId, Test,
};
use crate::kernel::syntax::{Call, Grammar};

/// A condition that has not been placed yet.
struct Pending {
    item: Item,
    check: SideCondition,
    /// How many of the items that stay in place were written before it.
    after: usize,
    /// What it takes from those, if it must wait for them.
    inputs: Vec<Variable>,
    /// It chooses a name that nothing else fixes.
    draws: bool,
}

#[derive(Default)]
struct Schedule {
    known: Known,
    pending: Vec<Pending>,
    placed: Vec<Item>,
}

pub(super) fn of_rule(grammar: &Grammar, rule: &mut Rule, judgments: &[Judgment]) {
    let givens = &judgments[rule.conclusion.judgment].givens;
    let known = Known::of(givens.iter().map(|&at| &rule.conclusion.places[at]));
    // A message about a failed condition may show what any earlier premise found.
    let shown = rule.otherwise.iter().flatten().flat_map(|part| match part {
        MessagePart::Term(pattern) => flow::mentioned(pattern),
        MessagePart::Words(_) => Vec::new(),
    });
    let shown: Vec<Variable> = shown.collect();
    let items = std::mem::take(&mut rule.items);
    rule.items = Schedule { known, ..Schedule::default() }.run(grammar, items, &mut rule.slots, &shown, judgments);
}

pub(super) fn of_equation(
    grammar: &Grammar,
    parameters: &[Pattern],
    conditions: Vec<Condition>,
    slots: &mut Vec<Slot>,
) -> Vec<Condition> {
    let item = |condition| Item { kind: ItemKind::Condition(condition), repeat: None, written: None, sees_fresh: true };
    let schedule = Schedule { known: Known::of(parameters), ..Schedule::default() };
    let items = schedule.run(grammar, conditions.into_iter().map(item).collect(), slots, &[], &[]);
    items.into_iter().filter_map(|it| if let ItemKind::Condition(it) = it.kind { Some(it) } else { None }).collect()
}

impl Schedule {
    fn run(
        mut self,
        grammar: &Grammar,
        mut items: Vec<Item>,
        slots: &mut Vec<Slot>,
        shown: &[Variable],
        judgments: &[Judgment],
    ) -> Vec<Item> {
        self.make_forms_local(&mut items, slots);
        let found = |item: &Item| match &item.kind {
            ItemKind::Premise(claim) => {
                judgments[claim.judgment].founds.iter().flat_map(|&at| flow::matched(&claim.places[at])).collect()
            }
            ItemKind::Condition(it) if flow::drawn(&it.check, true).is_empty() => flow::given_by(&it.check),
            ItemKind::Condition(_) => Vec::new(),
        };
        let premises = items.iter().filter(|it| it.check().is_none_or(|it| !matches!(it, SideCondition::Equal(..))));
        let mut fixed = self.known.clone();
        fixed.add(premises.flat_map(found));
        let (mut blocks, mut earlier): (Vec<Vec<Item>>, Vec<Variable>) = Default::default();
        for (at, item) in items.into_iter().enumerate() {
            if let Some(check) = item.check().filter(|_| is_movable(&item)).cloned() {
                // Moved ahead of what it was written to test, a condition with a choice would try every way instead.
                let is_member = matches!(check, SideCondition::Test { test: Test::Member, .. });
                let has_choice = is_member || item.patterns().into_iter().any(|it| flow::has_choice(grammar, it));
                let own = if has_choice { flow::mentioned_by(&item) } else { Vec::new() };
                let inputs = own.into_iter().chain(shown.iter().copied());
                let inputs = inputs.filter(|it| earlier.iter().any(|other| other.0 == it.0)).collect();
                let is_test = matches!(check, SideCondition::Test { .. });
                let draws = is_test && flow::drawn(&check, judgments.is_empty()).iter().any(|it| !fixed.has(it));
                self.pending.push(Pending { item, check, after: blocks.len(), inputs, draws });
                continue;
            }
            earlier.extend(found(&item));
            match blocks.last_mut() {
                Some(block) if item.repeat.is_some_and(|it| it.first < at) => block.push(item),
                _ => blocks.push(vec![item]),
            }
        }
        let count = blocks.len();
        for (position, block) in blocks.into_iter().enumerate() {
            let wanted = block.iter().flat_map(flow::mentioned_by).collect();
            let asked = block.iter().flat_map(|item| match &item.kind {
                ItemKind::Premise(claim) => {
                    judgments[claim.judgment].givens.iter().flat_map(|&at| flow::mentioned(&claim.places[at])).collect()
                }
                ItemKind::Condition(_) => flow::mentioned_by(item),
            });
            self.place_conditions(position, Some(wanted), &asked.collect::<Vec<_>>());
            let (first, last) = (self.placed.len(), self.placed.len() + block.len() - 1);
            for item in block {
                self.place(Item { repeat: item.repeat.map(|it| Repeat { first, last, ..it }), ..item });
            }
        }
        self.place_conditions(count, None, &[]);
        self.placed
    }

    /// Places all that is due before the block at `position`. With no `wanted`, that is everything.
    fn place_conditions(&mut self, position: usize, wanted: Option<Vec<Variable>>, asked: &[Variable]) {
        loop {
            let needed = wanted.as_ref().map(|wanted| self.needed_for(wanted));
            let gives = |it: &Pending, these: &[Variable]| {
                flow::given_by(&it.check).iter().any(|it| these.contains(it) && !self.known.has(it))
            };
            let is_needed = |it: &Pending| {
                needed.as_ref().is_none_or(|needed| {
                    gives(it, needed)
                        || it.draws && flow::mentioned_by(&it.item).first().is_some_and(|name| needed.contains(name))
                })
            };
            let is_due = |it: &Pending| {
                let is_ready = self.known.has_all(&it.inputs) && self.known.can_decide(&it.check);
                // The order of these decides which fresh names are used, so they move only if they must.
                let is_anchored = matches!(
                    it.check,
                    SideCondition::Fresh(_)
                        | SideCondition::Generalise { .. }
                        | SideCondition::Instance { is_fresh: true, .. }
                );
                is_ready && (!is_anchored || it.after <= position || is_needed(it))
            };
            // A name is chosen as late as can be, when most is known of what it must avoid.
            let can_draw = |it: &Pending| {
                it.draws && is_needed(it) && it.check.patterns()[1..].iter().all(|it| self.known.can_build(it))
            };
            let is_overdue = |it: &Pending| wanted.is_none() || (it.after <= position && gives(it, asked));
            let find = |test: &dyn Fn(&Pending) -> bool| self.pending.iter().position(test);
            let Some(next) = find(&is_due).or_else(|| find(&can_draw)).or_else(|| find(&is_overdue)) else { return };
            let next = self.pending.remove(next);
            self.place(next.item);
        }
    }

    /// What is wanted and not known, and what the conditions that could give it need in their turn.
    fn needed_for(&self, wanted: &[Variable]) -> Vec<Variable> {
        let mut needed: Vec<Variable> = wanted.iter().copied().filter(|it| !self.known.has(it)).collect();
        let mut others: Vec<&Pending> = self.pending.iter().filter(|it| !it.draws).collect();
        while let Some(at) = others.iter().position(|it| flow::given_by(&it.check).iter().any(|it| needed.contains(it)))
        {
            needed.extend(flow::mentioned_by(&others.remove(at).item).into_iter().filter(|it| !self.known.has(it)));
        }
        needed
    }

    fn place(&mut self, mut item: Item) {
        if let Some(SideCondition::Equal(left, right)) = item.check_mut() {
            [left, right].into_iter().for_each(|side| mark_taken_apart(side, &self.known));
        }
        self.known.add(flow::mentioned_by(&item));
        self.placed.push(item);
    }

    /// In `T is not T1 -> T2`, a metavariable that nothing before it has fixed stands for anything, there alone.
    fn make_forms_local(&self, items: &mut [Item], slots: &mut Vec<Slot>) {
        fn localise(pattern: &mut Pattern, known: &Known, slots: &mut Vec<Slot>, copies: &mut Vec<(SlotId, SlotId)>) {
            if let Pattern::Slot { slot, .. } = pattern
                && !known.has(&(*slot, None))
            {
                if copies.iter().all(|it| it.0 != *slot) {
                    copies.push((*slot, slots.len() as SlotId));
                    slots.push(Slot { name: String::new(), ..slots[usize::from(*slot)] });
                }
                *slot = copies.iter().find(|it| it.0 == *slot).map_or(*slot, |it| it.1);
            }
            pattern.children_mut().into_iter().for_each(|child| localise(child, known, slots, copies));
        }
        let mut known = self.known.clone();
        for item in items {
            match &mut item.kind {
                ItemKind::Condition(Condition { check: SideCondition::Unlike(_, form), .. }) => {
                    localise(form, &known, slots, &mut Vec::new())
                }
                _ => known.add(flow::mentioned_by(item)),
            }
        }
    }
}

/// Marks where matching the pattern takes a context apart, which is where its parts are not known beforehand.
pub(super) fn mark_taken_apart(pattern: &mut Pattern, known: &Known) {
    match pattern {
        _ if pattern.is_computed() => return,
        Pattern::Extend { rest, is_taken_out, .. } => {
            *is_taken_out = !matches!(**rest, Pattern::Slot { .. }) || !known.can_build(rest)
        }
        Pattern::Call(Call::Append { is_split, .. }, _, parts) => {
            *is_split = !parts.iter().all(|it| known.can_build(it))
        }
        _ => {}
    }
    pattern.children_mut().into_iter().for_each(|child| mark_taken_apart(child, known));
}

fn is_movable(item: &Item) -> bool {
    let reads_emitted =
        item.patterns().into_iter().flat_map(Pattern::parts).any(|it| matches!(it, Pattern::Call(Call::Emitted, ..)));
    item.repeat.is_none() && !reads_emitted && !matches!(item.check(), Some(SideCondition::Emit(_)))
}
