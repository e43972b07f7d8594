//! LaTeX: ebproof, bussproofs, mathpartir, proof.sty and plain fractions, alone or in a whole document.

mod cursor;
mod macros;
mod spelt;
mod text;

use self::cursor::{Cursor, measure_groups};
use self::text::{Drawn, Symbols};
use super::definitions::{Definition, name_and_body};
use super::language::{Language, Vocabulary};
use super::lines::{after_word, heading, is_usual_label, is_word, plain_name, trim};
use super::piece::span_of;
use super::sections::{Section, Sequel};
use super::{Dialect, Flaw, Notation, ParsedAnswer, Phrase, Piece, Reason, reason};
use crate::base::error::{Result, Span};
use crate::base::limits::{Limits, deep};
use crate::teach::tex::{Kind, Token, letters};

/// The commands of bussproofs, by the number of premises that they take.
const INFERENCES: [&[&str]; 5] = [
    &["UnaryInfC", "UnaryInf", "UIC"],
    &["BinaryInfC", "BinaryInf", "BIC"],
    &["TrinaryInfC", "TrinaryInf", "TIC"],
    &["QuaternaryInfC", "QuaternaryInf"],
    &["QuinaryInfC", "QuinaryInf"],
];
const LEAVES: [&str; 5] = ["hypo", "Hypo", "AxiomC", "Axiom", "AXC"];
const NESTED: [&str; 7] = ["inferrule", "infer", "Infer", "inference", "frac", "dfrac", "cfrac"];

pub(super) enum Content {
    Trees(Vec<Definition>, Box<ParsedAnswer<'static>>, Sequel),
    /// With no tree, the text that the document shows: a trace or numbered lines.
    Text(Piece<'static>),
}

struct Reader<'r> {
    symbols: &'r Symbols<'r>,
    vocabulary: &'r Vocabulary,
    /// `\infer` takes its premises first, as in mathpartir, and not last, as in proof.sty.
    has_mathpartir: bool,
    written: ParsedAnswer<'static>,
    definitions: Vec<Definition>,
    /// The name that was written before the tree in hand.
    heading: Option<String>,
}

/// The trees in one list of tokens.
#[derive(Default)]
struct Scope {
    /// What waits to become a premise. One item may be several premises, stacked with no bar between them.
    stack: Vec<Vec<usize>>,
    label: Option<Piece<'static>>,
    has_no_bar: bool,
    is_top: bool,
}

pub(super) fn is_latex(text: &str) -> bool {
    // `\infer. x` is a function in a language whose λ is a backslash.
    let is_command = |(at, _): (usize, &str)| {
        let rest = &text[at + 1..];
        let (name, after) =
            rest.split_at(rest.find(|letter: char| !letter.is_ascii_alphabetic()).unwrap_or(rest.len()));
        let is_ours = matches!(name, "begin" | "documentclass") || LEAVES.contains(&name) || NESTED.contains(&name);
        let after = after.trim_start().trim_start_matches(|letter: char| letter.is_ascii_digit());
        is_ours && after.starts_with(['{', '[', '*', '$'])
    };
    text.match_indices('\\').any(is_command)
}

pub(super) fn read(source: &str, dialect: &Dialect, limits: &Limits, flaws: &mut Vec<Flaw>) -> Result<Content> {
    let mut tokens = macros::expand(source, limits)?;
    measure_groups(&mut tokens, limits, flaws)?;
    let drawn = Drawn::of(dialect);
    let symbols = Symbols::new(&drawn, &dialect.vocabulary);
    let (tokens, sequel) = take_sections(tokens, &symbols);
    if !tokens.iter().any(starts_step) {
        return Ok(Content::Text(symbols.rows(&tokens)));
    }
    let mut reader = Reader {
        symbols: &symbols,
        vocabulary: &dialect.vocabulary,
        has_mathpartir: source.contains("mathpar") || source.contains("\\inferrule"),
        written: ParsedAnswer::new(Notation::Latex),
        definitions: Vec::new(),
        heading: None,
    };
    reader.scan(&tokens, true);
    Ok(Content::Trees(reader.definitions, Box::new(reader.written), sequel))
}

/// Settles what needs the language: which part of a label is a rule's name, and where one condition ends and the next starts.
pub(super) fn finish(written: &mut ParsedAnswer<'_>, language: &Language<'_>) {
    for parent in 0..written.entries.len() {
        let mut premises = Vec::new();
        for premise in std::mem::take(&mut written.entries[parent].premises) {
            let entry = &written.entries[premise];
            if !matches!(entry.reason, Reason::None) || !entry.premises.is_empty() {
                premises.push(premise);
                continue;
            }
            let whole = reason::without_number(entry.text.clone(), language);
            let lines =
                whole.text.lines().map(|line| reason::without_number(whole.part(span_of(&whole.text, line)), language));
            let lines: Vec<Piece<'_>> = lines.collect();
            if lines.len() > 1 && lines.iter().all(|line| language.phrase(&line.text).is_some()) {
                premises.extend(lines.into_iter().map(|line| written.add(line, Reason::None, Vec::new())));
            } else {
                written.entries[premise].text = whole;
                premises.push(premise);
            }
        }
        if let Reason::Rule(label) = &written.entries[parent].reason {
            let justification = reason::read(label, language);
            let remark = justification.remark.filter(|remark| language.phrase(&remark.text) == Some(Phrase::Condition));
            premises.extend(remark.map(|remark| written.add(remark, Reason::None, Vec::new())));
            written.entries[parent].reason = justification.reason;
        }
        written.entries[parent].premises = premises;
    }
}

/// The tokens of the tree and of the legend, and the text of the sections that follow the tree.
fn take_sections<'t>(tokens: Vec<Token<'t>>, symbols: &Symbols<'_>) -> (Vec<Token<'t>>, Sequel) {
    let is_heading = |token: &Token<'_>| matches!(token.kind, Kind::Command("dvheading" | "dvwhere"));
    let mut sequel = Sequel::default();
    if !tokens.iter().any(is_heading) {
        return (tokens, sequel);
    }
    let mut kept = Vec::new();
    for part in tokens.chunk_by(|_, next| !is_heading(next)) {
        let mut cursor = Cursor(part);
        let heading = part.first().filter(|first| is_heading(first)).and_then(|_| cursor.next());
        let title =
            heading.filter(|it| it.kind == Kind::Command("dvheading")).map(|_| symbols.phrase(cursor.argument()));
        match title.and_then(|title| Section::titled(&title.text)) {
            None | Some(Section::Tree) => kept.extend(cursor.0),
            Some(section) => sequel.add(section, symbols.rows(cursor.0)),
        }
    }
    (kept, sequel)
}

fn is_step_command(name: &str) -> bool {
    LEAVES.contains(&name) || NESTED.contains(&name) || INFERENCES.iter().any(|names| names.contains(&name))
}

fn starts_step(token: &Token<'_>) -> bool {
    matches!(token.kind, Kind::Command(name) if is_step_command(name))
}

impl Reader<'_> {
    /// Reads the trees in `tokens`, and gives their roots with the pieces of text between them. At the top, that text is prose.
    fn scan(&mut self, tokens: &[Token<'_>], is_top: bool) -> Vec<usize> {
        let mut scope = Scope { is_top, ..Scope::default() };
        let mut cursor = Cursor(tokens);
        let mut text_start = cursor.0;
        // Inside an array or a group, `\\` may only break a long judgment.
        let (mut environments, mut groups) = (0_usize, 0_usize);
        loop {
            let text = &text_start[..text_start.len() - cursor.0.len()];
            let Some(token) = cursor.next() else {
                self.between(text, &mut scope);
                break;
            };
            let is_outermost = !is_top && environments == 0 && groups == 0;
            match token.kind {
                Kind::Command(name) if is_step_command(name) || is_modifier(name) => {
                    self.between(text, &mut scope);
                    deep(|| self.command(name, token.span(), &mut cursor, &mut scope));
                }
                Kind::Command("\\" | "and") | Kind::Letter('&') if is_outermost => {
                    self.between(text, &mut scope);
                    text::skip_length_option(&mut cursor);
                }
                Kind::Command("end") if is_top && letters({ cursor }.argument()).starts_with("prooftree") => {
                    self.between(text, &mut scope);
                    cursor.argument();
                    self.end_tree(&mut scope);
                }
                kind => {
                    match kind {
                        Kind::Command("begin") => environments += 1,
                        Kind::Command("end") => environments = environments.saturating_sub(1),
                        Kind::Open(_) => groups += 1,
                        Kind::Close => groups = groups.saturating_sub(1),
                        _ => {}
                    }
                    continue;
                }
            }
            text_start = cursor.0;
        }
        if is_top {
            self.end_tree(&mut scope);
        }
        scope.stack.concat()
    }

    fn between(&mut self, tokens: &[Token<'_>], scope: &mut Scope) {
        if tokens.iter().all(Token::is_space) {
            return;
        }
        if scope.is_top {
            return self.prose(tokens, scope);
        }
        let text = self.symbols.phrase(tokens);
        let is_punctuation = text.text.chars().all(|letter| ",;.\n ".contains(letter)) && !is_dots(&text.text);
        let is_stuck_reason = ["✗", "!!"].iter().any(|mark| text.text.starts_with(mark));
        if !is_punctuation && (!is_stuck_reason || self.vocabulary.starts_with_token(&text.text)) {
            scope.stack.push(vec![self.written.add(text, Reason::None, Vec::new())]);
        }
    }

    /// Finds `Γ₁ = ...` and the `𝒟₁ =` before a tree, in rows or in the formulas of a sentence.
    fn prose(&mut self, tokens: &[Token<'_>], scope: &mut Scope) {
        let has_cells = tokens.iter().any(|token| token.kind == Kind::Letter('&'));
        for part in tokens.split(|token| !has_cells && token.kind == Kind::Letter('$')) {
            let rows = self.symbols.rows(part);
            for row in rows.text.lines() {
                let row = ["where", "def"].iter().fold(row, |row, word| after_word(trim(row), word).unwrap_or(row));
                if let Some(name) = heading(row).filter(|name| is_usual_label(name) || *name == "D") {
                    self.end_tree(scope);
                    self.heading = Some(name.to_string());
                } else if let Some((name, body)) = name_and_body(row).filter(|(name, _)| names_a_term(name)) {
                    let body = self.vocabulary.without_stop(body, &[',', '.', ';']);
                    self.definitions.push(Definition {
                        name: plain_name(name),
                        name_span: rows.locate(span_of(&rows.text, name)),
                        body: rows.part(span_of(&rows.text, body)),
                    });
                }
            }
        }
    }

    fn end_tree(&mut self, scope: &mut Scope) {
        let roots = std::mem::take(&mut scope.stack).concat();
        if let Some((&root, name)) = roots.last().and_then(|root| Some((root, self.heading.take()?))) {
            self.written.labels.push((name, root));
        }
        self.written.roots.extend(roots);
    }

    fn command(&mut self, name: &str, span: Span, cursor: &mut Cursor<'_, '_>, scope: &mut Scope) {
        match name {
            "RightLabel" | "RL" | "LeftLabel" | "LL" => {
                let label = self.symbols.phrase(cursor.argument());
                scope.label = Some(label).filter(|label| !label.text.is_empty()).or(scope.label.take());
            }
            "noLine" => scope.has_no_bar = true,
            "DisplayProof" | "DP" if scope.is_top => self.end_tree(scope),
            "DisplayProof" | "DP" => {}
            "rewrite" => drop(cursor.argument()),
            "ellipsis" => {
                let label = self.symbols.phrase(cursor.argument());
                let reason = if is_usual_label(&label.text) { Reason::Rule(label) } else { Reason::Open };
                scope.stack.pop();
                let text = self.conclusion(cursor.argument(), span);
                scope.stack.push(vec![self.written.add(text, reason, Vec::new())]);
            }
            _ if LEAVES.contains(&name) => {
                cursor.option();
                let leaves = self.scan(formula(cursor), false);
                scope.stack.push(leaves);
            }
            _ if let Some(index) = INFERENCES.iter().position(|names| names.contains(&name)) => {
                self.infer_from_stack(index + 1, formula(cursor), span, scope);
            }
            _ => self.nested(name, span, cursor, scope),
        }
    }

    /// A step of the packages whose premises are an argument, or else of ebproof, which has an `\infer` too.
    fn nested(&mut self, name: &str, span: Span, cursor: &mut Cursor<'_, '_>, scope: &mut Scope) {
        let is_starred = cursor.take('*');
        let options = cursor.option();
        let first = cursor.argument();
        let digits = letters(first);
        if let Some(count) =
            digits.parse().ok().filter(|_| name.eq_ignore_ascii_case("infer") && digits.len() == first.len())
        {
            scope.has_no_bar |= options.is_some_and(|options| letters(options).contains("norule"));
            let label = cursor.option().map(|label| self.symbols.phrase(label));
            scope.label = label.or_else(|| self.label(options?, true));
            return self.infer_from_stack(count, cursor.argument(), span, scope);
        }
        let second = cursor.argument();
        let is_proof_sty = name == "infer" && !self.has_mathpartir;
        let (premises, conclusion) = if is_proof_sty { (second, first) } else { (first, second) };
        let mut label = options.and_then(|options| self.label(options, false));
        if name.ends_with("frac") || name == "inference" && label.is_none() {
            label = self.label_after(cursor);
        }
        let premises = self.scan(premises, false);
        let has_no_bar =
            is_proof_sty && is_starred || options.is_some_and(|options| letters(options).contains("fraction="));
        let entries = self.step(premises, conclusion, label, has_no_bar, span);
        scope.stack.push(entries);
        if scope.is_top {
            self.end_tree(scope);
        }
    }

    fn infer_from_stack(&mut self, count: usize, conclusion: &[Token<'_>], span: Span, scope: &mut Scope) {
        let present = scope.stack.len();
        let premises = scope.stack.split_off(present.saturating_sub(count)).concat();
        let entries = self.step(premises, conclusion, scope.label.take(), std::mem::take(&mut scope.has_no_bar), span);
        if count > present {
            let message = "this command takes more premises than stand before it, so TeX would stop here";
            self.written.flaws.push(Flaw::advice(span, message));
        }
        scope.stack.push(entries);
    }

    fn step(
        &mut self,
        mut premises: Vec<usize>,
        conclusion: &[Token<'_>],
        label: Option<Piece<'static>>,
        has_no_bar: bool,
        span: Span,
    ) -> Vec<usize> {
        let entries = &self.written.entries;
        let bare = |premise: &usize| matches!(entries[*premise].reason, Reason::None).then(|| &entries[*premise].text);
        let texts: Option<Vec<&Piece<'static>>> = premises.iter().map(bare).collect();
        let stand_in = texts.filter(|texts| !texts.is_empty() && label.is_none()).and_then(|texts| {
            let name = texts.iter().find(|text| is_usual_label(&text.text)).map(|&name| Reason::Rule(name.clone()));
            let only_stands_in = texts.iter().all(|text| is_usual_label(&text.text) || is_dots(&text.text));
            only_stands_in.then(|| name.unwrap_or(Reason::Open))
        });
        if let Some(reason) = stand_in {
            let text = self.conclusion(conclusion, span);
            return vec![self.written.add(text, reason, Vec::new())];
        } else if has_no_bar && label.is_none() {
            premises.extend(self.scan(conclusion, false));
            return premises;
        }
        let text = self.conclusion(conclusion, span);
        vec![self.written.add(text, label.map_or(Reason::None, Reason::Rule), premises)]
    }

    fn conclusion(&self, tokens: &[Token<'_>], command: Span) -> Piece<'static> {
        Some(self.symbols.phrase(tokens)).filter(|text| !text.text.is_empty()).unwrap_or(Piece::empty_at(command))
    }

    /// The name in `[right=App, width=3cm]`, or else all of `[App]`.
    fn label(&self, options: &[Token<'_>], needs_key: bool) -> Option<Piece<'static>> {
        const KEYS: [&str; 6] = ["right", "left", "lab", "label", "rightlabel", "leftlabel"];
        let mut settings = vec![Vec::new()];
        let mut cursor = Cursor(options);
        while let item @ [first, ..] = cursor.item() {
            match settings.last_mut() {
                Some(setting) if first.kind != Kind::Letter(',') => setting.extend_from_slice(item),
                _ => settings.push(Vec::new()),
            }
        }
        let keyed = settings.iter().filter_map(|setting| {
            let is_in_key = |token: &Token<'_>| token.is_space() || matches!(token.kind, Kind::Letter(it) if it != '=');
            let sign = setting
                .iter()
                .position(|token| !is_in_key(token))
                .filter(|&at| setting[at].kind == Kind::Letter('='))?;
            let key = letters(&setting[..sign]).to_lowercase();
            let is_rule = self.vocabulary.is_rule(&letters(setting));
            (!is_rule && key.len() > 2 && key.chars().all(char::is_alphabetic)).then(|| (key, &setting[sign + 1..]))
        });
        let keyed: Vec<(String, &[Token<'_>])> = keyed.collect();
        let value = KEYS.iter().find_map(|wanted| keyed.iter().find(|(key, _)| key == wanted)).map(|(_, value)| *value);
        let label = self.symbols.phrase(value.or((keyed.is_empty() && !needs_key).then_some(options))?);
        (!label.text.is_empty()).then_some(label)
    }

    /// The name after a fraction: `\text{App}`, `(App)` or `[App]`.
    fn label_after(&self, cursor: &mut Cursor<'_, '_>) -> Option<Piece<'static>> {
        let mut ahead = *cursor;
        while matches!(ahead.peek()?, Kind::Command(" " | "," | ";" | ":" | "quad") | Kind::Letter('~')) {
            ahead.next();
        }
        let start = ahead.0;
        let ends = |token: &Token<'_>| {
            starts_step(token)
                || matches!(token.kind, Kind::Command("quad" | "qquad" | "\\" | "]" | "end" | "hspace"))
                || matches!(token.kind, Kind::Letter('&' | '$') | Kind::LineEnd | Kind::Paragraph | Kind::Close)
        };
        while ahead.0.first().is_some_and(|token| !ends(token)) {
            ahead.item();
        }
        let label = self.symbols.phrase(&start[..start.len() - ahead.0.len()]);
        let name = label.text.trim_matches(['(', ')', '[', ']', ' ']);
        let is_name = name == "?"
            || self.vocabulary.is_rule(name)
            || name.starts_with(char::is_alphabetic) && name.chars().all(reason::is_in_rule_name);
        is_name.then(|| {
            *cursor = ahead;
            label
        })
    }
}

fn is_modifier(name: &str) -> bool {
    matches!(name, "RightLabel" | "RL" | "LeftLabel" | "LL" | "noLine" | "DisplayProof" | "DP" | "ellipsis" | "rewrite")
}

/// An argument of bussproofs, which is `{...}` or `$...$`.
fn formula<'s, 't>(cursor: &mut Cursor<'s, 't>) -> &'s [Token<'t>] {
    if !cursor.take('$') {
        return cursor.argument();
    }
    let length = cursor.0.iter().position(|token| token.kind == Kind::Letter('$')).unwrap_or(cursor.0.len());
    let (inside, rest) = cursor.0.split_at(length);
    cursor.0 = rest.get(1..).unwrap_or(rest);
    inside
}

fn is_dots(text: &str) -> bool {
    matches!(text, "⋮" | "...")
}

/// In prose, `$x = 2$` says something about a variable, and defines nothing.
fn names_a_term(name: &str) -> bool {
    name.starts_with(|first: char| first.is_uppercase() || !first.is_ascii())
        && name.chars().all(is_word)
        && !is_usual_label(name)
}
