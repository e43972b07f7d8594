//! Turns the LaTeX of a judgment into the plain text that it shows.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;
use unicode_normalization::UnicodeNormalization;

use super::cursor::Cursor;
use super::spelt::{self, Shape};
use crate::base::error::Span;
use crate::base::limits::deep;
use crate::draw::{self, Format};
use crate::kernel::syntax::symbols::SYMBOLS;
use crate::kernel::syntax::token;
use crate::teach::answer::{Dialect, Piece, Vocabulary};
use crate::teach::tex::{Input, Kind, Mode, Token, letters};

/// Other commands for symbols that the dialect knows by one, and symbols that are plain characters.
#[rustfmt::skip]
const SPELLINGS: &[(&str, &str)] = &[
    ("rightarrow", "→"), ("arrow", "→"), ("implies", "⟹"), ("varnothing", "∅"), ("bullet", "·"), ("le", "≤"),
    ("ge", "≥"), ("ne", "≠"), ("lt", "<"), ("gt", ">"), ("textless", "<"), ("textgreater", ">"), ("colon", ":"),
    ("coloneqq", ":="), ("coloneq", ":="), ("dblcolon", "::"), ("Colon", "::"), ("mid", "|"), ("vert", "|"),
    ("textbar", "|"), ("|", "||"), ("Vert", "||"), ("parallel", "||"), ("land", "&&"), ("wedge", "&&"),
    ("lor", "||"), ("vee", "||"), ("ast", "*"), ("times", "*"), ("backslash", "\\"), ("textbackslash", "\\"),
    ("prime", "'"), ("textquotesingle", "'"), ("lbrace", "{"), ("rbrace", "}"), ("lbrack", "["), ("rbrack", "]"),
    ("textunderscore", "_"), ("textasciitilde", "~"), ("textasciicircum", "^"), ("dots", "..."), ("ldots", "..."),
    ("cdots", "..."), ("{", "{"), ("}", "}"), ("_", "_"), ("&", "&"), ("#", "#"), ("$", "$"), ("%", "%"),
    ("lnot", "¬"), ("textlambda", "λ"), ("textminus", "-"), ("sim", "∼"), ("cdot", "·"),
];

/// What a command means in a language that has this token.
#[rustfmt::skip]
const OTHER_MEANINGS: &[(&str, &str)] = &[
    ("land", "∧"), ("wedge", "∧"), ("lor", "∨"), ("vee", "∨"), ("|", "∥"), ("Vert", "∥"), ("parallel", "∥"),
    ("backslash", "∖"), ("setminus", "\\"), ("models", "⊨"), ("triangleright", "▷"), ("triangleleft", "◁"),
    ("llbracket", "⟦"), ("rrbracket", "⟧"), ("gets", "←"), ("iff", "⇔"), ("Box", "□"),
];

/// Commands that only set their argument in some font or box. What they hold is a word of its own.
#[rustfmt::skip]
const FONTS: &[&str] = &[
    "mathsf", "mathrm", "mathit", "mathbf", "mathtt", "mathcal", "mathscr", "mathbb", "mathnormal", "text", "textsf",
    "textrm", "textit", "textbf", "texttt", "textsc", "textup", "textsl", "textnormal", "emph", "mbox", "hbox",
    "operatorname", "boldsymbol", "bm", "underline", "fbox", "boxed", "TirName", "RightTirName", "DefTirName",
    "dvrule",
];

/// Commands that show nothing themselves, each with the number of arguments that go with it.
#[rustfmt::skip]
const SILENT: &[(usize, &[&str])] = &[
    (0, &[
        "!", "/", "-", "@", "(", ")", "big", "Big", "bigg", "Bigg", "bigl", "bigr", "Bigl", "Bigr", "mathrel", "mathbin",
        "mathop", "mathord", "mathpunct", "mathopen", "mathclose", "ensuremath", "displaystyle", "textstyle",
        "scriptstyle", "tiny", "scriptsize", "footnotesize", "small", "normalsize", "large", "Large", "rm", "sf", "tt",
        "it", "bf", "sc", "scshape", "sffamily", "ttfamily", "rmfamily", "bfseries", "itshape", "upshape", "normalfont",
        "strut", "mathstrut", "relax", "xspace", "protect", "allowbreak", "nobreak", "smash", "centering", "noindent",
        "raggedright", "hline", "toprule", "midrule", "bottomrule", "nonumber", "notag", "maketitle", "endhead",
        "medskip", "smallskip", "bigskip", "newpage", "clearpage", "fCenter", "limits", "nolimits", "substack",
        "shortstack", "allowdisplaybreaks", "leavevmode",
    ]),
    (1, &[
        "color", "textcolor", "colorbox", "label", "phantom", "hphantom", "vphantom", "vspace", "scalebox", "raisebox",
        "parbox", "section", "subsection", "subsubsection", "paragraph", "caption", "usepackage", "documentclass",
        "pagestyle", "thispagestyle", "ebproofset", "mprset", "title", "author", "date", "tag", "overset", "stackrel",
    ]),
    (2, &["resizebox", "setlength", "addtolength", "setcounter", "multicolumn"]),
];

#[rustfmt::skip]
const ACCENTS: &[(&str, char)] = &[
    ("`", '\u{300}'), ("'", '\u{301}'), ("^", '\u{302}'), ("~", '\u{303}'), ("=", '\u{304}'), ("u", '\u{306}'), (".", '\u{307}'),
    ("\"", '\u{308}'), ("r", '\u{30a}'), ("H", '\u{30b}'), ("v", '\u{30c}'), ("d", '\u{323}'), ("c", '\u{327}'),
];

const MAX_NAME_TOKENS: usize = 500;

const SPACES: &[&str] = &[" ", "\n", "\t", ",", ";", ":", ">", "enspace", "thinspace", "space", "hfill", "hfil"];

/// The TeX that Derivant draws a language with, and the text of each piece of it. Reading is the inverse of this.
pub(super) struct Drawn<'l> {
    tokens: Vec<(String, &'l str)>,
    names: Vec<(String, &'l str)>,
}

/// The text that TeX stands for.
pub(super) struct Symbols<'l> {
    commands: FxHashMap<&'l str, &'l str>,
    /// The tokens that are more than one command, longest first.
    tokens: Vec<(Shape<'l>, &'l str)>,
    names: Vec<(Shape<'l>, &'l str)>,
    vocabulary: &'l Vocabulary,
}

pub(super) struct Writer<'w, 'l> {
    symbols: &'w Symbols<'l>,
    piece: Piece<'static>,
    /// What stands for `&`, `\quad` and `\\`.
    gaps: [&'static str; 3],
    /// The space that is owed before the next text.
    gap: &'static str,
    /// A letter that came next would run into the word before it.
    ends_word: bool,
    is_subscript: bool,
    /// The next text is the rest of a number or a name that did not fit its line.
    is_cut: bool,
}

impl<'l> Drawn<'l> {
    pub fn of(dialect: &'l Dialect) -> Drawn<'l> {
        let tex = |text: &token::Text<'l>| draw::inline(&[token::Token::Text(text.clone())], Format::Latex);
        let is_plain = |text: &str| text.chars().all(|letter| letter.is_ascii_alphanumeric() || letter == '-');
        let tokens = dialect.tokens.iter().filter(|text| text.tex.is_some() || !is_plain(&text.unicode));
        let names = dialect.vocabulary.names().filter(|name| !is_plain(name));
        Drawn {
            tokens: tokens.map(|text| (tex(text), &*text.unicode)).collect(),
            names: names.map(|name| (draw::write::escape::tex(name), name)).collect(),
        }
    }
}

/// The commands of the table of symbols.
static COMMANDS: LazyLock<Vec<(&str, String)>> = LazyLock::new(|| {
    // Where two symbols share a command, the first is the usual one.
    SYMBOLS.iter().rev().filter_map(|(symbol, tex, _)| Some((tex.strip_prefix('\\')?, symbol.to_string()))).collect()
});

impl<'l> Symbols<'l> {
    /// A command means what the language draws with it, or else what it usually shows.
    pub fn new(drawn: &'l Drawn<'l>, vocabulary: &'l Vocabulary) -> Symbols<'l> {
        let usual = COMMANDS.iter().map(|(name, text)| (*name, text.as_str())).chain(SPELLINGS.iter().copied());
        let mut commands: FxHashMap<&str, &str> = usual.collect();
        for &(name, text) in OTHER_MEANINGS {
            let is_taken = commands.get(name).is_some_and(|usual| vocabulary.is_token(usual));
            let is_wanted = vocabulary.is_token(text) && (!is_taken || !text.is_ascii() && commands[name].is_ascii());
            if is_wanted || !is_taken && vocabulary.is_in_some_name(text) {
                commands.insert(name, text);
            }
        }
        let mut tokens = Vec::new();
        for (tex, text) in &drawn.tokens {
            let shape = spelt::shape_of(tex);
            let as_letter = |kind: &Kind<'_>| if let Kind::Letter(letter) = kind { Some(*letter) } else { None };
            match (&shape[..], shape.iter().map(as_letter).collect::<Option<String>>()) {
                ([Kind::Command(name)], _) => drop(commands.insert(name, text)),
                // Bare letters show themselves, and may be a name or another token.
                (_, Some(shown)) if vocabulary.is_token(&shown) || shown.chars().all(char::is_alphanumeric) => {}
                _ => tokens.push((shape, *text)),
            }
        }
        tokens.reverse();
        tokens.sort_by_key(|(shape, _)| std::cmp::Reverse(shape.len()));
        let names = drawn.names.iter().map(|(tex, name)| (spelt::shape(Input::new(tex, Mode::Tolerant)), *name));
        Symbols { commands, tokens, names: names.collect(), vocabulary }
    }

    /// The token of the language that starts here, and how long its TeX is.
    fn token_at(&self, tokens: &[Token<'_>]) -> Option<(&'l str, usize)> {
        matches!(tokens.first()?.kind, Kind::Command(_) | Kind::Letter(_)).then_some(())?;
        self.tokens.iter().find_map(|(shape, text)| Some((*text, spelt::length_of(shape, tokens)?)))
    }

    fn rule_name(&self, tokens: &[Token<'_>]) -> Option<&'l str> {
        let shape = spelt::shape(tokens.iter().copied().take(MAX_NAME_TOKENS));
        self.names.iter().find(|(own, _)| *own == shape).map(|(_, name)| *name)
    }

    /// The text of a judgment or a label. It has a line end wherever it could be two judgments.
    pub fn phrase(&self, tokens: &[Token<'_>]) -> Piece<'static> {
        let mut writer = self.writer([" ", "\n", "\n"]);
        writer.write(tokens);
        writer.finish(tokens)
    }

    /// The text of a table, or of what stands between trees, with each row on a line.
    pub fn rows(&self, tokens: &[Token<'_>]) -> Piece<'static> {
        let mut writer = self.writer(["   ", "   ", "\n"]);
        writer.write(tokens);
        writer.finish(tokens)
    }

    fn writer(&self, gaps: [&'static str; 3]) -> Writer<'_, 'l> {
        Writer {
            symbols: self,
            piece: Piece::default(),
            gaps,
            gap: "",
            ends_word: false,
            is_subscript: false,
            is_cut: false,
        }
    }
}

impl Writer<'_, '_> {
    fn finish(self, tokens: &[Token<'_>]) -> Piece<'static> {
        match tokens.first() {
            Some(first) if self.piece.text.is_empty() => Piece::empty_at(first.span()),
            _ => self.piece,
        }
    }

    fn write(&mut self, tokens: &[Token<'_>]) {
        let mut cursor = Cursor(tokens);
        while let Some(&token) = cursor.0.first() {
            if let Some((text, length)) = self.symbols.token_at(cursor.0) {
                self.word(text, whole_span(&cursor.0[..length]));
                cursor.0 = &cursor.0[length..];
                continue;
            }
            cursor.next();
            match token.kind {
                Kind::Command(name) => self.command(name, token.span(), &mut cursor),
                Kind::Letter(mark @ ('_' | '^')) => {
                    (self.gap, self.ends_word) = ("", false);
                    let outer = std::mem::replace(&mut self.is_subscript, mark == '_');
                    let script = cursor.argument();
                    deep(|| self.write(script));
                    (self.is_subscript, self.ends_word) = (outer, true);
                }
                Kind::Letter('&') => self.space(self.gaps[0]),
                Kind::Letter('~') | Kind::Space | Kind::LineEnd => self.space(" "),
                Kind::Paragraph => self.space("\n"),
                Kind::Letter('$') | Kind::Open(_) | Kind::Close | Kind::Comment(_) => {}
                Kind::Letter(digit @ '0'..='9') if self.is_subscript && self.takes_subscript() => {
                    let lowered = char::from_u32('₀' as u32 + digit as u32 - '0' as u32).unwrap_or(digit);
                    self.text(lowered.encode_utf8(&mut [0; 4]), token.span());
                }
                Kind::Letter(letter) => self.text(letter.encode_utf8(&mut [0; 4]), token.span()),
                Kind::Verbatim(text) => self.word(text, token.span()),
            }
        }
    }

    /// The digits in `∼_{[t_1 := 2]}` are not all subscripts.
    fn takes_subscript(&self) -> bool {
        self.gap.is_empty()
            && self.piece.text.ends_with(|last: char| last.is_alphanumeric() || matches!(last, ',' | '\''))
    }

    fn command(&mut self, name: &str, span: Span, cursor: &mut Cursor<'_, '_>) {
        match name {
            "\\" | "newline" | "tabularnewline" | "cr" | "par" | "and" | "item" | "[" | "]" => {
                if name == "\\" {
                    cursor.take('*');
                    skip_length_option(cursor);
                }
                self.space(self.gaps[2]);
            }
            "quad" | "qquad" => self.space(self.gaps[1]),
            "hspace" | "mspace" => {
                cursor.take('*');
                cursor.argument();
                self.space(self.gaps[1]);
            }
            "hskip" | "kern" | "mkern" | "mskip" | "vskip" => {
                skip_length(cursor);
                self.space(" ");
            }
            "begin" | "end" => {
                let environment = letters(cursor.argument());
                if name == "begin" {
                    skip_arguments(&environment, cursor);
                }
                self.space(self.gaps[2]);
            }
            "left" | "right" => drop(cursor.take('.')),
            "not" if cursor.take('=') => self.text("≠", span),
            "not" if cursor.peek() == Some(Kind::Command("in")) => {
                cursor.next();
                self.text("∉", span);
            }
            "xrightarrow" | "xRightarrow" => {
                cursor.option();
                cursor.argument();
                self.text(if name == "xrightarrow" { "→" } else { "⇒" }, span);
            }
            "dvlines" => {
                let (outer, lines) = (std::mem::replace(&mut self.gaps, [" "; 3]), cursor.argument());
                deep(|| self.write(lines));
                self.gaps = outer;
            }
            _ if let Some((_, accent)) = ACCENTS.iter().find(|it| it.0 == name)
                && matches!(cursor.0.first(), Some(Token { kind: Kind::Open(1), .. })) =>
            {
                self.text(&letters(cursor.argument()).chars().chain([*accent]).nfc().collect::<String>(), span);
            }
            "dvcut" => self.is_cut = true,
            "dvchar" => {
                let code = u32::from_str_radix(&letters(cursor.argument()), 16).ok().and_then(char::from_u32);
                self.text(code.unwrap_or('\u{fffd}').encode_utf8(&mut [0; 4]), span);
            }
            "dvrule" if let Some(name) = self.symbols.rule_name({ *cursor }.argument()) => {
                self.word(name, whole_span(cursor.argument()));
            }
            _ if SPACES.contains(&name) => self.space(" "),
            _ if FONTS.contains(&name) => {
                self.ends_word |= !self.is_subscript;
                let inside = cursor.argument();
                deep(|| self.write(inside));
                self.ends_word = true;
            }
            _ if let Some(text) = self.symbols.commands.get(name) => {
                if text.starts_with(char::is_alphabetic) {
                    self.word(text, span);
                } else {
                    self.text(text, span);
                }
                // TeX drops the space in `\mid {-}1`, but its two signs are not a turnstile.
                if let [open @ Token { kind: Kind::Open(_), .. }, inside @ ..] = cursor.0
                    && let Some(Kind::Letter(sign)) =
                        inside.iter().take(2).map(|it| it.kind).find(|it| !matches!(it, Kind::Open(_)))
                    && open.span().start > span.end
                    && self.symbols.vocabulary.with_part(&format!("{text}{sign}")).next().is_some()
                {
                    self.space(" ");
                }
            }
            _ if let Some((count, _)) = SILENT.iter().find(|(_, names)| names.contains(&name)) => {
                for _ in 0..*count {
                    cursor.take('*');
                    cursor.option();
                    cursor.argument();
                }
            }
            // A macro from a file that we do not have, such as `\true`, most likely shows its own name.
            _ => self.word(name, span),
        }
    }

    fn space(&mut self, gap: &'static str) {
        if self.gap != "\n" && (gap == "\n" || gap.len() > self.gap.len()) {
            self.gap = gap;
        }
    }

    fn word(&mut self, text: &str, span: Span) {
        self.ends_word |= !self.is_subscript;
        self.text(text, span);
        self.ends_word = true;
    }

    fn text(&mut self, text: &str, span: Span) {
        let would_join = self.piece.text.ends_with(char::is_alphanumeric) && text.starts_with(char::is_alphanumeric);
        if std::mem::take(&mut self.ends_word) && would_join {
            self.space(" ");
        }
        let gap = std::mem::take(&mut self.gap);
        if !std::mem::take(&mut self.is_cut) && !self.piece.text.is_empty() {
            self.piece.text.to_mut().push_str(gap);
        }
        self.piece.push(text, span);
    }
}

fn whole_span(tokens: &[Token<'_>]) -> Span {
    let (first, last) = tokens.first().zip(tokens.last()).map(|it| (it.0.span(), it.1.span())).unwrap_or_default();
    Span::new(first.start, last.end.max(first.end))
}

/// Skips what follows `\begin{environment}` and is not its content.
pub(super) fn skip_arguments(environment: &str, cursor: &mut Cursor<'_, '_>) {
    let count = match environment.trim_end_matches('*') {
        "array" | "tabular" | "longtable" | "minipage" | "alignat" | "alignedat" | "adjustbox" | "varwidth" => 1,
        "tabularx" => 2,
        "prooftree" | "gathered" | "aligned" | "figure" | "table" | "mathpar" | "frame" => 0,
        _ => return,
    };
    let mut ahead = *cursor;
    // In `\begin{aligned} [] ...` the brackets are the empty list.
    if ahead.option().is_some_and(|option| !option.is_empty()) {
        *cursor = ahead;
    }
    for _ in 0..count {
        cursor.argument();
    }
}

/// Skips the `[2pt]` after `\\`, but not a term in brackets that starts the next row.
pub(super) fn skip_length_option(cursor: &mut Cursor<'_, '_>) {
    let mut ahead = *cursor;
    let is_attached = cursor.0.first().is_some_and(|next| next.kind == Kind::Letter('['));
    if is_attached && ahead.option().is_some_and(|option| !option.is_empty()) {
        *cursor = ahead;
    }
}

fn skip_length(cursor: &mut Cursor<'_, '_>) {
    while matches!(cursor.peek(), Some(Kind::Letter('0'..='9' | '.' | '-'))) {
        cursor.next();
    }
    if matches!(cursor.next().map(|unit| unit.kind), Some(Kind::Letter(_))) {
        cursor.next();
    }
}
