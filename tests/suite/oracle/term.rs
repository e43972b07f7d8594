//! The one grammar that all random rule files share, and its terms.

use super::random::Random;
use Term::{Context, Int, Meta, Name, Node};

pub const SYNTAX: &str = "\
syntax
  integer n, m
  name x, y
  name p, q  fresh p1
  name α  quoted
  type T, U ::= α | Nat | Bool
      | T -> T    right 10
  expression e, t ::= n | x | nil | box(e) | pair(e, e) | list[e, ..., e]
  value v, w of expression ::= n | nil | pair(v, v)
  formula φ, ψ ::= p | neg(φ)
      | φ & φ    right 20
  context Γ, Σ ::= Γ, x : T
  context Δ, Θ ::= Δ, φ

function size(e) = n
  size(pair(e1, e2))  =  size(e1) + size(e2)
  size(n)             =  n    where n > 0
  size(box(e))        =  size(e) + 1
  size(v)             =  0
";

/// A sort goes by its first metavariable.
pub type Sort = char;

/// The text of a production, a judgment or a condition, with `$` and a sort for each part.
pub type Form = &'static str;

pub const BINDING: Form = "$x : $T";
pub const LOOKUP: Form = "$Γ($x)";
pub const SIZE: Form = "size($e)";
/// No rule makes a list longer, so these lengths are all that occur.
pub const LISTS: [Form; 4] = ["list[]", "list[$e]", "list[$e, $e]", "list[$e, $e, $e]"];
pub const ARITHMETIC: [Form; 5] = ["$n + $n", "$n - $n", "$n * $n", "$n / $n", "$n % $n"];

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Term {
    Int(i128),
    Name(Sort, String),
    Meta(Sort, usize),
    Node(Form, Vec<Term>),
    /// The entries as they are written. In a rule, some may be metavariables for contexts.
    Context(Sort, Vec<Term>),
}

pub fn productions(sort: Sort) -> &'static [Form] {
    match sort {
        'e' => &["nil", "box($e)", "pair($e, $e)"],
        'v' => &["nil", "pair($e, $e)"],
        'T' => &["Nat", "Bool", "$T -> $T"],
        'φ' => &["neg($φ)", "$φ & $φ"],
        _ => &[],
    }
}

pub fn part_sorts(form: Form) -> Vec<Sort> {
    form.split('$').skip(1).filter_map(|piece| piece.chars().next()).collect()
}

/// The texts before, between and after the parts.
pub fn keywords(form: Form) -> Vec<&'static str> {
    let mut pieces = form.split('$');
    pieces.next().into_iter().chain(pieces.map(|piece| piece.split_at(piece.ceil_char_boundary(1)).1)).collect()
}

pub fn is_context(sort: Sort) -> bool {
    matches!(sort, 'Γ' | 'Δ')
}

/// The smallest terms of a sort. They are few, so that random terms often coincide.
pub fn atoms(sort: Sort) -> Vec<Term> {
    let names = |names: &[&str]| names.iter().map(|it| Name(sort, it.to_string())).collect();
    match sort {
        'n' => [0, 1, 2, 3, -1].map(Int).into(),
        'x' => names(&["f", "g", "h"]),
        'φ' => names(&["a", "b", "c"]),
        'T' => vec![Node("Nat", vec![]), Node("Bool", vec![])],
        'v' => vec![Node("nil", vec![]), Int(0), Int(1), Int(2)],
        'e' => [atoms('v'), atoms('x')].concat(),
        _ => vec![Context(sort, vec![])],
    }
}

impl Term {
    pub fn random(sort: Sort, depth: usize, random: &mut Random) -> Term {
        if is_context(sort) {
            return Context(sort, (0..random.below(4)).map(|_| Term::random_entry(sort, random)).collect());
        }
        if depth == 0 || productions(sort).is_empty() || random.percent(30) {
            return random.pick(&atoms(sort));
        }
        let forms = if sort == 'e' && random.percent(25) { &LISTS } else { productions(sort) };
        let form = random.pick(forms);
        Node(form, part_sorts(form).into_iter().map(|part| Term::random(part, depth - 1, random)).collect())
    }

    pub fn random_entry(context: Sort, random: &mut Random) -> Term {
        match context {
            'Γ' => Node(BINDING, vec![Term::random('x', 0, random), Term::random('T', 1, random)]),
            _ => Term::random('φ', random.below(2), random),
        }
    }

    pub fn has_sort(&self, sort: Sort) -> bool {
        match self {
            Int(_) => matches!(sort, 'n' | 'v' | 'e'),
            Name(own, _) | Meta(own, _) | Context(own, _) => {
                *own == sort || sort == 'e' && matches!(own, 'x' | 'n' | 'v')
            }
            Node(form, _) if LISTS.contains(form) => sort == 'e',
            Node(form, parts) => {
                productions(sort).contains(form) && (sort != 'v' || parts.iter().all(|it| it.has_sort('v')))
            }
        }
    }

    pub fn parts(&self) -> &[Term] {
        match self {
            Node(_, parts) | Context(_, parts) => parts,
            _ => &[],
        }
    }

    /// Itself first.
    pub fn subterms(&self) -> Vec<&Term> {
        [self].into_iter().chain(self.parts().iter().flat_map(Term::subterms)).collect()
    }

    /// Replaces the outermost subterms for which `change` has a replacement.
    pub fn replace(&self, change: &mut impl FnMut(&Term) -> Option<Term>) -> Term {
        change(self).unwrap_or_else(|| match self {
            Node(form, parts) => Node(form, parts.iter().map(|it| it.replace(change)).collect()),
            Context(sort, parts) => Context(*sort, parts.iter().map(|it| it.replace(change)).collect()),
            _ => self.clone(),
        })
    }

    /// Sorts each context and drops its hidden and repeated entries, so that `==` compares maps and sets.
    pub fn normal(&self) -> Term {
        self.replace(&mut |term| {
            let Context(sort, written) = term else { return None };
            let key = |entry: &Term| if *sort == 'Γ' { entry.parts()[0].clone() } else { entry.clone() };
            let mut entries: Vec<Term> = written.iter().rev().cloned().collect();
            entries.sort_by_key(key);
            entries.dedup_by_key(|entry| key(entry));
            Some(Context(*sort, entries))
        })
    }

    /// `special` may write any subterm its own way.
    pub fn write(&self, special: &mut dyn FnMut(&Term) -> Option<String>) -> String {
        special(self).unwrap_or_else(|| match self {
            Int(number) => number.to_string(),
            Name(_, name) => name.clone(),
            Meta(sort, index) => format!("{sort}{index}"),
            Context(_, entries) if entries.is_empty() => "{}".into(),
            Context(_, entries) => entries.iter().map(|it| it.write(special)).collect::<Vec<_>>().join(", "),
            Node(form, parts) => {
                let keywords = keywords(form);
                let mut text = keywords[0].to_string();
                for (part, keyword) in parts.iter().zip(&keywords[1..]) {
                    let written = part.write(special);
                    text += &if self.is_infix() && part.is_infix() { format!("({written})") } else { written };
                    text += keyword;
                }
                text
            }
        })
    }

    fn is_infix(&self) -> bool {
        matches!(self, Node(form, _) if ARITHMETIC.contains(form) || ["$T -> $T", "$φ & $φ"].contains(form))
    }
}

impl std::fmt::Display for Term {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str(&self.write(&mut |_| None))
    }
}
