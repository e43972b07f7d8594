//! The lines of `syntax` up to their `::=`: sorts with their metavariables, comments and spellings.

use super::words::Attributes;
use super::{add_sort, find_sort, plain_sort};
use crate::base::error::{Error, Result, nearest};
use crate::base::snippet::Snippet;
use crate::kernel::syntax::{Comment, Grammar, NameClass, SortKind};
use crate::kernel::term::{Constructor, Shape, SortId};

/// The head of a declaration with `::=`. Its alternatives are read once all the metavariables are known.
pub(super) struct Heading {
    pub sort: SortId,
    pub text: Snippet,
    pub parent: Option<Snippet>,
    pub lines: Vec<Snippet>,
}

pub(super) fn comment(line: &Snippet, words: &[Snippet]) -> Result<Comment> {
    let nests = words.last().is_some_and(|it| it.text() == "nested");
    let marks = words[..words.len() - usize::from(nests)].iter().map(|it| Ok(it.quotation()?.text().to_string()));
    match &marks.collect::<Result<Vec<String>>>()?[..] {
        [open, close @ ..] if close.len() < 2 && !open.is_empty() && close.iter().all(|it| !it.is_empty()) => {
            Ok(Comment { open: open.clone(), close: close.first().cloned(), nests })
        }
        _ => Err(line
            .error("a comment has an opening mark, and may have a closing one")
            .with_hint("write `comment \"//\"` or `comment \"(*\" \"*)\" nested`")),
    }
}

pub(super) fn spell(grammar: &mut Grammar, line: &Snippet, words: &[Snippet]) -> Result<()> {
    let malformed = |at: &Snippet| {
        at.error("this is not a spelling")
            .with_hint("write `spell \"⊢W\" ascii \"|-W\" tex \"\\vdash_W\" also \"|-w\"`, with any of the three")
    };
    let token = |word: &Snippet| {
        Some(word.quotation()?.text().to_string()).filter(|it| !it.is_empty()).ok_or_else(|| malformed(word))
    };
    let symbol = token(words.first().ok_or_else(|| malformed(line))?)?;
    let (mut ascii, mut tex, mut synonyms) = (None, None, Vec::new());
    for pair in words[1..].chunks(2) {
        match (pair[0].text(), pair.get(1)) {
            ("ascii", Some(value)) => ascii = Some(token(value)?),
            ("tex", Some(value)) => tex = Some(token(value)?),
            ("also", Some(value)) => synonyms.push(token(value)?),
            _ => return Err(malformed(&pair[0])),
        }
    }
    grammar.lexicon.spell(&symbol, ascii, tex);
    synonyms.iter().for_each(|synonym| grammar.lexicon.add_synonym(&symbol, synonym));
    Ok(())
}

/// The metavariables at the start of the words, and the words that are left.
fn metavariables<'w>(line: &Snippet, words: &'w [Snippet]) -> Result<(&'w [Snippet], &'w [Snippet])> {
    let is_metavariable =
        |it: &&Snippet| !it.is_quotation() && it.text() != "of" && !Attributes::is_attribute(it.text());
    let (stems, rest) = words.split_at(words.iter().take_while(is_metavariable).count());
    if stems.is_empty() {
        return Err(line
            .error("a sort needs a name and a metavariable")
            .with_hint("write, for instance, `expression e ::= x | e e` or `name x, y`"));
    }
    if let Some(word) = stems.iter().find(|it| !it.text().chars().all(char::is_alphabetic)) {
        return Err(word
            .error("a metavariable is made of letters")
            .with_hint("rules add their own digits and primes to it"));
    }
    if let [first, second, ..] = stems
        && first.text().chars().count() > 3
        && !first.through(second).text().contains(',')
    {
        let (keyword, stem) = (line.first_word(), second.text());
        return Err(first.error("the name of a sort is one word").with_hint(format!(
            "a longer one follows the metavariable, in quotes: `{0} {stem} \"{keyword} {0}\"`",
            first.text()
        )));
    }
    Ok((stems, rest))
}

fn sort_with(grammar: &Grammar, stem: &Snippet) -> Option<SortId> {
    grammar.sort_ids().find(|&id| grammar.sort(id).metavariables.iter().any(|it| it == stem.text()))
}

fn add_metavariables(grammar: &mut Grammar, sort: SortId, stems: &[Snippet]) -> Result<()> {
    for stem in stems {
        match sort_with(grammar, stem) {
            None => grammar.sorts[usize::from(sort)].metavariables.push(stem.text().into()),
            Some(other) if other == sort => {}
            Some(other) => {
                let (other, text) = (grammar.sort(other), stem.text());
                let hint = match other.kind {
                    SortKind::Phrase => format!("to add to that sort, write `{} {text} ::= ... | NEW`", other.name),
                    _ => "choose another letter".into(),
                };
                return Err(stem
                    .error(format!("`{text}` already stands for the sort `{}`", other.name))
                    .with_hint(hint));
            }
        }
    }
    Ok(())
}

/// Adds a sort, and gives the words after its description.
fn new_sort<'w>(
    grammar: &mut Grammar,
    line: &Snippet,
    kind: SortKind,
    stems: &[Snippet],
    words: &'w [Snippet],
) -> Result<(SortId, &'w [Snippet])> {
    let mut sort = plain_sort(line.first_word(), kind);
    let description = words.first().filter(|it| it.is_quotation());
    if let Some(description) = description {
        sort.description = description.quotation()?.text().into();
    }
    let names_types = |it: &str| it.contains("type") || it.contains("scheme") || matches!(it, "typ" | "ty");
    sort.is_type = [&sort.name, &sort.description].iter().any(|it| names_types(&it.to_lowercase()));
    let id = add_sort(grammar, sort, line)?;
    add_metavariables(grammar, id, stems)?;
    Ok((id, &words[usize::from(description.is_some())..]))
}

/// `integer n`, `natural n` or `name x, y`.
pub(super) fn declare_lexical(grammar: &mut Grammar, line: &Snippet, words: &[Snippet]) -> Result<()> {
    let keyword = line.first_word();
    let (stems, rest) = metavariables(line, words)?;
    // There are many classes of names, but the integers are always the same.
    let earlier = match keyword {
        "name" => sort_with(grammar, &stems[0]),
        _ => grammar.sort_ids().find(|&id| grammar.sort(id).name == keyword),
    };
    if let Some(sort) =
        earlier.filter(|&it| rest.is_empty() && grammar.is_lexical(it) && grammar.sort(it).name == keyword)
    {
        return add_metavariables(grammar, sort, stems);
    }
    let (id, rest) = new_sort(grammar, line, SortKind::Integer { is_natural: keyword == "natural" }, stems, rest)?;
    let attributes = Attributes::read(rest)?;
    if keyword == "natural" && grammar.sort(id).description == "natural" {
        grammar.sorts[usize::from(id)].description = "number".into();
    }
    if keyword == "name" {
        let class = name_class(grammar, line, stems[0].text(), &attributes)?;
        grammar.sorts[usize::from(id)].kind = SortKind::Name(class);
    }
    Ok(())
}

fn name_class(grammar: &mut Grammar, line: &Snippet, stem: &str, attributes: &Attributes) -> Result<NameClass> {
    let (is_greek, is_lowercase) = (attributes.has("greek"), attributes.has("lowercase"));
    let (is_quoted, is_capitalised) = (attributes.has("quoted") || is_greek, attributes.has("capitalised"));
    let usual = match (is_capitalised, is_quoted) {
        (true, _) => format!("{}0", stem.to_uppercase()),
        (_, true) => "'a".to_string(),
        _ if is_lowercase => format!("{}0", stem.to_lowercase()),
        _ => format!("{stem}0"),
    };
    let head = grammar
        .add_constructor(Constructor { shape: Shape::Name { is_variable: false }, ..Constructor::default() }, None);
    let first_fresh = attributes.fresh.clone().unwrap_or(usual);
    let class = NameClass {
        head,
        is_constant: attributes.has("constant"),
        is_lowercase,
        is_capitalised,
        is_quoted,
        is_greek,
        first_fresh,
    };
    let letters = class.first_fresh.strip_prefix('\'').unwrap_or(&class.first_fresh);
    let is_word =
        letters.starts_with(char::is_alphabetic) && letters.chars().all(|it| it.is_alphanumeric() || it == '_');
    if attributes.fresh.is_some() && !(is_word && class.accepts(&class.first_fresh)) {
        return Err(line
            .error(format!("the fresh name `{}` is not spelt like the others", class.first_fresh))
            .with_hint(
                "it is a word such as `X0`; add `quoted`, `capitalised` or `lowercase` to allow its first letter",
            ));
    }
    Ok(class)
}

pub(super) fn declare(grammar: &mut Grammar, lines: &[Snippet]) -> Result<Heading> {
    let (text, body) = lines[0].split_once("::=").ok_or_else(|| not_a_declaration(&lines[0]))?;
    let words = text.words();
    let (stems, rest) = metavariables(&text, words.get(1..).unwrap_or_default())?;
    let continued = ["...", "…"].iter().find(|it| body.text().starts_with(**it)).map(|dots| body.after(dots.len()));
    let (sort, parent, body) = match continued {
        Some(body) => {
            let sort = find_sort(grammar, &stems[0]).map_err(|_| {
                let error = stems[0].error(format!("there is no sort `{}` to add to", stems[0].text()));
                error.with_hint(
                    "`::= ...` adds to a sort that is declared above, or in the language that this one extends",
                )
            })?;
            if grammar.is_lexical(sort) {
                return Err(text.error(format!("{} has no alternatives to add to", grammar.a(sort))));
            }
            add_metavariables(grammar, sort, &stems[1..])?;
            (sort, None, body)
        }
        None => match new_sort(grammar, &text, SortKind::Phrase, stems, rest)? {
            (sort, []) => (sort, None, body),
            (sort, [of, parent]) if of.text() == "of" => (sort, Some(parent.clone()), body),
            (_, [other, ..]) => return Err(other.error("expected `::=`, or `of` and the name of a sort")),
        },
    };
    Ok(Heading { sort, text, parent, lines: [&[body], &lines[1..]].concat() })
}

fn not_a_declaration(line: &Snippet) -> Error {
    let known = ["comment", "spell", "sugar", "operator", "integer", "natural", "name", "system", "function"];
    let hint = match (line.first_word(), nearest(line.first_word(), known)) {
        ("judgment" | "judgement", _) => {
            "a judgment belongs to a system: start one with `system NAME` at the left margin".into()
        }
        ("variable" | "var" | "identifier" | "metavar", _) => "variables are declared as in `name x, y`".into(),
        ("int" | "number" | "numeral" | "num", _) => "numbers are declared as in `integer n` or `natural n`".into(),
        ("boolean" | "bool", _) => "write `boolean b ::= true | false`".into(),
        (word, _) if word.starts_with(['#', '%']) => "a comment starts with `//`".into(),
        (_, Some(word @ ("system" | "function"))) => format!("a section starts with `{word}` at the left margin"),
        (_, Some(word)) if !line.text().contains('=') => format!("did you mean `{word}`?"),
        _ => "a sort is declared as in `expression e ::= x | e e`, and each further line starts with `|`".into(),
    };
    line.error("expected a declaration with `::=`").with_hint(hint)
}
