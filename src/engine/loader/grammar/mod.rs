//! The `syntax` section of a rule file to a grammar.

mod alternatives;
mod collections;
mod declarations;
mod frames;
mod productions;
mod relations;
mod subsorts;
mod words;

pub(super) use self::alternatives::looks_like_metavariable;
use self::alternatives::{Alternatives, Operators};
use self::declarations::Heading;
use self::productions::{Draft, hole_sort};
pub(super) use self::relations::index_productions;
pub(super) use self::words::{Attributes, Word};
use super::catalogue::Catalogue;
use crate::base::error::{Error, Result, unknown_name};
use crate::base::snippet::Snippet;
use crate::kernel::syntax::{Alternative, Grammar, Sort, SortKind};
use crate::kernel::term::{CollectionKind, Head, MAX_SORTS, SortId};

/// Far more than a course's language has. It keeps every table small.
const MAX_PRODUCTIONS: usize = 2000;
const MAX_SUGARS: usize = 200;

/// A sort with `::=`, and the alternatives of all its declarations.
struct Declared {
    sort: SortId,
    head: Snippet,
    kind: Kind,
    /// The position of the one that it is a part of.
    parent: Option<usize>,
    body: Alternatives,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Phrases,
    Collection(CollectionKind),
    Frames,
}

pub(super) struct Syntax {
    pub grammar: Grammar,
    /// The `sugar` lines, which need the functions too.
    pub sugars: Vec<Snippet>,
    /// What is allowed, but is more often a slip.
    pub doubts: Vec<Error>,
}

pub(super) fn build(catalogue: &Catalogue, lines: &[Vec<Snippet>]) -> Result<Syntax> {
    let mut grammar = Grammar::default();
    let (mut headings, mut sugars, mut operators, mut conditions) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
    for lines in lines {
        let line = &lines[0];
        let rest = line.after(line.first_word().len());
        let has_alternatives = line.text().contains("::=");
        match line.first_word() {
            "operator" => operators.push(&lines[..]),
            "comment" | "spell" | "sugar" | "condition" | "integer" | "natural" | "name"
                if lines.len() > 1 && !has_alternatives =>
            {
                return Err(lines[1].error("the declaration above has no alternatives for this line to continue"));
            }
            "comment" => grammar.lexicon.comments.push(declarations::comment(line, &rest.words())?),
            "spell" => declarations::spell(&mut grammar, line, &rest.words())?,
            "sugar" if sugars.len() == MAX_SUGARS => {
                return Err(line.error(format!("a language has at most {MAX_SUGARS} sugars")));
            }
            "sugar" => sugars.push(rest),
            "condition" if !has_alternatives => conditions.push(rest),
            "integer" | "natural" | "name" if !has_alternatives => {
                declarations::declare_lexical(&mut grammar, line, &rest.words())?;
            }
            _ => headings.push(declarations::declare(&mut grammar, lines)?),
        }
    }
    let operators = Operators::read(&grammar, &operators)?;
    let mut declared = gather(&grammar, &headings, &operators)?;
    let doubts = alternatives::doubts(&grammar, declared.iter().map(|it| &it.body))?;
    subsorts::settle_parents(&mut grammar, &mut declared)?;
    add_sorts(&mut grammar, &declared)?;
    operators.add_to(&mut grammar)?;
    let parents: Vec<(SortId, SortId)> =
        declared.iter().filter_map(|it| Some((it.sort, declared[it.parent?].sort))).collect();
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
    if let Some(endless) = declared.iter().find(|it| !relations::has_finite_phrase(&grammar, it.sort)) {
        let error = endless.head.error(format!("the grammar is cyclic: {} can never end", grammar.a(endless.sort)));
        return Err(error.with_hint("add an alternative that does not contain the sort again, such as a constant"));
    }
    relations::settle_ends(&mut grammar);
    grammar.booleans = booleans(&grammar);
    add_conditions(catalogue, &mut grammar, &conditions)?;
    Ok(Syntax { grammar, sugars, doubts })
}

fn gather(grammar: &Grammar, headings: &[Heading], operators: &Operators) -> Result<Vec<Declared>> {
    let mut declared: Vec<Declared> = Vec::new();
    let mut count = 0;
    for Heading { sort, text, lines, .. } in headings {
        let body = operators.expand(alternatives::read(grammar, lines)?);
        count += body.len();
        if count > MAX_PRODUCTIONS {
            return Err(too_large(text));
        }
        match declared.iter_mut().find(|it| it.sort == *sort) {
            Some(earlier) => earlier.body.extend(body),
            None => {
                declared.push(Declared { sort: *sort, head: text.clone(), kind: Kind::Phrases, parent: None, body })
            }
        }
    }
    for declaration in &mut declared {
        declaration.kind = match collections::collection_kind(grammar, declaration) {
            _ if frames::has_frames(grammar, declaration) => Kind::Frames,
            kind => kind.map_or(Kind::Phrases, Kind::Collection),
        };
    }
    for (sort, name) in headings.iter().filter_map(|it| Some((it.sort, it.parent.as_ref()?))) {
        let parent = find_sort(grammar, name)?;
        let parent = declared.iter().position(|it| it.sort == parent && it.kind == Kind::Phrases);
        match (declared.iter_mut().find(|it| it.sort == sort), parent) {
            (Some(own), Some(_)) if !matches!(own.kind, Kind::Collection(_)) => own.parent = parent,
            (_, Some(_)) => {
                let error = name.error("a collection cannot be a part of another sort");
                return Err(
                    error.with_hint("evaluation contexts start with their hole: `context E ::= [] | E e | v E`")
                );
            }
            _ => return Err(name.error("a sort can be a part only of a sort with productions")),
        }
    }
    Ok(declared)
}

/// Root sorts come first, since the others refer to their productions.
fn add_sorts(grammar: &mut Grammar, declared: &[Declared]) -> Result<()> {
    for declaration in declared.iter().filter(|it| it.kind == Kind::Phrases) {
        let injected: Vec<SortId> = declaration.body.iter().filter_map(|it| injection(grammar, &it.0)).collect();
        let is_type = grammar.sort(declaration.sort).is_type;
        for &inner in injected
            .iter()
            .filter(|&&it| is_type && grammar.name_class(it).is_some_and(|class| !class.is_constant))
            .collect::<Vec<_>>()
        {
            grammar.sorts[usize::from(inner)].is_type = true;
        }
        let sort = &mut grammar.sorts[usize::from(declaration.sort)];
        sort.alternatives.extend(injected.into_iter().map(Alternative::Sort));
        sort.is_hidden |= declaration.body.iter().any(|it| it.1.has("hidden"));
    }
    relations::close_members(grammar);
    let (roots, parts): (Vec<&Declared>, Vec<&Declared>) = declared.iter().partition(|it| it.parent.is_none());
    for declaration in roots.into_iter().chain(parts) {
        match declaration.kind {
            Kind::Collection(kind) => collections::add_collection(grammar, declaration, kind)?,
            Kind::Frames => frames::add_frames(grammar, declaration)?,
            Kind::Phrases => add_productions(grammar, declaration)?,
        }
    }
    Ok(())
}

fn add_productions(grammar: &mut Grammar, declaration: &Declared) -> Result<()> {
    let sort = declaration.sort;
    for (words, attributes) in &declaration.body {
        let is_grouping = matches!(&words[..], [open, inner, close]
            if open.is("(") && close.is(")") && hole_sort(grammar, inner, false) == Some(sort));
        if is_grouping || injection(grammar, words).is_some() {
            continue;
        }
        let draft = Draft::read(grammar, words, sort, !attributes.has("unreserved"))?;
        if declaration.parent.is_some() {
            relations::refine(grammar, sort, &draft)?;
        } else if relations::same_form(grammar, sort, &draft).is_some() {
            let error =
                draft.snippet.error("the grammar is ambiguous: this sort already has a production of this form");
            return Err(error.with_hint(
                "remove one, or tell them apart with a keyword; `×` and `*` are one token, as are `→` and `->`",
            ));
        } else if grammar.signature.constructors.len() > MAX_PRODUCTIONS {
            return Err(too_large(&draft.snippet));
        } else {
            draft.add(grammar, sort, attributes)?;
        }
    }
    Ok(())
}

/// The two words of the sort called `boolean`, or else the last `true` and `false` declared, which are the values.
fn booleans(grammar: &Grammar) -> Option<[Head; 2]> {
    let word = |alternative: &Alternative| match alternative {
        Alternative::Production(head, sorts) if sorts.is_empty() => {
            Some((*head, grammar.production(*head)?.literals().next()?.text.unicode.to_lowercase()))
        }
        _ => None,
    };
    let pair = |sort: &Sort| {
        let words: Vec<(Head, String)> = sort.alternatives.iter().filter_map(word).collect();
        let find = |spellings: [&str; 2]| words.iter().find(|it| spellings.contains(&it.1.as_str())).map(|it| it.0);
        match (find(["true", "tt"]), find(["false", "ff"]), &words[..]) {
            (Some(yes), Some(no), _) => Some([yes, no]),
            (.., [yes, no]) if sort.name == "boolean" => Some([yes.0, no.0]),
            _ => None,
        }
    };
    let declared = grammar.sorts.iter().filter(|it| it.name == "boolean" && it.alternatives.len() == 2);
    declared.chain(grammar.sorts.iter().rev().filter(|it| !it.is_type)).find_map(pair)
}

fn too_large(place: &Snippet) -> Error {
    place.error(format!("a language has at most {MAX_SORTS} sorts and {MAX_PRODUCTIONS} productions"))
}

/// `condition τ1 ⊆ τ2    builtin NAME`
fn add_conditions(catalogue: &Catalogue, grammar: &mut Grammar, lines: &[Snippet]) -> Result<()> {
    let Some(first) = lines.first() else { return Ok(()) };
    let sort = add_sort(grammar, plain_sort("condition", SortKind::Judgment), first)?;
    for line in lines {
        let (form, Some(name)) = super::catalogue::split_off(line) else {
            let error = line.error("this condition does not say what decides it");
            return Err(error.with_hint("end the line with two spaces and `builtin NAME`"));
        };
        let head = add_form(grammar, sort, &form, &Attributes::default())?;
        let operands = grammar.production(head).map_or(0, |it| it.argument_sorts().count());
        grammar.conditions.push((head, catalogue.condition(&name, operands)?));
    }
    Ok(())
}

/// Adds a judgment's form, or the left side of a sugar, as a production.
pub(super) fn add_form(grammar: &mut Grammar, sort: SortId, form: &Snippet, attributes: &Attributes) -> Result<Head> {
    let words = Word::split(form, &grammar.lexicon)?;
    let is_reserved = !matches!(grammar.sort(sort).kind, SortKind::Judgment);
    if grammar.signature.constructors.len() > MAX_PRODUCTIONS {
        return Err(too_large(form));
    }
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
        return Err(too_large(place));
    }
    let id = grammar.sorts.len() as SortId;
    grammar.sorts.push(Sort { root: id, members: 1 << id, ..sort });
    grammar.signature.supersorts.push(1 << id);
    Ok(id)
}

/// The sort with this metavariable, or else the first with this name.
pub(super) fn find_sort(grammar: &Grammar, name: &Snippet) -> Result<SortId> {
    let by_name = || grammar.sort_ids().find(|&id| grammar.sort(id).name == name.text());
    crate::kernel::syntax::Metavariable::read(grammar, name.text()).map(|it| it.sort).or_else(by_name).ok_or_else(
        || {
            let known: Vec<&str> = grammar
                .sorts
                .iter()
                .flat_map(|it| it.metavariables.iter().chain([&it.name]))
                .map(String::as_str)
                .collect();
            name.locate(unknown_name("sort or metavariable", name.text(), &known))
        },
    )
}

fn injection(grammar: &Grammar, words: &[Word]) -> Option<SortId> {
    if let [word] = words { hole_sort(grammar, word, false) } else { None }
}
