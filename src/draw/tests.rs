//! The fitting pass, on seeded trees of every shape.

use unicode_width::UnicodeWidthStr;

use super::fit::forest::{Forest, Part};
use super::fit::page::Section;
use super::fit::wrap::Paragraph;
use super::model::figure::{Block, Figure, StepId};
use super::model::phrase::{Phrase, token};
use super::write::output::{Fitted, Output};
use super::*;
use crate::base::limits::Limits;
use crate::base::random::Random;
use crate::engine::search;
use crate::kernel::derivation::{Arena, Node, Want, Workspace};
use crate::kernel::syntax::Definitions;
use crate::kernel::syntax::token::{Class, Token, plain};
use crate::languages;

fn judgment(random: &mut Random, longest: usize) -> Phrase {
    let words = [
        (Class::Keyword, "let"),
        (Class::Keyword, "λ"),
        (Class::Variable, "x"),
        (Class::Variable, "a_b'"),
        (Class::Type, "Int"),
        (Class::TypeVariable, "X12"),
        (Class::Number, "42"),
        (Class::Hole, "1"),
    ];
    let mut tokens = Phrase::new();
    for _ in 0..=random.below(longest) {
        let (class, word) = words[random.below(words.len())];
        tokens.extend([token(class, word), Token::Break(1 + random.below(3) as u16)]);
        if let Some(&operator) = ["+", "→", "::", "="].get(random.below(8)) {
            tokens.extend([token(Class::Symbol, operator), Token::Space]);
        }
    }
    tokens.extend([token(Class::Number, "0"), Token::Break(0), token(Class::Symbol, "⇓"), Token::Space]);
    tokens.push(token(Class::Number, "7".repeat(if random.below(40) == 0 { 150 } else { 1 })));
    tokens
}

fn tree(seed: u64) -> Tree<Phrase> {
    let random = &mut Random::new(seed);
    let (steps, most_premises, longest) = (1 + random.below(60), 1 + random.below(8), 1 + random.below(30));
    let mut tree = Tree::default();
    let mut unused: Vec<StepId> = Vec::new();
    while tree.steps.len() < steps || unused.len() > 1 {
        let count = random.below(most_premises + 1).max(2 * usize::from(tree.steps.len() >= steps));
        let mut premises: Vec<_> = unused.drain(unused.len().saturating_sub(count)..).map(Premise::Step).collect();
        match random.below(12) {
            0 => premises.push(Premise::Condition(judgment(random, longest))),
            1 if !tree.steps.is_empty() => premises.push(Premise::Step(random.below(tree.steps.len()))),
            _ => {}
        }
        let label = Label::Rule(["App", "T-Lambda", "W"][random.below(3)].into());
        unused.push(tree.add(Step::new(judgment(random, longest), label, premises)));
    }
    tree
}

fn fitted(tree: Tree<Phrase>, output: &Output<'_>) -> Fitted {
    output.fit(Figure::new(vec![Block::Tree(tree)]))
}

fn whole(tree: &Tree<Phrase>, step: StepId) -> String {
    let premise = |premise: &Premise<Phrase>| match premise {
        Premise::Step(child) => whole(tree, *child),
        Premise::Condition(tokens) | Premise::Constraint(_, tokens) => plain(tokens, false),
    };
    let premises: Vec<String> = tree.steps[step].premises.iter().map(premise).collect();
    format!("{} {{{}}}", plain(&tree.steps[step].judgment, false), premises.join("; "))
}

fn joined(text: &Paragraph) -> String {
    let lines = text.lines.iter().map(|line| {
        let words: String = line.tokens.iter().map(|token| plain(std::slice::from_ref(token), false)).collect();
        words + if line.cut { "" } else { " " }
    });
    lines.collect::<String>().trim_end().to_string()
}

/// What a reader gets by joining the lines of each judgment and looking up each piece by its name.
fn rejoined(forest: &Forest, step: StepId) -> String {
    let premise = |part: Part<'_>| match part {
        Part::Step(child) => rejoined(forest, child),
        Part::Citation(child) => {
            let named = forest.pieces.iter().find(|&&piece| forest.name(piece) == forest.name(child));
            rejoined(forest, *named.unwrap())
        }
        Part::Aside(_, text) => joined(text),
    };
    let premises: Vec<String> = forest.rows(step).into_iter().flatten().map(premise).collect();
    format!("{} {{{}}}", joined(&forest.nodes[step].judgment), premises.join("; "))
}

#[test]
fn pieces_fit_their_room_and_join_to_the_whole_tree() {
    let formats = [Format::Text, Format::Latex, Format::Html, Format::Svg];
    let packages = [Package::Ebproof, Package::Bussproofs, Package::Mathpartir];
    for seed in 0..120 {
        let (format, package) = (formats[seed % 4], packages[seed % 3]);
        let options = Options { format, package, width: Some(Width::Columns(50 + seed % 60)), ..Options::default() };
        let output = Output::new(&options, false, Limits::default());
        let tree = tree(seed as u64);
        let Fitted::Page(page) = fitted(tree.clone(), &output) else { panic!("no page") };
        let [Section::Forest(forest)] = &page.sections[..] else { panic!("no tree") };
        assert_eq!(rejoined(forest, forest.pieces[0]), whole(&tree, tree.steps.len() - 1), "seed {seed}");
        assert!(page.largest_piece(&output.measure).0 <= output.measure.width, "seed {seed}");
    }
}

#[test]
fn text_stays_within_its_columns() {
    for seed in 0..90 {
        let (format, style) =
            [(Format::Text, Style::Tree), (Format::Text, Style::Numbered), (Format::Outline, Style::Tree)][seed % 3];
        let columns = 40 + seed;
        let options =
            Options { format, style, ascii: seed % 2 == 0, width: Some(Width::Columns(columns)), ..Options::default() };
        let output = Output::new(&options, false, Limits::default());
        let text = output.fragment(fitted(tree(seed as u64), &output)).unwrap();
        assert!(text.lines().all(|line| line.width() <= columns), "seed {seed}:\n{text}");
    }
}

#[test]
fn a_tree_that_fits_is_left_alone() {
    let mut tree = Tree::default();
    let leaf = tree.add(Step::new(Content::verbatim("1 ⇓ 1"), Label::Rule("Int".into()), Vec::new()));
    let premises = vec![Premise::Step(leaf), Premise::Step(leaf), Premise::Condition(Content::verbatim("2 = 1 + 1"))];
    tree.add(Step::new(Content::verbatim("1 + 1 ⇓ 2"), Label::Rule("Arith".into()), premises));
    let expected = "\
───── Int   ───── Int
1 ⇓ 1       1 ⇓ 1       2 = 1 + 1
───────────────────────────────── Arith
            1 + 1 ⇓ 2
";
    assert_eq!(Drawing::tree(tree).fragment_of_tokens(&Options::default()).unwrap(), expected);
}

/// Reads a drawn step as a reader would, and compares it and all above it with the node.
fn assert_reads_as(ws: &mut Workspace<'_>, names: &Definitions, forest: &Forest, step: StepId, node: &Node<'_>) {
    let text = joined(&forest.nodes[step].judgment);
    let read = ws.parse(&text, Want::Judgment, names).unwrap_or_else(|error| panic!("{text}: {error}"));
    assert_eq!(ws.text(read, false), ws.text(node.conclusion, false));
    assert_eq!(joined(&forest.nodes[step].caption), node.rule().unwrap().name);
    let premise = |part: Part<'_>| match part {
        Part::Step(child) => Some(child),
        Part::Citation(child) => forest.pieces.iter().copied().find(|&piece| forest.name(piece) == forest.name(child)),
        Part::Aside(..) => None,
    };
    let premises: Vec<StepId> = forest.rows(step).into_iter().flatten().filter_map(premise).collect();
    assert_eq!(premises.len(), node.premises.len(), "{text}");
    for (drawn, premise) in premises.into_iter().zip(node.premises) {
        assert_reads_as(ws, names, forest, drawn, premise);
    }
}

#[test]
fn expanding_the_names_and_joining_the_pieces_gives_the_derivation() {
    let twice = "let twice = fun f -> fun x -> f (f x) in let add = fun x -> fun y -> x + y in twice (twice (add 2)) 1";
    let cases = [
        ("lambda-plus", "eval", "fun rec fact with n = if n < 1 then 1 else n * fact (n - 1) in fact 4"),
        ("lambda-plus", "constraints", "lambda f, g, x. match f (g x) with Nil -> g x | h :: t -> g (f x) end"),
        ("fun", "eval-env", "let rec fib n = if n < 2 then n else fib (n - 1) + fib (n - 2) in fib 5"),
        ("fun", "eval-by-name", twice),
        ("fun", "hm", twice),
        ("fun", "infer", twice),
        ("mini-ml", "qualified", r"let eq = \x. \y. x == y in (eq 1 2, eq (True, 1) (False, 2))"),
        ("mini-ml", "infer", r"let pair = \x. \y. (x, y, x) in pair (pair 1 True) (pair (\z. z) ())"),
        ("copl", "EvalML3", &format!("|- {twice} evalto ?")),
    ];
    for (language, system, program) in cases {
        let (language, arena) = (languages::builtin(language).unwrap(), Arena::default());
        let mut ws = Workspace::new(language.system(system).unwrap(), &arena, Limits::default());
        let goal = ws.parse_goal(program).unwrap();
        let root = search::derive(&mut ws, &goal).unwrap().root;
        for (format, columns) in [(Format::Text, 40), (Format::Latex, 60), (Format::Html, 80), (Format::Pdf, 50)] {
            let options = Options { format, width: Some(Width::Columns(columns)), ..Options::default() };
            let drawing = Drawing::derivation(&mut ws, root, &options).unwrap();
            let fitted = print::fit(&drawing, &ws, &Output::new(&options, false, Limits::default())).unwrap();
            let Fitted::Page(page) = fitted else { panic!("no page") };
            let Section::Forest(forest) = &page.sections[0] else { panic!("no tree") };
            assert!(forest.pieces.len() > 1, "{program}");
            let mut names = Definitions::default();
            for row in &page.legend.as_ref().expect(program).rows {
                let (name, body) = (joined(&row.lead), joined(&row.body));
                ws.define(&mut names, &name, &body).unwrap_or_else(|error| panic!("{name} = {body}: {error}"));
            }
            assert_reads_as(&mut ws, &names, forest, forest.pieces[0], root);
        }
    }
}
