//! The compiled rules of one system, with the grammar that they are written in.

use std::any::Any;
use std::sync::{Arc, OnceLock};

use super::pattern::{Condition, Function};
use super::rule::{Judgment, Role, Rule};
use crate::base::error::{Error, Result, unknown_name};
use crate::base::snippet::Snippet;
use crate::kernel::syntax::{Grammar, Key};
use crate::kernel::term::{Head, SortId};

pub(crate) struct RuleSet {
    pub name: String,
    pub title: String,
    pub language: String,
    pub has_ordered_premises: bool,
    /// The language's grammar with this system's judgments.
    pub grammar: Grammar,
    pub judgments: Vec<Judgment>,
    /// The judgment that a program is put into.
    pub main: usize,
    pub guide: Option<Guide>,

    /// What the built-ins have worked out about the grammar, kept for their next call.
    pub builtin_cache: OnceLock<Box<dyn Any + Send + Sync>>,
    /// The depth to which it is searched, if it is searched by depth.
    pub depth: Option<usize>,
    /// Whether some rule takes a context apart, so that it matters how often an entry is written.
    pub counts_entries: bool,
    /// The forms of its own judgments, those and the ones that it uses, and its other ways to write a goal.
    pub own_forms: Vec<Head>,
    pub forms: Vec<Head>,
    pub inputs: Vec<Head>,
    /// Each `allow overlap`: the rules that it names, or none if it means all.
    pub overlaps: Vec<Vec<Snippet>>,
    /// The guide's rules and those that stop a trace early come last, and are not among the visible ones.
    pub rules: Vec<Rule>,
    pub visible_rules: usize,
    pub functions: Arc<Vec<Function>>,
    pub sugars: Vec<Arc<Function>>,
}

/// A directed system whose derivations show the way for a declarative one.
pub(crate) struct Guide {
    pub name: String,
    pub judgment: usize,
    /// For each of its places, the main judgment's.
    pub places: Vec<usize>,
    /// Finds the result from the guide's places, which are its first slots. The result is its last.
    pub condition: Option<Condition>,
    /// Whether a goal has no derivation if the guide has none. None if nothing vouches for it either way.
    pub is_complete: Option<bool>,
}

impl RuleSet {
    pub fn main_judgment(&self) -> &Judgment {
        &self.judgments[self.main]
    }

    pub fn is_trace(&self) -> bool {
        self.main_judgment().repeats.is_some()
    }

    /// The position of the judgment with this head.
    pub fn judgment_with(&self, head: Head) -> Option<usize> {
        self.judgments.iter().position(|it| it.head == head)
    }

    /// The judgment `a ≤ b` for this symbol, if its places fit.
    pub fn comparison(&self, key: Key, fits: impl Fn(usize, SortId) -> bool) -> Option<Head> {
        self.judgments.iter().find(|it| it.compares_with(&self.grammar, key, &fits)).map(|it| it.head)
    }

    /// The rule that ends a trace of this form at any state.
    pub fn stop_rule(&self, trace: Head) -> Option<&Rule> {
        let stops = self.rules.iter().rev().take_while(|rule| rule.role == Role::Stop);
        stops.into_iter().find(|rule| self.judgments[rule.conclusion.judgment].head == trace)
    }

    /// What every use of the system warns of.
    pub fn misreadings(&self) -> Vec<&Error> {
        let mut errors: Vec<&Error> = self.rules.iter().filter_map(|rule| rule.misreading.as_ref()).collect();
        errors.dedup();
        errors
    }

    /// Every variant of every rule that its derivations may use.
    pub fn rules(&self) -> &[Rule] {
        &self.rules[..self.visible_rules]
    }

    /// One variant of each rule that its author wrote.
    pub fn sheet(&self) -> Vec<&Rule> {
        let mut rules: Vec<&Rule> = self.rules().iter().filter(|it| it.role == Role::Ordinary).collect();
        rules.dedup_by(|a, b| Arc::ptr_eq(&a.written, &b.written));
        rules
    }

    /// The variants and cases of the rule, in any spelling of its name.
    pub fn rules_called(&self, name: &str) -> Result<Vec<&Rule>> {
        let found: Vec<&Rule> = self.rules().iter().filter(|it| it.is_called(name)).collect();
        if found.is_empty() {
            let mut known: Vec<&str> = self.sheet().iter().map(|it| it.name.as_str()).collect();
            known.dedup();
            return Err(unknown_name("rule", name, &known));
        }
        Ok(found)
    }

    /// The rules that may apply to a subject with this head, in the order written.
    #[inline]
    pub fn candidates(&self, judgment: usize, subject: Head) -> &[u16] {
        self.judgments[judgment].rules_by_head.get(usize::from(subject)).map_or(&[], Vec::as_slice)
    }

    #[inline]
    pub fn rule(&self, number: u16) -> &Rule {
        &self.rules[usize::from(number)]
    }

    pub fn rules_of(&self, judgment: usize) -> impl Iterator<Item = &Rule> {
        self.judgments[judgment].rules.iter().map(|&number| self.rule(number))
    }
}
