//! The keywords and symbols of a grammar. All spellings of one token share a key.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use super::spelling::{SYMBOLS, SYNONYMS, TEX_SYNONYMS, lowered};
use super::token::{Class, Text};

pub(crate) type Key = u16;

/// The tokens that every grammar has. Those from `ELLIPSIS` on are read only in rules, unless the grammar uses them.
pub(crate) mod keys {
    use super::Key;

    pub const NONE: Key = Key::MAX;
    pub const OPEN: Key = 0;
    pub const CLOSE: Key = 1;
    pub const OPEN_BRACKET: Key = 2;
    pub const CLOSE_BRACKET: Key = 3;
    pub const OPEN_BRACE: Key = 4;
    pub const CLOSE_BRACE: Key = 5;
    pub const COMMA: Key = 6;
    pub const QUESTION: Key = 7;
    pub const MINUS: Key = 8;
    pub const EMPTY: Key = 9;
    pub const ELLIPSIS: Key = 10;
    pub const MAPS_TO: Key = 11;
    pub const COMPOSE: Key = 12;
    pub const BACKSLASH: Key = 13;
    pub const PLUS: Key = 14;
    pub const TIMES: Key = 15;
    pub const SLASH: Key = 16;
    pub const PERCENT: Key = 17;
    pub const EQUAL: Key = 18;
    pub const DOUBLE_EQUAL: Key = 19;
    pub const UNEQUAL: Key = 20;
    pub const LESS: Key = 21;
    pub const GREATER: Key = 22;
    pub const AT_MOST: Key = 23;
    pub const AT_LEAST: Key = 24;
    pub const IN: Key = 25;
    pub const NOT_IN: Key = 26;
    pub const UNION: Key = 27;
    pub const AND: Key = 28;
    pub const OR: Key = 29;
    pub const WEDGE: Key = 30;
    pub const VEE: Key = 31;
    pub const TURNSTILE: Key = 32;

    #[rustfmt::skip]
    pub(super) const SPELLINGS: [&str; 33] = [
        "(", ")", "[", "]", "{", "}", ",", "?", "-", "{}", "...", ":=", "o", "lambda", "+", "*", "/", "%", "=", "==", "!=", "<", ">",
        "<=", ">=", "in", "notin", "union", "&&", "||", "/\\", "\\/", "|-",
    ];
}

/// A keyword or symbol as one production writes it.
#[derive(Clone, Debug)]
pub(crate) struct Literal {
    pub key: Key,
    pub text: Text<'static>,
}

#[derive(Clone, Debug)]
pub(crate) struct Comment {
    pub open: String,
    /// None if it runs to the end of the line.
    pub close: Option<String>,
    pub nests: bool,
}

/// When a spelling is read as its token.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Reach {
    /// In rules and side conditions only.
    Formulas,
    /// Everywhere, but a word stays free for use as a name.
    Soft,
    Reserved,
}

#[derive(Clone, Debug)]
pub(crate) struct Lexicon {
    identities: FxHashMap<Cow<'static, str>, Key>,
    pub(super) words: FxHashMap<Cow<'static, str>, (Key, Reach)>,
    /// Sorted, so that those with one first byte lie together and the longest comes last.
    pub(super) symbols: Vec<(Cow<'static, str>, Key, Reach)>,
    /// What `spell` declared: the symbol, its ASCII and its TeX.
    spelt: Vec<(String, Option<String>, Option<String>)>,
    /// Keywords that carry indices, with how many.
    pub(super) indexed: Vec<(String, Key, usize)>,
    pub(super) has_numerals: bool,
    pub comments: Vec<Comment>,
}

impl Default for Lexicon {
    fn default() -> Lexicon {
        let mut lexicon = Lexicon {
            identities: FxHashMap::default(),
            words: FxHashMap::default(),
            symbols: Vec::new(),
            spelt: Vec::new(),
            indexed: Vec::new(),
            has_numerals: false,
            comments: Vec::new(),
        };
        for (key, spelling) in keys::SPELLINGS.into_iter().enumerate() {
            lexicon.identities.insert(spelling.into(), key as Key);
            lexicon.admit_all(
                spelling,
                key as Key,
                if (key as Key) < keys::ELLIPSIS { Reach::Soft } else { Reach::Formulas },
            );
        }
        lexicon
    }
}

impl Lexicon {
    pub fn spell(&mut self, symbol: &str, ascii: Option<String>, tex: Option<String>) {
        self.spelt.push((symbol.into(), ascii, tex));
    }

    /// The longest symbol declared by `spell` that starts the text.
    pub fn spelt_prefix(&self, text: &str) -> Option<usize> {
        self.spelt.iter().filter(|it| text.starts_with(&it.0)).map(|it| it.0.len()).max()
    }

    /// Adds a token of a production. A reserved word cannot be a name.
    pub fn add(&mut self, written: &str, is_reserved: bool) -> Literal {
        let text = self.display(written);
        let identity = identity(text.spelling(true)).into_owned();
        let next = self.identities.len() as Key;
        let key = *self.identities.entry(identity.clone().into()).or_insert(next);
        let reach = if is_reserved { Reach::Reserved } else { Reach::Soft };
        self.admit_all(&identity, key, reach);
        for spelling in [written, &text.unicode, text.spelling(true)] {
            self.admit(spelling.to_string().into(), key, reach);
        }
        Literal { key, text }
    }

    /// Lets another spelling stand for a token.
    pub fn add_synonym(&mut self, written: &str, synonym: &str) {
        let key = self.add(written, false).key;
        self.admit(synonym.to_string().into(), key, Reach::Reserved);
    }

    pub fn add_indexed(&mut self, written: &str, indices: usize) -> Literal {
        let literal = self.add(written, false);
        for spelling in [literal.text.spelling(false), literal.text.spelling(true)] {
            self.indexed.push((spelling.into(), literal.key, indices));
        }
        literal
    }

    /// Every spelling of a keyword or symbol that a program may have.
    pub fn spellings(&self) -> impl Iterator<Item = &str> {
        let words = self.words.iter().map(|(word, (_, reach))| (&**word, *reach));
        let symbols = self.symbols.iter().map(|(symbol, _, reach)| (&**symbol, *reach));
        words.chain(symbols).filter(|it| it.1 != Reach::Formulas).map(|it| it.0)
    }

    /// Whether the lexer would read past the end of the first of these spellings, if no space stood between them.
    pub(super) fn runs_on<'t>(&self, first: &str, rest: impl Iterator<Item = &'t str> + Clone) -> bool {
        let Some(next) = rest.clone().next().and_then(|it| it.chars().next()) else { return false };
        let goes_on = |longer: &str| {
            let tail = longer.strip_prefix(first).filter(|tail| tail.starts_with(next));
            tail.is_some_and(|tail| rest.clone().flat_map(str::bytes).take(tail.len()).eq(tail.bytes()))
        };
        let from = self.symbols.partition_point(|it| *it.0 <= *first);
        let mut longer = self.symbols[from..].iter().take_while(|it| it.0.starts_with(first));
        // A `\` before a name is a λ, even where the two spell a TeX command.
        first != "\\" && longer.any(|it| it.2 != Reach::Formulas && goes_on(&it.0))
            || self.comments.iter().any(|comment| goes_on(&comment.open))
            || (first == "$" && next.is_alphabetic() || first.ends_with('_') && next.is_alphanumeric())
    }

    /// How many indices follow the keyword.
    pub fn index_count(&self, key: Key) -> usize {
        self.indexed.iter().find(|it| it.1 == key).map_or(0, |it| it.2)
    }

    /// How a keyword or symbol is drawn.
    pub fn display(&self, written: &str) -> Text<'static> {
        let is_word = |text: &str| text.starts_with(|it: char| it.is_alphabetic() && !super::spelling::is_greek(it));
        let text = |unicode: String, ascii: Option<String>, tex: Option<String>| Text {
            class: match () {
                () if is_word(&unicode) => Class::Keyword,
                () if is_numeral(&unicode) => Class::Number,
                () => Class::Symbol,
            },
            ascii: ascii.filter(|ascii| *ascii != unicode).map(Cow::Owned),
            unicode: Cow::Owned(unicode),
            tex: tex.map(Cow::Owned),
        };
        if let Some((symbol, ascii, tex)) =
            self.spelt.iter().rev().find(|it| it.0 == written || it.1.as_deref() == Some(written))
        {
            let known = SYMBOLS.iter().find(|it| it.unicode == symbol);
            let ascii = ascii.clone().or(known.map(|it| it.ascii.into()));
            return text(symbol.clone(), ascii, tex.clone().or(known.map(|it| it.tex.into())));
        }
        if let Some(arrow) = written.strip_suffix('*').filter(|arrow| is_arrow(arrow)) {
            let arrow = self.display(arrow);
            let tex = arrow.tex.as_ref().map(|tex| format!("{tex}^{{*}}"));
            return text(written.into(), Some(format!("{}*", arrow.spelling(true))), tex);
        }
        if let Some((symbol, subscript)) = split_subscript(written) {
            let symbol = self.display(symbol);
            let tex = symbol.tex.as_ref().map(|tex| format!(r"{tex}_{{\mathit{{{subscript}}}}}"));
            return text(written.into(), Some(format!("{}_{subscript}", symbol.spelling(true))), tex);
        }
        if let Some(known) = SYMBOLS.iter().find(|it| it.unicode == written) {
            return text(written.into(), Some(known.ascii.into()), Some(known.tex.into()));
        }
        match SYMBOLS.iter().find(|it| it.ascii == if written == "\\" { "lambda" } else { written }) {
            Some(known) if matches!(known.unicode, "λ" | "Λ" | "∀" | "∃" | "μ" | "π" | "⊢") => {
                text(known.unicode.into(), Some(written.into()), Some(known.tex.into()))
            }
            Some(known) if written.len() > 1 && !is_word(written) => text(written.into(), None, Some(known.tex.into())),
            _ if written.chars().all(super::spelling::is_greek) => {
                text(written.into(), super::spelling::spelt_out(written), None)
            }
            _ => text(written.into(), None, None),
        }
    }

    fn admit_all(&mut self, wanted: &str, key: Key, reach: Reach) {
        if let Some(arrow) = wanted.strip_suffix('*').filter(|arrow| is_arrow(arrow)) {
            for spelling in spellings(arrow) {
                self.admit(format!("{spelling}*").into(), key, reach);
            }
        }
        // `{}` is two brackets, which a grammar may use itself.
        for spelling in spellings(wanted).filter(|&it| it != "{}") {
            self.admit(spelling.into(), key, reach);
        }
    }

    fn admit(&mut self, spelling: Cow<'static, str>, key: Key, reach: Reach) {
        self.has_numerals |= is_numeral(&spelling);
        if spelling.starts_with(|it: char| it.is_alphabetic() || it == '_') || is_numeral(&spelling) {
            let entry = self.words.entry(spelling).or_insert((key, reach));
            entry.1 = entry.1.max(reach);
            return;
        }
        match self.symbols.binary_search_by(|it| it.0.cmp(&spelling)) {
            Ok(index) => self.symbols[index].2 = self.symbols[index].2.max(reach),
            Err(index) => self.symbols.insert(index, (spelling, key, reach)),
        }
    }
}

fn is_numeral(token: &str) -> bool {
    !token.is_empty() && token.bytes().all(|it| it.is_ascii_digit())
}

/// `→₁` or `⇓_a` as its symbol and its subscript in ASCII.
fn split_subscript(token: &str) -> Option<(&str, String)> {
    let at = token.find(|it| it == '_' || lowered(it).is_some())?;
    let subscript: String = token[at..].trim_start_matches('_').chars().map(|it| lowered(it).unwrap_or(it)).collect();
    let is_plain = !subscript.is_empty() && subscript.bytes().all(|it| it.is_ascii_alphanumeric());
    (at > 0 && is_plain && !token[..at].contains(char::is_alphanumeric)).then_some((&token[..at], subscript))
}

fn is_arrow(symbol: &str) -> bool {
    let symbol = split_subscript(symbol).map_or(symbol, |it| it.0);
    let ascii = SYMBOLS.iter().find(|it| it.unicode == symbol).map_or(symbol, |it| it.ascii);
    ascii.len() > 1 && ascii.ends_with('>')
}

fn identity(ascii: &str) -> Cow<'_, str> {
    match ascii.strip_suffix('*').filter(|arrow| is_arrow(arrow)) {
        Some(arrow) => format!("{}*", identity(arrow)).into(),
        None => SYNONYMS.iter().find(|it| it.0 == ascii).map_or(ascii, |it| it.1).into(),
    }
}

/// The built-in spellings of a token.
fn spellings(wanted: &str) -> impl Iterator<Item = &'static str> {
    let synonyms = SYNONYMS.iter().chain(TEX_SYNONYMS).filter(move |it| it.1 == wanted).map(|it| it.0);
    let other_ascii = SYNONYMS.iter().find(|it| it.1 == wanted).map(|it| it.0);
    let symbols = SYMBOLS.iter().filter(move |it| it.ascii == wanted || Some(it.ascii) == other_ascii);
    let fixed = keys::SPELLINGS.into_iter().filter(move |&it| it == wanted);
    let of_symbols =
        symbols.flat_map(|it| [it.unicode, it.ascii, if it.tex.starts_with('\\') { it.tex } else { it.ascii }]);
    fixed.chain(synonyms).chain(of_symbols)
}
