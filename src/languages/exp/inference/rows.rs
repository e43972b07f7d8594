//! Rows, and their circular unification.
//!
//! Rows and flags are merged in union-find forests, and two rows are merged before their arguments are, so a cycle
//! needs no occurs check. Each row knows the depth of the outermost `let` that can see it, so generalising never
//! looks at the context.

use std::cell::Cell;

use rustc_hash::FxHashMap;

use super::program::{Tag, Tags};
use crate::base::error::{Error, Result};
use crate::base::limits::deep;
use crate::languages::exp::budget::Budget;

/// A row, or a variable that stands for one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Row(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct FlagId(pub u32);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Flag {
    /// Present, absent, or `None` for a variable.
    pub value: Option<bool>,
    /// Some constant lists the tag among those it accepts here.
    pub is_listed: bool,
    /// Some expression makes a value with the tag here, rather than only accepting one.
    pub is_produced: bool,
    /// It belongs to a place that may need a check, so all uses of a `let` share it. No other flag is in two rows.
    pub is_shared: bool,
}

/// Why two rows are not one.
pub(crate) enum Failure {
    Clash(Clash),
    Error(Error),
}

#[derive(Clone, Debug)]
pub(crate) struct Clash {
    /// The tags that one row has and the other forbids.
    pub tags: Vec<Tag>,
    /// What the other allows.
    pub allowed: Vec<Tag>,
}

/// Sees each step of a unification.
pub(crate) trait UnifyObserver {
    fn begin_unify(&mut self, _rows: &Rows, _left: Row, _right: Row, _inside: Option<Tag>) -> Result<()> {
        Ok(())
    }

    fn end_unify(&mut self, _rows: &Rows, _merged: Row) -> Result<()> {
        Ok(())
    }
}

/// A generalised row, and its parts that each use gets a copy of.
pub(crate) struct RowScheme {
    pub root: Row,
    pub generic: Vec<Row>,
    pub positions: FxHashMap<Row, usize>,
}

pub(crate) struct Rows {
    pub tags: Tags,
    /// The number of definitions around the expression that is being typed.
    pub level: u32,
    pub(in crate::languages::exp) budget: Budget,
    nodes: Vec<Node>,
    node_parents: Forest,
    flags: Vec<Flag>,
    flag_parents: Forest,
    arguments: Vec<Row>,
}

#[derive(Clone, Copy)]
struct Node {
    level: u32,
    /// Where its flags and its arguments start. A variable has none.
    fields: Option<(u32, u32)>,
}

#[derive(Default)]
struct Forest(Vec<Cell<u32>>);

impl Forest {
    fn add(&mut self) -> u32 {
        let new = self.0.len() as u32;
        self.0.push(Cell::new(new));
        new
    }

    fn find(&self, mut member: u32) -> u32 {
        loop {
            let parent = self.0[member as usize].get();
            if parent == member {
                return member;
            }
            let grandparent = self.0[parent as usize].get();
            self.0[member as usize].set(grandparent);
            member = grandparent;
        }
    }

    fn link(&mut self, root: u32, under: u32) {
        self.0[root as usize].set(under);
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Failure {
        Failure::Error(error)
    }
}

impl Rows {
    pub(in crate::languages::exp) fn new(tags: Tags, budget: Budget) -> Rows {
        Rows {
            tags,
            level: 0,
            budget,
            nodes: Vec::new(),
            node_parents: Forest::default(),
            flags: Vec::new(),
            flag_parents: Forest::default(),
            arguments: Vec::new(),
        }
    }

    pub fn variable(&mut self) -> Row {
        self.nodes.push(Node { level: self.level, fields: None });
        Row(self.node_parents.add())
    }

    /// Makes a new variable the row with these fields, and with `other` for each tag that is not among them.
    pub fn define(&mut self, row: Row, fields: &[(Tag, Flag, Vec<Row>)], other: Flag) -> Result<()> {
        let (flags, arguments) = self.allocate(row)?;
        self.tags.all().for_each(|_| self.add_flag(other));
        self.arguments.resize(arguments + self.tags.width(), row);
        let mut is_given = vec![false; self.tags.width()];
        for (tag, flag, given) in fields {
            self.flags[flags + tag] = *flag;
            for (position, &argument) in self.tags.arguments(*tag).zip(given) {
                self.arguments[arguments + position] = argument;
                is_given[position] = true;
            }
        }
        for position in (0..is_given.len()).filter(|&position| !is_given[position]) {
            self.arguments[arguments + position] = self.variable();
        }
        Ok(())
    }

    pub fn count(&self) -> u32 {
        self.nodes.len() as u32
    }

    pub fn find(&self, row: Row) -> Row {
        Row(self.node_parents.find(row.0))
    }

    pub fn is_variable(&self, row: Row) -> bool {
        self.node(row).fields.is_none()
    }

    /// The tags of a row, and none for a variable.
    pub fn tags_of(&self, row: Row) -> std::ops::Range<Tag> {
        if self.is_variable(row) { 0..0 } else { self.tags.all() }
    }

    pub fn flag_id(&self, row: Row, tag: Tag) -> FlagId {
        FlagId(self.flag_parents.find(self.starts(row).0 + tag as u32))
    }

    pub fn flag(&self, row: Row, tag: Tag) -> Flag {
        self.flag_at(self.flag_id(row, tag))
    }

    pub fn flag_at(&self, flag: FlagId) -> Flag {
        self.flags[flag.0 as usize]
    }

    pub fn arguments(&self, row: Row, tag: Tag) -> impl Iterator<Item = Row> {
        let start = self.starts(row).1 as usize;
        self.tags.arguments(tag).map(move |position| self.find(self.arguments[start + position]))
    }

    pub fn unify(&mut self, left: Row, right: Row, observer: &mut impl UnifyObserver) -> Result<(), Failure> {
        self.unify_inside(left, right, None, observer)
    }

    /// Quantifies the parts of the row that nothing outside the definition just left can see.
    pub fn generalise(&mut self, row: Row) -> Result<RowScheme> {
        let mut scheme = RowScheme { root: self.find(row), generic: Vec::new(), positions: FxHashMap::default() };
        let mut pending = vec![scheme.root];
        while let Some(row) = pending.pop() {
            self.budget.spend(1)?;
            if self.node(row).level > self.level && !scheme.positions.contains_key(&row) {
                scheme.positions.insert(row, scheme.generic.len());
                scheme.generic.push(row);
                pending.extend(self.tags_of(row).flat_map(|tag| self.arguments(row, tag)));
            }
        }
        Ok(scheme)
    }

    /// A copy of the scheme's row, and the copy of each of its generic parts.
    pub fn instantiate(&mut self, scheme: &RowScheme) -> Result<(Row, Vec<Row>)> {
        self.budget.spend(scheme.generic.len())?;
        let copies: Vec<Row> = scheme.generic.iter().map(|_| self.variable()).collect();
        let copy_of = |row: Row| scheme.positions.get(&row).map_or(row, |&position| copies[position]);
        for (&original, &copy) in scheme.generic.iter().zip(&copies) {
            if self.is_variable(original) {
                continue;
            }
            self.allocate(copy)?;
            for tag in self.tags.all() {
                let flag = self.flag_id(original, tag);
                self.add_flag(self.flag_at(flag));
                if self.flag_at(flag).is_shared {
                    self.flag_parents.link(self.flags.len() as u32 - 1, flag.0);
                }
            }
            let start = self.starts(original).1 as usize;
            for position in start..start + self.tags.width() {
                self.arguments.push(copy_of(self.find(self.arguments[position])));
            }
        }
        Ok((copy_of(scheme.root), copies))
    }

    fn unify_inside(
        &mut self,
        left: Row,
        right: Row,
        inside: Option<Tag>,
        observer: &mut impl UnifyObserver,
    ) -> Result<(), Failure> {
        let (left, right) = (self.find(left), self.find(right));
        observer.begin_unify(self, left, right, inside)?;
        if left == right {
            // They were one already, or this is a cycle that has come back.
        } else if self.is_variable(right) {
            self.solve(right, left)?;
        } else if self.is_variable(left) {
            self.solve(left, right)?;
        } else {
            let pairs_of = |tag| self.arguments(left, tag).zip(self.arguments(right, tag)).map(move |pair| (tag, pair));
            let pairs: Vec<(Tag, (Row, Row))> = self.tags.all().flat_map(pairs_of).collect();
            self.merge_flags(left, right)?;
            self.nodes[left.0 as usize].level = self.node(left).level.min(self.node(right).level);
            self.node_parents.link(right.0, left.0);
            for (tag, (left, right)) in pairs {
                deep(|| self.unify_inside(left, right, Some(tag), observer))?;
            }
        }
        Ok(observer.end_unify(self, left)?)
    }

    fn merge_flags(&mut self, left: Row, right: Row) -> Result<(), Failure> {
        for (has, forbids) in [(left, right), (right, left)] {
            let is_allowed = |tag: &Tag| self.flag(forbids, *tag).value != Some(false);
            let clashes = |tag: &Tag| self.flag(has, *tag).value == Some(true) && !is_allowed(tag);
            let tags: Vec<Tag> = self.tags.all().filter(clashes).collect();
            if !tags.is_empty() {
                return Err(Failure::Clash(Clash { tags, allowed: self.tags.all().filter(is_allowed).collect() }));
            }
        }
        for tag in self.tags.all() {
            let (one, other) = (self.flag_id(left, tag), self.flag_id(right, tag));
            let (older, newer) = (one.min(other), one.max(other));
            let (a, b) = (self.flag_at(older), self.flag_at(newer));
            self.flags[older.0 as usize] = Flag {
                value: a.value.or(b.value),
                is_listed: a.is_listed || b.is_listed,
                is_produced: a.is_produced || b.is_produced,
                is_shared: a.is_shared || b.is_shared,
            };
            self.flag_parents.link(newer.0, older.0);
        }
        Ok(())
    }

    /// Whoever could see the variable can now see all of its value.
    fn solve(&mut self, variable: Row, value: Row) -> Result<()> {
        let level = self.node(variable).level;
        self.node_parents.link(variable.0, value.0);
        let mut pending = vec![value];
        while let Some(row) = pending.pop() {
            self.budget.spend(1)?;
            if self.node(row).level > level {
                self.nodes[row.0 as usize].level = level;
                pending.extend(self.tags_of(row).flat_map(|tag| self.arguments(row, tag)));
            }
        }
        Ok(())
    }

    /// Says that the row's flags and arguments are the next ones to be added.
    fn allocate(&mut self, row: Row) -> Result<(usize, usize)> {
        self.budget.spend(self.tags.all().len() + self.tags.width())?;
        self.nodes[row.0 as usize].fields = Some((self.flags.len() as u32, self.arguments.len() as u32));
        Ok((self.flags.len(), self.arguments.len()))
    }

    fn add_flag(&mut self, flag: Flag) {
        self.flags.push(flag);
        self.flag_parents.add();
    }

    fn node(&self, row: Row) -> Node {
        self.nodes[self.find(row).0 as usize]
    }

    fn starts(&self, row: Row) -> (u32, u32) {
        self.node(row).fields.expect("only a row has fields, and a variable has no tags to ask for")
    }
}
