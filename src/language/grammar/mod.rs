//! The `syntax` section of a rule file to a grammar.

mod productions;
mod relations;
mod words;

use std::sync::Arc;

use super::file::Snippet;
use crate::error::{Result, unknown_name};
use crate::syntax::{
    Alternative, CollectionForm, Comment, EmptyForm, Grammar, NameClass, OperatorClass, Part, Sort, SortKind,
};
use crate::term::{Collection, CollectionKind, Constructor, Head, MAX_SORTS, Shape, SortId};
use productions::{Draft, hole_sort};
pub(super) use relations::index_productions;
pub(super) use words::{Attributes, Word};

/// Far more than a course's language has. It keeps every table small.
const MAX_PRODUCTIONS: usize = 2000;

/// A declaration with `::=`, whose alternatives are read once all the metavariables are known.
struct Declared {
    sort: SortId,
    keyword: String,
    head: Snippet,
    parent: Option<Snippet>,
    lines: Vec<Snippet>,
}

type Alternatives = Vec<(Vec<Word>, Attributes)>;

/// The grammar, and the `sugar` lines, which need the functions too.
pub(super) fn build(declarations: &[Vec<Snippet>]) -> Result<(Grammar, Vec<Snippet>)> {
    let mut grammar = Grammar::default();
    let mut conditions = Vec::new();
    let (mut declared, mut sugars, mut operators) = (Vec::new(), Vec::new(), Vec::new());
    for lines in declarations {
        let line = &lines[0];
        let rest = line.after(line.first_word().len());
        match line.first_word() {
            "comment" => grammar.lexicon.comments.push(comment(line, &rest.words())?),
            "spell" => spell(&mut grammar, line, &rest.words())?,
            "sugar" => sugars.push(rest),
            "condition" if !line.text().contains("::=") => conditions.push(rest),
            "operator" => operators.push(lines),
            "integer" | "natural" | "name" => declare_lexical(&mut grammar, line, &rest.words())?,
            _ => declared.push(declare(&mut grammar, lines)?),
        }
    }
    let mut bodies = Vec::new();
    for declaration in &declared {
        set_parent(&mut grammar, declaration)?;
        bodies.push(alternatives(&grammar, &declaration.lines)?);
    }
    for (declaration, body) in declared.iter().zip(&bodies).filter(|it| collection_kind(&it.0.keyword).is_none()) {
        let injected: Vec<SortId> = body.iter().filter_map(|it| injection(&grammar, &it.0)).collect();
        let sort = &mut grammar.sorts[usize::from(declaration.sort)];
        sort.alternatives.extend(injected.into_iter().map(Alternative::Sort));
        sort.is_hidden |= body.iter().any(|it| it.1.has("hidden"));
    }
    relations::close_members(&mut grammar);
    let mut refined = Vec::new();
    for (declaration, body) in declared.iter().zip(bodies) {
        match collection_kind(&declaration.keyword) {
            Some(kind) => add_collection(&mut grammar, declaration, kind, body)?,
            None if grammar.sort(declaration.sort).root != declaration.sort => refined.push((declaration.sort, body)),
            None => add_productions(&mut grammar, declaration, body)?,
        }
    }
    for (sort, body) in refined {
        for (words, _) in body.iter().filter(|it| injection(&grammar, &it.0).is_none()).collect::<Vec<_>>() {
            let draft = Draft::read(&mut grammar, words, sort, true)?;
            relations::refine(&mut grammar, sort, &draft)?;
        }
    }
    operators.into_iter().try_for_each(|lines| add_operator_class(&mut grammar, lines))?;
    let parents: Vec<(SortId, SortId)> =
        declared.iter().filter_map(|it| Some((it.sort, find_sort(&grammar, it.parent.as_ref()?).ok()?))).collect();
    relations::close_sorts(&mut grammar, &parents);
    index_productions(&mut grammar);
    if let Some(cyclic) = declared.iter().find(|it| relations::starts_with_itself(&grammar, it.sort)) {
        let error = cyclic.head.error(format!(
            "the grammar is cyclic: {} can start with itself by way of another sort",
            grammar.a(cyclic.sort)
        ));
        return Err(
            error.with_hint("put a keyword or a bracket first in one of the productions, or make the sorts one")
        );
    }
    add_conditions(&mut grammar, &conditions)?;
    Ok((grammar, sugars))
}

/// `condition τ1 ⊆ τ2    builtin NAME`
fn add_conditions(grammar: &mut Grammar, lines: &[Snippet]) -> Result<()> {
    let Some(first) = lines.first() else { return Ok(()) };
    let sort = add_sort(grammar, plain_sort("condition", SortKind::Judgment), first)?;
    for line in lines {
        let (form, Some(name)) = super::builtin::split_off(line) else {
            let error = line.error("this condition does not say what decides it");
            return Err(error.with_hint("end the line with two spaces and `builtin NAME`"));
        };
        let head = add_form(grammar, sort, &form, &Attributes::default())?;
        let operands = grammar.production(head).map_or(0, |it| it.argument_sorts().count());
        grammar.conditions.push((head, super::builtin::condition(&name, operands)?));
    }
    Ok(())
}

/// Adds a judgment's form, or the left side of a sugar, as a production.
pub(super) fn add_form(grammar: &mut Grammar, sort: SortId, form: &Snippet, attributes: &Attributes) -> Result<Head> {
    let words = Word::split(form, &grammar.lexicon)?;
    let is_reserved = !matches!(grammar.sort(sort).kind, SortKind::Judgment);
    if words.iter().all(Word::is_ellipsis) || (is_reserved && injection(grammar, &words).is_some()) {
        return Err(form.error("this form needs a keyword or a symbol"));
    }
    let head = Draft::read(grammar, &words, sort, is_reserved)?.add(grammar, sort, attributes)?;
    grammar.sorts[usize::from(sort)].alternatives.pop();
    grammar.signature.constructors[usize::from(head)].sorts = 1 << sort;
    Ok(head)
}

pub(super) fn plain_sort(name: &str, kind: SortKind) -> Sort {
    let (metavariables, alternatives, prefixes, infixes) = Default::default();
    let (name, description) = (name.to_string(), name.to_string());
    Sort {
        name,
        description,
        metavariables,
        kind,
        root: 0,
        alternatives,
        is_hidden: false,
        is_type: false,
        members: 0,
        prefixes,
        infixes,
    }
}

pub(super) fn add_sort(grammar: &mut Grammar, sort: Sort, place: &Snippet) -> Result<SortId> {
    if grammar.sorts.len() == MAX_SORTS || grammar.signature.constructors.len() > MAX_PRODUCTIONS {
        return Err(place.error(format!("a language has at most {MAX_SORTS} sorts and {MAX_PRODUCTIONS} productions")));
    }
    let id = grammar.sorts.len() as SortId;
    grammar.sorts.push(Sort { root: id, members: 1 << id, ..sort });
    grammar.signature.supersorts.push(1 << id);
    Ok(id)
}

/// The sort with this metavariable, or else the first with this name.
pub(super) fn find_sort(grammar: &Grammar, name: &Snippet) -> Result<SortId> {
    let by_name = || grammar.sort_ids().find(|&id| grammar.sort(id).name == name.text());
    crate::syntax::Metavariable::read(grammar, name.text()).map(|it| it.sort).or_else(by_name).ok_or_else(|| {
        let known: Vec<&str> =
            grammar.sorts.iter().flat_map(|it| it.metavariables.iter().chain([&it.name])).map(String::as_str).collect();
        name.locate(unknown_name("sort or metavariable", name.text(), &known))
    })
}

fn collection_kind(keyword: &str) -> Option<CollectionKind> {
    match keyword {
        "context" => Some(CollectionKind::Context),
        "worklist" => Some(CollectionKind::Worklist),
        "substitution" => Some(CollectionKind::Substitution),
        _ => None,
    }
}

fn comment(line: &Snippet, words: &[Snippet]) -> Result<Comment> {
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

fn spell(grammar: &mut Grammar, line: &Snippet, words: &[Snippet]) -> Result<()> {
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

/// Reads `x, y "description"`, and gives the words that are left.
fn named_sort<'w>(
    grammar: &mut Grammar,
    line: &Snippet,
    kind: SortKind,
    words: &'w [Snippet],
) -> Result<(SortId, &'w [Snippet])> {
    let count = words
        .iter()
        .take_while(|it| !it.is_quotation() && it.text() != "of" && !Attributes::is_attribute(it.text()))
        .count();
    let mut sort = plain_sort(line.first_word(), kind);
    if count == 0 {
        return Err(line
            .error("a sort needs a name and a metavariable")
            .with_hint("write, for instance, `expression e ::= ...` or `name x, y`"));
    }
    for word in &words[..count] {
        if !word.text().chars().all(char::is_alphabetic) {
            return Err(word
                .error("a metavariable is made of letters")
                .with_hint("rules add their own digits and primes to it"));
        }
        if let Some(other) =
            grammar.sorts.iter().chain([&sort]).find(|it| it.metavariables.iter().any(|it| it == word.text()))
        {
            let error = word.error(format!("`{}` already stands for the sort `{}`", word.text(), other.name));
            return Err(error.with_hint(format!(
                "to add to that sort, write `{} {} ::= ... | NEW`",
                other.name,
                word.text()
            )));
        }
        sort.metavariables.push(word.text().into());
    }
    let description = words.get(count).filter(|it| it.is_quotation());
    if let Some(description) = description {
        sort.description = description.quotation()?.text().into();
    }
    sort.is_type = [&sort.name, &sort.description].iter().any(|it| it.contains("type") || it.contains("scheme"));
    Ok((add_sort(grammar, sort, line)?, &words[count + usize::from(description.is_some())..]))
}

fn declare_lexical(grammar: &mut Grammar, line: &Snippet, words: &[Snippet]) -> Result<()> {
    let (id, rest) =
        named_sort(grammar, line, SortKind::Integer { is_natural: line.first_word() == "natural" }, words)?;
    let attributes = Attributes::read(rest)?;
    if line.first_word() == "natural" && grammar.sort(id).description == "natural" {
        grammar.sorts[usize::from(id)].description = "number".into();
    }
    if line.first_word() == "name" {
        let (is_quoted, is_capitalised) =
            (attributes.has("quoted") || attributes.has("greek"), attributes.has("capitalised"));
        let is_lowercase = attributes.has("lowercase");
        let usual = match (is_capitalised, is_quoted) {
            (true, _) => "X0".to_string(),
            (_, true) => "'a".to_string(),
            _ => format!("{}0", grammar.sort(id).metavariables[0]),
        };
        let head = grammar
            .add_constructor(Constructor { shape: Shape::Name { is_variable: false }, ..Constructor::default() }, None);
        let first_fresh = attributes.fresh.clone().unwrap_or(usual);
        let class =
            NameClass { head, is_lowercase, is_capitalised, is_quoted, is_greek: attributes.has("greek"), first_fresh };
        if !class.accepts(&class.first_fresh) && attributes.fresh.is_some() {
            return Err(line
                .error(format!("the fresh name `{}` is not spelt like the others", class.first_fresh))
                .with_hint("add `quoted`, `capitalised` or `lowercase` to allow it"));
        }
        grammar.sorts[usize::from(id)].kind = SortKind::Name(class);
    }
    Ok(())
}

fn declare(grammar: &mut Grammar, lines: &[Snippet]) -> Result<Declared> {
    let Some((head, body)) = lines[0].split_once("::=") else {
        let known = ["comment", "spell", "sugar", "operator", "integer", "natural", "name", "system", "function"];
        let hint = match crate::error::nearest(lines[0].first_word(), known) {
            Some(word @ ("system" | "function")) => format!("a section starts with `{word}` at the left margin"),
            Some(word) => format!("did you mean `{word}`?"),
            None => "a sort is declared as in `expression e ::= x | e e`, and each further line starts with `|`".into(),
        };
        return Err(lines[0].error("expected a declaration with `::=`").with_hint(hint));
    };
    let words = head.words();
    let keyword = head.first_word().to_string();
    let extended = words
        .get(1)
        .and_then(|it| find_sort(grammar, it).ok())
        .filter(|&it| matches!(grammar.sort(it).kind, SortKind::Phrase));
    let continued = ["...", "…"].iter().find(|it| body.text().starts_with(**it)).map(|dots| body.after(dots.len()));
    let (sort, parent, body) = match (extended, continued) {
        (Some(sort), Some(rest)) if collection_kind(&keyword).is_none() => (sort, None, rest),
        _ => match named_sort(grammar, &head, SortKind::Phrase, words.get(1..).unwrap_or_default())? {
            (sort, []) => (sort, None, body),
            (sort, [of, parent]) if of.text() == "of" => (sort, Some(parent.clone()), body),
            (_, [other, ..]) => return Err(other.error("expected `::=`, or `of` and the name of a sort")),
        },
    };
    Ok(Declared { sort, keyword, head, parent, lines: [&[body], &lines[1..]].concat() })
}

fn set_parent(grammar: &mut Grammar, declaration: &Declared) -> Result<()> {
    let Some(name) = &declaration.parent else { return Ok(()) };
    let parent = find_sort(grammar, name)?;
    if parent >= declaration.sort
        || !matches!(grammar.sort(parent).kind, SortKind::Phrase)
        || collection_kind(&declaration.keyword).is_some()
    {
        return Err(name.error("a sort can be part only of a sort with productions that is declared before it"));
    }
    let (root, is_type) = (grammar.sort(parent).root, grammar.sort(parent).is_type);
    let sort = &mut grammar.sorts[usize::from(declaration.sort)];
    (sort.root, sort.is_type) = (root, is_type);
    Ok(())
}

fn alternatives(grammar: &Grammar, lines: &[Snippet]) -> Result<Alternatives> {
    let mut found = Vec::new();
    for line in lines {
        let (body, attributes) = Attributes::split_off(line)?;
        let words = Word::split(&body, &grammar.lexicon)?;
        let filled = words.split(|word| word.is("|")).filter(|words| !words.iter().all(Word::is_ellipsis));
        found.extend(filled.map(|words| (words.to_vec(), attributes.clone())));
    }
    if found.is_empty() { Err(lines[0].error("there is nothing after `::=`")) } else { Ok(found) }
}

fn injection(grammar: &Grammar, words: &[Word]) -> Option<SortId> {
    if let [word] = words { hole_sort(grammar, word, false) } else { None }
}

fn add_productions(grammar: &mut Grammar, declaration: &Declared, body: Alternatives) -> Result<()> {
    let mut heads = Vec::new();
    for (words, attributes) in body.iter().filter(|it| injection(grammar, &it.0).is_none()).collect::<Vec<_>>() {
        let draft = Draft::read(grammar, words, declaration.sort, true)?;
        if relations::same_form(grammar, declaration.sort, &draft).is_some() {
            return Err(draft
                .snippet
                .error("the grammar is ambiguous: this sort already has a production of this form"));
        }
        heads.push(draft.add(grammar, declaration.sort, attributes)?);
    }
    if declaration.keyword == "boolean" {
        let are_words =
            heads.iter().all(|&head| grammar.production(head).is_some_and(|it| it.argument_sorts().count() == 0));
        let pair = heads.try_into().ok().filter(|_| are_words);
        grammar.booleans = Some(
            pair.ok_or_else(|| declaration.head.error("`boolean` has two words: the true one, then the false one"))?,
        );
    }
    Ok(())
}

fn add_collection(
    grammar: &mut Grammar,
    declaration: &Declared,
    kind: CollectionKind,
    mut body: Alternatives,
) -> Result<()> {
    let sort = declaration.sort;
    let attributes = body.last().map(|it| it.1.clone()).unwrap_or_default();
    body.retain(|(words, _)| !matches!(&words[..], [only] if ["∅", "·", "•"].contains(&only.text())));
    let is_implicit = attributes.has("implicit");
    let mut grows_right = kind == CollectionKind::Context;
    let is_own = |word: &Word| hole_sort(grammar, word, false) == Some(sort);
    let mut entries: Vec<&[Word]> = Vec::new();
    for (words, _) in &body {
        let (entry, side) = match &words[..] {
            [own, comma, entry @ ..] if is_own(own) && comma.is(",") => (entry, true),
            [entry @ .., comma, own] if is_own(own) && comma.is(",") => (entry, false),
            entry => (entry, grows_right),
        };
        grows_right = side;
        entries.push(entry);
    }
    if entries.is_empty()
        || entries.iter().any(|entry| entry.iter().all(Word::is_ellipsis) || injection(grammar, entry) == Some(sort))
    {
        return Err(declaration
            .head
            .error("a collection needs the form of an entry")
            .with_hint("write it as in `context Γ ::= Γ, x : T`"));
    }
    let (entry, is_keyed) = match injection(grammar, entries[0]) {
        Some(entry) if entries.len() == 1 => (entry, false),
        _ => add_entries(grammar, declaration, kind, &entries)?,
    };
    if kind == CollectionKind::Substitution && !is_keyed {
        return Err(declaration
            .head
            .error("an entry of a substitution is a name and its value")
            .with_hint("write it as in `substitution S ::= X := T, S`"));
    }
    let index = grammar.signature.collections.len() as u8;
    let [empty, cons, join] = [Shape::Empty(index), Shape::Cons(index), Shape::Join(index)]
        .map(|shape| grammar.add_constructor(Constructor { shape, ..Constructor::default() }, None));
    let collection = Collection {
        kind,
        is_keyed,
        is_ordered: attributes.has("ordered"),
        is_unique: attributes.has("unique"),
        empty,
        cons,
        join,
    };
    grammar.signature.collections.push(collection);
    let brackets = attributes
        .brackets
        .filter(|pair| pair.iter().all(|it| !it.is_empty()))
        .map(|pair| pair.map(|it| grammar.lexicon.add(&it, false)));
    let empty = match attributes.empty.as_deref() {
        None => EmptyForm::Usual,
        Some("") => EmptyForm::Nothing,
        Some(word) => EmptyForm::Word(grammar.lexicon.add(word, false)),
    };
    grammar.sorts[usize::from(sort)].kind =
        SortKind::Collection(Arc::new(CollectionForm { collection, entry, grows_right, is_implicit, brackets, empty }));
    Ok(())
}

/// The sort of a collection's entries, and whether each starts with its key.
fn add_entries(
    grammar: &mut Grammar,
    declaration: &Declared,
    kind: CollectionKind,
    entries: &[&[Word]],
) -> Result<(SortId, bool)> {
    let name = if kind == CollectionKind::Worklist { "equation" } else { "binding" };
    let sort = add_sort(grammar, plain_sort(name, SortKind::Item), &declaration.head)?;
    let mut is_keyed = kind != CollectionKind::Worklist;
    for words in entries {
        if let Some(inner) = injection(grammar, words) {
            is_keyed &= grammar.name_class(inner).is_some();
            grammar.sorts[usize::from(sort)].members |= grammar.sort(inner).members;
            grammar.sorts[usize::from(sort)].alternatives.push(Alternative::Sort(inner));
            continue;
        }
        let draft = Draft::read(grammar, words, sort, true)?;
        let starts_with_name =
            matches!(draft.pieces[0].part, Part::Hole { sort, .. } if grammar.name_class(sort).is_some());
        let head = draft.add(grammar, sort, &Attributes::default())?;
        let has_value = grammar.production(head).is_some_and(|it| it.argument_sorts().count() > 1);
        is_keyed &= starts_with_name;
        let constructor = &mut grammar.signature.constructors[usize::from(head)];
        constructor.labels = u32::from(is_keyed && has_value);
        constructor.indexes_labels = kind == CollectionKind::Substitution;
    }
    Ok((sort, is_keyed))
}

fn add_operator_class(grammar: &mut Grammar, lines: &[Snippet]) -> Result<()> {
    let malformed = |at: &Snippet| {
        at.error("a class of operators is one symbol that stands for others")
            .with_hint("write it as in `operator ⊕ ::= + | - | *`")
    };
    let (head, body) = lines[0].split_once("::=").ok_or_else(|| malformed(&lines[0]))?;
    let [_, symbol] = &head.words()[..] else { return Err(malformed(&head)) };
    let existing = grammar.operators.iter().position(|it| it.symbol == symbol.text());
    let mut members = existing.map(|index| grammar.operators.remove(index).members).unwrap_or_default();
    for (words, _) in alternatives(grammar, &[&[body], &lines[1..]].concat())? {
        let [word] = &words[..] else { return Err(malformed(&words[0].snippet)) };
        let literal = grammar.lexicon.add(word.text(), true);
        if !grammar.productions().any(|(_, it)| it.literals().any(|it| it.key == literal.key)) {
            return Err(word.snippet.error(format!("no production has the operator `{}`", word.text())));
        }
        members.push(literal);
    }
    grammar.operators.push(OperatorClass { symbol: symbol.text().into(), members });
    Ok(())
}
