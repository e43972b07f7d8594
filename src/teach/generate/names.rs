//! Ties variables to their bindings, and spells them as a person would.

use super::phrase::{Form, Name, Phrase};
use super::productions::Productions;
use crate::base::random::Random;
use crate::kernel::syntax::{Grammar, LexemeKind, Part, Vocabulary, lex};
use crate::kernel::term::{Arguments, SortId, Term, Terms, heads};

const FUNCTIONS: [&str; 3] = ["f", "g", "h"];
const VALUES: [&str; 10] = ["x", "y", "z", "n", "m", "k", "a", "b", "c", "d"];
const ATOMS: [&str; 5] = ["p", "q", "r", "s", "t"];
const LABELS: [&str; 4] = ["a", "b", "c", "d"];

impl Productions<'_> {
    /// The bindings that a variable at this cell could mean, the likeliest last. Where the grammar does not say what a
    /// name's scope is, as for an assignment, it may be anywhere before the variable, and the search is left to judge.
    pub fn visible(&self, phrase: &Phrase, at: usize) -> Vec<usize> {
        let is_unscoped = |&cell: &usize| {
            // The `x` of `x := x + 1` must have had a value before.
            let is_own_value =
                |parent: usize| phrase.range(parent).contains(&at) && phrase.0[parent].sort != phrase.0[at].sort;
            matches!(phrase.form(cell), Form::Binding(name) if !self.is_scoped(name.class))
                && !phrase.ancestors(cell).next_back().is_some_and(is_own_value)
        };
        let mut bindings = phrase.scope(self.grammar, at);
        if self.has_unscoped_names() {
            bindings.splice(..0, (0..at).filter(is_unscoped));
        }
        bindings
    }

    pub fn binding_of(&self, phrase: &Phrase, at: usize) -> Option<usize> {
        let Form::Use(name) = phrase.form(at) else { return None };
        self.visible(phrase, at).into_iter().rfind(|&binding| phrase.form(binding) == Form::Binding(name))
    }

    pub fn unused_bindings(&self, phrase: &Phrase) -> Vec<usize> {
        let used: Vec<usize> = (0..phrase.0.len()).filter_map(|at| self.binding_of(phrase, at)).collect();
        phrase.cells_where(|at, cell| matches!(cell.form, Form::Binding(_)) && !used.contains(&at))
    }

    /// Gives each stray variable a binding, or else puts a constant in its place. None if there is neither.
    pub fn close(&self, mut phrase: Phrase, random: &mut Random) -> Option<Phrase> {
        for at in 0..phrase.0.len() {
            let Form::Use(name) = phrase.form(at) else { continue };
            if self.is_free(name.class) || self.binding_of(&phrase, at).is_some() {
                continue;
            }
            let bound = self.visible(&phrase, at).into_iter().filter_map(|binding| phrase.form(binding).name());
            let bound: Vec<Name> = bound.filter(|other| other.class == name.class).collect();
            let sort = phrase.0[at].sort;
            phrase.0[at].form = match random.pick(&bound) {
                Some(&other) => Form::Use(other),
                None => (0..12)
                    .filter_map(|_| self.phrase(sort, 0, random))
                    .find(|leaf| leaf.is_leaf(0) && leaf.form(0).name().is_none())?
                    .form(0),
            };
        }
        Some(phrase)
    }

    pub fn has_shadowing(&self, phrase: &Phrase) -> bool {
        let sees_two = |at: usize| {
            let Form::Use(name) = phrase.form(at) else { return false };
            self.visible(phrase, at).into_iter().filter(|&it| phrase.form(it) == Form::Binding(name)).count() > 1
        };
        (0..phrase.0.len()).any(sees_two)
    }
}

/// The words that each class of names may use.
pub(super) struct Speller<'g> {
    grammar: &'g Grammar,
    /// By sort: the words for functions, then those for other things.
    words: Vec<[Vec<String>; 2]>,
}

impl<'g> Speller<'g> {
    pub fn new(productions: &Productions<'g>) -> Speller<'g> {
        let grammar = productions.grammar;
        let words_of = |sort: SortId| {
            let Some(class) = grammar.name_class(sort).filter(|_| !productions.is_type(sort)) else {
                return Default::default();
            };
            let spellings = |word: &&str| [word.to_string(), word.to_uppercase()];
            let is_upper =
                grammar.sort(sort).metavariables.first().is_some_and(|it| it.starts_with(char::is_uppercase));
            let usable = |words: &[&str]| -> Vec<String> {
                let cased = words.iter().map(|word| spellings(word)[usize::from(is_upper)].clone());
                cased.filter(|word| class.accepts(word) && !is_keyword(grammar, word)).collect()
            };
            match grammar.host(sort) {
                None => [Vec::new(), usable(&LABELS)],
                Some(_) if productions.is_free(sort) => [Vec::new(), usable(&ATOMS)],
                Some(_) => [usable(&FUNCTIONS), usable(&VALUES)],
            }
        };
        Speller { grammar, words: grammar.sort_ids().map(words_of).collect() }
    }

    /// The term of the subphrase at `at`. None if the parser would refuse it.
    pub fn term(&self, phrase: &Phrase, at: usize, terms: &mut Terms<'_>) -> Option<Term> {
        let spellings = self.spell(phrase);
        let mut built: Vec<Term> = Vec::new();
        for at in phrase.range(at).rev() {
            let cell = phrase.0[at];
            let arguments: Arguments = built.drain(built.len() - phrase.children(at).count()..).rev().collect();
            let term = match cell.form {
                Form::Node(head) | Form::Sequence(head) => terms.node(head, &arguments),
                Form::Collection => terms.collect(self.grammar.collection_form(cell.sort)?.collection, &arguments),
                Form::Integer(value) | Form::Index(value) => terms.integer(value),
                Form::Binding(name) | Form::Use(name) | Form::Label(name) => {
                    let (_, word) = spellings.iter().find(|(other, _)| *other == name)?;
                    terms.name(self.grammar.name_class(name.class)?.head, word)
                }
                Form::Found => Term::HOLE,
            };
            let is_misplaced = at > 0 && cell.form.is_operand() && !terms.has_sort(term, cell.sort);
            if is_misplaced || repeats_label(self.grammar, terms, term) {
                return None;
            }
            built.push(term);
        }
        built.pop()
    }

    fn spell(&self, phrase: &Phrase) -> Vec<(Name, String)> {
        let mut spellings: Vec<(Name, String)> = Vec::new();
        for name in phrase.0.iter().filter_map(|cell| cell.form.name()) {
            let Some(class) = self.grammar.name_class(name.class) else { continue };
            if spellings.iter().any(|(other, _)| *other == name) {
                continue;
            }
            let [functions, values] = &self.words[usize::from(name.class)];
            let functions = if self.names_function(phrase, name) { &functions[..] } else { &[] };
            let numbered = |number: usize| match values.first() {
                Some(stem) => format!("{stem}{}", number + 1),
                None => class.fresh(number),
            };
            let is_new = |word: &String| !spellings.iter().any(|(other, it)| other.class == name.class && it == word);
            let word = functions.iter().chain(values).cloned().chain((0..).map(numbered)).find(is_new);
            spellings.extend(word.map(|word| (name, word)));
        }
        spellings
    }

    /// Whether it is applied somewhere, or the grammar itself writes `f` where it is bound.
    fn names_function(&self, phrase: &Phrase, name: Name) -> bool {
        (1..phrase.0.len()).any(|at| {
            let Form::Node(head) = phrase.form(at - 1) else { return false };
            let Some(production) = self.grammar.production(head).filter(|_| !phrase.is_leaf(at - 1)) else {
                return false;
            };
            let first_place = production.pieces.iter().find_map(|piece| match &piece.part {
                Part::Hole { metavariable, .. } => Some(metavariable),
                _ => None,
            });
            (phrase.form(at) == Form::Use(name) && production.is_juxtaposition())
                || (phrase.form(at) == Form::Binding(name) && first_place.is_some_and(|it| it == "f"))
        })
    }
}

fn repeats_label(grammar: &Grammar, terms: &Terms<'_>, term: Term) -> bool {
    let needs_distinct =
        grammar.production(terms.head(term)).is_some_and(|it| it.has_distinct_labels || it.is_unordered);
    let is_sequence = |part: &&Term| matches!(terms.head(**part), heads::SEQUENCE | heads::FIELDS);
    needs_distinct
        && terms.arguments(term).iter().filter(is_sequence).any(|&sequence| {
            let labels: Vec<Term> = terms.arguments(sequence).iter().map(|&item| terms.key(item)).collect();
            (0..labels.len()).any(|index| labels[..index].contains(&labels[index]))
        })
}

fn is_keyword(grammar: &Grammar, word: &str) -> bool {
    lex(grammar, word, Vocabulary::Programs).first().is_none_or(|lexeme| !matches!(lexeme.kind, LexemeKind::Word))
}
