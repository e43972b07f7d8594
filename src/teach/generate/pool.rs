//! Small phrases that are known to work, from which larger goals are grafted.

use rustc_hash::FxHashMap;

use super::phrase::{Form, Phrase};
use super::productions::Productions;
use super::{Request, style_cost};
use crate::base::random::Random;
use crate::kernel::term::Head;

const KEPT_FOR_A_PRODUCTION: usize = 8;

#[derive(Default)]
pub(super) struct Pool<'l> {
    pub samples: Vec<Sample<'l>>,
    /// The class that all samples of a production share, if they do.
    classes: FxHashMap<Head, Option<u64>>,
    /// The productions that often make a small goal run for ever: `fix`, `while`.
    pub recursive: Vec<Head>,
}

pub(super) struct Sample<'l> {
    pub phrase: Phrase,
    /// Phrases of one class can mostly stand for each other. It is a digest of the type, or else of the result's form.
    pub class: Option<u64>,
    /// The whole goal in which the phrase worked.
    pub goal: Phrase,
    pub rules: Vec<&'l str>,
    pub steps: usize,
    pub blemishes: usize,
    pub weight: usize,
}

impl<'l> Pool<'l> {
    pub fn has_rule(&self, rule: &str) -> bool {
        self.samples.iter().any(|sample| sample.rules.contains(&rule))
    }

    /// A rule that only a few productions call for, and so says what a goal is about.
    pub fn theme(&self, request: &Request, random: &mut Random) -> Option<&'l str> {
        let room = request.steps.end().saturating_sub(2 * request.using.len());
        let sample = self.pick(&[], random, |sample| !sample.phrase.is_leaf(0) && sample.steps <= room)?;
        let allowed = sample.rules.iter().filter(|rule| !request.avoiding.iter().any(|it| it == *rule));
        allowed.min_by_key(|rule| self.samples.iter().filter(|other| other.rules.contains(rule)).count()).copied()
    }

    pub fn offers(&self, head: Head) -> bool {
        self.count(head) > 0
    }

    pub fn is_recursive(&self, form: Form) -> bool {
        form.head().is_some_and(|head| self.recursive.contains(&head))
    }

    pub fn offers_recursion(&self) -> bool {
        self.samples.iter().any(|sample| self.is_recursive(sample.phrase.form(0)))
    }

    fn recurses(&self, goal: &Phrase) -> bool {
        goal.0.iter().any(|cell| self.is_recursive(cell.form))
    }

    pub fn class_of(&self, form: Form) -> Option<u64> {
        *self.classes.get(&form.head()?)?
    }

    pub fn pick(
        &self,
        wanted: &[&str],
        random: &mut Random,
        fits: impl Fn(&Sample<'l>) -> bool,
    ) -> Option<&Sample<'l>> {
        let fitting: Vec<&Sample<'l>> = self.samples.iter().filter(|sample| fits(sample)).collect();
        let favour = |sample: &Sample<'l>| if wanted.iter().any(|rule| sample.rules.contains(rule)) { 8 } else { 1 };
        random.pick_weighted(&fitting, |sample| sample.weight * favour(sample)).copied()
    }

    fn count(&self, head: Head) -> usize {
        self.samples.iter().filter(|sample| sample.head() == Some(head)).count()
    }

    /// Keeps the production's best samples, and those that alone show some rule or class.
    pub fn add(&mut self, productions: &Productions<'l>, head: Head, mut found: Vec<Sample<'l>>) {
        found.extend(self.samples.extract_if(.., |sample| sample.head() == Some(head)));
        found.sort_by_key(|sample| 2 * sample.blemishes + sample.goal.0.len() / 2);
        let mut kept: Vec<Sample<'l>> = Vec::new();
        for sample in found {
            let has_new_rule = sample.rules.iter().any(|rule| kept.iter().all(|other| !other.rules.contains(rule)));
            let has_new_class = kept.iter().all(|other| other.class != sample.class);
            let room = KEPT_FOR_A_PRODUCTION + if has_new_rule || has_new_class { 4 } else { 0 };
            if kept.len() < room && kept.iter().all(|other| other.goal != sample.goal) {
                kept.push(sample);
            }
        }
        let Some(first) = kept.first() else { return };
        self.classes.insert(head, first.class.filter(|_| kept.iter().all(|sample| sample.class == first.class)));
        // A language has many operators and few constructs, and the constructs are what is taught.
        let share = match productions.grammar.production(head) {
            Some(production) if style_cost::is_ascription(production) => 40,
            Some(production) if production.is_infix && !production.is_juxtaposition() => 400,
            _ => 1000,
        };
        let merit = |sample: &Sample<'l>| 60 / (2 + sample.blemishes);
        let total: usize = kept.iter().map(merit).sum();
        kept.iter_mut().for_each(|sample| sample.weight = 1 + share * merit(sample) / total.max(1));
        self.samples.append(&mut kept);
    }

    /// Leaves out what a person would write only for a reason: recursion, and annotations that the rules do not need.
    pub fn keep_plain(&mut self, productions: &Productions<'l>, wanted: &[&str]) {
        let production = |cell: Form| productions.grammar.production(cell.head()?);
        let has_plain_twin = |form: Form| {
            let Some(annotated) = production(form).filter(|production| production.is_annotated) else { return false };
            let mut others = self.samples.iter().filter_map(|sample| production(sample.phrase.form(0)));
            others.any(|other| !other.is_annotated && other.key_at(0) == annotated.key_at(0))
        };
        let is_plain = |sample: &Sample<'l>| !sample.goal.0.iter().any(|cell| has_plain_twin(cell.form));
        self.keep_if_enough(self.samples.iter().map(is_plain).collect(), wanted);
        self.keep_if_enough(self.samples.iter().map(|sample| !self.recurses(&sample.goal)).collect(), wanted);
    }

    /// Keeps the samples that are marked, unless a rule that is wanted needs one of the others.
    fn keep_if_enough(&mut self, marks: Vec<bool>, wanted: &[&str]) {
        let marked = || self.samples.iter().zip(&marks).filter(|(_, is_marked)| **is_marked);
        if wanted.iter().all(|rule| marked().any(|(sample, _)| sample.rules.contains(rule))) {
            let mut marks = marks.into_iter();
            self.samples.retain(|_| marks.next() == Some(true));
        }
    }
}

impl Sample<'_> {
    pub fn head(&self) -> Option<Head> {
        self.phrase.form(0).head()
    }
}
