//! What makes a program ill formed although it parses.

use rustc_hash::FxHashSet;

use super::declarations::Declaration;
use super::forms::items;
use super::notation::Notation;
use crate::base::error::{Result, unknown_name};
use crate::kernel::term::{Term, Terms};
use crate::languages::exp::inference::program::Tags;
use crate::languages::exp::regular::types::Head;

impl Notation<'_> {
    /// A program that `is_run` may not use the constants that only typing has.
    pub fn validate(
        &mut self,
        terms: &mut Terms<'_>,
        declarations: &[Term],
        body: Term,
        tags: &Tags,
        is_run: bool,
    ) -> Result<()> {
        let mut names = FxHashSet::default();
        for declaration in declarations.iter().copied().map(Declaration) {
            if let Some(word @ ("empty" | "any" | "wrong" | "fault")) = terms.spelling(declaration.tag(terms)) {
                let message = format!(
                    "a constructor cannot be called `{word}`, which already means something in a type or a result"
                );
                return Err(self.flaw(declaration.tag(terms), message));
            }
            let fields = declaration.fields(terms);
            for name in [declaration.tag(terms)].into_iter().chain(fields.iter().map(|it| it.0)) {
                let word = terms.spelling(name).unwrap_or_default().to_string();
                if !names.insert(word.clone()) {
                    let place = self.spans.iter().rfind(|it| it.0 == declaration.0).map(|it| it.1);
                    let error = self.flaw(declaration.0, format!("`{word}` is declared a second time"));
                    let error = place.into_iter().fold(error, |error, span| error.at(span));
                    return Err(error.with_hint("each constructor and each selector needs a name of its own"));
                }
            }
            fields.iter().try_for_each(|field| self.require_tags(terms, &items(terms, field.1), tags))?;
        }
        let forms = self.forms;
        for term in terms.subterms(body, |_| true) {
            let head = terms.head(term);
            if head == forms.declaration {
                let error = self.flaw(term, "a declaration cannot stand inside an expression");
                return Err(error.with_hint("move it to the start of the program"));
            }
            if is_run && (head == forms.if_constant || head == forms.case_constant) {
                let error = self.flaw(term, "this constant stands only in typing derivations");
                return Err(error.with_hint("write `if … then … else …` or `case … of … end`"));
            }
            if [forms.tags, forms.ordered_tags, forms.arms].contains(&head) {
                let listed: Vec<Term> = items(terms, term).into_iter().map(|item| terms.key(item)).collect();
                self.require_tags(terms, &listed, tags)?;
            }
            if head == forms.check {
                let [source, target] = [0, 1].map(|side| items(terms, terms.argument(term, side)));
                if !target.iter().all(|tag| source.contains(tag)) {
                    let error = self.flaw(term, "a check cannot give a tag that it does not take");
                    return Err(error.with_hint("list each tag on the right of `=>` on its left too"));
                }
            }
        }
        Ok(())
    }

    fn require_tags(&mut self, terms: &Terms<'_>, listed: &[Term], tags: &Tags) -> Result<()> {
        for &tag in listed {
            if tags.find(self.read_tag(terms, tag)?).is_none() {
                let word = |tag| if let Head::Tag(name) = tags.head(tag) { self.types.spelling(name) } else { "fn" };
                let known: Vec<&str> = tags.all().map(word).collect();
                let error = unknown_name("tag", terms.spelling(tag).unwrap_or_default(), &known);
                return Err(self.flaw(tag, "").span().into_iter().fold(error, |error, span| error.at(span)));
            }
        }
        Ok(())
    }
}
