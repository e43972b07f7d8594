//! Stocks the pool: tries each production in small goals, and keeps those that work.

use super::moves::Mover;
use super::phrase::Phrase;
use super::pool::{Pool, Sample};
use super::productions::{Choice, Productions};
use super::trial::{Refusal, Trial, Trials};
use super::{recursion, style_cost};
use crate::base::random::Random;
use crate::kernel::term::{Head, SortId, heads};

/// Later rounds build on the samples of earlier ones: an application needs a function.
const ROUNDS: usize = 4;
/// The rounds that follow while a rule that was asked for has no sample.
const EXTRA_ROUNDS: usize = 24;
const TRIES_IN_A_ROUND: usize = 40;
const FINDS_IN_A_ROUND: usize = 4;
const MAX_OPERAND_SIZE: usize = 8;

/// A production to find samples of.
struct Target<'l> {
    head: Head,
    sort: SortId,
    choice: Choice<'l>,
    /// How many of its tries never finished, and how many did.
    endless: usize,
    finite: usize,
}

/// It depends on no student's seed, so one pool serves a class.
pub(super) fn gather<'l>(
    productions: &Productions<'l>,
    trials: &mut Trials<'l>,
    wanted: &[&str],
    is_for_people: bool,
) -> Pool<'l> {
    let mut random = Random::new(0);
    let mut pool = Pool::default();
    let mut targets = targets(productions, trials);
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
                let found = try_out(&pool, productions, trials, target, enough, &mut random);
                pool.add(productions, target.head, found);
            }
        }
    }
    // Application alone can loop, but no problem does without it.
    let is_basic = |head| productions.grammar.production(head).is_none_or(|it| it.is_infix || it.pieces.len() == 1);
    let loops_often = |target: &&Target<'l>| target.endless >= 2 && 3 * target.endless >= target.finite;
    pool.recursive.extend(targets.iter().filter(loops_often).map(|it| it.head).filter(|&head| !is_basic(head)));
    // `let rec f = fun x -> ... in ...` loops only when it is called, which small samples seldom do.
    let is_definition = |it: &&Sample<'l>| recursion::shape(&it.phrase, 0) == (2, 2) && !it.phrase.form(2).is_operand();
    pool.recursive.extend(pool.samples.iter().filter(is_definition).filter_map(Sample::head));
    pool
}

fn try_out<'l>(
    pool: &Pool<'l>,
    productions: &Productions<'l>,
    trials: &mut Trials<'l>,
    target: &mut Target<'l>,
    enough: usize,
    random: &mut Random,
) -> Vec<Sample<'l>> {
    let mut found = Vec::new();
    for _ in 0..TRIES_IN_A_ROUND {
        let Some((goal, at)) = propose(pool, productions, trials, target.sort, target.choice, random) else { continue };
        let trial = trials.trial(&goal);
        let class = trial.as_ref().map_err(|refusal| *refusal).and_then(|it| trials.class_if_sensible(&goal, it));
        let is_endless = class == Err(Refusal::Endless) || trial.as_ref().is_ok_and(|it| it.has_any_type);
        target.endless += usize::from(is_endless);
        target.finite += usize::from(class.is_ok() && !is_endless);
        if trial.is_ok() && class.is_err() {
            trials.exempt_if_unknown(target.head);
        }
        let (Ok(Trial { rules, steps, .. }), Ok(class), false) = (trial, class, is_endless) else { continue };
        let class = (trials.subject(&goal) == Some(at)).then_some(class);
        let (phrase, blemishes) = (goal.part(at), style_cost::blemishes(productions, &goal));
        found.push(Sample { phrase, class, goal, rules, steps, blemishes, weight: 0 });
        if found.len() == enough {
            break;
        }
    }
    found
}

/// A goal that has `choice` in it, as near the root as it can stand, and where.
fn propose<'l>(
    pool: &Pool<'l>,
    productions: &Productions<'l>,
    trials: &Trials<'l>,
    sort: SortId,
    choice: Choice<'l>,
    random: &mut Random,
) -> Option<(Phrase, usize)> {
    let mut operand = |part: SortId, random: &mut Random| {
        let is_fit =
            |it: &Sample<'l>| it.phrase.0.len() <= MAX_OPERAND_SIZE && productions.admits(part, it.phrase.form(0));
        match pool.pick(&[], random, is_fit).filter(|_| random.percent(65)) {
            Some(sample) => Some(Mover { productions, pool, wanted: &[], random }.refreshed(&sample.phrase)),
            None => productions.phrase(part, [0, 0, 0, 0, 0, 1, 1, 2][random.below(8)], random),
        }
    };
    let phrase = productions.build(sort, choice, random, &mut operand)?;
    let mut goal = match pool.pick(&[], random, |_| true).filter(|_| random.percent(60)) {
        Some(sample) => sample.goal.clone(),
        None => trials.random_goal(productions, random.below(3), random)?,
    };
    let places =
        goal.cells_where(|at, cell| at > 0 && cell.form.is_operand() && productions.admits(cell.sort, phrase.form(0)));
    let nearest = places.iter().map(|&at| goal.ancestors(at).count()).min()?;
    let &at = random.pick_weighted(&places, |&at| usize::from(goal.ancestors(at).count() == nearest))?;
    goal.replace(at, &phrase);
    let mut goal = productions.close(goal, random)?;
    let mut mover = Mover { productions, pool, wanted: &[], random };
    for _ in 0..productions.unused_bindings(&goal).len() {
        let inside = goal.operands(at).last().filter(|_| mover.random.percent(70));
        let mut tied = goal.clone();
        if mover.refer(&mut tied, inside.unwrap_or(at)).is_some() && tied.form(at) == phrase.form(0) {
            goal = tied;
        }
    }
    (style_cost::idle_binders(productions, &goal) == 0).then_some((goal, at))
}

/// Each production that a goal can hold, constants first. The types in a program's annotations need no samples.
fn targets<'l>(productions: &Productions<'l>, trials: &Trials<'l>) -> Vec<Target<'l>> {
    let mut targets: Vec<Target<'l>> = Vec::new();
    for sort in productions.reachable(&trials.given()).into_iter().filter(|&sort| !productions.is_annotation(sort)) {
        for &choice in productions.choices(sort) {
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
