//! Settles every flag of a program so that each `let` has one regular scheme.
//!
//! A row scheme quantifies flags, and a regular scheme cannot. So a flag of a definition must be present if a use
//! passes that tag in, and absent if a use cannot take it out. These implications are solved by propagation. A flag
//! that no constant lists is only passed along, so where the uses differ it becomes a type variable.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::decode::{Choice, Polarity, polarities, visible_polarities};
use super::program::{Binder, Expr, Form, Program, Tag};
use super::rows::{FlagId, Row, Rows};
use super::w::Inference;
use crate::base::error::Result;

pub(crate) struct Choices<'r> {
    rows: &'r Rows,
    chosen: FxHashMap<FlagId, Choice>,
    /// What follows if a flag is absent, and if it is present: these others are so too.
    consequences: BTreeMap<FlagId, [Vec<(FlagId, Conflict)>; 2]>,
}

/// A use of a `let` that disagrees with the rest of the program about a tag.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Conflict {
    pub variable: Expr,
    pub tag: Tag,
}

/// A flag variable in the scheme of a definition, and its copy at each use.
struct Quantified {
    flag: FlagId,
    tag: Tag,
    polarity: Polarity,
    copies: Vec<(Expr, FlagId)>,
}

pub(crate) fn choose<'r>(program: &Program, inference: &'r Inference) -> Result<Result<Choices<'r>, Conflict>> {
    let rows = &inference.rows;
    let mut choices = Choices { rows, chosen: FxHashMap::default(), consequences: BTreeMap::new() };
    let (listed, passed): (Vec<_>, Vec<_>) =
        quantified_flags(program, inference)?.into_iter().partition(|each| rows.flag_at(each.flag).is_listed);
    listed.iter().for_each(|each| choices.relate(each));
    let related: Vec<FlagId> = choices.consequences.keys().copied().collect();
    for &flag in &related {
        if let Some(Err(conflict)) = rows.flag_at(flag).value.map(|value| choices.propagate(flag, value)) {
            return Ok(Err(conflict));
        }
    }
    let mut wishes = Vec::new();
    for (row, polarity) in visible_polarities(rows, inference.root())? {
        wishes.extend(rows.tags_of(row).map(|tag| (rows.flag_id(row, tag), polarity.preferred(rows.flag(row, tag)))));
    }
    wishes.extend(listed.iter().map(|each| (each.flag, each.polarity.negative)));
    wishes.extend(related.iter().map(|&flag| (flag, true)));
    for (flag, value) in wishes {
        if choices.settled(flag).is_none() {
            choices.chosen.insert(flag, value.into());
            if let Err(conflict) = choices.propagate(flag, value) {
                return Ok(Err(conflict));
            }
        }
    }
    // A copy can be quantified in turn, but only by a definition that is finished later.
    passed.iter().rev().for_each(|each| choices.follow_uses(each));
    Ok(Ok(choices))
}

fn quantified_flags(program: &Program, inference: &Inference) -> Result<Vec<Quantified>> {
    let rows = &inference.rows;
    let mut uses: FxHashMap<Binder, Vec<Expr>> = FxHashMap::default();
    for (expr, form) in program.expressions.iter().enumerate() {
        if let Form::Variable(binder) = form {
            uses.entry(*binder).or_default().push(expr);
        }
    }
    let mut found = Vec::new();
    for &binder in &inference.definitions {
        let (scheme, uses) = (inference.scheme(binder), uses.remove(&binder).unwrap_or_default());
        let is_generic = |row: Row| scheme.positions.contains_key(&row);
        for (row, polarity) in
            polarities(rows, scheme.root, |row, flag, _| is_generic(row) && flag.value != Some(false))?
        {
            let Some(&position) = scheme.positions.get(&row) else { continue };
            for tag in rows.tags_of(row).filter(|&tag| rows.flag(row, tag).value.is_none()) {
                let copy = |&expr: &Expr| (expr, rows.flag_id(inference.instances[expr][position], tag));
                found.push(Quantified {
                    flag: rows.flag_id(row, tag),
                    tag,
                    polarity,
                    copies: uses.iter().map(copy).collect(),
                });
            }
        }
    }
    Ok(found)
}

impl Choices<'_> {
    /// A flag that nothing settles is present if a constant lists it, so that the constant keeps its type.
    pub fn of(&self, flag: FlagId) -> Choice {
        self.settled(flag).unwrap_or(self.rows.flag_at(flag).is_listed.into())
    }

    fn settled(&self, flag: FlagId) -> Option<Choice> {
        self.rows.flag_at(flag).value.map(Choice::from).or_else(|| self.chosen.get(&flag).copied())
    }

    fn relate(&mut self, quantified: &Quantified) {
        let Quantified { flag, tag, polarity, .. } = *quantified;
        for &(variable, copy) in &quantified.copies {
            for (applies, from, to) in [(polarity.positive, flag, copy), (polarity.negative, copy, flag)] {
                if applies {
                    self.consequences.entry(from).or_default()[1].push((to, Conflict { variable, tag }));
                    self.consequences.entry(to).or_default()[0].push((from, Conflict { variable, tag }));
                }
            }
        }
    }

    fn propagate(&mut self, flag: FlagId, value: bool) -> Result<(), Conflict> {
        let mut pending = vec![flag];
        while let Some(flag) = pending.pop() {
            for &(next, conflict) in self.consequences.get(&flag).into_iter().flat_map(|all| &all[usize::from(value)]) {
                match self.settled(next) {
                    Some(choice) if choice == value.into() => {}
                    Some(_) => return Err(conflict),
                    None => {
                        self.chosen.insert(next, value.into());
                        pending.push(next);
                    }
                }
            }
        }
        Ok(())
    }

    fn follow_uses(&mut self, quantified: &Quantified) {
        let is_used_as = |choice: Choice| quantified.copies.iter().any(|&(_, copy)| self.of(copy) == choice);
        let is_passed_in = is_used_as(Choice::Present);
        let choice = if !quantified.polarity.negative {
            Choice::Absent
        } else if is_used_as(Choice::Variable)
            || is_passed_in && quantified.polarity.positive && is_used_as(Choice::Absent)
        {
            Choice::Variable
        } else {
            is_passed_in.into()
        };
        self.chosen.insert(quantified.flag, choice);
    }
}
