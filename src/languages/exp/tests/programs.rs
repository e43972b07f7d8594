//! Seeded random programs and types, as text. Most programs bind functions with `let` and use them several times.

use crate::base::random::Random;

const DECLARATIONS: &str = "constructor leaf; constructor node(left: leaf + node, item: any, right: leaf + node); \
    constructor box(items: nil + cons, act: fn); ";
const VALUES: &[&str] = &["0", "1", "2", "true", "false", "nil", "[1]", "[true, 0]"];
const PRIMITIVES: &[&str] = &["suc", "pred", "hd", "tl", "cons", "and", "plus", "rec", "check[0 + suc + nil => suc]"];
const DECLARED: &[&str] = &["leaf", "node", "left", "item", "box", "items", "act", "(node leaf 1 leaf)"];
const TAGS: &[&str] = &["0", "suc", "true", "false", "nil", "cons", "fn", "leaf", "node"];

pub(crate) struct Sampler {
    numbers: Random,
    declares: bool,
    scope: Vec<String>,
    functions: Vec<String>,
}

impl Sampler {
    pub fn new(seed: u64) -> Sampler {
        Sampler {
            numbers: Random::new(seed),
            declares: seed.is_multiple_of(4),
            scope: Vec::new(),
            functions: Vec::new(),
        }
    }

    pub fn program(&mut self) -> String {
        let body = if self.numbers.below(3) == 0 { self.expression(4) } else { self.definition(4) };
        format!("{}{body}", if self.declares { DECLARATIONS } else { "" })
    }

    /// Of the variables of the `fix`es around it, only the `guarded` may be used.
    pub fn regular_type(&mut self, depth: usize, binders: usize, guarded: usize) -> String {
        let choice = if depth == 0 { 8 } else { self.numbers.below(9) };
        let mut inner = |binders, guarded| self.regular_type(depth - 1, binders, guarded);
        match choice {
            0..=2 => format!("({} + {})", inner(binders, guarded), inner(binders, guarded)),
            3 | 4 => format!("(fix t{binders}. {})", inner(binders + 1, guarded)),
            5 => format!("cons({})", inner(binders, binders)),
            6 | 7 => format!("({} -> {})", inner(binders, binders), inner(binders, binders)),
            _ if guarded > 0 && self.numbers.below(2) == 0 => format!("t{}", self.numbers.below(guarded)),
            _ => self.pick(&["0", "suc", "nil", "'a", "empty", "0", "suc"]).into(),
        }
    }

    fn expression(&mut self, depth: usize) -> String {
        let Some(depth) = depth.checked_sub(1) else { return self.atom() };
        match self.numbers.below(16) {
            0 => self.atom(),
            1 | 2 => self.lambda(depth),
            3 | 4 => self.definition(depth),
            5..=7 if !self.functions.is_empty() => {
                let function = self.numbers.below(self.functions.len());
                format!("({} {})", self.functions[function].clone(), self.expression(depth))
            }
            5 | 8 => format!("({} {})", self.primitive(), self.expression(depth)),
            6 | 9 => format!(
                "({} {} {})",
                self.pick(&["cons", "plus", "and"]),
                self.expression(depth),
                self.expression(depth)
            ),
            7 | 10 => format!("({} {})", self.expression(depth), self.expression(depth)),
            11 | 12 => {
                let condition = if self.numbers.below(2) == 0 {
                    self.pick(&["true", "false"]).into()
                } else {
                    self.expression(depth)
                };
                format!("(if {condition} then {} else {})", self.expression(depth), self.expression(depth))
            }
            13 => format!("[{}, {}]", self.expression(depth), self.expression(depth)),
            14 => format!("(rec {})", self.lambda(depth)),
            _ => {
                let tags = &TAGS[..if self.declares { TAGS.len() } else { TAGS.len() - 2 }];
                let (first, count, tested) = (self.numbers.below(tags.len()), 1 + self.numbers.below(3), self.atom());
                let mut arm =
                    |number: usize| format!("{}: {}", tags[(first + number) % tags.len()], self.expression(depth));
                format!("(case {tested} of {} end)", (0..count).map(&mut arm).collect::<Vec<_>>().join(" | "))
            }
        }
    }

    /// A function, and a body that starts by using it twice.
    fn definition(&mut self, depth: usize) -> String {
        let (name, function) = (format!("f{}", self.scope.len()), self.lambda(depth.saturating_sub(1)));
        self.scope.push(name.clone());
        self.functions.push(name.clone());
        let (first, second) = (self.expression(depth.saturating_sub(3)), self.expression(depth.saturating_sub(3)));
        self.scope.push("u".into());
        let body = match self.numbers.below(3) {
            0 => format!("[{name} {first}, {name} {second}]"),
            1 => format!("(\\u. {}) ({name} {first})", self.expression(depth.saturating_sub(1))),
            _ => format!("let u = {name} {first} in {} ({name} {second})", self.primitive()),
        };
        self.scope.truncate(self.scope.len() - 2);
        self.functions.pop();
        format!("(let {name} = {function} in {body})")
    }

    fn lambda(&mut self, depth: usize) -> String {
        let name = self.pick(&["x", "y", "f"]);
        self.scope.push(name.into());
        let body = self.expression(depth);
        self.scope.pop();
        format!("(\\{name}. {body})")
    }

    fn atom(&mut self) -> String {
        match self.numbers.below(10) {
            0..=4 if !self.scope.is_empty() => {
                let back = self.numbers.below(self.scope.len()).min(self.numbers.below(self.scope.len()));
                self.scope[self.scope.len() - 1 - back].clone()
            }
            5 => self.primitive().into(),
            _ => self.pick(VALUES).into(),
        }
    }

    fn primitive(&mut self) -> &'static str {
        let names = if self.declares && self.numbers.below(2) == 0 { DECLARED } else { PRIMITIVES };
        self.pick(names)
    }

    fn pick(&mut self, words: &[&'static str]) -> &'static str {
        words[self.numbers.below(words.len())]
    }
}
