//! What follows `::=`: alternatives between bars, and the classes of operators that some stand for.

use super::MAX_PRODUCTIONS;
use super::productions::hole_sort;
use super::words::{ATTRIBUTES, Attributes, Word};
use crate::base::error::{Error, Result, nearest};
use crate::base::snippet::Snippet;
use crate::kernel::syntax::spelling::{is_greek, spelt_out};
use crate::kernel::syntax::{Grammar, Metavariable, OperatorClass};

/// A rule has a variant for each choice of operators, and a lexeme holds its class in a byte.
const MAX_OPERATOR_CLASSES: usize = 100;

pub(super) type Alternatives = Vec<(Vec<Word>, Attributes)>;

/// Each class's symbol and members.
pub(super) struct Operators(Vec<(Snippet, Vec<Word>)>);

pub(super) fn read(grammar: &Grammar, lines: &[Snippet]) -> Result<Alternatives> {
    let mut found = Vec::new();
    for line in lines {
        let (body, attributes) = Attributes::split_off(line)?;
        reject_remark(grammar, &body)?;
        let words = Word::split(&body, &grammar.lexicon)?;
        let forms: Vec<&[Word]> =
            words.split(|word| word.is("|")).filter(|words| !words.iter().all(Word::is_ellipsis)).collect();
        found.extend(forms.iter().map(|form| (form.to_vec(), attributes_of(grammar, form, &forms, &attributes))));
    }
    if found.is_empty() { Err(lines[0].error("there is nothing after `::=`")) } else { Ok(found) }
}

/// A remark at the right of a production would silently become a part of it.
fn reject_remark(grammar: &Grammar, body: &Snippet) -> Result<()> {
    let columns = body.columns();
    for pair in columns.windows(2).filter(|pair| !pair[0].text().ends_with('|')) {
        let word = pair[1].text().trim_start_matches('(').split(|it: char| !it.is_ascii_alphabetic()).next();
        let word = word.filter(|it| it.len() > 1 && Metavariable::read(grammar, it).is_none());
        let Some(word) = word else { continue };
        let hint = match nearest(word, ATTRIBUTES).filter(|it| strsim::damerau_levenshtein(it, word) <= 2) {
            Some(attribute) => format!("did you mean `{attribute}`?"),
            None => "two spaces end a production; start a comment with `//`".into(),
        };
        return Err(pair[1].error(format!("`{word}` is not an attribute of a production")).with_hint(hint));
    }
    Ok(())
}

/// In `x | λx. e | e e    binds x in e  left 90`, each attribute goes to the form that it can be meant for.
fn attributes_of(grammar: &Grammar, form: &[Word], line: &[&[Word]], attributes: &Attributes) -> Attributes {
    let has = |form: &[Word], (binders, scopes): &(Vec<Snippet>, Vec<Snippet>)| {
        binders.iter().chain(scopes).all(|name| form.iter().any(|it| it.text() == name.text()))
    };
    let starts_with_hole = |form: &[Word]| form.len() > 1 && hole_sort(grammar, &form[0], false).is_some();
    let mut own = attributes.clone();
    own.binds.retain(|binding| has(form, binding) || !line.iter().any(|other| has(other, binding)));
    if !own.binds.is_empty() && !starts_with_hole(form) && line.iter().any(|other| starts_with_hole(other)) {
        own.precedence = None;
    }
    own
}

/// Whether a word that is no declared metavariable is a single letter, with or without digits and primes.
pub(in crate::engine::loader) fn looks_like_metavariable(grammar: &Grammar, word: &Word) -> bool {
    let stem = word.text().trim_end_matches(|it: char| it.is_numeric() || it == '\'');
    let shown = grammar.lexicon.display(stem);
    !word.is_quoted
        && stem.chars().count() == 1
        && stem.starts_with(char::is_alphabetic)
        && shown.tex.is_none()
        && (shown.ascii.is_none() || shown.ascii == spelt_out(stem).map(Into::into))
        && Metavariable::read(grammar, word.text()).is_none()
}

/// A lone letter that is not declared may be a keyword, as `z` is of `z | s(e)`. With a digit, a prime or in Greek it is not.
pub(super) fn doubts<'a>(grammar: &Grammar, bodies: impl Iterator<Item = &'a Alternatives>) -> Result<Vec<Error>> {
    let (mut doubts, mut seen) = (Vec::new(), Vec::new());
    for (words, _) in bodies.flatten() {
        for (at, word) in words.iter().enumerate().filter(|it| looks_like_metavariable(grammar, it.1)) {
            let text = word.text();
            let hint = format!(
                "declare its sort under `syntax`, as in `name {0}` or `integer {0}`; or write \"{text}\" if it is a keyword",
                text.chars().next().unwrap_or('x')
            );
            if text.chars().count() > 1 || (text.starts_with(is_greek) && text != "ε") {
                return Err(word.snippet.error(format!("`{text}` is not a declared metavariable")).with_hint(hint));
            }
            if !seen.contains(&text) && text != "ε" && !words.get(at + 1).is_some_and(|it| it.is("(")) {
                seen.push(text);
                let message = format!("`{text}` is not a declared metavariable, so it is a keyword");
                doubts.push(word.snippet.error(message).with_hint(hint));
            }
        }
    }
    Ok(doubts)
}

impl Operators {
    pub fn read(grammar: &Grammar, declarations: &[&[Snippet]]) -> Result<Operators> {
        let malformed = |at: &Snippet| {
            at.error("a class of operators is one symbol that stands for others")
                .with_hint("write it as in `operator ⊕ ::= + | - | *`")
        };
        let mut classes: Vec<(Snippet, Vec<Word>)> = Vec::new();
        for lines in declarations {
            let (head, body) = lines[0].split_once("::=").ok_or_else(|| malformed(&lines[0]))?;
            let [_, symbol] = &head.words()[..] else { return Err(malformed(&head)) };
            if classes.len() == MAX_OPERATOR_CLASSES {
                return Err(head.error(format!("a language has at most {MAX_OPERATOR_CLASSES} classes of operators")));
            }
            let earlier = classes.iter().position(|it| it.0.text() == symbol.text());
            let mut members = earlier.map(|at| classes.remove(at).1).unwrap_or_default();
            for (words, _) in read(grammar, &[&[body], &lines[1..]].concat())? {
                let [word] = &words[..] else { return Err(malformed(&words[0].snippet)) };
                members.retain(|it| it.text() != word.text());
                members.push(Word { is_quoted: true, ..word.clone() });
            }
            classes.push((symbol.clone(), members));
        }
        Ok(Operators(classes))
    }

    /// `e ⊕ e` is a production for each member of the class.
    pub fn expand(&self, mut body: Alternatives) -> Alternatives {
        for (symbol, members) in &self.0 {
            let variants = |(words, attributes): (Vec<Word>, Attributes)| {
                let with = |member: &Word| {
                    let put = |it: &Word| match it.is(symbol.text()) {
                        true => Word { has_space_before: it.has_space_before, ..member.clone() },
                        false => it.clone(),
                    };
                    (words.iter().map(put).collect(), attributes.clone())
                };
                let count = if words.iter().any(|it| it.is(symbol.text())) { members.len() } else { 1 };
                members.iter().take(count).map(with).collect::<Alternatives>()
            };
            body = body.into_iter().flat_map(variants).take(MAX_PRODUCTIONS + 1).collect();
        }
        body
    }

    pub fn add_to(self, grammar: &mut Grammar) -> Result<()> {
        for (symbol, words) in self.0 {
            let mut members = Vec::new();
            for word in words {
                let mut literal = grammar.lexicon.add(word.text(), true);
                literal.text.keep_backslash();
                if !grammar.productions().any(|(_, it)| it.literals().any(|it| it.key == literal.key)) {
                    let error = word.snippet.error(format!("no production has the operator `{}`", word.text()));
                    return Err(error.with_hint(format!("add one, as in `| e {} e    left 50`", word.text())));
                }
                members.push(literal);
            }
            grammar.operators.push(OperatorClass { symbol: symbol.text().into(), members });
        }
        Ok(())
    }
}
