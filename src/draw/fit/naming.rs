//! Chooses which terms to abbreviate. It works on the graph of terms, which may be far smaller than their text.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::draw::model::figure::Place;
use crate::kernel::derivation::Workspace;
use crate::kernel::syntax::{Grammar, Part, SortKind};
use crate::kernel::term::{CollectionKind, Term, Terms, heads};

/// About how many characters a name takes.
const NAME: usize = 2;

/// How freely names are given.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Level {
    Nothing,
    /// Contexts, and whatever repeats and has at least this many characters.
    From(usize),
}

/// A term that the drawing shows.
pub(crate) struct Root {
    pub term: Term,
    pub place: Place,
    /// It is all of a judgment or a state, and so is never shown by a name. The other kind is part of a condition.
    pub is_whole: bool,
    /// The parts of it that are not shown by their names here.
    pub opened: Vec<Term>,
}

/// The distinct subterms of a drawing, each after its parts.
pub(crate) struct Census {
    entries: Vec<Entry>,
    roots: Vec<usize>,
    /// The characters that are shown around highlights, whatever has a name.
    opened: usize,
    /// The characters on a line.
    line: usize,
}

struct Entry {
    term: Term,
    kind: Kind,
    /// The characters that it adds to those of its parts.
    own: usize,
    parts: Vec<usize>,
    /// How many distinct terms and places hold it.
    uses: usize,
    /// Something other than a longer collection holds it.
    stands_alone: bool,
    /// It is an argument of a judgment in a tree.
    is_in_tree: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Phrase,
    Integer,
    Collection(CollectionKind),
    /// What could not be read as a name: a judgment, an entry, a variable.
    Other,
}

pub(crate) struct Choice {
    pub named: Vec<Term>,
    pub names_contexts: bool,
    /// About how many characters the drawing and its legend then have.
    pub characters: usize,
}

impl Census {
    /// The terms for which `is_hole` holds are not looked into.
    pub fn new(ws: &Workspace<'_>, roots: &[Root], is_hole: impl Fn(Term) -> bool, line: usize) -> Census {
        let (grammar, terms) = (ws.grammar, &ws.terms);
        let mut census = Census { entries: Vec::new(), roots: Vec::new(), opened: 0, line };
        let mut numbers: FxHashMap<Term, usize> = FxHashMap::default();
        let follow = |term: Term| if is_hole(term) { term } else { terms.follow(term) };
        let parts_of = |term: Term| if is_hole(term) { &[] } else { terms.arguments(term) };
        let mut counted = FxHashSet::default();
        for &Root { term: root, place, is_whole, ref opened } in
            roots.iter().filter(|root| root.place != Place::OnRequest)
        {
            let mut pending = vec![(follow(root), false)];
            while let Some((term, has_parts)) = pending.pop() {
                if numbers.contains_key(&term) {
                    continue;
                }
                let parts = parts_of(term).iter().map(|&part| follow(part));
                if has_parts {
                    let kind = if is_hole(term) { Kind::Other } else { kind(grammar, terms, term) };
                    census.add(term, kind, own_width(grammar, terms, term), parts.map(|part| numbers[&part]).collect());
                    numbers.insert(term, census.entries.len() - 1);
                } else {
                    pending.push((term, true));
                    pending.extend(parts.map(|part| (part, false)));
                }
            }
            let root = numbers[&follow(root)];
            census.roots.push(root);
            let opened = opened.iter().filter_map(|term| numbers.get(term)).map(|&number| &census.entries[number]);
            census.opened += opened.map(|entry| entry.own + entry.parts.len()).sum::<usize>();
            // A judgment that stands twice shows each of its arguments twice.
            let repeats = usize::from(!is_whole || !counted.insert(root));
            for part in if is_whole { census.entries[root].parts.clone() } else { vec![root] } {
                let entry = &mut census.entries[part];
                entry.is_in_tree |= place == Place::Tree;
                entry.stands_alone |= !is_whole;
                entry.uses += repeats;
            }
        }
        census
    }

    pub fn terms(&self) -> impl Iterator<Item = Term> {
        self.entries.iter().map(|entry| entry.term)
    }

    /// The levels worth trying, from the fewest names to the most.
    pub fn levels(&self) -> [Level; 5] {
        const MIN_NAMED_LENGTH: usize = 12;
        let from = |characters: usize| Level::From(characters.max(MIN_NAMED_LENGTH));
        [Level::Nothing, from(self.line), from(self.line / 2), from(self.line / 3), from(self.line / 5)]
    }

    pub fn choose(&self, level: Level) -> Choice {
        let mut choice = Choice { named: Vec::new(), names_contexts: false, characters: self.opened };
        let mut widths: Vec<usize> = Vec::with_capacity(self.entries.len());
        for entry in &self.entries {
            let width = entry.parts.iter().fold(entry.own, |width, &part| width.saturating_add(widths[part]));
            let is_named = matches!(level, Level::From(least) if self.deserves_name(entry, width, least));
            if is_named {
                choice.named.push(entry.term);
                choice.names_contexts |= entry.kind == Kind::Collection(CollectionKind::Context);
                choice.characters = choice.characters.saturating_add(width);
            }
            widths.push(if is_named { NAME } else { width });
        }
        choice.characters = self.roots.iter().fold(choice.characters, |sum, &root| sum.saturating_add(widths[root]));
        choice
    }

    fn deserves_name(&self, entry: &Entry, width: usize, least: usize) -> bool {
        let repeats = entry.uses > 1;
        // A legend can run over pages, and a judgment in a tree cannot.
        let is_too_tall = width > 2 * self.line && (entry.is_in_tree || repeats);
        match entry.kind {
            Kind::Other => false,
            _ if is_too_tall => true,
            Kind::Integer => repeats && width >= least.max(self.line / 2),
            Kind::Phrase => repeats && width >= least || entry.uses > 3 && width >= (least / 2).max(16),
            Kind::Collection(CollectionKind::Context) if entry.stands_alone => repeats || width >= least,
            Kind::Collection(CollectionKind::Context) => repeats && width >= least,
            // The equations and the solution are what the reader of a trace follows.
            Kind::Collection(_) => entry.is_in_tree && width >= least,
        }
    }

    fn add(&mut self, term: Term, kind: Kind, own: usize, parts: Vec<usize>) {
        for &part in &parts {
            self.entries[part].uses += 1;
            self.entries[part].stands_alone |= !matches!(kind, Kind::Collection(_));
        }
        self.entries.push(Entry { term, kind, own, parts, uses: 0, stands_alone: false, is_in_tree: false });
    }
}

/// The letter of a term's name: a collection's own metavariable, `T` for a type, `E` for an expression.
pub(crate) fn stem(grammar: &Grammar, terms: &Terms<'_>, term: Term) -> String {
    let Some(sort) = grammar.sort_of_head(terms.head(term)).map(|sort| grammar.sort(sort)) else { return "N".into() };
    match (&sort.kind, sort.metavariables.first()) {
        (SortKind::Collection(_), Some(own)) if own.chars().all(char::is_alphabetic) && own != "D" => own.clone(),
        _ if sort.is_type => "T".into(),
        // D is for derivations.
        _ => sort
            .name
            .chars()
            .next()
            .map(|first| first.to_ascii_uppercase())
            .filter(|&first| first.is_ascii_uppercase() && first != 'D')
            .unwrap_or('E')
            .into(),
    }
}

fn kind(grammar: &Grammar, terms: &Terms<'_>, term: Term) -> Kind {
    let head = terms.head(term);
    let is_phrase =
        || grammar.production(head).is_some_and(|it| matches!(grammar.sort(it.sort).kind, SortKind::Phrase));
    match terms.collection_of(term) {
        _ if head == heads::BIG_INTEGER => Kind::Integer,
        _ if terms.arguments(term).is_empty() => Kind::Other,
        Some(collection) => Kind::Collection(collection.kind),
        None if is_phrase() => Kind::Phrase,
        None => Kind::Other,
    }
}

fn own_width(grammar: &Grammar, terms: &Terms<'_>, term: Term) -> usize {
    if let Some(production) = grammar.production(terms.head(term)) {
        let literal =
            |part: &Part| if let Part::Literal(literal) = part { literal.text.unicode.chars().count() } else { 0 };
        return production.pieces.iter().map(|piece| usize::from(piece.has_space_before) + literal(&piece.part)).sum();
    }
    match (terms.spelling(term), terms.head(term)) {
        (Some(spelling), _) => spelling.len(),
        (_, heads::INTEGER | heads::BIG_INTEGER) => {
            terms.any_integer(term).map_or(1, |it| it.bits() as usize * 3 / 10 + 1)
        }
        _ => terms.arguments(term).len(),
    }
}
