//! The types of declared constructors and their selectors, and of the constants that are made from tags.

use super::forms::items;
use super::notation::Notation;
use crate::base::error::Result;
use crate::kernel::term::{Term, Terms};
use crate::languages::exp::inference::program::Tags;
use crate::languages::exp::regular::types::{Head, Scheme, Ty};

/// A term `c` or `c(selector: tags, ...)`.
#[derive(Clone, Copy)]
pub(super) struct Declaration(pub Term);

impl Declaration {
    pub fn tag(self, terms: &Terms<'_>) -> Term {
        terms.key(self.0)
    }

    /// Each selector with the tags that its field takes.
    pub fn fields(self, terms: &Terms<'_>) -> Vec<(Term, Term)> {
        let fields = terms.arguments(self.0).get(1).map_or(&[][..], |&list| terms.arguments(list));
        fields.iter().map(|&field| (terms.key(field), terms.value(field))).collect()
    }
}

impl Notation<'_> {
    /// The tags that a program can have: the language's, the declared ones, those in these types, and `fn`.
    pub fn tags(&mut self, terms: &mut Terms<'_>, declarations: &[Term], schemes: &[Scheme]) -> Result<Tags> {
        let mut tags = Tags::default();
        for word in ["0"].into_iter().chain(self.forms.keyword_tags.iter().map(|it| &*it.0)) {
            tags.add(Head::Tag(self.types.name(word)), builtin_arity(word));
        }
        for declaration in declarations.iter().copied().map(Declaration) {
            let parameters = declaration.fields(terms).iter().filter(|it| terms.head(it.1) == self.forms.any).count();
            tags.add(self.read_tag(terms, declaration.tag(terms))?, parameters);
        }
        for scheme in schemes {
            let mut pieces = self.types.pieces(&[scheme.body], |_| true);
            self.types.budget.spend(pieces.len())?;
            // A variable that is not quantified stands for one unknown type, so it is a tag of its own.
            pieces.retain(|piece| !scheme.variables.contains(piece));
            for (piece, (head, arity)) in
                pieces.into_iter().filter_map(|it| Some((it, self.types.top(it)?))).collect::<Vec<_>>()
            {
                if head != Head::Arrow {
                    tags.add(head, arity);
                }
                if let Some(known) = tags.find(head).map(|tag| tags.arguments(tag).len()).filter(|&it| it != arity) {
                    let (term, plural) =
                        (self.write(terms, piece).unwrap_or(Term::HOLE), if known == 1 { "" } else { "s" });
                    return Err(self.flaw(term, format!("this type constructor has {known} parameter{plural}")));
                }
            }
        }
        tags.add(Head::Arrow, 2);
        Ok(tags)
    }

    /// The schemes of a context's entries, from the oldest.
    pub fn schemes_in(&mut self, terms: &mut Terms<'_>, context: Term) -> Result<Vec<Scheme>> {
        terms.entries(context).into_iter().rev().map(|entry| self.read_scheme(terms, terms.value(entry))).collect()
    }

    /// The context with each constructor and selector.
    pub fn declare(
        &mut self,
        terms: &mut Terms<'_>,
        mut context: Term,
        declarations: &[Term],
        tags: &Tags,
    ) -> Result<Term> {
        for declaration in declarations.iter().copied().map(Declaration) {
            for (name, scheme) in self.declared_schemes(terms, declaration, tags)? {
                let (word, scheme) =
                    (terms.spelling(name).unwrap_or_default().to_string(), self.write_scheme(terms, &scheme)?);
                let name = terms.name(self.forms.variable, &word);
                context = self.forms.context.extend(terms, context, name, scheme);
            }
        }
        Ok(context)
    }

    /// `check[S => T]` goes from the tags S to the tags T. `case[T]` takes a function for each tag, then a value.
    pub fn tagwise(
        &mut self,
        terms: &mut Terms<'_>,
        constant: Term,
        arity: impl Fn(&mut Terms<'_>, Term) -> usize,
    ) -> Result<Scheme> {
        let is_case = terms.head(constant) == self.forms.case_constant;
        let (mut variables, mut parts) = (Vec::new(), Vec::new());
        let source = items(terms, terms.argument(constant, 0));
        for &tag in &source {
            let first = variables.len();
            variables.extend((first..first + arity(terms, tag)).map(|number| self.variable(number)));
            let head = self.read_tag(terms, tag)?;
            parts.push(self.types.node(head, &variables[first..]));
        }
        let all = self.types.union(&parts);
        if is_case {
            let result = self.variable(variables.len());
            variables.push(result);
            let arms: Vec<Ty> = parts.iter().map(|&part| self.types.arrow(part, result)).collect();
            let last = self.types.arrow(all, result);
            return Ok(Scheme { variables, body: self.curried(&arms, last) });
        }
        let target = items(terms, terms.argument(constant, 1));
        let kept: Vec<Ty> = source.iter().zip(parts).filter(|it| target.contains(it.0)).map(|it| it.1).collect();
        if kept.len() < target.len() {
            return Err(self.flaw(constant, "a check cannot give a tag that it does not take"));
        }
        let kept = self.types.union(&kept);
        Ok(Scheme { variables, body: self.types.arrow(all, kept) })
    }

    fn declared_schemes(
        &mut self,
        terms: &mut Terms<'_>,
        declaration: Declaration,
        tags: &Tags,
    ) -> Result<Vec<(Term, Scheme)>> {
        let (head, fields) = (self.read_tag(terms, declaration.tag(terms))?, declaration.fields(terms));
        let count = fields.iter().filter(|it| terms.head(it.1) == self.forms.any).count();
        let variables: Vec<Ty> = (0..count).map(|number| self.variable(number)).collect();
        let (own, mut parameters) = (self.types.node(head, &variables), variables.iter().copied());
        let mut field_types = Vec::new();
        for &(_, field) in &fields {
            let mut parts: Vec<Ty> =
                (terms.head(field) == self.forms.any).then(|| parameters.next()).flatten().into_iter().collect();
            for tag in items(terms, field) {
                let other = self.read_tag(terms, tag)?;
                let arity = tags.find(other).map_or(0, |tag| tags.arguments(tag).len());
                parts.push(if other == head { own } else { self.holding_anything(other, arity, tags)? });
            }
            field_types.push(self.types.union(&parts));
        }
        let scheme = |body| Scheme { variables: variables.clone(), body };
        let mut schemes = vec![(declaration.tag(terms), scheme(self.curried(&field_types, own)))];
        schemes.extend(fields.iter().zip(field_types).map(|(field, ty)| (field.0, scheme(self.types.arrow(own, ty)))));
        Ok(schemes)
    }

    /// A field's type does not say what another constructor in it holds, so that can be any value.
    fn holding_anything(&mut self, head: Head, arity: usize, tags: &Tags) -> Result<Ty> {
        if arity == 0 {
            return Ok(self.types.leaf(head));
        }
        self.types.budget.spend(tags.all().len() + tags.width())?;
        let (name, inside) = (self.types.name("t"), self.types.bound(0));
        let parts = tags.all().filter(|&tag| !tags.head(tag).is_variable());
        let parts: Vec<Ty> =
            parts.map(|tag| self.types.node(tags.head(tag), &vec![inside; tags.arguments(tag).len()])).collect();
        let body = self.types.union(&parts);
        let anything = self.types.fix(name, body);
        Ok(self.types.node(head, &vec![anything; arity]))
    }

    fn curried(&mut self, parameters: &[Ty], result: Ty) -> Ty {
        parameters.iter().rev().fold(result, |result, &parameter| self.types.arrow(parameter, result))
    }
}

pub(super) fn builtin_arity(word: &str) -> usize {
    match word {
        "cons" => 1,
        "fn" => 2,
        _ => 0,
    }
}
