//! A rule as its author wrote it, in the tokens that the writers draw.

use super::Scope;
use crate::kernel::rules::RuleSource;
use crate::kernel::syntax::spelling::{normal_name, spelt_out, subscripted};
use crate::kernel::syntax::token::{Class, Text, Token};
use crate::kernel::syntax::{
    Grammar, Lexeme, LexemeKind, Metavariable, Subscript, Vocabulary, is_binder_symbol, keys, lex, metavariable_token,
    push_index,
};

pub(crate) fn schema_tokens(grammar: &Grammar, text: &str) -> Vec<Token<'static>> {
    let lexemes = lex(grammar, text, Vocabulary::Rules(&[]));
    let (mut tokens, mut indices_left) = (Vec::new(), 0);
    for (at, lexeme) in lexemes.iter().enumerate().filter(|it| it.1.kind != LexemeKind::End) {
        let word = &text[lexeme.start as usize..lexeme.end as usize];
        if indices_left > 0 {
            indices_left -= 1;
            push_index(&mut tokens, word);
            continue;
        }
        let is_spaced =
            at > 0 && text[lexemes[at - 1].end as usize..lexeme.start as usize].contains(char::is_whitespace);
        if is_spaced && !matches!(tokens.last(), Some(Token::Text(last)) if is_binder_symbol(last)) {
            tokens.push(Token::Break(u16::from(lexeme.key != keys::TURNSTILE)));
        }
        indices_left = grammar.lexicon.index_count(lexeme.key);
        tokens.push(token(grammar, &lexemes, at, word));
    }
    tokens
}

/// As in `Γ \ x` and `P\a`, but not in `f \x. e`.
fn is_between_operands(lexemes: &[Lexeme], at: usize) -> bool {
    let Some([before, own, after]) = at.checked_sub(1).and_then(|it| lexemes[it..].first_chunk()) else { return false };
    let ends_operand = matches!(before.kind, LexemeKind::Metavariable(_) | LexemeKind::Number)
        || matches!(before.key, keys::CLOSE | keys::CLOSE_BRACKET | keys::CLOSE_BRACE);
    ends_operand && (before.end == own.start || own.end < after.start)
}

pub(super) fn token(grammar: &Grammar, lexemes: &[Lexeme], at: usize, word: &str) -> Token<'static> {
    let lexeme = lexemes[at];
    match lexeme.kind {
        LexemeKind::Metavariable(_) => metavariable(grammar, &normal_name(word)),
        LexemeKind::Operator(class) => {
            match grammar.operators[usize::from(class)].members.iter().find(|it| it.key == lexeme.key) {
                Some(member) => Token::Text(member.text.clone()),
                None => {
                    let Token::Text(mut text) = metavariable_token(word).into_owned() else { return Token::Space };
                    text.class =
                        if word.starts_with(char::is_alphabetic) { Class::Metavariable } else { Class::Symbol };
                    Token::Text(text)
                }
            }
        }
        LexemeKind::Number => Token::new(Class::Number, word.to_string()),
        _ => {
            let mut text = grammar.lexicon.display(word);
            if is_between_operands(lexemes, at) {
                text.keep_backslash();
            }
            let mut literals = grammar.productions().flat_map(|(_, it)| it.literals());
            if text.class == Class::Keyword && literals.any(|it| it.key == lexeme.key && it.text.class == Class::Type) {
                text.class = Class::Type;
            }
            Token::Text(text)
        }
    }
}

/// A letter that counts is lowered, or `en` would read as a word.
fn metavariable(grammar: &Grammar, word: &str) -> Token<'static> {
    let (family, index) = match Metavariable::read(grammar, word).map(|it| (it.family, it.subscript)) {
        Some((family, Subscript::Letter(letter))) => (family, letter.to_string()),
        Some((family, Subscript::BeforeLetter(letter))) => (family, format!("{letter}-1")),
        _ => return metavariable_token(word).into_owned(),
    };
    let (stem, primes) = family.split_at(family.trim_end_matches('\'').len());
    let (unicode, ascii) = (format!("{stem}{}{primes}", subscripted(&index)), spelt_out(word).unwrap_or(word.into()));
    Token::Text(Text { class: Class::Metavariable, unicode: unicode.into(), ascii: Some(ascii.into()), tex: None })
}

/// A rule as written, in tokens.
pub(crate) struct Schema {
    /// Each with whether it is a condition.
    pub items: Vec<(Vec<Token<'static>>, bool)>,
    pub conclusion: Vec<Token<'static>>,
}

impl RuleSource {
    pub fn schema(&self, grammar: &Grammar) -> Schema {
        let item = |text: &String| {
            let bare = text.strip_prefix("where ").or_else(|| text.strip_prefix("emit ")).unwrap_or(text);
            let emits = text.starts_with("emit ").then(|| [Token::new(Class::Prose, "emit"), Token::Space]);
            (emits.into_iter().flatten().chain(schema_tokens(grammar, bare)).collect(), Scope::is_condition(text))
        };
        Schema {
            items: self.item_texts.iter().map(item).collect(),
            conclusion: schema_tokens(grammar, &self.conclusion_text),
        }
    }
}
