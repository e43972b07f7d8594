//! The productions of `exp.rules` that this module knows, found by how they are written.

use crate::base::error::{Error, Result};
use crate::kernel::rules::RuleSet;
use crate::kernel::syntax::{Alternative, Grammar, Part, Production};
use crate::kernel::term::{Collection, Head, SortId, Term, Terms, heads};

pub(in crate::languages) const RULES: &str = include_str!("../../exp.rules");

pub(super) struct Forms {
    pub variable: Head,
    pub tag_name: Head,
    pub label: Head,
    pub type_variable: Head,
    pub type_variables: SortId,
    pub expressions: SortId,
    pub constants: SortId,
    pub types: SortId,
    pub schemes: SortId,
    pub rows: SortId,

    pub lambda: Head,
    pub apply: Head,
    pub definition: Head,
    pub conditional: Head,
    pub case: Head,
    pub arms: Head,
    pub arm: Head,
    pub declaration: Head,
    pub check: Head,
    pub if_constant: Head,
    pub case_constant: Head,

    pub tags: Head,
    pub ordered_tags: Head,
    pub any: Head,
    pub function_tag: Head,
    /// The tags that are keywords, other than `fn`.
    pub keyword_tags: Vec<(String, Head)>,

    pub empty: Head,
    pub union: Head,
    pub arrow: Head,
    pub fix: Head,
    pub applied: Head,
    pub for_all: Head,

    pub row: RowForms,
    pub context: Entries,
    pub row_context: Entries,
    pub assumptions: Entries,
    /// The function `typeof`.
    pub type_of: u16,
}

pub(super) struct RowForms {
    pub brackets: Head,
    pub none: Head,
    pub fix: Head,
    pub for_all: Head,
    pub present: Head,
    pub variable: Head,
    pub named: Head,
    pub others: Head,
    pub beside: Head,
    pub applied: Head,
}

/// A context whose entries have two parts.
#[derive(Clone, Copy)]
pub(super) struct Entries {
    collection: Collection,
    entry: Head,
}

impl Entries {
    pub fn empty(self, terms: &mut Terms<'_>) -> Term {
        terms.node(self.collection.empty, &[])
    }

    pub fn extend(self, terms: &mut Terms<'_>, context: Term, first: Term, second: Term) -> Term {
        let entry = terms.node(self.entry, &[first, second]);
        terms.extend(self.collection, entry, context)
    }
}

impl Forms {
    pub fn of(system: &RuleSet) -> Result<&Forms> {
        let cached = system.builtin_cache.get_or_init(|| Box::new(Forms::find(&system.grammar)));
        cached.downcast_ref::<Result<Forms>>().ok_or_else(|| missing("forms"))?.as_ref().map_err(Clone::clone)
    }

    /// The word of a tag, unless the term is none.
    pub fn tag_word(&self, terms: &Terms<'_>, tag: Term) -> Option<String> {
        match terms.head(tag) {
            head if head == self.tag_name => terms.spelling(tag).map(String::from),
            head if head == self.function_tag => Some("fn".into()),
            heads::INTEGER if terms.small_integer(tag) == Some(0) => Some("0".into()),
            head => self.keyword_tags.iter().find(|it| it.1 == head).map(|it| it.0.clone()),
        }
    }

    pub fn tag(&self, terms: &mut Terms<'_>, word: &str) -> Term {
        match (word, self.keyword_tags.iter().find(|it| it.0 == word)) {
            ("0", _) => terms.integer(0),
            ("fn", _) => terms.node(self.function_tag, &[]),
            (_, Some(&(_, head))) => terms.node(head, &[]),
            _ => terms.name(self.tag_name, word),
        }
    }

    pub fn tag_set(&self, terms: &mut Terms<'_>, tags: &[Term]) -> Term {
        let list = terms.node(heads::FIELDS, tags);
        terms.node(self.tags, &[list])
    }

    /// The tags of a `case`, whose order is that of its arms.
    pub fn tag_list(&self, terms: &mut Terms<'_>, tags: &[Term]) -> Term {
        let list = terms.node(heads::SEQUENCE, tags);
        terms.node(self.ordered_tags, &[list])
    }

    /// The declarations that a program starts with, and what follows them.
    pub fn split_program(&self, terms: &Terms<'_>, mut program: Term) -> (Vec<Term>, Term) {
        let mut declarations = Vec::new();
        while terms.head(program) == self.declaration {
            declarations.push(terms.argument(program, 0));
            program = terms.argument(program, 1);
        }
        (declarations, program)
    }

    /// The variable that a `case` tests, perhaps under checks. Its arms see that variable with one tag each.
    pub fn tested_variable(&self, terms: &Terms<'_>, mut tested: Term) -> Option<Term> {
        while terms.head(tested) == self.apply && terms.head(terms.argument(tested, 0)) == self.check {
            tested = terms.argument(tested, 1);
        }
        (terms.head(tested) == self.variable).then_some(tested)
    }

    /// The first of `stem`, `stem1`, `stem2` and so on that is not free in the term.
    pub fn unused_variable(&self, terms: &mut Terms<'_>, stem: &str, term: Term) -> Term {
        let mut name = terms.name(self.variable, stem);
        for number in 1usize.. {
            if !terms.is_free_in(name, term) {
                break;
            }
            name = terms.name(self.variable, &format!("{stem}{number}"));
        }
        name
    }

    fn find(grammar: &Grammar) -> Result<Forms> {
        let sort = |metavariable: &str| {
            let has_it = |&id: &SortId| grammar.sort(id).metavariables.iter().any(|it| it == metavariable);
            grammar.sort_ids().find(has_it).ok_or_else(|| missing(metavariable))
        };
        let productions = |id: SortId| grammar.productions().filter(move |it| it.1.sort == id && it.1.sugar.is_none());
        let form = |metavariable: &str, shape: &str| {
            let found = productions(sort(metavariable)?).find(|it| outline(it.1) == shape);
            found.map(|it| it.0).ok_or_else(|| missing(&format!("{metavariable} ::= {shape}")))
        };
        let name = |metavariable: &str| {
            grammar.name_class(sort(metavariable)?).map(|class| class.head).ok_or_else(|| missing(metavariable))
        };
        let entries = |metavariable: &str| {
            let form = grammar.collection_form(sort(metavariable)?);
            let found =
                form.and_then(|it| Some(Entries { collection: it.collection, entry: grammar.entry_production(it)?.0 }));
            found.ok_or_else(|| missing(metavariable))
        };
        let (arms, function_tag) = (form("B", "..")?, form("c", "fn")?);
        let arm_sort = grammar.production(arms).and_then(|it| it.argument_sorts().next());
        let Some(&Alternative::Production(arm, _)) = arm_sort.and_then(|it| grammar.sort(it).alternatives.first())
        else {
            return Err(missing("c: e"));
        };
        let keywords = productions(sort("c")?).filter(|it| it.0 != function_tag && it.1.pieces.len() == 1);
        Ok(Forms {
            variable: name("x")?,
            tag_name: name("t")?,
            label: name("l")?,
            type_variable: name("α")?,
            type_variables: sort("α")?,
            expressions: sort("e")?,
            constants: sort("k")?,
            types: sort("τ")?,
            schemes: sort("σ")?,
            rows: sort("ρ")?,
            lambda: form("e", "λ _ . _")?,
            apply: form("e", "_ _")?,
            definition: form("e", "let _ = _ in _")?,
            conditional: form("e", "if _ then _ else _")?,
            case: form("e", "case _ of _ end")?,
            arms,
            arm,
            declaration: form("e", "constructor _ ; _")?,
            check: form("k", "check [ _ => _ ]")?,
            if_constant: form("k", "( if )")?,
            case_constant: form("k", "case [ _ ]")?,
            tags: form("T", "..")?,
            ordered_tags: form("C", "..")?,
            any: form("F", "any")?,
            function_tag,
            keyword_tags: keywords.map(|(head, production)| (outline(production), head)).collect(),
            empty: form("τ", "empty")?,
            union: form("τ", "_ + _")?,
            arrow: form("τ", "_ -> _")?,
            fix: form("τ", "fix _ . _")?,
            applied: form("τ", "_ ( .. )")?,
            for_all: form("σ", "∀ _ . _")?,
            row: RowForms {
                brackets: form("ρ", "[ _ ]")?,
                none: form("ρ", "[ ]")?,
                fix: form("ρ", "fix _ . _")?,
                for_all: form("π", "∀ _ . _")?,
                present: form("Φ", "! _")?,
                variable: form("Φ", ". _")?,
                named: form("Φ", "_ . _")?,
                others: form("Φ", "...")?,
                beside: form("Φ", "_ | _")?,
                applied: form("h", "_ ( .. )")?,
            },
            context: entries("Γ")?,
            row_context: entries("Δ")?,
            assumptions: entries("A")?,
            type_of: grammar.functions.iter().position(|it| it.name == "typeof").ok_or_else(|| missing("typeof"))?
                as u16,
        })
    }
}

/// The items of a set of tags or of a list of arms.
pub(super) fn items(terms: &Terms<'_>, list: Term) -> Vec<Term> {
    terms.arguments(list).first().map_or_else(Vec::new, |&sequence| terms.arguments(sequence).to_vec())
}

/// A production with `_` for each hole and `..` for each sequence.
fn outline(production: &Production) -> String {
    let words = production.pieces.iter().map(|piece| match &piece.part {
        Part::Literal(literal) => &*literal.text.unicode,
        Part::Hole { .. } => "_",
        Part::Sequence { .. } => "..",
    });
    words.collect::<Vec<_>>().join(" ")
}

fn missing(what: &str) -> Error {
    Error::input(format!("soft typing needs `{what}`, which this language does not declare"))
        .with_hint("start the rule file with `language NAME extends exp`")
}

/// The constant of a `case`, and each arm as a function of the tested variable.
pub(super) fn case_function(terms: &mut Terms<'_>, forms: &Forms, tested: Term, arms: Term) -> (Term, Vec<Term>) {
    let name = forms.tested_variable(terms, tested).unwrap_or_else(|| forms.unused_variable(terms, "_", arms));
    let arms = items(terms, arms);
    let tags: Vec<Term> = arms.iter().map(|&arm| terms.key(arm)).collect();
    let tags = forms.tag_list(terms, &tags);
    let functions = arms.into_iter().map(|arm| terms.node(forms.lambda, &[name, terms.value(arm)])).collect();
    (terms.node(forms.case_constant, &[tags]), functions)
}
