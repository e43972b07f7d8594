//! Makes answers that are nearly derivations. Some are still right; the model's checker says which.

use super::enumerator::derivations;
use super::random::Random;
use super::rules::{Goal, RuleFile, is_judgment};
use super::term::Term::{self, Context};
use super::tree::Tree;

/// A few derivations of the goal, and each of them spoiled in a few ways.
pub fn answers(file: &RuleFile, goal: &Goal, random: &mut Random) -> Vec<Tree> {
    let mut trees = some(derivations(file, goal), 2, random);
    let right = trees.clone();
    for tree in &right {
        trees.extend((0..4).map(|_| spoil(tree, file, &right, random)).filter(|it| it != tree));
    }
    trees.extend(some(derivations(&with_a_condition_less(file, random), goal), 2, random));
    trees
}

/// The largest of the trees, and others at random.
fn some(mut trees: Vec<Tree>, count: usize, random: &mut Random) -> Vec<Tree> {
    trees.sort_by_key(|it| std::cmp::Reverse(it.steps().len()));
    random.shuffle(trees.get_mut(1..).unwrap_or_default());
    trees.truncate(count);
    trees
}

/// Its derivations are right in all but a side condition, which one changed term seldom achieves.
fn with_a_condition_less(file: &RuleFile, random: &mut Random) -> RuleFile {
    let mut file = file.clone();
    for rule in &mut file.rules {
        let conditions: Vec<usize> = (0..rule.above.len()).filter(|&at| !is_judgment(&rule.above[at])).collect();
        if !conditions.is_empty() && rule.written.is_none() {
            rule.above.remove(random.pick(&conditions));
        }
    }
    file
}

fn spoil(tree: &Tree, file: &RuleFile, others: &[Tree], random: &mut Random) -> Tree {
    let mut spoiled = tree.clone();
    let step = spoiled.step_mut(random.below(tree.steps().len()));
    let old = random.pick(&step.judgment.subterms()[1..]).clone();
    let new = changed(&old, random);
    let other = random.pick(others);
    let stranger = random.pick(&other.steps()).clone();
    match random.below(10) {
        0 => step.rule = random.pick(&file.rules).name,
        1 if step.premises.len() > 1 => step.premises.reverse(),
        2 if !step.premises.is_empty() => drop(step.premises.remove(random.below(step.premises.len()))),
        3 => step.premises.push(stranger),
        4 => *step = stranger,
        5 | 6 => {
            step.judgment = step.judgment.replace(&mut |it| (*it == old && random.percent(70)).then(|| new.clone()))
        }
        // Making two entries the same throughout is how a student would use one of them twice.
        _ => replace_throughout(&mut spoiled, &old, &new),
    }
    spoiled
}

fn replace_throughout(tree: &mut Tree, old: &Term, new: &Term) {
    tree.judgment = tree.judgment.replace(&mut |it| (it == old).then(|| new.clone()));
    tree.premises.iter_mut().for_each(|it| replace_throughout(it, old, new));
}

/// Another term that can stand wherever this one does.
fn changed(term: &Term, random: &mut Random) -> Term {
    let Context(sort, entries) = term else {
        let sort = ['n', 'x', 'e', 'T', 'φ'].into_iter().find(|&it| term.has_sort(it));
        return match sort {
            Some(sort) => Term::random(sort, random.below(2), random),
            None => Term::random_entry('Γ', random),
        };
    };
    let mut entries = entries.clone();
    match random.below(4) {
        0 if !entries.is_empty() => drop(entries.remove(random.below(entries.len()))),
        1 if !entries.is_empty() => entries.push(random.pick(&entries)),
        2 if entries.len() > 1 => entries.reverse(),
        _ => entries.insert(random.below(entries.len() + 1), Term::random_entry(*sort, random)),
    }
    Context(*sort, entries)
}
