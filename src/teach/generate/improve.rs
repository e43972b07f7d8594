//! Improves a goal one small change at a time, until it is what was asked for and reads well.

use super::moves::{Move, Mover};
use super::phrase::Phrase;
use super::trial::Trial;
use super::{Generator, Outcome, Request, style_cost};
use crate::base::random::Random;

/// The largest number that a student should have to work out by hand.
const MAX_NUMBER: u64 = 99;
/// What a broken requirement costs, in blemishes.
const REQUIREMENT: usize = 12;
const THEME: usize = 4;
const RECURSIVE_GUESSES: usize = 400;
/// The changes that are tried on a good goal to make it go wrong in one place.
const SPOILING_TRIES: usize = 80;

/// One run from a small goal towards one size.
pub(super) struct Improver<'c, 'l> {
    pub generator: &'c Generator<'l>,
    pub request: &'c Request,
    pub aim: usize,
    /// The rule that this problem should be about if it can, so that a class's problems differ in more than their numbers.
    pub theme: Option<&'l str>,
    pub random: &'c mut Random,
}

#[derive(Clone)]
pub(super) struct Candidate<'l> {
    pub goal: Phrase,
    pub trial: Trial<'l>,
    /// The requirements that it breaks, apart from its size.
    pub broken: usize,
    pub blemishes: usize,
    cost: usize,
}

impl<'l> Improver<'_, 'l> {
    /// The best goal that it met, which may still fall short of the request.
    pub fn run(&mut self) -> Option<Candidate<'l>> {
        let using: Vec<&str> = self.request.using.iter().map(String::as_str).chain(self.theme).collect();
        let start = &self.generator.pool.pick(&using, self.random, |_| true)?.goal;
        let mut current = self.recursive_start(start).or_else(|| self.judge(start.clone(), usize::MAX))?;
        let mut best = current.clone();
        let (patience, mut idle) = (40 + 2 * self.aim, 0);
        while idle < patience * if self.fits(&best) { 1 } else { 2 } && !self.is_good(&best) {
            idle += 1;
            let missing: Vec<&str> = using.iter().copied().filter(|rule| !current.trial.rules.contains(rule)).collect();
            let kind = self.choose_move(&current);
            let Some(goal) = self.mover(&missing).apply(kind, &current.goal) else { continue };
            // Now and then a step down is allowed, to leave a dead end.
            let bar = current.cost + if self.random.percent(15) { 4 } else { 0 };
            let Some(next) = self.judge(goal, bar) else { continue };
            current = next;
            if (!self.fits(&current), current.cost) < (!self.fits(&best), best.cost) {
                (best, idle) = (current.clone(), 0);
            }
        }
        Some(best)
    }

    /// Changes one leaf so that the goal has no derivation, as late as possible.
    pub fn spoil(&mut self, good: &Candidate<'l>) -> Option<Candidate<'l>> {
        let mut spoilt: Vec<Candidate<'l>> = Vec::new();
        for _ in 0..SPOILING_TRIES {
            let kind = if self.random.percent(75) { Move::Reroll } else { Move::Refer };
            let Some(goal) = self.mover(&[]).apply(kind, &good.goal) else { continue };
            let Some(trial) = self.generator.trials.trial(&goal).ok().filter(|trial| !trial.is_derived) else {
                continue;
            };
            let candidate = self.assess(goal, trial);
            if self.fits(&candidate) {
                spoilt.push(candidate);
            }
            if spoilt.len() == 3 {
                break;
            }
        }
        spoilt.into_iter().min_by_key(|candidate| candidate.cost)
    }

    pub fn fits(&self, candidate: &Candidate<'l>) -> bool {
        candidate.broken == 0 && self.request.steps.contains(&candidate.trial.steps)
    }

    /// The best of a few recursive calls, where recursion is on offer. For people it is only if a rule asks for it.
    fn recursive_start(&mut self, goal: &Phrase) -> Option<Candidate<'l>> {
        let Generator { pool, trials, is_for_people, .. } = self.generator;
        if !pool.offers_recursion() || !(*is_for_people || (self.aim > 10 && self.random.percent(10))) {
            return None;
        }
        let mut found: Vec<Candidate<'l>> = Vec::new();
        for _ in 0..RECURSIVE_GUESSES {
            let Some(call) = self.mover(&[]).recursive_call() else { continue };
            let mut guess = goal.clone();
            guess.replace(trials.subject(goal)?, &call);
            found.extend(self.judge(guess, usize::MAX));
            if found.len() == if *is_for_people { 12 } else { 2 } {
                break;
            }
        }
        found.into_iter().min_by_key(|candidate| candidate.cost)
    }

    fn is_good(&self, candidate: &Candidate<'l>) -> bool {
        self.fits(candidate) && candidate.cost <= 1 + self.aim / 8
    }

    fn mover<'m>(&'m mut self, wanted: &'m [&'m str]) -> Mover<'m> {
        Mover { productions: &self.generator.productions, pool: &self.generator.pool, wanted, random: self.random }
    }

    fn choose_move(&mut self, current: &Candidate<'l>) -> Move {
        let (grow, shrink) = match current.trial.steps.cmp(&self.aim) {
            std::cmp::Ordering::Less => (3, 1),
            std::cmp::Ordering::Equal => (1, 2),
            std::cmp::Ordering::Greater => (1, 6),
        };
        let moves = [
            (Move::Graft, 8 * grow),
            (Move::Abstract, 3 * grow),
            (Move::Echo, grow),
            (Move::Invent, 2 * grow),
            (Move::Append, if self.generator.has_worklist { 6 * grow } else { 0 }),
            (Move::Mirror, if self.generator.productions.has_program() { 0 } else { 8 * grow }),
            (Move::Refer, 5),
            (Move::Reroll, 6),
            (Move::Shrink, 3 * shrink),
            (Move::Shadow, if self.request.shadowing { 4 } else { usize::from(!self.generator.is_for_people) }),
        ];
        self.random.pick_weighted(&moves, |it| it.1).map_or(Move::Graft, |it| it.0)
    }

    /// None if the goal has no derivation, makes no sense or costs more than `bar`. The cheap tests come first.
    fn judge(&self, goal: Phrase, bar: usize) -> Option<Candidate<'l>> {
        let trials = &self.generator.trials;
        let trial = trials.trial(&goal).ok().filter(|trial| trial.is_derived)?;
        if self.size_cost(&trial) > bar {
            return None;
        }
        let candidate = self.assess(goal, trial);
        (candidate.cost <= bar && trials.class_if_sensible(&candidate.goal, &candidate.trial).is_ok())
            .then_some(candidate)
    }

    fn assess(&self, goal: Phrase, trial: Trial<'l>) -> Candidate<'l> {
        let (request, productions) = (self.request, &self.generator.productions);
        let is_used = |rule: &&String| trial.rules.contains(&rule.as_str());
        let mut broken = request.using.len() - request.using.iter().filter(is_used).count();
        broken += request.avoiding.iter().filter(is_used).count();
        broken += usize::from(!trial.has_wanted_result && request.outcome != Outcome::Stuck);
        broken += usize::from(request.shadowing && !productions.has_shadowing(&goal));
        let mut blemishes = 0;
        if self.generator.is_for_people {
            broken += style_cost::idle_binders(productions, &goal);
            broken += usize::from(trial.largest_number > MAX_NUMBER && request.result.is_none());
            blemishes = style_cost::blemishes(productions, &goal) + self.dullness(&goal, &trial);
        }
        let off_theme = THEME * usize::from(self.theme.is_some_and(|rule| !trial.rules.contains(&rule)));
        blemishes += off_theme;
        let cost = REQUIREMENT * broken + blemishes + self.size_cost(&trial);
        Candidate { goal, trial, broken, blemishes, cost }
    }

    fn size_cost(&self, trial: &Trial<'l>) -> usize {
        2 * self.request.distance(trial.steps) + trial.steps.abs_diff(self.aim)
    }

    /// What the derivation shows to be wrong: text that it never reaches, few rules, or a result that is hard to write.
    fn dullness(&self, goal: &Phrase, trial: &Trial<'l>) -> usize {
        let Generator { productions, pool, .. } = self.generator;
        let text = goal.cells_where(|_, cell| cell.form.is_operand() && !productions.is_annotation(cell.sort));
        let earned =
            if self.generator.trials.is_trace() { 3 * trial.steps + 4 } else { trial.steps + trial.steps / 4 + 4 };
        let variety =
            (2 + trial.steps / 3).min(trial.steps * 2 / 3).min(self.generator.trials.rule_count() * 2 / 3).min(7);
        let result = match self.request.is_about_result {
            true => trial.result_size.abs_diff(self.aim.min(9)),
            false => trial.result_size.saturating_sub(7) / 2,
        };
        text.len().saturating_sub(earned)
            + 2 * variety.saturating_sub(trial.rules.len())
            + result
            + 3 * usize::from(trial.has_negative_number)
            + 5 * usize::from(trial.gives_code)
            + 6 * usize::from(trial.has_any_type)
            + 6 * goal
                .cells_where(|at, cell| {
                    pool.is_recursive(cell.form) && !style_cost::calls_itself(productions, goal, at)
                })
                .len()
    }
}
