//! Turns the LaTeX of a judgment into the plain text that it shows.

use rustc_hash::FxHashMap;

use super::cursor::Cursor;
use crate::base::error::Span;
use crate::base::limits::deep;
use crate::teach::answer::Piece;
use crate::teach::tex::{Kind, Token, letters};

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

/// Commands that only set their argument in some font or box. What they hold is a word of its own.
#[rustfmt::skip]
const FONTS: &[&str] = &[
    "mathsf", "mathrm", "mathit", "mathbf", "mathtt", "mathcal", "mathscr", "mathbb", "mathnormal", "text", "textsf",
    "textrm", "textit", "textbf", "texttt", "textsc", "textup", "textsl", "textnormal", "emph", "mbox", "hbox",
    "operatorname", "boldsymbol", "bm", "underline", "fbox", "boxed", "TirName", "RightTirName", "DefTirName",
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

const SPACES: &[&str] = &[" ", "\n", "\t", ",", ";", ":", ">", "enspace", "thinspace", "space", "hfill", "hfil"];

/// The text that each command stands for.
pub(super) struct Symbols<'l>(FxHashMap<&'l str, &'l str>);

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

impl<'l> Symbols<'l> {
    /// `tex` pairs TeX with its text. Only single commands are kept: the rest is made of those.
    pub fn new(tex: &'l [(String, String)]) -> Symbols<'l> {
        let commands = tex.iter().filter_map(|(tex, text)| Some((tex.strip_prefix('\\')?, text.as_str())));
        Symbols(commands.chain(SPELLINGS.iter().copied()).collect())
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
        while let Some(token) = cursor.next() {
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
            "dvcut" => self.is_cut = true,
            "dvchar" => {
                let code = u32::from_str_radix(&letters(cursor.argument()), 16).ok().and_then(char::from_u32);
                self.text(code.unwrap_or('\u{fffd}').encode_utf8(&mut [0; 4]), span);
            }
            _ if SPACES.contains(&name) => self.space(" "),
            _ if FONTS.contains(&name) => {
                self.ends_word |= !self.is_subscript;
                let inside = cursor.argument();
                deep(|| self.write(inside));
                self.ends_word = true;
            }
            _ if let Some(text) = self.symbols.0.get(name) => {
                if text.starts_with(char::is_alphabetic) {
                    self.word(text, span)
                } else {
                    self.text(text, span)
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
