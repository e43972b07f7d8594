//! Seeded random programs that are built by the declarative rules, so each has its type whatever inference finds.

use std::fmt;

use crate::base::random::Random;

/// Each tag without parameters, and a value with it.
const TAGS: [(&str, &str); 5] = [("0", "0"), ("suc", "1"), ("true", "true"), ("false", "false"), ("nil", "nil")];
const SUC: usize = 0b10;
const NUMBER: usize = 0b11;
const BOOLEAN: usize = 0b1100;
const NIL: usize = 0b10000;

/// A union of some of [`TAGS`], at most one `cons` and at most one arrow.
#[derive(Clone, Default)]
pub(super) struct Type {
    tags: usize,
    element: Option<Box<Type>>,
    arrow: Option<Box<(Type, Type)>>,
}

impl Type {
    fn of(tags: usize) -> Type {
        Type { tags, ..Type::default() }
    }

    fn list(tags: usize, element: &Type) -> Type {
        Type { tags, element: Some(Box::new(element.clone())), arrow: None }
    }

    fn function(from: &Type, to: &Type) -> Type {
        Type { arrow: Some(Box::new((from.clone(), to.clone()))), ..Type::default() }
    }

    fn is_below(&self, other: &Type) -> bool {
        let is_narrower = |own: &(Type, Type), its: &(Type, Type)| its.0.is_below(&own.0) && own.1.is_below(&its.1);
        self.tags & !other.tags == 0
            && self.element.as_ref().is_none_or(|own| other.element.as_ref().is_some_and(|its| own.is_below(its)))
            && self.arrow.as_ref().is_none_or(|own| other.arrow.as_ref().is_some_and(|its| is_narrower(own, its)))
    }

    fn leaves(&self) -> impl Iterator<Item = (&'static str, &'static str)> {
        TAGS.into_iter().enumerate().filter(|it| self.tags >> it.0 & 1 == 1).map(|it| it.1)
    }
}

impl fmt::Display for Type {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut parts: Vec<String> = self.leaves().map(|it| it.0.into()).collect();
        parts.extend(self.element.iter().map(|element| format!("cons({element})")));
        parts.extend(self.arrow.iter().map(|sides| format!("({} -> {})", sides.0, sides.1)));
        if parts.is_empty() { out.write_str("empty") } else { out.write_str(&parts.join(" + ")) }
    }
}

pub(super) struct Builder {
    numbers: Random,
    scope: Vec<Type>,
}

impl Builder {
    pub fn new(seed: u64) -> Builder {
        Builder { numbers: Random::new(seed), scope: Vec::new() }
    }

    pub fn some_type(&mut self, depth: usize) -> Type {
        let tags = Type::of(self.numbers.below(32) & self.numbers.below(32) | self.numbers.below(4));
        match self.numbers.below(if depth == 0 { 1 } else { 5 }) {
            0 | 1 => tags,
            2 => Type::list(tags.tags, &self.some_type(depth - 1)),
            way => {
                let function = Type::function(&self.some_type(depth - 1), &self.some_type(depth - 1));
                Type { tags: if way == 3 { 0 } else { tags.tags }, ..function }
            }
        }
    }

    pub fn program(&mut self, goal: &Type, depth: usize) -> String {
        let Some(depth) = depth.checked_sub(1) else { return self.atom(goal) };
        let (other, name) = (self.some_type(1), format!("x{}", self.scope.len()));
        match (self.numbers.below(11), &goal.element, &goal.arrow) {
            (0..=3, _, Some(sides)) => format!("(\\{name}. {})", self.under(&sides.0, &sides.1, depth)),
            (0..=3, Some(element), _) => {
                format!("(cons {} {})", self.program(element, depth), self.program(&Type::list(NIL, element), depth))
            }
            (0 | 1, ..) if goal.tags & NUMBER == NUMBER => format!("(pred {})", self.program(&Type::of(SUC), depth)),
            (2, ..) if goal.tags & SUC == SUC => format!("(suc {})", self.program(&Type::of(NUMBER), depth)),
            (4, ..) => format!("(hd {})", self.program(&Type::list(0, goal), depth)),
            (5, ..) => format!("(let {name} = {} in {})", self.program(&other, depth), self.under(&other, goal, depth)),
            (6, ..) => format!("((\\{name}. {}) {})", self.under(&other, goal, depth), self.program(&other, depth)),
            (7, ..) => {
                format!("({} {})", self.program(&Type::function(&other, goal), depth), self.program(&other, depth))
            }
            (8, ..) => format!("(rec (\\{name}. {}))", self.under(goal, goal, depth)),
            _ => {
                let [test, first, second] = [&Type::of(BOOLEAN), goal, goal].map(|ty| self.program(ty, depth));
                format!("(if {test} then {first} else {second})")
            }
        }
    }

    fn under(&mut self, bound: &Type, goal: &Type, depth: usize) -> String {
        self.scope.push(bound.clone());
        let body = self.program(goal, depth);
        self.scope.pop();
        body
    }

    fn atom(&mut self, goal: &Type) -> String {
        let fitting = self.scope.iter().enumerate().filter(|it| it.1.is_below(goal));
        let mut atoms: Vec<String> = fitting.map(|it| format!("x{}", it.0)).collect();
        if atoms.is_empty() || self.numbers.percent(25) {
            atoms.extend(goal.leaves().map(|it| it.1.to_string()));
        }
        // These have the types `empty` and `cons(empty)`, which are below all others.
        let nothing = if self.numbers.percent(25) { r"[rec (\z. z)]" } else { r"(rec (\z. z))" };
        self.numbers.pick(&atoms).cloned().unwrap_or(nothing.into())
    }
}
