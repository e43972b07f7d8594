//! What holds in every system of every language.

use rustc_hash::FxHashSet;

use super::{goals, limits};
use crate::base::random::{self, Random};
use crate::engine::search;
use crate::kernel::check;
use crate::kernel::derivation::{Arena, Node, Outcome, Step, System, Want, Workspace, distinct_nodes};
use crate::kernel::rules::Role;
use crate::kernel::syntax::Definitions;
use crate::kernel::term::{CollectionKind, Shape, Term};
use crate::languages::{self, BUILT_IN};
use crate::teach::generate::wild;

#[test]
fn printing_then_parsing_gives_the_same_term() {
    let mut random = Random::new(1);
    for name in BUILT_IN.iter().map(|it| it.name) {
        let language = languages::builtin(name).unwrap();
        for (system, _) in language.systems() {
            let arena = Arena::default();
            let mut ws = Workspace::new(language.system(system).unwrap(), &arena, Default::default());
            let terms: Vec<Term> =
                (0..random::cases(60)).filter_map(|case| wild(&mut ws, 1 + case % 6, &mut random)).collect();
            assert!(terms.len() * 2 > random::cases(60), "too few terms for {system} of {name}");
            terms.into_iter().for_each(|term| reads_back(&mut ws, term));
        }
    }
}

#[test]
fn lambda_plus_derivations_pass_the_checker_and_changed_ones_do_not() {
    let programs = ["eval", "eval-by-name", "type", "constraints", "infer"];
    check_language("lambda-plus", &[(&["eval", "type"], &programs), (&["unify"], &["unify"])]);
}

#[test]
fn fun_derivations_pass_the_checker_and_changed_ones_do_not() {
    let evaluators = ["eval", "eval-by-name", "eval-env", "step", "step-any", "step-by-name"];
    let typings = ["type", "poly", "hm", "hm-directed", "infer"];
    check_language("fun", &[(&["eval"], &evaluators), (&["hm-directed"], &typings), (&["unify"], &["unify"])]);
}

#[test]
fn mini_ml_derivations_pass_the_checker_and_changed_ones_do_not() {
    let typings = ["type", "w", "hm", "hm-directed", "infer", "qualified"];
    check_language("mini-ml", &[(&["hm-directed", "w"], &typings), (&["unify"], &["unify"])]);
}

#[test]
fn copl_derivations_pass_the_checker_and_changed_ones_do_not() {
    let games = ["EvalML1", "EvalML2", "EvalML3", "EvalML4", "TypingML4", "PolyTypingML4"];
    check_language("copl", &[(&["EvalML4", "EvalML2"], &games)]);
}

/// Each group is the systems to draw goals from, and the systems to put them to.
fn check_language(name: &str, groups: &[(&[&str], &[&str])]) {
    let language = languages::builtin(name).unwrap();
    let covered: Vec<&str> = groups.iter().flat_map(|group| group.1).copied().collect();
    assert!(language.systems().iter().all(|(system, _)| covered.contains(system)), "a system of {name} is left out");
    for (sources, systems) in groups {
        let goals: Vec<String> =
            sources.iter().flat_map(|source| goals(&language, source, 60 / sources.len())).collect();
        systems.iter().for_each(|system| check_system(language.system(system).unwrap(), &goals));
    }
}

fn check_system(system: &System, goals: &[String]) {
    let mut random = Random::new(1);
    let (mut used, mut changes) = (FxHashSet::default(), 0);
    for text in goals {
        let arena = Arena::default();
        let mut ws = Workspace::new(system, &arena, limits());
        let goal = ws.parse_goal(text).unwrap();
        let Ok(Outcome { root, .. }) = search::derive(&mut ws, &goal) else { continue };
        if let Some((node, fault)) = check::tree(&mut ws, root).unwrap() {
            panic!("{}: `{text}`: {fault:?} at `{}`", system.name, ws.brief(node.conclusion, true));
        }
        let nodes = distinct_nodes(root, |_| true);
        used.extend(nodes.iter().filter_map(|node| node.rule()).map(|rule| rule.name.clone()));
        if root.is_partial || root.size > 200 {
            continue;
        }
        reads_back(&mut ws, random.pick(&nodes).unwrap().conclusion);
        for _ in 0..2 {
            let Some(&node) = random.pick(&nodes[..nodes.len() - 1]) else { break };
            let Some(other) = changed(&mut ws, node, &nodes, &mut random) else { continue };
            let spoilt = replaced(&ws, root, node, other);
            let [before, after] = [node, other]
                .map(|it| format!("{} by {:?}", ws.brief(it.conclusion, true), it.rule().map(|it| &it.name)));
            assert!(
                check::tree(&mut ws, spoilt).unwrap().is_some(),
                "{}: `{text}` passes with `{after}` for `{before}`",
                system.name
            );
            changes += 1;
        }
    }
    let rules: FxHashSet<&String> =
        system.rules().iter().filter(|it| it.role == Role::Ordinary).map(|it| &it.name).collect();
    let unused: Vec<_> = rules.iter().filter(|name| !used.contains(**name)).collect();
    assert!(
        unused.len() * 3 <= rules.len() && changes >= 10,
        "{}: {changes} changes, and no use of {unused:?}",
        system.name
    );
}

fn reads_back(ws: &mut Workspace<'_>, judgment: Term) {
    for ascii in [false, true] {
        let text = ws.text(judgment, ascii).unwrap();
        let read = ws.parse(&text, Want::Judgment, &Definitions::default());
        let read = read.unwrap_or_else(|error| panic!("{}: {}", ws.system.name, error.in_file("printed", &text)));
        // A substitution that was composed is stored in two halves, and read back in one.
        let has_halves =
            ws.terms.subterms(judgment, |_| true).iter().any(|&it| matches!(ws.terms.shape(it), Shape::Join(_)));
        let is_same = read == judgment || (has_halves && ws.terms.is_equal(read, judgment));
        let heads = |term| ws.terms.subterms(term, |_| true).iter().map(|&it| ws.terms.head(it)).collect::<Vec<_>>();
        assert!(is_same, "{}: `{text}` is read as {:?}, not {:?}", ws.system.name, heads(read), heads(judgment));
    }
}

/// The node with a premise dropped or doubled, or with one place of its conclusion taken from another node.
fn changed<'a>(
    ws: &mut Workspace<'a>,
    node: &'a Node<'a>,
    all: &[&'a Node<'a>],
    random: &mut Random,
) -> Option<&'a Node<'a>> {
    let Step::Rule(rule, bindings) = node.step else { return None };
    let (mut premises, mut places) = (node.premises.to_vec(), ws.terms.arguments(node.conclusion).to_vec());
    match random.below(6) {
        0 if !premises.is_empty() => _ = premises.remove(random.below(premises.len())),
        1 => premises.push(node),
        _ => {
            let place = random.below(places.len());
            let peers = all.iter().filter(|other| ws.terms.head(other.conclusion) == ws.terms.head(node.conclusion));
            let mut others: Vec<Term> = peers.map(|other| ws.terms.argument(other.conclusion, place)).collect();
            // An entry that nothing looks up may be another, since the variable that it binds could be renamed.
            let is_context = ws
                .terms
                .collection_of(places[place])
                .is_some_and(|it| it.kind == CollectionKind::Context && it.is_keyed);
            let subject = ws.subject(node.conclusion)?;
            let names = ws.terms.free_names(subject);
            others.retain(|&other| match is_context {
                true => names.iter().any(|&name| ws.terms.lookup(other, name) != ws.terms.lookup(places[place], name)),
                false => !ws.terms.is_equal(other, places[place]),
            });
            places[place] = *random.pick(&others)?;
        }
    }
    let conclusion = ws.terms.rebuild(node.conclusion, &places);
    Some(ws.by_rule(conclusion, rule, bindings, &premises))
}

fn replaced<'a>(ws: &Workspace<'a>, root: &'a Node<'a>, old: &'a Node<'a>, new: &'a Node<'a>) -> &'a Node<'a> {
    match root.step {
        _ if root.id() == old.id() => new,
        Step::Rule(rule, bindings) => {
            let premises: Vec<&Node<'_>> =
                root.premises.iter().map(|premise| replaced(ws, premise, old, new)).collect();
            ws.by_rule(root.conclusion, rule, bindings, &premises)
        }
        _ => root,
    }
}
