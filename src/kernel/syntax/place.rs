//! Precedence and stop tokens, as the parser and the printer both see them.

use super::grammar::{ATOM, Associativity, Production};
use super::lexicon::{Key, keys};

/// What the surroundings ask of a phrase. The printer asks the same, so that what it writes reads back.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Place {
    pub level: u16,
    /// The tokens that end the phrase even if they could continue it.
    pub stops: [Key; 3],
    /// Whether it follows an operand with nothing between.
    pub is_argument: bool,
}

impl Place {
    pub const FREE: Place = Place { level: 0, stops: [keys::NONE; 3], is_argument: false };
    pub const TIGHT: Place = Place { level: ATOM, is_argument: true, ..Place::FREE };

    pub fn before(key: Key) -> Place {
        Place::FREE.or_before(key)
    }

    pub fn or_before(self, key: Key) -> Place {
        if self.stops_at(key) { self } else { Place { stops: [key, self.stops[0], self.stops[1]], ..self } }
    }

    #[inline]
    pub fn stops_at(self, key: Key) -> bool {
        key != keys::NONE && self.stops.contains(&key)
    }

    /// The place of one piece of a production that stands here.
    pub fn inside(self, production: &Production, index: usize) -> Place {
        match production.key_at(index + 1) {
            _ if index + 1 == production.pieces.len() => Place {
                level: production.operand_level(Associativity::Right),
                stops: self.stops,
                is_argument: production.is_juxtaposition(),
            },
            _ if index == 0 && production.is_infix => {
                Place { level: production.operand_level(Associativity::Left), ..self }
            }
            keys::NONE => Place::TIGHT,
            key => Place::before(key),
        }
    }
}
