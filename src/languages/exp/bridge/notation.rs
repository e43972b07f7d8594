//! Regular types and rows, from terms and to terms.

use rustc_hash::{FxHashMap, FxHashSet};

use super::forms::Forms;
use crate::base::error::{Error, Result, Span};
use crate::base::limits::deep;
use crate::kernel::rules::Evaluator;
use crate::kernel::syntax::NameClass;
use crate::kernel::term::{Term, Terms, heads};
use crate::languages::exp::budget::Budget;
use crate::languages::exp::inference::trace::{Layout, Presence};
use crate::languages::exp::regular::types::{Head, Name, Scheme, Shape, Ty, Types};

/// The types of one goal, with the terms that they came from and went to.
pub(super) struct Notation<'n> {
    pub forms: &'n Forms,
    pub types: Types,
    /// Where the goal's terms stand in its text.
    pub spans: &'n [(Term, Span)],
    /// The number of parameters of each tag that has been read.
    pub arities: FxHashMap<Name, usize>,
    /// Present if the types are the rows of a trace.
    pub legend: Option<Legend>,
    variable_class: &'n NameClass,
    read: FxHashMap<Term, Ty>,
    written: FxHashMap<Ty, Term>,
    /// The names given to inferred variables, how many were tried, and those that the goal uses.
    given: FxHashMap<u32, Term>,
    tried: usize,
    reserved: FxHashSet<Term>,
}

/// What the rows of a trace refer to.
pub(super) struct Legend {
    pub layouts: Vec<Layout>,
    /// Each tag, with its number of arguments.
    pub tags: Vec<(Term, usize)>,
}

/// The `fix`es around the term that is being read.
#[derive(Default)]
struct Binders {
    depth: usize,
    levels: FxHashMap<Term, usize>,
    /// How many of them, from the outermost, have a constructor or an arrow between them and the term.
    guarded: usize,
    /// How many of them are named like a tag, and so change what a term that was read before means.
    hiding: usize,
}

impl<'n> Notation<'n> {
    pub fn new<'a: 'n>(evaluator: &Evaluator<'a>, spans: &'n [(Term, Span)], budget: Budget) -> Result<Notation<'n>> {
        let forms = Forms::of(evaluator.system)?;
        let variable_class = evaluator.system.grammar.name_class(forms.type_variables);
        let is_variable = |term: &Term| evaluator.terms.head(*term) == forms.type_variable;
        Ok(Notation {
            forms,
            types: Types::new(budget),
            spans,
            arities: FxHashMap::default(),
            legend: None,
            variable_class: variable_class.expect("the forms have found this class of names"),
            read: FxHashMap::default(),
            written: FxHashMap::default(),
            given: FxHashMap::default(),
            tried: 0,
            reserved: spans.iter().map(|it| it.0).filter(is_variable).collect(),
        })
    }

    /// An error about the first place of a term.
    pub fn flaw(&self, term: Term, message: impl Into<String>) -> Error {
        self.spans.iter().find(|it| it.0 == term).map(|it| it.1).into_iter().fold(Error::input(message), Error::at)
    }

    pub fn read(&mut self, terms: &mut Terms<'_>, term: Term) -> Result<Ty> {
        self.read_under(terms, term, &mut Binders::default())
    }

    pub fn read_scheme(&mut self, terms: &mut Terms<'_>, mut term: Term) -> Result<Scheme> {
        let mut variables = Vec::new();
        while terms.head(term) == self.forms.for_all {
            variables.push(self.read(terms, terms.argument(term, 0))?);
            term = terms.argument(term, 1);
        }
        Ok(Scheme { variables, body: self.read(terms, term)? })
    }

    /// The head of the values with a tag.
    pub fn read_tag(&mut self, terms: &Terms<'_>, tag: Term) -> Result<Head> {
        match self.forms.tag_word(terms, tag) {
            Some(word) if word == "fn" => Ok(Head::Arrow),
            Some(word) => Ok(Head::Tag(self.types.name(&word))),
            None if terms.is_integer(tag) => Err(self
                .flaw(tag, "the only number that is a tag is 0")
                .with_hint("the other numbers have the tag `suc`")),
            None => Err(self.flaw(tag, "this is not a regular type")),
        }
    }

    pub fn write(&mut self, terms: &mut Terms<'_>, ty: Ty) -> Result<Term> {
        self.write_under(terms, ty, &mut Vec::new())
    }

    pub fn write_scheme(&mut self, terms: &mut Terms<'_>, scheme: &Scheme) -> Result<Term> {
        let for_all = if self.legend.is_some() { self.forms.row.for_all } else { self.forms.for_all };
        let mut term = self.write(terms, scheme.body)?;
        for &variable in scheme.variables.iter().rev() {
            let variable = self.write(terms, variable)?;
            term = terms.node(for_all, &[variable, term]);
        }
        Ok(term)
    }

    pub fn write_tag(&mut self, terms: &mut Terms<'_>, head: Head) -> Term {
        match head {
            Head::Tag(name) => self.forms.tag(terms, self.types.spelling(name)),
            Head::Variable(name) => terms.name(self.forms.type_variable, self.types.spelling(name)),
            Head::Unknown(number) => self.name_of(terms, number),
            Head::Arrow | Head::Row(_) => terms.node(self.forms.function_tag, &[]),
        }
    }

    /// Keeps inferred variables from being named like one in the term.
    pub fn reserve(&mut self, terms: &Terms<'_>, term: Term) {
        self.reserved.extend(terms.subterms(term, |_| true).into_iter().filter(|&it| terms.is_name(it)));
    }

    /// Names the inferred variables from the start again.
    pub fn forget_names(&mut self) {
        self.written.clear();
        self.given.clear();
        self.tried = 0;
    }

    /// The variable with this number in the language's own sequence.
    pub fn variable(&mut self, number: usize) -> Ty {
        let name = self.types.name(&self.variable_class.fresh(number));
        self.types.leaf(Head::Variable(name))
    }

    fn read_under(&mut self, terms: &mut Terms<'_>, term: Term, binders: &mut Binders) -> Result<Ty> {
        if let Some(&level) = binders.levels.get(&term) {
            // The parser refuses this too, but a type can also be put together from the holes of an exercise.
            if level >= binders.guarded {
                return Err(self.flaw(term, "this `fix` is not contractive"));
            }
            return Ok(self.types.bound(binders.depth - 1 - level));
        }
        if let Some(&ty) = self.read.get(&term).filter(|_| binders.hiding == 0) {
            return Ok(ty);
        }
        self.types.budget.spend(2)?;
        let ty = deep(|| self.read_anew(terms, term, binders))?;
        if self.types.is_closed(ty) {
            self.read.insert(term, ty);
        }
        Ok(ty)
    }

    fn read_anew(&mut self, terms: &mut Terms<'_>, term: Term, binders: &mut Binders) -> Result<Ty> {
        let (forms, head) = (self.forms, terms.head(term));
        if head == forms.type_variable {
            let name = self.types.name(terms.spelling(term).unwrap_or_default());
            return Ok(self.types.leaf(Head::Variable(name)));
        }
        if head == forms.fix {
            return self.read_fix(terms, terms.argument(term, 0), terms.argument(term, 1), binders);
        }
        let (tag, parts) = match head {
            _ if head == forms.union || head == forms.empty => (None, terms.set_members(forms.union, term)),
            _ if head == forms.arrow => (None, terms.arguments(term).to_vec()),
            _ if head == forms.applied => {
                (Some(terms.argument(term, 0)), terms.arguments(terms.argument(term, 1)).to_vec())
            }
            _ => (Some(term), Vec::new()),
        };
        let outer = binders.guarded;
        binders.guarded = if head == forms.union { outer } else { binders.depth };
        let parts = parts.into_iter().map(|part| self.read_under(terms, part, binders)).collect::<Result<Vec<Ty>>>()?;
        binders.guarded = outer;
        let Some(tag) = tag else {
            return Ok(if head == forms.arrow {
                self.types.node(Head::Arrow, &parts)
            } else {
                self.types.union(&parts)
            });
        };
        if binders.levels.contains_key(&tag) {
            return Err(self.flaw(term, "the variable of a `fix` takes no arguments"));
        }
        let Head::Tag(name) = self.read_tag(terms, tag)? else {
            return Err(self
                .flaw(term, "`fn` is a tag, and not a type")
                .with_hint("write a function's type with `->`"));
        };
        match *self.arities.entry(name).or_insert(parts.len()) {
            arity if arity == parts.len() => Ok(self.types.node(Head::Tag(name), &parts)),
            arity => {
                let (word, plural) = (self.types.spelling(name), if arity == 1 { "" } else { "s" });
                Err(self
                    .flaw(term, format!("`{word}` has {arity} parameter{plural} elsewhere, but {} here", parts.len())))
            }
        }
    }

    fn read_fix(&mut self, terms: &mut Terms<'_>, variable: Term, body: Term, binders: &mut Binders) -> Result<Ty> {
        let name = self.types.name(terms.spelling(variable).unwrap_or("t"));
        let hides = usize::from(self.arities.contains_key(&name));
        let outer = binders.levels.insert(variable, binders.depth);
        (binders.depth, binders.hiding) = (binders.depth + 1, binders.hiding + hides);
        let body = self.read_under(terms, body, binders)?;
        (binders.depth, binders.hiding) = (binders.depth - 1, binders.hiding - hides);
        match outer {
            Some(level) => binders.levels.insert(variable, level),
            None => binders.levels.remove(&variable),
        };
        Ok(self.types.fix(name, body))
    }

    fn write_under(&mut self, terms: &mut Terms<'_>, ty: Ty, binders: &mut Vec<Term>) -> Result<Term> {
        if !self.types.is_closed(ty) {
            return deep(|| self.write_anew(terms, ty, binders));
        }
        if let Some(&term) = self.written.get(&ty) {
            return Ok(term);
        }
        let term = deep(|| self.write_anew(terms, ty, &mut Vec::new()))?;
        self.written.insert(ty, term);
        Ok(term)
    }

    fn write_anew(&mut self, terms: &mut Terms<'_>, ty: Ty, binders: &mut Vec<Term>) -> Result<Term> {
        let (forms, shape) = (self.forms, self.types.shape(ty));
        self.types.budget.spend(1 + shape.children().len())?;
        terms.within_limits()?;
        if let Shape::Fix(name, body) = shape {
            let variable = self.binder_name(terms, name, body, binders)?;
            binders.push(variable);
            let body = self.write_under(terms, body, binders)?;
            binders.pop();
            return Ok(terms.node(if self.legend.is_some() { forms.row.fix } else { forms.fix }, &[variable, body]));
        }
        let parts = shape.children().iter().map(|&part| self.write_under(terms, part, binders));
        let parts = parts.collect::<Result<Vec<Term>>>()?;
        Ok(match shape {
            Shape::Bound(index) => binders[binders.len() - 1 - index as usize],
            Shape::Node(Head::Arrow, _) => terms.node(forms.arrow, &parts),
            Shape::Node(Head::Row(layout), _) => self.write_row(terms, layout as usize, &parts),
            Shape::Node(head, _) => {
                let tag = self.write_tag(terms, head);
                applied(terms, forms.applied, tag, &parts)
            }
            _ => {
                let union = parts.into_iter().reduce(|union, part| terms.node(forms.union, &[union, part]));
                union.unwrap_or_else(|| terms.node(forms.empty, &[]))
            }
        })
    }

    fn write_row(&self, terms: &mut Terms<'_>, layout: usize, mut arguments: &[Term]) -> Term {
        let Some(legend) = &self.legend else { return Term::HOLE };
        let (layout, forms, mut fields) = (&legend.layouts[layout], &self.forms.row, Vec::new());
        for &(mark, tag) in &layout.fields {
            let (tag, arity) = legend.tags[tag];
            let own;
            (own, arguments) = arguments.split_at(arity);
            let label = applied(terms, forms.applied, tag, own);
            fields.push(match mark {
                Presence::Present => terms.node(forms.present, &[label]),
                Presence::Variable => terms.node(forms.variable, &[label]),
                Presence::Named(number) => {
                    let name = terms.name(self.forms.label, &format!("f{number}"));
                    terms.node(forms.named, &[name, label])
                }
            });
        }
        fields.extend(layout.is_open.then(|| terms.node(forms.others, &[])));
        match fields.into_iter().rev().reduce(|rest, field| terms.node(forms.beside, &[field, rest])) {
            Some(fields) => terms.node(forms.brackets, &[fields]),
            None => terms.node(forms.none, &[]),
        }
    }

    /// The name that a `fix` suggests, or a numbered one if that would capture.
    fn binder_name(&mut self, terms: &mut Terms<'_>, wanted: Name, body: Ty, binders: &[Term]) -> Result<Term> {
        let stem = self.types.spelling(wanted).to_string();
        let (mut name, mut number) = (wanted, binders.len().max(1));
        loop {
            self.types.budget.spend(binders.len() / 8)?;
            let term = terms.name(self.forms.tag_name, self.types.spelling(name));
            let is_row_tag = self.legend.as_ref().is_some_and(|legend| legend.tags.iter().any(|it| it.0 == term));
            if !is_row_tag && !binders.contains(&term) && !self.types.mentions(body, Head::Tag(name))? {
                return Ok(term);
            }
            name = self.types.name(&format!("{stem}{number}"));
            number += 1;
        }
    }

    fn name_of(&mut self, terms: &mut Terms<'_>, unknown: u32) -> Term {
        while !self.given.contains_key(&unknown) {
            let name = terms.name(self.forms.type_variable, &self.variable_class.fresh(self.tried));
            self.tried += 1;
            if !self.reserved.contains(&name) {
                self.given.insert(unknown, name);
            }
        }
        self.given[&unknown]
    }
}

fn applied(terms: &mut Terms<'_>, form: crate::kernel::term::Head, tag: Term, arguments: &[Term]) -> Term {
    if arguments.is_empty() {
        return tag;
    }
    let list = terms.node(heads::SEQUENCE, arguments);
    terms.node(form, &[tag, list])
}
