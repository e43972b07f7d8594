//! Seeded inputs of any size for the built-in systems, for tests of how they are drawn.

use rand_pcg::Pcg32;
use rand_pcg::rand_core::Rng;

use crate::support::derivant;

pub const FACT_4: &str = "fun rec fact with n = if n < 1 then 1 else n * fact (n - 1) in fact 4";
pub const FIB_5: &str = "let rec fib n = if n < 2 then n else fib (n - 1) + fib (n - 2) in fib 5";

pub struct Input {
    pub language: String,
    pub system: String,
    pub text: String,
}

impl Input {
    pub fn new(language: &str, system: &str, text: &str) -> Input {
        Input { language: language.into(), system: system.into(), text: text.into() }
    }

    /// The output of `derive`, which must succeed.
    #[track_caller]
    pub fn derive(&self, options: &[&str]) -> String {
        let run = derivant(&[&["derive", &self.system, "-l", &self.language, "-e", &self.text], options].concat());
        assert_eq!(run.code, 0, "{} {} {}\n{}", self.language, self.system, self.text, run.stderr);
        run.stdout
    }

    /// The nodes of its derivation, written out.
    pub fn nodes(&self) -> usize {
        fn size(nodes: &serde_json::Value, node: &serde_json::Value) -> usize {
            let premises = node["premises"].as_array().unwrap().iter();
            1 + premises.map(|premise| size(nodes, &nodes[premise.as_u64().unwrap() as usize])).sum::<usize>()
        }
        let document: serde_json::Value = serde_json::from_str(&self.derive(&["-f", "json"])).unwrap();
        size(&document["nodes"], &document["nodes"][0])
    }
}

/// Every built-in system with its language, as `derivant list` gives them.
pub fn systems() -> Vec<(String, String)> {
    let listing = derivant(&["list"]).exits(0).stdout;
    let (mut language, mut systems) = ("", Vec::new());
    for line in listing.lines().filter(|line| !line.trim().is_empty()) {
        let name = line.split_whitespace().next().unwrap();
        match line.starts_with(' ') {
            true => systems.push((language.to_string(), name.to_string())),
            false => language = name,
        }
    }
    systems
}

/// A derivable input with about `size` constructors.
pub fn input(language: &str, system: &str, size: usize, seed: u64) -> Input {
    let mut maker = Maker { random: Pcg32::new(seed, 1), language, system, scope: Vec::new(), variables: 0 };
    let text = match (language, system) {
        (_, "unify") => {
            let (left, right) = maker.unifiable(size);
            format!("{left} = {right}")
        }
        (_, "subtype") => format!("{0}0 <= {0}0 + suc", "suc -> ".repeat(3 + size / 8)),
        ("copl", "TypingML4" | "PolyTypingML4") => format!("|- {} : ?", maker.number(size)),
        ("copl", "EvalML2" | "EvalML3" | "EvalML4") => format!("|- {} evalto ?", maker.number(size)),
        _ => maker.number(size),
    };
    Input::new(language, system, &text)
}

/// A derivation that is `depth` rules deep.
pub fn chain(depth: usize) -> Input {
    let lets: String = (1..depth - 1).map(|level| format!("let x{level} = x{} in ", level - 1)).collect();
    Input::new("lambda-plus", "type", &format!("let x0 = 0 in {lets}x0"))
}

struct Maker<'m> {
    random: Pcg32,
    language: &'m str,
    system: &'m str,
    scope: Vec<&'static str>,
    variables: usize,
}

impl Maker<'_> {
    fn below(&mut self, bound: usize) -> usize {
        self.random.next_u32() as usize % bound
    }

    /// An expression whose value is an integer.
    fn number(&mut self, size: usize) -> String {
        if size < 3 {
            let choice = self.below(self.scope.len() + 1);
            return self
                .scope
                .get(choice)
                .map_or_else(|| (1 + self.random.next_u32() % 30).to_string(), |name| name.to_string());
        }
        let first = 1 + self.below(size - 2);
        let (left, rest) = (self.number(first), size - 1 - first);
        let forms = match self.system {
            "EvalML1" => 2,
            "EvalML2" => 3,
            _ => 4,
        };
        let form = self.below(forms);
        let name = ["x", "y", "total", "n2", "a_b'"][self.below(5)];
        self.scope.extend((form >= 2).then_some(name));
        let right = self.number(rest);
        self.scope.truncate(self.scope.len() - usize::from(form >= 2));
        match (form, self.language) {
            (0, "exp") => format!("plus ({left}) ({right})"),
            (1, "exp") => format!("if true then ({left}) else ({right})"),
            (0, _) => format!("({left}) + ({right})"),
            (1, _) => format!("if ({left}) < 1000 then ({right}) else 0"),
            (2, _) => format!("let {name} = ({left}) in ({right})"),
            (_, "lambda-plus") => format!("(lambda {name}: Int. {right}) ({left})"),
            (_, "mini-ml" | "exp") => format!("(\\{name}. {right}) ({left})"),
            _ => format!("(fun {name} -> {right}) ({left})"),
        }
    }

    /// Two types of one shape, each with variables where the other has more to say.
    fn unifiable(&mut self, size: usize) -> (String, String) {
        if size >= 3 {
            let first = 1 + self.below(size - 2);
            let (argument, result) = (self.unifiable(first), self.unifiable(size - 1 - first));
            return (format!("({}) -> {}", argument.0, result.0), format!("({}) -> {}", argument.1, result.1));
        }
        self.variables += 1;
        let (stem, ground) = match self.language {
            "fun" => ("'a", "int"),
            "mini-ml" => ("t", "Int"),
            _ => ("X", "Int"),
        };
        let sides = (format!("{stem}{}", self.variables), format!("({ground} -> {ground})"));
        if self.below(2) == 0 { sides } else { (sides.1, sides.0) }
    }
}
