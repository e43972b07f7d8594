//! Side conditions, and the arithmetic that they and equations may hold.

use super::{Scope, schema};
use crate::base::error::{Error, Result};
use crate::kernel::rules::{Condition, FormPiece, Pattern, Quantifier, SideCondition, Test};
use crate::kernel::syntax::token::{Class, Token};
use crate::kernel::syntax::{Alternative, Call, Key, LexemeKind, Parsed, Parser, PhraseId, PhraseKind, Place, keys};
use crate::kernel::term::{Arithmetic, CollectionKind, SortId, heads};

/// The operators of a formula, loosest first.
const LEVELS: [&[Key]; 5] = [
    &[keys::OR, keys::VEE],
    &[keys::AND, keys::WEDGE],
    &[keys::EQUAL, keys::DOUBLE_EQUAL, keys::UNEQUAL, keys::LESS, keys::GREATER, keys::AT_MOST, keys::AT_LEAST],
    &[keys::PLUS, keys::MINUS],
    &[keys::TIMES, keys::SLASH, keys::PERCENT],
];
const SUMS: usize = 3;
const MAX_BRACKETS: usize = 50;

/// Reads one condition.
struct Formula<'s, 'a, 't> {
    scope: &'s mut Scope<'a>,
    parser: Parser<'t>,
    /// The parts that are shown by their values: first lexeme, end, pattern and sort.
    holes: Vec<(usize, usize, Pattern, SortId)>,
    /// Lexemes to put in parentheses, so that `b = 1 < 2` is shown as `b = (1 < 2)`.
    enclosed: Option<(usize, usize)>,
    depth: usize,
}

impl Scope<'_> {
    /// Whether an item of a rule is a condition rather than a premise.
    pub fn is_condition(text: &str) -> bool {
        matches!(text.split_whitespace().next(), Some("where" | "emit"))
            || text.split_whitespace().last() == Some("fresh")
    }

    pub fn condition(&mut self, text: &str) -> Result<Condition> {
        let mut formula = Formula::new(self, text);
        let start = usize::from(matches!(&*formula.parser.word(0), "where" | "emit"));
        let end = formula.parser.lexemes.len() - 1;
        let check = match () {
            () if formula.parser.word(0) == "emit" => formula.emit()?,
            () if end > 1 && formula.parser.word(end - 1) == "fresh" => formula.fresh(start, end - 1)?,
            () => match formula.builtin(text, start)? {
                Some(check) => check,
                None => formula.relation(start, end, false)?,
            },
        };
        Ok(Condition { check, form: formula.form(start, end) })
    }

    /// The right side of an equation: a term of the sort, or arithmetic.
    pub fn expression(&mut self, text: &str, sort: SortId) -> Result<Pattern> {
        let mut formula = Formula::new(self, text);
        let parsed = match formula.computation(0, 0).filter(|it| formula.parser.is_at_end(it.end)) {
            Some(computed) => Some(computed),
            None => formula.parser.phrase(sort, 0, Place::FREE),
        };
        let id = formula.parser.finish(parsed)?;
        formula.scope.pattern(&formula.parser, id)
    }
}

impl<'s, 'a: 't, 't> Formula<'s, 'a, 't> {
    fn new(scope: &'s mut Scope<'a>, text: &'t str) -> Self {
        Formula { parser: scope.parser(text), scope, holes: Vec::new(), enclosed: None, depth: 0 }
    }

    fn error(&self, start: usize, end: usize, message: impl Into<String>) -> Error {
        Error::input(message).at(self.parser.span_between(start, end))
    }

    /// A condition in one of the forms that the grammar declares.
    fn builtin(&mut self, text: &'t str, start: usize) -> Result<Option<SideCondition>> {
        for &(head, builtin) in &self.scope.grammar.conditions {
            // A form that does not fit must leave no trace in the errors of the usual ones.
            let mut parser = self.scope.parser(text);
            let parsed = parser.one_of(&[head], start);
            if let Some(id) = parser.whole(parsed) {
                self.parser = parser;
                let operands =
                    self.parser.children(id).to_vec().into_iter().map(|it| self.shown(it)).collect::<Result<_>>()?;
                return Ok(Some(SideCondition::Test { test: Test::Builtin(builtin), is_negated: false, operands }));
            }
        }
        Ok(None)
    }

    fn emit(&mut self) -> Result<SideCondition> {
        let grammar = self.scope.grammar;
        let collections = |kind| {
            grammar.sort_ids().filter_map(move |id| {
                Some((id, grammar.collection_form(id).filter(|it| it.collection.kind == kind)?.entry))
            })
        };
        let candidates: Vec<(SortId, SortId)> =
            collections(CollectionKind::Worklist).chain(collections(CollectionKind::Context)).collect();
        for sort in candidates.iter().map(|it| it.1).chain(candidates.iter().map(|it| it.0)) {
            let parsed = self.parser.phrase(sort, 1, Place::FREE);
            if let Some(id) = self.parser.whole(parsed) {
                return Ok(SideCondition::Emit(self.hole(id)?));
            }
        }
        Err(self
            .parser
            .error()
            .with_hint("what is emitted is an entry of a collection, such as `worklist E ::= T = T, E`"))
    }

    fn fresh(&mut self, start: usize, end: usize) -> Result<SideCondition> {
        let mut names = Vec::new();
        for at in (start..end).step_by(2).filter(|&at| self.parser.key(at) != keys::ELLIPSIS).collect::<Vec<_>>() {
            let sort = match self.parser.lexeme(at).kind {
                LexemeKind::Metavariable(sort) if self.scope.grammar.name_class(sort).is_some() => sort,
                _ => {
                    return Err(self
                        .error(at, at + 1, "only a name can be fresh")
                        .with_hint("declare a class of names for it, as in `name X \"type variable\"`"));
                }
            };
            let id = self.parser.phrase(sort, at, Place::FREE).ok_or_else(|| self.parser.error())?.id;
            if at >= start + 4 && self.parser.key(at - 2) == keys::ELLIPSIS {
                let (count, item) = self.scope.repeated(&self.parser, id)?;
                let each = Pattern::Each { head: heads::SEQUENCE, count, item };
                names.pop();
                self.holes.pop();
                self.holes.push((at - 4, at + 1, each.clone(), sort));
                names.push(each);
            } else {
                names.push(self.hole(id)?);
            }
        }
        Ok(SideCondition::Fresh(names))
    }

    /// The first lexeme outside brackets that passes the test.
    fn find(&self, start: usize, end: usize, is_wanted: impl Fn(Key, &str) -> bool) -> Option<usize> {
        let mut depth = 0i32;
        (start..end).find(|&at| {
            let key = self.parser.key(at);
            depth += i32::from(matches!(key, keys::OPEN | keys::OPEN_BRACKET | keys::OPEN_BRACE));
            depth -= i32::from(matches!(key, keys::CLOSE | keys::CLOSE_BRACKET | keys::CLOSE_BRACE));
            depth == 0 && is_wanted(key, &self.parser.word(at))
        })
    }

    fn relation(&mut self, start: usize, end: usize, is_negated: bool) -> Result<SideCondition> {
        if matches!(&*self.parser.word(start), "not" | "¬") && !is_negated {
            let is_enclosed =
                self.parser.key(start + 1) == keys::OPEN && self.find(start + 1, end, |_, _| true) == Some(end - 1);
            return self.relation(start + 1 + usize::from(is_enclosed), end - usize::from(is_enclosed), true);
        }
        let found = self
            .find(start, end, |_, word| matches!(word, "∈" | "∉" | "notin" | "generalises"))
            .or_else(|| self.find(start, end, |key, _| matches!(key, keys::EQUAL | keys::UNEQUAL)))
            .or_else(|| self.find(start, end, |key, word| key == keys::IN || word == "is"))
            .or_else(|| self.find(start, end, |key, _| LEVELS[2].contains(&key)));
        let at = found.ok_or_else(|| {
            let hint = "a condition compares with =, ≠, <, ≤, > or ≥, or says ∈, ∉, `is not` or `fresh`; a premise needs no `where`";
            self.error(start, end, "this is not a condition").with_hint(hint)
        })?;
        let key = self.parser.key(at);
        if matches!(key, keys::IN | keys::NOT_IN) {
            return self.membership(start, at, end, is_negated != (key == keys::NOT_IN));
        }
        let left = self.operand(start, at, SUMS, None)?;
        let sort = self.parser.get(left).sort;
        if !is_negated && let Some(check) = self.scheme_relation(left, at, end)? {
            return Ok(check);
        }
        if self.parser.word(at) == "is" {
            let denies = self.parser.word(at + 1) == "not";
            let level = if denies { LEVELS.len() } else { SUMS };
            let right = self.operand(at + 1 + usize::from(denies), end, level, Some(sort))?;
            // A sort's metavariable, and a form that is denied, stand for no one term.
            let is_form = denies != is_negated || self.parser.get(right).kind == PhraseKind::Metavariable;
            let left = self.hole(left)?;
            let right = if is_form { self.scope.pattern(&self.parser, right)? } else { self.shown(right)? };
            return Ok(if denies != is_negated {
                SideCondition::Unlike(left, right)
            } else {
                SideCondition::Equal(left, right)
            });
        }
        let right = self.operand(at + 1, end, 0, Some(sort))?;
        // A constant that several sorts have is of the sort of the other side, whichever side it is on.
        let is_constant = matches!(self.parser.get(left).kind, PhraseKind::Node(_) | PhraseKind::Collection)
            && self.parser.children(left).is_empty();
        let other = Some(*self.parser.get(right)).filter(|it| is_constant && it.kind == PhraseKind::Metavariable);
        let left = other.map_or(Ok(left), |other| self.operand(start, at, SUMS, Some(other.sort)))?;
        if matches!(self.parser.get(right).kind, PhraseKind::Call(Call::Comparison(_)))
            && self.parser.get(right).start as usize == at + 1
        {
            self.enclosed = Some((at + 1, end));
        }
        let is_number = |id: PhraseId| self.scope.grammar.signature.may_build(heads::INTEGER, self.parser.get(id).sort);
        let order = if is_number(left) && is_number(right) { Test::Compare(key) } else { Test::Judged(key) };
        let (left, right) = (self.shown(left)?, self.shown(right)?);
        Ok(match (key, is_negated) {
            (keys::EQUAL | keys::DOUBLE_EQUAL, false) | (keys::UNEQUAL, true) => SideCondition::Equal(left, right),
            (keys::EQUAL | keys::DOUBLE_EQUAL | keys::UNEQUAL, _) => {
                SideCondition::Test { test: Test::Equal, is_negated: true, operands: vec![left, right] }
            }
            _ => SideCondition::Test { test: order, is_negated, operands: vec![left, right] },
        })
    }

    fn membership(&mut self, start: usize, at: usize, end: usize, is_negated: bool) -> Result<SideCondition> {
        let test = match &*self.parser.word(at + 1) {
            "FV" | "FTV" | "fv" | "ftv" => Test::FreeIn,
            "dom" => Test::InDomain,
            _ => {
                let collection = self.operand(at + 1, end, LEVELS.len(), None)?;
                let form = self.scope.grammar.collection_form(self.parser.get(collection).sort);
                let form = form.ok_or_else(|| self.error(at + 1, end, "expected a collection, `FV(…)` or `dom(…)`"))?;
                let entry = self.operand(start, at, LEVELS.len(), Some(form.entry))?;
                return Ok(SideCondition::Test {
                    test: Test::Member,
                    is_negated,
                    operands: vec![self.hole(entry)?, self.hole(collection)?],
                });
            }
        };
        let name = self.operand(start, at, LEVELS.len(), None)?;
        let (mut operands, mut next) = (vec![self.hole(name)?], at + 2);
        while matches!(self.parser.key(next), keys::OPEN | keys::COMMA) {
            let inner = self
                .parser
                .any_phrase(next + 1, Place::before(keys::COMMA), None)
                .ok_or_else(|| self.parser.error())?;
            operands.push(self.hole(inner.id)?);
            let is_continued = self.parser.key(inner.end + 1) == keys::UNION
                && self.parser.word(inner.end + 2) == self.parser.word(at + 1);
            next = inner.end + if is_continued { 3 } else { 0 };
        }
        if next + 1 != end || self.parser.key(next) != keys::CLOSE {
            return Err(self.error(at + 1, end, "expected terms in parentheses, as in `FV(Γ, τ)`"));
        }
        Ok(SideCondition::Test { test, is_negated, operands })
    }

    /// The conditions that generalise and instantiate, whose left side is `left`.
    fn scheme_relation(&mut self, left: PhraseId, at: usize, end: usize) -> Result<Option<SideCondition>> {
        let sort = self.parser.get(left).sort;
        let function = if self.parser.key(at) == keys::EQUAL && self.parser.key(end - 1) == keys::CLOSE {
            self.parser.word(at + 1)
        } else {
            "".into()
        };
        let is_own = self.scope.grammar.functions.iter().any(|it| it.name == function);
        let (context, body) = match &*function {
            "gen" if !is_own => {
                let comma = self
                    .find(at + 3, end - 1, |key, _| key == keys::COMMA)
                    .ok_or_else(|| self.error(at + 1, end, "write `gen(Γ, τ)`"))?;
                ((at + 3, comma), (comma + 1, end - 1))
            }
            _ if self.parser.word(at) == "generalises" => {
                let word = self
                    .find(at, end, |key, _| key == keys::IN)
                    .ok_or_else(|| self.error(at, end, "write `σ generalises τ in Γ`"))?;
                ((word + 1, end), (at + 1, word))
            }
            "inst" if !is_own => {
                let scheme = self.operand(at + 3, end - 1, LEVELS.len(), None)?;
                return self.instance(scheme, left, true).map(Some);
            }
            _ if self.parser.key(at) == keys::AT_LEAST && self.quantifier(left, sort).is_ok() => {
                let instance = self.operand(at + 1, end, LEVELS.len(), Some(sort))?;
                return self.instance(left, instance, false).map(Some);
            }
            _ => return Ok(None),
        };
        let context = self.operand(context.0, context.1, LEVELS.len(), None)?;
        let body = self.operand(body.0, body.1, LEVELS.len(), Some(sort))?;
        let quantifier = self.quantifier(left, self.parser.get(body).sort)?;
        let (scheme, context, body) = (self.hole(left)?, self.hole(context)?, self.hole(body)?);
        Ok(Some(SideCondition::Generalise {
            scheme,
            context,
            body,
            is_full: function == "gen",
            is_principal: true,
            quantifier,
        }))
    }

    fn instance(&mut self, scheme: PhraseId, instance: PhraseId, is_fresh: bool) -> Result<SideCondition> {
        let quantifier = self.quantifier(scheme, self.parser.get(instance).sort)?;
        Ok(SideCondition::Instance { scheme: self.hole(scheme)?, instance: self.hole(instance)?, is_fresh, quantifier })
    }

    fn quantifier(&self, scheme: PhraseId, instance: SortId) -> Result<Quantifier> {
        let grammar = self.scope.grammar;
        let sort = self.parser.get(scheme).sort;
        let found =
            grammar.productions().find(|(head, it)| it.is_quantifier && grammar.signature.may_build(*head, sort));
        let quantifier = found.and_then(|(head, production)| {
            let names = production.argument_sorts().next()?;
            let host = grammar.host(names)?;
            Some(Quantifier {
                head,
                names,
                instances: if grammar.sort(instance).root == host { instance } else { host },
            })
        });
        quantifier.ok_or_else(|| {
            let error = Error::input(format!("{} has no quantifier", grammar.a(sort))).at(self.parser.span(scheme));
            error.with_hint("mark one, as in `∀α. σ    binds α in σ  quantifier`")
        })
    }

    /// The lexemes from `start` to `end` as arithmetic of at least this level, or else as a term.
    fn operand(&mut self, start: usize, end: usize, level: usize, preferred: Option<SortId>) -> Result<PhraseId> {
        if let Some(computed) = self.computation(start, level).filter(|it| it.end == end) {
            return Ok(computed.id);
        }
        match self.parser.up_to(end, |parser| parser.any_phrase(start, Place::FREE, preferred)) {
            Some(parsed) if parsed.end == end => Ok(parsed.id),
            Some(parsed) if self.parser.progress() <= parsed.end && parsed.end < end => {
                let error = self.error(parsed.end, end, "this is not expected in the condition");
                Err(error.with_hint("put two or more spaces between conditions, and start each with `where`"))
            }
            _ => Err(self.parser.error()),
        }
    }

    /// Arithmetic with at least one operator.
    fn computation(&mut self, start: usize, level: usize) -> Option<Parsed> {
        let is_computed =
            |kind| matches!(kind, PhraseKind::Call(Call::Arithmetic(_) | Call::Comparison(_) | Call::Not));
        self.operation(start, level).filter(|it| is_computed(self.parser.get(it.id).kind))
    }

    fn operation(&mut self, start: usize, level: usize) -> Option<Parsed> {
        let Some(operators) = LEVELS.get(level) else { return self.primary(start) };
        let mut left = self.operation(start, level + 1)?;
        while let Some(&key) = operators.iter().find(|&&it| it == self.parser.key(left.end)) {
            let right = self.operation(left.end + 1, level + 1)?;
            if self.is_syntax(left, key, true)
                || self.is_syntax(right, key, true)
                || left.end - start > 4 * MAX_BRACKETS
            {
                return None;
            }
            let call = Call::of_operator(key)?;
            // A constructor is no number, so `nil + cons` is a term of the grammar.
            let is_constructor = |it: Parsed| matches!(self.parser.get(it.id).kind, PhraseKind::Node(_));
            if matches!(call, Call::Arithmetic(_)) && (is_constructor(left) || is_constructor(right)) {
                return None;
            }
            left = self.parser.combine(call, start, &[left, right]);
        }
        Some(left)
    }

    /// `e1 + e2` is a term, because expressions have that form; `v1 + v2` is a sum.
    fn is_syntax(&self, operand: Parsed, key: Key, is_infix: bool) -> bool {
        let grammar = self.scope.grammar;
        let has_key = |head| {
            grammar.production(head).is_some_and(|it| {
                key != keys::NONE && it.is_infix == is_infix && it.key_at(usize::from(is_infix)) == key
            })
        };
        grammar
            .sort(self.parser.get(operand.id).sort)
            .alternatives
            .iter()
            .any(|it| matches!(it, Alternative::Production(head, _) if has_key(*head)))
    }

    fn primary(&mut self, at: usize) -> Option<Parsed> {
        self.depth += 1;
        let inner = match () {
            () if self.depth > MAX_BRACKETS => None,
            () if matches!(&*self.parser.word(at), "not" | "¬") => self
                .primary(at + 1)
                .filter(|it| self.scope.grammar.booleans.is_some() && !self.is_syntax(*it, self.parser.key(at), false))
                .map(|it| self.parser.combine(Call::Not, at, &[it])),
            () if self.parser.key(at) == keys::MINUS && self.parser.lexeme(at + 1).kind != LexemeKind::Number => self
                .primary(at + 1)
                .filter(|it| !self.is_syntax(*it, keys::MINUS, false))
                .map(|it| self.parser.combine(Call::Arithmetic(Arithmetic::Subtract), at, &[it])),
            () if self.parser.key(at) == keys::OPEN => {
                self.computation(at + 1, 0).filter(|it| self.parser.key(it.end) == keys::CLOSE).map(|mut it| {
                    it.end += 1;
                    it
                })
            }
            () => None,
        };
        self.depth -= 1;
        inner.or_else(|| {
            self.parser.any_phrase(at, Place { is_argument: self.parser.key(at) != keys::MINUS, ..Place::TIGHT }, None)
        })
    }

    /// A part that is shown by its value.
    fn hole(&mut self, id: PhraseId) -> Result<Pattern> {
        let (phrase, pattern) = (*self.parser.get(id), self.scope.pattern(&self.parser, id)?);
        self.holes.push((phrase.start as usize, phrase.end as usize, pattern.clone(), phrase.sort));
        Ok(pattern)
    }

    /// A side of an equation. If it is a call, the call is shown with the values of its arguments.
    fn shown(&mut self, id: PhraseId) -> Result<Pattern> {
        let PhraseKind::Call(call) = self.parser.get(id).kind else { return self.hole(id) };
        for child in self.parser.children(id).to_vec() {
            if matches!(call, Call::Arithmetic(_) | Call::Comparison(_) | Call::Not) {
                self.shown(child)?
            } else {
                self.hole(child)?
            };
        }
        self.scope.pattern(&self.parser, id)
    }

    fn form(&self, start: usize, end: usize) -> Vec<FormPiece> {
        let parser = &self.parser;
        let bracket = |text: &'static str, key| FormPiece::Token(Token::new(Class::Symbol, text), key);
        let (mut form, mut at) = (Vec::new(), start);
        while at < end {
            if at > start && parser.lexeme(at - 1).end < parser.lexeme(at).start {
                form.push(FormPiece::Token(Token::Break(1), keys::NONE));
            }
            form.extend(self.enclosed.filter(|it| it.0 == at).map(|_| bracket("(", keys::OPEN)));
            match self.holes.iter().find(|it| it.0 == at && it.1 > at) {
                Some((_, after, pattern, sort)) => {
                    let next = parser.key(*after);
                    let touches_hole = self.holes.iter().any(|other| other.0 == *after || other.1 == at);
                    let is_operand =
                        at > start && LEVELS[SUMS..].iter().any(|level| level.contains(&parser.key(at - 1)));
                    let is_tight = touches_hole
                        || is_operand
                        || matches!(next, keys::OPEN | keys::OPEN_BRACKET | keys::COMPOSE | keys::BACKSLASH);
                    form.push(FormPiece::Hole {
                        pattern: pattern.clone(),
                        sort: *sort,
                        place: if is_tight { Place::TIGHT } else { Place::before(next) },
                    });
                    at = *after;
                }
                None => {
                    form.push(FormPiece::Token(
                        schema::token(parser.grammar, &parser.lexemes, at, &parser.word(at)),
                        parser.key(at),
                    ));
                    at += 1;
                }
            }
        }
        form.extend(self.enclosed.map(|_| bracket(")", keys::CLOSE)));
        form
    }
}
