//! The last touch to a tree: its unknowns get their values, and those that have none are given one.

use rustc_hash::{FxHashMap, FxHashSet};

use super::findings::Findings;
use super::walk::{copy_tree, distinct_nodes};
use super::{Fragment, Node, Reason, Step, Workspace};
use crate::base::error::Result;
use crate::kernel::term::Term;

impl<'a> Workspace<'a> {
    /// An unknown with no value becomes a new variable. Where its sort has none it becomes a small term of that sort,
    /// with a warning, or `?` in a partial tree.
    pub fn without_unknowns(&mut self, root: &'a Node<'a>) -> Result<&'a Node<'a>> {
        if !root.has_unknown {
            return Ok(root);
        }
        let (mut seen, mut unknowns) = (FxHashSet::default(), Vec::new());
        self.terms.collect_unknowns(root.conclusion, &mut seen, &mut unknowns);
        let in_result = unknowns.len();
        for node in [root].iter().chain(&distinct_nodes(root, |node| node.has_unknown)) {
            self.terms.collect_unknowns(node.conclusion, &mut seen, &mut unknowns);
            map_terms(node, &mut |term| {
                self.terms.collect_unknowns(term, &mut seen, &mut unknowns);
                term
            });
        }
        let values: Vec<Term> = unknowns.iter().map(|&unknown| self.fix(unknown, root.is_partial)).collect();
        let mut memo = FxHashMap::default();
        let closed = self.map_tree(root, |node| node.has_unknown, |ws, term| ws.terms.resolve_with(term, &mut memo));
        if let Some(&example) = values[..in_result].iter().find(|&&it| it != Term::HOLE && !self.terms.is_name(it)) {
            let words = [
                Fragment::words("the rules leave a part of the result open, so "),
                Fragment::term(example),
                Fragment::words(" stands for it; others would do too"),
            ];
            self.set_findings(closed, Findings { warnings: vec![(None, words.into())], ..Findings::default() });
        }
        self.terms.within_limits().map(|()| closed)
    }

    /// The same for the bindings of one step.
    pub fn closed(&mut self, terms: &[Term]) -> Vec<Term> {
        let close = |&term: &Term| {
            if term == Term::NONE {
                return term;
            }
            self.terms.unknowns_in(term).into_iter().for_each(|unknown| _ = self.fix(unknown, false));
            self.terms.resolve(term)
        };
        terms.iter().map(close).collect()
    }

    /// The tree with every term changed in the nodes for which `enter` holds.
    pub fn map_tree(
        &mut self,
        root: &'a Node<'a>,
        enter: impl Fn(&Node<'a>) -> bool,
        mut change: impl FnMut(&mut Self, Term) -> Term,
    ) -> &'a Node<'a> {
        copy_tree(root, enter, |node, premises| {
            let conclusion = change(self, node.conclusion);
            let (bindings, reason) = map_terms(node, &mut |term| change(self, term));
            Some(match node.step {
                Step::Rule(rule, _) => self.by_rule(conclusion, rule, &bindings, premises),
                Step::Stuck(_) => self.stuck(conclusion, reason, premises),
                Step::Open => self.open(conclusion, premises),
            })
        })
    }

    fn fix(&mut self, unknown: Term, may_stay_open: bool) -> Term {
        let sort = self.terms.unknown_sort(unknown);
        let value = match sort.and_then(|sort| self.grammar.variables_of(sort)) {
            Some(class) => Some(self.fresh_name(class)),
            None => sort.filter(|_| !may_stay_open).and_then(|sort| self.examples(sort).first().copied()),
        };
        self.terms.assign(unknown, value.unwrap_or(Term::HOLE));
        self.terms.follow(unknown)
    }
}

/// A node's bindings or its reason, with each term changed.
fn map_terms(node: &Node<'_>, change: &mut dyn FnMut(Term) -> Term) -> (Vec<Term>, Reason) {
    match node.step {
        Step::Rule(_, bindings) => {
            (bindings.iter().map(|&it| if it == Term::NONE { it } else { change(it) }).collect(), Reason::default())
        }
        Step::Stuck(reason) => {
            let fragment = |fragment: &Fragment| match fragment {
                Fragment::Term(term, place) => Fragment::Term(change(*term), *place),
                other => other.clone(),
            };
            (Vec::new(), Reason { fragments: reason.fragments.iter().map(fragment).collect(), culprit: reason.culprit })
        }
        Step::Open => Default::default(),
    }
}
