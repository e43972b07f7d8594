//! Encodes a regular type as a row, by polarity: flag variables stand for all its supertypes or all its subtypes.

use rustc_hash::FxHashMap;

use super::program::Tag;
use super::rows::{Flag, Row, Rows};
use crate::base::error::{Error, Result};
use crate::base::limits::deep;
use crate::languages::exp::regular::types::{Head, Scheme, Ty, Types};

/// How a row treats the tags that its type lists, and the others.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Role {
    /// A positive place: the listed tags are present, and the others may be.
    Gives,
    /// A negative place: the listed tags may be present, and the others are absent.
    Accepts,
    /// The function of an application: `fn` is present, and the others are absent.
    Calls,
    /// A negative place where a check can go: the listed tags are present, and so is any other that arrives.
    Watches,
}

/// A negative place of a constant where a check can go.
pub(crate) struct Watched {
    /// Which argument of the constant it is, from 0.
    pub argument: usize,
    pub row: Row,
    pub listed: Vec<Tag>,
}

pub(crate) struct Encoded {
    pub row: Row,
    /// The row variable for each quantified variable of the scheme.
    pub variables: Vec<Row>,
    pub watched: Vec<Watched>,
}

impl Role {
    /// The flag of a listed tag, and that of any other.
    pub fn flags(self) -> (Flag, Flag) {
        let variable = Flag::default();
        let (present, absent) = (Flag { value: Some(true), ..variable }, Flag { value: Some(false), ..variable });
        match self {
            Role::Gives => (Flag { is_produced: true, ..present }, variable),
            Role::Accepts => (Flag { is_listed: true, ..variable }, absent),
            Role::Calls => (present, absent),
            Role::Watches => (Flag { is_shared: true, ..present }, Flag { is_shared: true, ..variable }),
        }
    }

    fn flipped_if(self, flips: bool) -> Role {
        if (self == Role::Gives) != flips { Role::Gives } else { Role::Accepts }
    }
}

/// A new instance of the scheme. With `watch`, each of its curried arguments is a place for a check.
pub(crate) fn encode(rows: &mut Rows, types: &mut Types, scheme: &Scheme, role: Role, watch: bool) -> Result<Encoded> {
    let variables: Vec<Row> = scheme.variables.iter().map(|_| rows.variable()).collect();
    let by_type = scheme.variables.iter().copied().zip(variables.iter().copied()).collect();
    let mut encoder = Encoder { rows, types, variables: by_type, path: FxHashMap::default(), watched: Vec::new() };
    let row = encoder.encode(scheme.body, role, watch.then_some(0))?;
    Ok(Encoded { row, variables, watched: encoder.watched })
}

struct Encoder<'e> {
    rows: &'e mut Rows,
    types: &'e mut Types,
    variables: FxHashMap<Ty, Row>,
    /// The types on the way down, to which a `fix` comes back.
    path: FxHashMap<(Ty, Role), Row>,
    watched: Vec<Watched>,
}

impl Encoder<'_> {
    /// `argument` counts the arrows to the left, while the type is still a curried result or an argument of one.
    fn encode(&mut self, ty: Ty, role: Role, argument: Option<usize>) -> Result<Row> {
        if let Some(&row) = self.variables.get(&ty).or(self.path.get(&(ty, role))) {
            return Ok(row);
        }
        let row = self.rows.variable();
        self.path.insert((ty, role), row);
        let (listed, other) = role.flags();
        let mut fields: Vec<(Tag, Flag, Vec<Row>)> = Vec::new();
        let summands = self.types.summands(ty)?;
        let curried = argument.filter(|_| role == Role::Gives && summands.len() == 1);
        for (head, arguments) in summands {
            let is_quantified = head.is_variable() && self.variables.contains_key(&self.types.leaf(head));
            let is_new = |tag: &Tag| !is_quantified && fields.iter().all(|(other, ..)| other != tag);
            let tag = self.rows.tags.find(head).filter(is_new).ok_or_else(not_discriminative)?;
            let mut encoded = Vec::new();
            for (index, &inner) in arguments.iter().enumerate() {
                let (role, argument) = match curried.filter(|_| head == Head::Arrow) {
                    Some(argument) if index == 0 => (Role::Watches, Some(argument)),
                    Some(argument) => (Role::Gives, Some(argument + 1)),
                    None => (role.flipped_if(head.flips(index)), None),
                };
                encoded.push(deep(|| self.encode(inner, role, argument))?);
            }
            fields.push((tag, listed, encoded));
        }
        self.rows.define(row, &fields, other)?;
        self.path.remove(&(ty, role));
        if let (Role::Watches, Some(argument)) = (role, argument) {
            self.watched.push(Watched { argument, row, listed: fields.iter().map(|(tag, ..)| *tag).collect() });
        }
        Ok(row)
    }
}

fn not_discriminative() -> Error {
    Error::undecided("inference cannot decide this goal, because one of its types has no row")
        .with_hint("in a union, name each constructor once, and no quantified variable")
}
