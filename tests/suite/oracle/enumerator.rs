//! Finds low derivations by brute force. It may miss some, but what it finds is right.

use super::matching::Instance;
use super::rules::{Goal, RuleFile, form_of, given_places, is_judgment};
use super::term::{Form, Term};
use super::tree::Tree;
use std::collections::BTreeMap;

const HEIGHT: usize = 4;
/// These keep a rule file that branches widely from taking all the time.
const GOALS: usize = 60;
const WIDTH: usize = 12;
const ENTRIES: usize = 4;

pub fn derivations(file: &RuleFile, goal: &Goal) -> Vec<Tree> {
    let given = &goal.places[..given_places(goal.form)];
    let nearby: Vec<Term> = goal.places.iter().map(Term::normal).collect();
    let mut search = Search { file, nearby: &nearby, known: BTreeMap::new() };
    let mut trees = search.derive(goal.form, &nearby[..given.len()], HEIGHT);
    trees.retain(|tree| goal.is_met_by(&tree.judgment));
    for tree in &mut trees {
        // The root keeps the goal's hidden and repeated entries.
        tree.judgment = Term::Node(goal.form, [given, &tree.judgment.parts()[given.len()..]].concat());
    }
    trees
}

struct Search<'a> {
    file: &'a RuleFile,
    nearby: &'a [Term],
    known: BTreeMap<(Form, Vec<Term>, usize), Vec<Tree>>,
}

impl Search<'_> {
    fn derive(&mut self, form: Form, given: &[Term], height: usize) -> Vec<Tree> {
        let key = (form, given.to_vec(), height);
        let is_large = given.iter().any(|it| it.parts().len() > ENTRIES);
        if height == 0 || is_large || self.known.len() > GOALS || self.known.contains_key(&key) {
            return self.known.get(&key).cloned().unwrap_or_default();
        }
        let mut trees: Vec<Tree> = vec![];
        for rule in self.file.rules.iter().filter(|it| form_of(&it.conclusion) == form) {
            let start = Instance::of_conclusion(&rule.conclusion, given);
            let mut partial: Vec<_> = start.into_iter().map(|it| (it, vec![])).collect();
            for item in &rule.above {
                partial = partial.into_iter().flat_map(|it| self.advance(it, item, height)).take(WIDTH).collect();
            }
            for (instance, premises) in partial {
                for instance in instance.guess(&rule.conclusion, self.nearby) {
                    let found = rule.conclusion.parts()[given.len()..].iter().map(|it| instance.value(it));
                    let Some(found) = found.collect::<Option<Vec<_>>>() else { continue };
                    let judgment = Term::Node(form, [given, &found].concat());
                    if trees.iter().filter(|it| it.judgment == judgment && it.rule == rule.name).count() < 2 {
                        let conditions = rule.conditions().iter().filter_map(|it| instance.filled(it)).collect();
                        trees.push(Tree { judgment, rule: rule.name.clone(), premises: premises.clone(), conditions });
                    }
                }
            }
        }
        self.known.insert(key, trees.clone());
        trees
    }

    /// Every way to get past one premise or condition.
    fn advance(&mut self, partial: (Instance, Vec<Tree>), item: &Term, height: usize) -> Vec<(Instance, Vec<Tree>)> {
        let (mut instance, premises) = partial;
        if !is_judgment(item) {
            instance.pending.push(item.clone());
            return instance.settle(self.nearby).into_iter().map(|it| (it, premises.clone())).collect();
        }
        let form = form_of(item);
        let inputs = Term::Node(form, item.parts()[..given_places(form)].to_vec());
        let mut advanced = vec![];
        for instance in instance.guess(&inputs, self.nearby) {
            let Some(inputs) = instance.value(&inputs) else { continue };
            for tree in self.derive(form, inputs.parts(), height - 1) {
                let fitted =
                    instance.clone().fit(item, &tree.judgment).into_iter().flat_map(|it| it.settle(self.nearby));
                advanced.extend(fitted.map(|it| (it, [&premises[..], std::slice::from_ref(&tree)].concat())));
            }
        }
        advanced
    }
}
