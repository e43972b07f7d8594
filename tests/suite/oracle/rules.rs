//! The model's rule files and goals.

use super::term::{Form, Term};

pub const EQUAL: Form = "$_ = $_";
pub const UNEQUAL: Form = "$_ ≠ $_";
pub const LESS: Form = "$n < $n";
pub const AT_LEAST: Form = "$n ≥ $n";
pub const IS: Form = "$_ is $_";
pub const IS_NOT: Form = "$_ is not $_";
pub const MEMBER: Form = "$_ ∈ $_";
pub const NOT_MEMBER: Form = "$_ ∉ $_";
/// `x : T ∈ Γ` where the name is known, so that `Γ(x) = T` says the same.
pub const BINDS: Form = "$_ ∈ $Γ";
pub const IN_DOMAIN: Form = "$x ∈ dom($Γ)";
pub const NOT_IN_DOMAIN: Form = "$x ∉ dom($Γ)";

pub const STEP: Form = "$e ~> $e";

/// Each judgment, and how many of its places are given. Those come first.
pub const JUDGMENTS: [(Form, usize); 11] = [
    ("$e => $e", 1),
    ("$e ok", 1),
    ("$e weighs $n", 1),
    ("$n gives $n", 1),
    ("$Γ |- $e : $T", 2),
    ("$T <: $T", 2),
    ("$Γ |- $e -| $Γ", 2),
    ("$Δ |- $φ", 2),
    ("$Δ |= $φ", 1),
    ("$Δ ||- $Δ", 2),
    (STEP, 1),
];

pub fn given_places(form: Form) -> usize {
    JUDGMENTS.iter().find(|it| it.0 == form).unwrap().1
}

pub fn form_of(term: &Term) -> Form {
    let Term::Node(form, _) = term else { panic!("{term} is no judgment or condition") };
    form
}

pub fn is_judgment(term: &Term) -> bool {
    JUDGMENTS.iter().any(|it| it.0 == form_of(term))
}

#[derive(Clone)]
pub struct Rule {
    pub name: String,
    /// Premises and conditions, in an order in which each can be worked out from those before it.
    pub above: Vec<Term>,
    pub conclusion: Term,
    /// If it is one case of a rule with `...`, the text above and below that rule's bar.
    pub written: Option<(&'static str, &'static str)>,
}

impl Rule {
    pub fn premises(&self) -> Vec<&Term> {
        self.above.iter().filter(|it| is_judgment(it)).collect()
    }

    pub fn conditions(&self) -> Vec<Term> {
        self.above.iter().filter(|it| !is_judgment(it)).cloned().collect()
    }
}

/// One system, called `s`.
#[derive(Clone)]
pub struct RuleFile {
    pub judgments: Vec<Form>,
    pub search_depth: Option<usize>,
    pub rules: Vec<Rule>,
}

/// A judgment with all its places, or with the given ones only.
#[derive(Clone)]
pub struct Goal {
    pub form: Form,
    pub places: Vec<Term>,
}

impl Goal {
    pub fn whole(judgment: &Term) -> Goal {
        Goal { form: form_of(judgment), places: judgment.parts().to_vec() }
    }

    pub fn open(judgment: &Term) -> Goal {
        let form = form_of(judgment);
        Goal { form, places: judgment.parts()[..given_places(form)].to_vec() }
    }

    pub fn is_met_by(&self, judgment: &Term) -> bool {
        self.form == form_of(judgment)
            && self.places.iter().zip(judgment.parts()).all(|(a, b)| a.normal() == b.normal())
    }

    pub fn text(&self) -> String {
        let places = [&self.places[..], &[Term::Name('_', "?".into())]].concat();
        Term::Node(self.form, places).to_string()
    }
}
