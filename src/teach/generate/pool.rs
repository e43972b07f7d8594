//! Small phrases that are known to work, found by trial: the stock from which larger goals are grafted.

use rustc_hash::FxHashMap;

use super::moves::Mover;
use super::phrase::{Form, Phrase};
use super::productions::{Choice, Productions};
use super::trial::{Refusal, Trial, Trials};
use super::{Request, recursion, style_cost};
use crate::base::random::Random;
use crate::kernel::term::{Head, SortId, heads};

/// Later rounds build on the samples of earlier ones: an application needs a function.
const ROUNDS: usize = 4;
/// The rounds that follow while a rule that was asked for has no sample.
const EXTRA_ROUNDS: usize = 24;
const TRIES_IN_A_ROUND: usize = 40;
const FINDS_IN_A_ROUND: usize = 4;
const KEPT_FOR_A_PRODUCTION: usize = 8;
const MAX_OPERAND_SIZE: usize = 8;

#[derive(Default)]
pub(super) struct Pool<'l> {
    samples: Vec<Sample<'l>>,
    /// The class that all samples of a production share, if they do.
    classes: FxHashMap<Head, Option<u64>>,
    /// The productions that often make a small goal run for ever: `fix`, `while`.
    recursive: Vec<Head>,
}

pub(super) struct Sample<'l> {
    pub phrase: Phrase,
    /// Phrases of one class can mostly stand for each other. It is a digest of the type, or else of the result's form.
    pub class: Option<u64>,
    /// The whole goal in which the phrase worked.
    pub goal: Phrase,
    pub rules: Vec<&'l str>,
    steps: usize,
    blemishes: usize,
    weight: usize,
}

/// A production to find samples of.
struct Target<'l> {
    head: Head,
    sort: SortId,
    choice: Choice<'l>,
    /// How many of its tries never finished, and how many did.
    endless: usize,
    finite: usize,
}

impl<'l> Pool<'l> {
    /// It depends on no student's seed, so one pool serves a class.
    pub fn gather(palette: &Productions<'l>, bench: &mut Trials<'l>, wanted: &[&str], is_for_people: bool) -> Pool<'l> {
        let mut random = Random::new(0);
        let mut pool = Pool::default();
        let mut targets = targets(palette, bench);
        for round in 0..ROUNDS + EXTRA_ROUNDS {
            let is_lacking = pool.samples.is_empty() || wanted.iter().any(|rule| !pool.has_rule(rule));
            if round >= ROUNDS && !is_lacking {
                break;
            }
            for target in &mut targets {
                let is_constant = !matches!(target.choice, Choice::Production(_, [_, ..]));
                // People are choosy, so their samples are the best of several.
                let enough = if is_for_people && !is_constant { FINDS_IN_A_ROUND } else { 1 };
                if !is_constant || !pool.offers(target.head) {
                    let found = pool.try_out(palette, bench, target, enough, &mut random);
                    pool.add(palette, target.head, found);
                }
            }
        }
        // Application alone can loop, but no problem does without it.
        let is_basic = |head| palette.grammar.production(head).is_none_or(|it| it.is_infix || it.pieces.len() == 1);
        let loops_often = |target: &&Target<'l>| target.endless >= 2 && 3 * target.endless >= target.finite;
        pool.recursive.extend(targets.iter().filter(loops_often).map(|it| it.head).filter(|&head| !is_basic(head)));
        // `let rec f = fun x -> ... in ...` loops only when it is called, which small samples seldom do.
        let is_definition =
            |it: &&Sample<'l>| recursion::shape(&it.phrase, 0) == (2, 2) && !it.phrase.form(2).is_operand();
        pool.recursive.extend(pool.samples.iter().filter(is_definition).filter_map(Sample::head));
        pool
    }

    fn try_out(
        &self,
        palette: &Productions<'l>,
        bench: &mut Trials<'l>,
        target: &mut Target<'l>,
        enough: usize,
        random: &mut Random,
    ) -> Vec<Sample<'l>> {
        let mut found = Vec::new();
        for _ in 0..TRIES_IN_A_ROUND {
            let Some((goal, at)) = self.propose(palette, bench, target.sort, target.choice, random) else { continue };
            let trial = bench.trial(&goal);
            let class = trial.as_ref().map_err(|refusal| *refusal).and_then(|it| bench.class_if_sensible(&goal, it));
            let is_endless = class == Err(Refusal::Endless) || trial.as_ref().is_ok_and(|it| it.has_any_type);
            target.endless += usize::from(is_endless);
            target.finite += usize::from(class.is_ok() && !is_endless);
            if trial.is_ok() && class.is_err() {
                bench.exempt_if_unknown(target.head);
            }
            let (Ok(Trial { rules, steps, .. }), Ok(class), false) = (trial, class, is_endless) else { continue };
            let class = (bench.subject(&goal) == Some(at)).then_some(class);
            let (phrase, blemishes) = (goal.part(at), style_cost::blemishes(palette, &goal));
            found.push(Sample { phrase, class, goal, rules, steps, blemishes, weight: 0 });
            if found.len() == enough {
                break;
            }
        }
        found
    }

    pub fn has_rule(&self, rule: &str) -> bool {
        self.samples.iter().any(|sample| sample.rules.contains(&rule))
    }

    /// A rule that only a few productions call for, and so says what a goal is about.
    pub fn theme(&self, wish: &Request, random: &mut Random) -> Option<&'l str> {
        let room = wish.steps.end().saturating_sub(2 * wish.using.len());
        let sample = self.pick(&[], random, |sample| !sample.phrase.is_leaf(0) && sample.steps <= room)?;
        let allowed = sample.rules.iter().filter(|rule| !wish.avoiding.iter().any(|it| it == *rule));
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

    /// A goal that has `choice` in it, as near the root as it can stand, and where.
    fn propose(
        &self,
        palette: &Productions<'l>,
        bench: &Trials<'l>,
        sort: SortId,
        choice: Choice<'l>,
        random: &mut Random,
    ) -> Option<(Phrase, usize)> {
        let mut operand = |part: SortId, random: &mut Random| {
            let is_fit =
                |it: &Sample<'l>| it.phrase.0.len() <= MAX_OPERAND_SIZE && palette.admits(part, it.phrase.form(0));
            match self.pick(&[], random, is_fit).filter(|_| random.percent(65)) {
                Some(sample) => Some(Mover { palette, pool: self, wanted: &[], random }.refreshed(&sample.phrase)),
                None => palette.phrase(part, [0, 0, 0, 0, 0, 1, 1, 2][random.below(8)], random),
            }
        };
        let phrase = palette.build(sort, choice, random, &mut operand)?;
        let mut goal = match self.pick(&[], random, |_| true).filter(|_| random.percent(60)) {
            Some(sample) => sample.goal.clone(),
            None => bench.random_goal(palette, random.below(3), random)?,
        };
        let places =
            goal.cells_where(|at, cell| at > 0 && cell.form.is_operand() && palette.admits(cell.sort, phrase.form(0)));
        let nearest = places.iter().map(|&at| goal.ancestors(at).count()).min()?;
        let &at = random.pick_weighted(&places, |&at| usize::from(goal.ancestors(at).count() == nearest))?;
        goal.replace(at, &phrase);
        let mut goal = palette.close(goal, random)?;
        let mut mover = Mover { palette, pool: self, wanted: &[], random };
        for _ in 0..palette.unused_bindings(&goal).len() {
            let inside = goal.operands(at).last().filter(|_| mover.random.percent(70));
            let mut tied = goal.clone();
            if mover.refer(&mut tied, inside.unwrap_or(at)).is_some() && tied.form(at) == phrase.form(0) {
                goal = tied;
            }
        }
        (style_cost::idle_binders(palette, &goal) == 0).then_some((goal, at))
    }

    /// Keeps the production's best samples, and those that alone show some rule or class.
    fn add(&mut self, palette: &Productions<'l>, head: Head, mut found: Vec<Sample<'l>>) {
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
        let share = match palette.grammar.production(head) {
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
    pub fn keep_plain(&mut self, palette: &Productions<'l>, wanted: &[&str]) {
        let production = |cell: Form| palette.grammar.production(cell.head()?);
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
    fn head(&self) -> Option<Head> {
        self.phrase.form(0).head()
    }
}

/// Each production that a goal can hold, constants first. The types in a program's annotations need no samples.
fn targets<'l>(palette: &Productions<'l>, bench: &Trials<'l>) -> Vec<Target<'l>> {
    let mut targets: Vec<Target<'l>> = Vec::new();
    for sort in palette.reachable(&bench.given()).into_iter().filter(|&sort| !palette.is_annotation(sort)) {
        for &choice in palette.choices(sort) {
            let head = match choice {
                Choice::Integer => heads::INTEGER,
                Choice::Production(head, _) => head,
                Choice::Variable(_) | Choice::Collection(_) => continue,
            };
            if targets.iter().all(|target| target.head != head) {
                targets.push(Target { head, sort, choice, endless: 0, finite: 0 });
            }
        }
    }
    targets.sort_by_key(|target| matches!(target.choice, Choice::Production(_, [_, ..])));
    targets
}
