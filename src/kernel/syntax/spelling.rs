//! The ways in which symbols and names are spelt: in Unicode, in ASCII, in TeX, and as word processors leave them.

use std::borrow::Cow;

pub(super) struct Symbol {
    pub unicode: &'static str,
    pub ascii: &'static str,
    pub tex: &'static str,
}

const fn symbol(unicode: &'static str, ascii: &'static str, tex: &'static str) -> Symbol {
    Symbol { unicode, ascii, tex }
}

/// Symbols with one ASCII spelling are one token. The first gives that spelling its TeX.
#[rustfmt::skip]
pub(super) const SYMBOLS: &[Symbol] = &[
    symbol("⊢", "|-", r"\vdash"), symbol("⊣", "-|", r"\dashv"), symbol("⊩", "||-", r"\Vdash"), symbol("⊨", "|=", r"\vDash"),
    symbol("⇒", "=>", r"\Rightarrow"), symbol("⇓", "=>", r"\Downarrow"), symbol("⟹", "=>", r"\Longrightarrow"),
    symbol("→", "->", r"\to"), symbol("⟶", "->", r"\longrightarrow"), symbol("↦", "|->", r"\mapsto"),
    symbol("←", "<-", r"\leftarrow"), symbol("↔", "<->", r"\leftrightarrow"), symbol("⇔", "<=>", r"\Leftrightarrow"),
    symbol("⇐", "<==", r"\Leftarrow"), symbol("⇝", "~>", r"\rightsquigarrow"), symbol("↝", "~>", r"\leadsto"),
    symbol("⊸", "-o", r"\multimap"), symbol("↓", "=>", r"\downarrow"), symbol("⇑", "^^", r"\Uparrow"),
    symbol("λ", "lambda", r"\lambda"), symbol("Λ", "Lambda", r"\Lambda"), symbol("∀", "forall", r"\forall"),
    symbol("∃", "exists", r"\exists"), symbol("μ", "mu", r"\mu"), symbol("π", "pi", r"\pi"), symbol("Π", "Pi", r"\Pi"),
    symbol("≤", "<=", r"\leq"), symbol("≥", ">=", r"\geq"), symbol("≠", "!=", r"\neq"), symbol("≡", "===", r"\equiv"),
    symbol("∼", "~", r"\sim"), symbol("≈", "~~", r"\approx"), symbol("⊑", "[=", r"\sqsubseteq"), symbol("⊆", "<=", r"\subseteq"),
    symbol("∧", "/\\", r"\land"), symbol("∨", "\\/", r"\lor"), symbol("¬", "~", r"\neg"), symbol("⊃", "->", r"\supset"),
    symbol("⊥", "bot", r"\bot"), symbol("⊤", "top", r"\top"), symbol("×", "*", r"\times"), symbol("÷", "/", r"\div"),
    symbol("⟨", "<", r"\langle"), symbol("⟩", ">", r"\rangle"), symbol("⟦", "[|", r"[\![" ), symbol("⟧", "|]", r"]\!]"),
    symbol("∅", "{}", r"\emptyset"), symbol("·", "{}", r"\cdot"), symbol("•", "{}", r"\bullet"), symbol("∘", "o", r"\circ"),
    symbol("∈", "in", r"\in"), symbol("∉", "notin", r"\notin"), symbol("∪", "union", r"\cup"), symbol("∖", "\\", r"\setminus"),
    symbol("…", "...", r"\ldots"), symbol("⋯", "...", r"\cdots"), symbol("≔", ":=", ":="), symbol("∷", "::", "::"),
    symbol("▷", "|>", r"\rhd"), symbol("◁", "<|", r"\lhd"), symbol("⟼", "|->", r"\longmapsto"),
    symbol("⟸", "<==", r"\Longleftarrow"), symbol("↠", "->>", r"\twoheadrightarrow"), symbol("□", "[.]", r"\square"),
];

/// Spellings that are one token although they differ in ASCII.
pub(super) const SYNONYMS: &[(&str, &str)] = &[("==>", "=>"), ("-->", "->"), ("|->", ":="), ("\\", "lambda")];

/// Other TeX commands for a token.
pub(super) const TEX_SYNONYMS: &[(&str, &str)] = &[
    (r"\rightarrow", "->"),
    (r"\implies", "=>"),
    (r"\le", "<="),
    (r"\ge", ">="),
    (r"\varnothing", "{}"),
    (r"\wedge", "/\\"),
    (r"\vee", "\\/"),
];

/// The letters that `'a`, `'b` and so on are drawn as. They stop before λ and μ, which bind.
const GREEK: [(char, char); 10] = [
    ('a', 'α'),
    ('b', 'β'),
    ('c', 'γ'),
    ('d', 'δ'),
    ('e', 'ε'),
    ('f', 'ζ'),
    ('g', 'η'),
    ('h', 'θ'),
    ('i', 'ι'),
    ('j', 'κ'),
];

pub(crate) const GREEK_LETTERS: usize = GREEK.len();

pub(crate) fn is_greek(character: char) -> bool {
    matches!(character, 'Α'..='Ω' | 'α'..='ω' | 'ϕ' | 'ϵ')
}

pub(super) fn subscript_digit(character: char) -> Option<char> {
    ('₀'..='₉').contains(&character).then(|| char::from(b'0' + (character as u32 - '₀' as u32) as u8))
}

/// The digit or letter that a subscript character shows.
pub(crate) fn lowered(character: char) -> Option<char> {
    let letters = || "ₐₑᵢⱼₖₘₙₛᵥ₋".chars().zip("aeijkmnsv-".chars()).find(|it| it.0 == character).map(|it| it.1);
    subscript_digit(character).or_else(letters)
}

/// The characters that an index may have, each with its lowered form.
const LOWERED: [(char, char); 6] = [('i', 'ᵢ'), ('j', 'ⱼ'), ('k', 'ₖ'), ('m', 'ₘ'), ('n', 'ₙ'), ('-', '₋')];

pub(crate) fn subscripted(index: &str) -> String {
    let digit = |it: char| char::from_u32('₀' as u32 + it.to_digit(10)?);
    index
        .chars()
        .map(|it| digit(it).or(LOWERED.iter().find(|pair| pair.0 == it).map(|pair| pair.1)).unwrap_or(it))
        .collect()
}

/// What a lowered digit or letter stands for.
pub(crate) fn raised(character: char) -> Option<char> {
    subscript_digit(character).or_else(|| LOWERED.iter().find(|pair| pair.1 == character).map(|pair| pair.0))
}

/// What a word processor's punctuation was before it was made pretty.
pub(super) fn straight(character: char) -> char {
    match character {
        '‐' | '‑' | '‒' | '–' | '—' | '−' => '-',
        '‘' | '’' | '′' | '´' => '\'',
        '∗' => '*',
        '∣' | '│' => '|',
        'µ' => 'μ',
        '\u{2329}' | '\u{3008}' => '⟨',
        '\u{232A}' | '\u{3009}' => '⟩',
        '\u{200B}'..='\u{200F}' | '\u{2060}' | '\u{FEFF}' => ' ',
        '！'..='／' | '：'..='＠' | '［'..='｀' | '｛'..='～' => {
            char::from_u32(character as u32 - 0xFEE0).unwrap_or(character)
        }
        _ => character,
    }
}

/// A name as it is stored: `x₁’` is `x1'`, and `Γ_1` is `Γ1`.
pub(crate) fn normal_name(text: &str) -> Cow<'_, str> {
    if text.is_ascii() {
        return Cow::Borrowed(text);
    }
    let starts_greek = text.starts_with(is_greek);
    let kept = text.chars().filter(|&it| !(starts_greek && it == '_'));
    Cow::Owned(kept.map(|it| lowered(it).unwrap_or_else(|| straight(it))).collect())
}

/// `α1` as `'a1`.
pub(crate) fn greek_to_quoted(name: &str) -> Option<String> {
    let mut characters = name.chars();
    let first = characters.next()?;
    let (latin, _) = GREEK.iter().find(|pair| pair.1 == first)?;
    Some(format!("'{latin}{}", characters.as_str()))
}

/// `'a1` as `α1`.
pub(crate) fn quoted_to_greek(name: &str) -> Option<String> {
    let mut characters = name.strip_prefix('\'')?.chars();
    let first = characters.next()?;
    let (_, greek) = GREEK.iter().find(|pair| pair.0 == first)?;
    let rest = characters.as_str();
    rest.chars().all(|it| it.is_ascii_digit() || it == '\'').then(|| format!("{greek}{rest}"))
}

/// A metavariable in ASCII: `Γ1` is `Gamma1`.
pub(crate) fn spelt_out(word: &str) -> Option<String> {
    const NAMES: [&str; 25] = [
        "alpha", "beta", "gamma", "delta", "epsilon", "zeta", "eta", "theta", "iota", "kappa", "lambda", "mu", "nu",
        "xi", "omicron", "pi", "rho", "sigma", "sigma", "tau", "upsilon", "phi", "chi", "psi", "omega",
    ];
    let spell = |character: char| match character {
        'α'..='ω' => NAMES[character as usize - 'α' as usize].to_string(),
        'Α'..='Ω' => {
            let name = NAMES[character as usize - 'Α' as usize];
            name[..1].to_uppercase() + &name[1..]
        }
        _ if character.is_alphanumeric() || character.is_ascii() => {
            subscript_digit(character).unwrap_or(character).to_string()
        }
        _ => "op".to_string(),
    };
    (!word.is_ascii()).then(|| word.chars().map(spell).collect())
}

/// A character of a sentence in ASCII, if it is a known symbol or a Greek letter.
pub(crate) fn in_ascii(character: char) -> String {
    let own = subscript_digit(character).unwrap_or_else(|| straight(character)).to_string();
    let symbol = SYMBOLS.iter().find(|symbol| symbol.unicode == own).map(|symbol| symbol.ascii.to_string());
    symbol.or_else(|| spelt_out(&own).filter(|_| is_greek(character))).unwrap_or(own)
}
