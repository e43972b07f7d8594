//! What only rules may write inside a judgment: substitution, lookup, and calls of functions.

use smallvec::SmallVec;

use super::{Parsed, Parser, PhraseId, PhraseKind, Place, longer};
use crate::syntax::grammar::ATOM;
use crate::syntax::lexer::LexemeKind;
use crate::syntax::lexicon::keys;
use crate::term::{Arithmetic, CollectionKind, SortId};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Call {
    /// `e[x := v]`: the term, the name, the value.
    Substitute,
    /// `σ[x ↦ n]` on a context with such keys: the context, the key, the value.
    Update,
    /// `S τ`
    Apply,
    /// `S2 ∘ S1`
    Compose,
    /// `Γ(x)`
    Lookup,
    /// `Γ \ x`
    Remove,
    /// `Γ, Δ`: the entries of the first, then those of the second.
    Append,
    /// What the earlier premises emitted.
    Emitted,
    Function(u16),
    /// These occur only in side conditions and in equations.
    Arithmetic(Arithmetic),
    Comparison(crate::syntax::Key),
    Not,
}

impl Parser<'_> {
    /// A call that starts here and gives a term of the sort.
    pub(super) fn call(&mut self, sort: SortId, at: usize, place: Place) -> Option<Parsed> {
        let named = self.named_call(sort, at);
        let found = longer(named, self.lookup(sort, at));
        if place.level == ATOM { found } else { longer(found, self.application(sort, at)) }
    }

    pub(super) fn named_call(&mut self, sort: SortId, at: usize) -> Option<Parsed> {
        let grammar = self.grammar;
        let word = self.word(at);
        if word == "emitted"
            && grammar.collection_form(sort).is_some_and(|it| it.collection.kind != CollectionKind::Substitution)
        {
            return Some(self.add(PhraseKind::Call(Call::Emitted), sort, at, at + 1, &[]));
        }
        let index = grammar.functions.iter().position(|it| it.name == word && grammar.admits(sort, it.result))?;
        let function = &grammar.functions[index];
        let (arguments, end) = self.arguments(&function.parameters, at + 1)?;
        Some(self.add(PhraseKind::Call(Call::Function(index as u16)), function.result, at, end, &arguments))
    }

    /// `(a, b, c)` with these sorts, and the lexeme after it.
    pub fn arguments(&mut self, sorts: &[SortId], mut at: usize) -> Option<(SmallVec<[PhraseId; 4]>, usize)> {
        let mut arguments = SmallVec::new();
        self.accept(at, keys::OPEN, "(").then_some(())?;
        for (index, &sort) in sorts.iter().enumerate() {
            let (after, spelling) = if index + 1 == sorts.len() { (keys::CLOSE, ")") } else { (keys::COMMA, ",") };
            let argument = self.phrase(sort, at + 1, Place::before(after))?;
            self.accept(argument.end, after, spelling).then_some(())?;
            arguments.push(argument.id);
            at = argument.end;
        }
        Some((arguments, at + 1))
    }

    fn lookup(&mut self, sort: SortId, at: usize) -> Option<Parsed> {
        let LexemeKind::Metavariable(context) = self.lexeme(at).kind else { return None };
        let (key_sort, value_sort) = self.key_and_value_sorts(context)?;
        let is_compatible = self.grammar.admits(sort, value_sort) || self.grammar.admits(value_sort, sort);
        if !is_compatible || self.key(at + 1) != keys::OPEN {
            return None;
        }
        let key = self.phrase(key_sort, at + 2, Place::FREE).filter(|key| self.key(key.end) == keys::CLOSE)?;
        let context = self.add(PhraseKind::Metavariable, context, at, at + 1, &[]);
        let result = if self.grammar.admits(sort, value_sort) { value_sort } else { sort };
        Some(self.add(PhraseKind::Call(Call::Lookup), result, at, key.end + 1, &[context.id, key.id]))
    }

    /// The sorts of a context's keys and values.
    fn key_and_value_sorts(&self, sort: SortId) -> Option<(SortId, SortId)> {
        let form = self.grammar.collection_form(sort)?;
        let (_, entry) = self.grammar.entry_production(form)?;
        let is_map = form.collection.is_keyed && form.collection.kind == CollectionKind::Context;
        entry.argument_sorts().next().zip(entry.argument_sorts().last()).filter(|_| is_map)
    }

    fn application(&mut self, sort: SortId, at: usize) -> Option<Parsed> {
        let grammar = self.grammar;
        let is_substitution =
            |sort| grammar.collection_form(sort).is_some_and(|it| it.collection.kind == CollectionKind::Substitution);
        let lexeme = self.lexeme(at);
        let may_start = matches!(lexeme.kind, LexemeKind::Metavariable(own) if is_substitution(own))
            || (lexeme.key == keys::OPEN && self.key(at + 1) != keys::CLOSE);
        if is_substitution(sort)
            || !may_start
            || matches!(grammar.sort(sort).kind, crate::syntax::SortKind::Item)
            || grammar.is_lexical(sort)
        {
            return None;
        }
        grammar.sort_ids().filter(|&it| is_substitution(it)).find_map(|own| {
            let substitution = self.phrase(own, at, Place::TIGHT)?;
            let target = self.phrase(sort, substitution.end, Place::TIGHT)?;
            let own = self.get(target.id).sort;
            let result = if grammar.is_lexical(own) { grammar.host(own).unwrap_or(sort) } else { own };
            Some(self.add(PhraseKind::Call(Call::Apply), result, at, target.end, &[substitution.id, target.id]))
        })
    }

    /// `[x := v]` after a phrase that starts at `start`.
    pub(super) fn substitution_after(&mut self, target: Parsed, start: usize) -> Option<Parsed> {
        let at = target.end;
        let LexemeKind::Metavariable(names) = self.lexeme(at + 1).kind else { return None };
        if self.key(at) != keys::OPEN_BRACKET || self.key(at + 2) != keys::MAPS_TO || target.level != ATOM {
            return None;
        }
        let sort = self.get(target.id).sort;
        let (call, value_sort) = match self.key_and_value_sorts(sort) {
            Some((key, value)) if key == names => (Call::Update, value),
            _ => (Call::Substitute, self.grammar.host(names)?),
        };
        let value = self.phrase(value_sort, at + 3, Place::before(keys::CLOSE_BRACKET))?;
        self.accept(value.end, keys::CLOSE_BRACKET, "]").then_some(())?;
        let name = self.add(PhraseKind::Metavariable, names, at + 1, at + 2, &[]);
        Some(self.add(PhraseKind::Call(call), sort, start, value.end + 1, &[target.id, name.id, value.id]))
    }

    /// A call that the reader of side conditions has put together.
    pub fn combine(&mut self, call: Call, start: usize, operands: &[Parsed]) -> Parsed {
        let ids: SmallVec<[PhraseId; 2]> = operands.iter().map(|it| it.id).collect();
        let end = operands.last().map_or(start, |it| it.end);
        self.add(PhraseKind::Call(call), self.get(ids[0]).sort, start, end, &ids)
    }
}
