//! Reads regular types off rows.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::program::Tag;
use super::rows::{Flag, Row, Rows};
use crate::base::error::Result;
use crate::languages::exp::regular::graph::{Graph, State, Summand};
use crate::languages::exp::regular::types::{Head, Ty, Types};
use crate::languages::exp::regular::writer::Writer;

/// How many of a row's types are listed.
pub(crate) const LISTED_TYPES: usize = 8;
/// Counting the others gives up after this many cases.
const COUNTED_CASES: usize = 256;

/// On which sides of arrows a row is met.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Polarity {
    pub positive: bool,
    pub negative: bool,
}

/// What a flag is taken to be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Choice {
    Absent,
    Present,
    /// A type variable in the union, which each use of a definition replaces by the tag or by nothing.
    Variable,
}

/// The types that a row stands for.
pub(crate) struct Decoded {
    pub types: Vec<Ty>,
    /// How many more there are, or at least are.
    pub more: u64,
    pub is_exact: bool,
}

impl From<bool> for Choice {
    fn from(is_present: bool) -> Choice {
        if is_present { Choice::Present } else { Choice::Absent }
    }
}

impl Polarity {
    /// The value of a flag variable in the first type that is listed. Where it is met one way only, it is the best.
    pub fn preferred(self, flag: Flag) -> bool {
        self.negative && (!self.positive || flag.is_listed)
    }
}

/// The polarity of each row that is reached from `root` through the fields that `follows` lets through.
pub(crate) fn polarities(
    rows: &Rows,
    root: Row,
    follows: impl Fn(Row, Flag, Polarity) -> bool,
) -> Result<BTreeMap<Row, Polarity>> {
    let mut found: BTreeMap<Row, Polarity> = BTreeMap::new();
    let mut pending = vec![(rows.find(root), Polarity { positive: true, negative: false })];
    while let Some((row, met)) = pending.pop() {
        let known = found.entry(row).or_default();
        let both = Polarity { positive: known.positive || met.positive, negative: known.negative || met.negative };
        if std::mem::replace(known, both) == both {
            continue;
        }
        rows.budget.spend(rows.tags_of(row).len())?;
        let flipped = Polarity { positive: both.negative, negative: both.positive };
        for tag in rows.tags_of(row).filter(|&tag| follows(row, rows.flag(row, tag), both)) {
            let polarity = |index| if rows.tags.head(tag).flips(index) { flipped } else { both };
            pending.extend(rows.arguments(row, tag).enumerate().map(|(index, argument)| (argument, polarity(index))));
        }
    }
    Ok(found)
}

/// The polarities in a program's type, through the tags that can be present.
pub(crate) fn visible_polarities(rows: &Rows, root: Row) -> Result<BTreeMap<Row, Polarity>> {
    polarities(rows, root, |_, flag, polarity| flag.value.unwrap_or(polarity.negative))
}

pub(crate) fn decode(rows: &Rows, types: &mut Types, root: Row) -> Result<Decoded> {
    let polarities = visible_polarities(rows, root)?;
    let mut cases = Cases { rows, root: rows.find(root), polarities: &polarities, decisions: Vec::new() };
    let mut listed = Vec::new();
    loop {
        let (present, _) = cases.complete(|_, _| true)?;
        let mut decoder = Decoder::new(rows, &[root], |row, tag| present.contains(&(row, tag)).into())?;
        listed.push(decoder.decode(types, root)?);
        if !cases.advance() {
            return Ok(Decoded { types: listed, more: 0, is_exact: true });
        }
        if listed.len() == LISTED_TYPES {
            break;
        }
    }
    // A flag with nothing to choose below it doubles the count, so only the others are tried both ways.
    cases.decisions.clear();
    let (mut total, mut is_exact) = (0u64, false);
    for _ in 0..COUNTED_CASES {
        let (_, free) = cases.complete(|row, tag| rows.arguments(row, tag).any(|inner| !rows.is_variable(inner)))?;
        total = total.saturating_add(2u64.saturating_pow(free));
        if !cases.advance() {
            is_exact = total < u64::MAX;
            break;
        }
    }
    Ok(Decoded { more: total.saturating_sub(LISTED_TYPES as u64), types: listed, is_exact })
}

/// Goes through the ways to settle the flags that are met both ways. A flag that the others hide is not counted.
struct Cases<'c> {
    rows: &'c Rows,
    root: Row,
    polarities: &'c BTreeMap<Row, Polarity>,
    /// For each flag in the order met: whether it has been changed from its preferred value.
    decisions: Vec<bool>,
}

impl Cases<'_> {
    /// The fields that are present in this case, and the number of open flags that `branches` left out.
    fn complete(&mut self, branches: impl Fn(Row, Tag) -> bool) -> Result<(FxHashSet<(Row, Tag)>, u32)> {
        let (mut present, mut seen, mut pending) = (FxHashSet::default(), FxHashSet::default(), vec![self.root]);
        let (mut met, mut free) = (0, 0);
        while let Some(row) = pending.pop() {
            if !seen.insert(row) {
                continue;
            }
            self.rows.budget.spend(self.rows.tags_of(row).len())?;
            let polarity = self.polarities[&row];
            for tag in self.rows.tags_of(row) {
                let flag = self.rows.flag(row, tag);
                let mut is_present = flag.value.unwrap_or(polarity.preferred(flag));
                if flag.value.is_none() && polarity.positive && polarity.negative {
                    if branches(row, tag) {
                        self.decisions.resize(self.decisions.len().max(met + 1), false);
                        is_present ^= self.decisions[met];
                        met += 1;
                    } else {
                        free += 1;
                    }
                }
                if is_present {
                    present.insert((row, tag));
                    pending.extend(self.rows.arguments(row, tag));
                }
            }
        }
        Ok((present, free))
    }

    fn advance(&mut self) -> bool {
        while self.decisions.pop_if(|is_changed| *is_changed).is_some() {}
        self.decisions.last_mut().map(|last| *last = true).is_some()
    }
}

/// The smallest types of some rows under one choice of flags.
pub(crate) struct Decoder<'r> {
    rows: &'r Rows,
    states: FxHashMap<Row, State>,
    writer: Writer,
}

impl<'r> Decoder<'r> {
    pub fn new(rows: &'r Rows, roots: &[Row], choice: impl Fn(Row, Tag) -> Choice) -> Result<Decoder<'r>> {
        let (graph, mut states) = graph_of(rows, roots, |row| {
            if rows.is_variable(row) {
                return vec![(Head::Unknown(row.0), Vec::new())];
            }
            let summand = |tag| match choice(row, tag) {
                Choice::Absent => None,
                Choice::Present => Some((rows.tags.head(tag), rows.arguments(row, tag).collect())),
                Choice::Variable => Some((flag_variable(rows, row, tag), Vec::new())),
            };
            rows.tags.all().filter_map(summand).collect()
        })?;
        let (graph, merged) = graph.minimised();
        states.values_mut().for_each(|state| *state = merged[*state]);
        Ok(Decoder { rows, states, writer: Writer::new(graph) })
    }

    /// The type of a row that was reached from the roots.
    pub fn decode(&mut self, types: &mut Types, row: Row) -> Result<Ty> {
        self.writer.write(types, self.states[&self.rows.find(row)])
    }
}

/// The type variable that stands for a flag.
pub(crate) fn flag_variable(rows: &Rows, row: Row, tag: Tag) -> Head {
    Head::Unknown(rows.count() + rows.flag_id(row, tag).0)
}

/// The graph of the rows that are reached from the roots, and the state of each.
pub(crate) fn graph_of(
    rows: &Rows,
    roots: &[Row],
    mut summands: impl FnMut(Row) -> Vec<(Head, Vec<Row>)>,
) -> Result<(Graph, FxHashMap<Row, State>)> {
    let (mut graph, mut states, mut order) = (Graph::default(), FxHashMap::default(), Vec::new());
    let mut state_of = |row: Row, order: &mut Vec<Row>| {
        *states.entry(row).or_insert_with(|| {
            order.push(row);
            order.len() - 1
        })
    };
    for &root in roots {
        state_of(rows.find(root), &mut order);
    }
    while let Some(&row) = order.get(graph.states.len()) {
        rows.budget.spend(1 + rows.tags_of(row).len())?;
        let summand = |(head, arguments): (Head, Vec<Row>)| Summand {
            head,
            arguments: arguments.into_iter().map(|argument| state_of(argument, &mut order)).collect(),
        };
        graph.states.push(summands(row).into_iter().map(summand).collect());
    }
    Ok((graph, states))
}
