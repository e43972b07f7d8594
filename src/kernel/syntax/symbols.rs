//! The Unicode symbols that pdflatex can draw with amssymb.

/// The math-mode TeX of a character, and its width in hundredths of an em.
pub(crate) fn lookup(character: char) -> Option<(&'static str, u8)> {
    let index = SYMBOLS.binary_search_by_key(&character, |&(symbol, ..)| symbol).ok()?;
    Some((SYMBOLS[index].1, SYMBOLS[index].2))
}

/// Sorted by character. Each width is the greatest that pdflatex gave in article and in beamer.
#[rustfmt::skip]
pub(crate) const SYMBOLS: &[(char, &str, u8)] = &[
    ('¬', r"\neg", 67), ('±', r"\pm", 78), ('·', r"\cdot", 28), ('×', r"\times", 78),
    ('÷', r"\div", 78), ('Γ', r"\Gamma", 63), ('Δ', r"\Delta", 84), ('Θ', r"\Theta", 78),
    ('Λ', r"\Lambda", 70), ('Ξ', r"\Xi", 67), ('Π', r"\Pi", 75), ('Σ', r"\Sigma", 73),
    ('Υ', r"\Upsilon", 78), ('Φ', r"\Phi", 73), ('Ψ', r"\Psi", 78), ('Ω', r"\Omega", 73),
    ('α', r"\alpha", 65), ('β', r"\beta", 62), ('γ', r"\gamma", 58), ('δ', r"\delta", 49),
    ('ε', r"\varepsilon", 47), ('ζ', r"\zeta", 52), ('η', r"\eta", 54), ('θ', r"\theta", 50),
    ('ι', r"\iota", 36), ('κ', r"\kappa", 58), ('λ', r"\lambda", 59), ('μ', r"\mu", 61),
    ('ν', r"\nu", 56), ('ξ', r"\xi", 49), ('ο', r"o", 57), ('π', r"\pi", 61),
    ('ρ', r"\rho", 52), ('ς', r"\varsigma", 45), ('σ', r"\sigma", 61), ('τ', r"\tau", 55),
    ('υ', r"\upsilon", 58), ('φ', r"\varphi", 66), ('χ', r"\chi", 63), ('ψ', r"\psi", 69),
    ('ω', r"\omega", 66), ('ϑ', r"\vartheta", 60), ('ϕ', r"\phi", 60), ('ϵ', r"\epsilon", 41),
    ('†', r"\dagger", 45), ('•', r"\bullet", 50), ('…', r"\ldots", 152), ('′', r"{}'", 29),
    ('ℓ', r"\ell", 42), ('ℕ', r"\mathbb{N}", 73), ('ℤ', r"\mathbb{Z}", 67), ('←', r"\leftarrow", 100),
    ('↑', r"\uparrow", 50), ('→', r"\to", 100), ('↓', r"\downarrow", 50), ('↔', r"\leftrightarrow", 100),
    ('↛', r"\nrightarrow", 100), ('↝', r"\leadsto", 100), ('↠', r"\twoheadrightarrow", 100), ('↦', r"\mapsto", 100),
    ('↪', r"\hookrightarrow", 112), ('⇀', r"\rightharpoonup", 100), ('⇐', r"\Leftarrow", 100), ('⇑', r"\Uparrow", 62),
    ('⇒', r"\Rightarrow", 100), ('⇓', r"\Downarrow", 62), ('⇔', r"\Leftrightarrow", 100), ('⇝', r"\rightsquigarrow", 100),
    ('∀', r"\forall", 56), ('∂', r"\partial", 59), ('∃', r"\exists", 56), ('∅', r"\emptyset", 50),
    ('∈', r"\in", 67), ('∉', r"\notin", 67), ('∋', r"\ni", 67), ('−', r"-", 78),
    ('∖', r"\setminus", 50), ('∗', r"\ast", 50), ('∘', r"\circ", 50), ('∞', r"\infty", 100),
    ('∣', r"\mid", 28), ('∥', r"\parallel", 50), ('∧', r"\wedge", 67), ('∨', r"\vee", 67),
    ('∩', r"\cap", 67), ('∪', r"\cup", 67), ('∷', r"::", 56), ('∼', r"\sim", 78),
    ('≃', r"\simeq", 78), ('≅', r"\cong", 78), ('≈', r"\approx", 78), ('≐', r"\doteq", 78),
    ('≔', r":=", 106), ('≜', r"\triangleq", 78), ('≠', r"\neq", 78), ('≡', r"\equiv", 78),
    ('≤', r"\leq", 78), ('≥', r"\geq", 78), ('≪', r"\ll", 100), ('≫', r"\gg", 100),
    ('≶', r"\lessgtr", 78), ('≺', r"\prec", 78), ('≻', r"\succ", 78), ('≼', r"\preccurlyeq", 78), ('≽', r"\succcurlyeq", 78),
    ('⊂', r"\subset", 78), ('⊃', r"\supset", 78), ('⊆', r"\subseteq", 78), ('⊇', r"\supseteq", 78),
    ('⊈', r"\nsubseteq", 78), ('⊎', r"\uplus", 67), ('⊑', r"\sqsubseteq", 78), ('⊒', r"\sqsupseteq", 78),
    ('⊓', r"\sqcap", 67), ('⊔', r"\sqcup", 67), ('⊕', r"\oplus", 78), ('⊖', r"\ominus", 78),
    ('⊗', r"\otimes", 78), ('⊙', r"\odot", 78), ('⊢', r"\vdash", 62), ('⊣', r"\dashv", 62),
    ('⊤', r"\top", 78), ('⊥', r"\bot", 78), ('⊨', r"\vDash", 62), ('⊩', r"\Vdash", 73),
    ('⊬', r"\nvdash", 62), ('⊸', r"\multimap", 112), ('⋄', r"\diamond", 50), ('⋅', r"\cdot", 28),
    ('⋆', r"\star", 50), ('⋮', r"\vdots", 28), ('⋯', r"\cdots", 152), ('⌈', r"\lceil", 45),
    ('⌉', r"\rceil", 45), ('⌊', r"\lfloor", 45), ('⌋', r"\rfloor", 45), ('□', r"\square", 78),
    ('▷', r"\rhd", 78), ('▹', r"\triangleright", 50), ('◁', r"\lhd", 78), ('◃', r"\triangleleft", 50),
    ('◇', r"\Diamond", 67), ('★', r"\bigstar", 95), ('♯', r"\sharp", 39), ('✓', r"\checkmark", 84),
    ('✗', r"\times", 78), ('⟦', r"[\![", 42), ('⟧', r"]\!]", 42), ('⟨', r"\langle", 39),
    ('⟩', r"\rangle", 39), ('⟵', r"\longleftarrow", 162), ('⟶', r"\longrightarrow", 162), ('⟸', r"\Longleftarrow", 162),
    ('⟹', r"\Longrightarrow", 162), ('⟺', r"\Longleftrightarrow", 184), ('⟼', r"\longmapsto", 162), ('⪯', r"\preceq", 78),
    ('⪰', r"\succeq", 78), ('𝒟', r"\mathcal{D}", 80), ('𝔹', r"\mathbb{B}", 67),
];
