//! Depth-first search over the rules, with its own stack. Goals without unknowns are tabled.
//!
//! A goal that may have more answers leaves a choice point in the rule that asked for it. A tabled goal is then run again,
//! passing over the answers that it has given; any other is kept suspended.

use smallvec::SmallVec;

use super::failure::{Explanation, Failure, FailureCause};
use super::frame::{Choice, Frame, NO_CANDIDATE, Next, Retry, Settings, Suspended};
use super::table::{GoalKey, Row, State, Table};
use super::{narrow, renaming};
use crate::base::error::Result;
use crate::base::limits::Limit;
use crate::kernel::derivation::{Node, System, Workspace};
use crate::kernel::rules::{
    Checkpoint, ChoiceCounter, Condition, Cursor, Evaluator, ItemKind, JudgmentPattern, Pattern, Role, Rule,
    UNKNOWN_LENGTH,
};
use crate::kernel::term::{Term, heads};

const UNKEPT: &str = "a goal that needs itself has answers with unknowns, which the search cannot reuse";

pub(super) struct Machine<'w, 'a> {
    pub ws: &'w mut Workspace<'a>,
    pub system: &'a System,
    pub frames: Vec<Frame>,
    /// The premises and the choice points of all frames.
    pub premises: Vec<&'a Node<'a>>,
    choices: Vec<Choice<'a>>,
    suspended: Vec<Option<Suspended<'a>>>,
    table: Table<'a>,
    /// Room to put the places of a judgment together.
    places: Vec<Term>,
    /// How to get another answer than the last one.
    pub retry: Option<Retry<'a>>,
    /// Why the last goal failed.
    pub failure: Option<Failure<'a>>,
    /// Present only in the second run over a goal that failed, which finds out why.
    pub explanation: Option<Explanation<'a>>,
    pub steps: usize,
    pub max_depth: usize,
    pub was_cut: bool,
    pub is_narrow: bool,
    /// The first goal that was needed for its own derivation.
    pub looping: Option<GoalKey>,
    /// How many answers the table had when it was last reopened.
    answers_before: usize,
    tries_every_step: bool,
    pub has_kept_step: bool,
    /// The goal, if it is a trace that may end on the way, with the rule that ends it there.
    target: Option<(Term, &'a Rule)>,
    /// The choices to go on from. Frames and choice points hold their positions, from 1.
    odometers: Vec<ChoiceCounter>,
}

impl<'w, 'a> Machine<'w, 'a> {
    pub fn new(ws: &'w mut Workspace<'a>, goal: Term, settings: Settings, max_depth: usize) -> Machine<'w, 'a> {
        // Where the goal leaves a part open, the final state is tried first.
        let may_stop =
            !settings.explains && ws.question(goal) != goal && (settings.tries_every_step || !ws.terms.has_hole(goal));
        let stop = ws.system.stop_rule(ws.terms.head(goal)).filter(|_| may_stop);
        Machine {
            system: ws.system,
            ws,
            frames: Vec::new(),
            premises: Vec::new(),
            choices: Vec::new(),
            suspended: Vec::new(),
            table: Table::default(),
            places: Vec::new(),
            retry: None,
            failure: None,
            explanation: settings.explains.then(Explanation::default),
            steps: 0,
            max_depth,
            was_cut: false,
            is_narrow: false,
            looping: None,
            answers_before: 0,
            tries_every_step: settings.tries_every_step,
            has_kept_step: false,
            target: stop.map(|rule| (goal, rule)),
            odometers: Vec::new(),
        }
    }

    /// Runs until the outermost goal has an answer or has failed.
    pub fn run(&mut self, mut next: Next<'a>) -> Result<Option<&'a Node<'a>>> {
        loop {
            self.ws.terms.within_limits()?;
            next = match next {
                Next::TryRule => self.try_rule(),
                Next::Backtrack => self.backtrack(),
                Next::Answer(node) if self.frames.is_empty() => return Ok(Some(node)),
                Next::Answer(node) => {
                    let rule = self.focus();
                    self.take_answer(rule, node).unwrap_or_else(|| self.perform(rule))
                }
                Next::Fail if self.frames.is_empty() => return Ok(None),
                Next::Fail => {
                    if let Some(failure) = self.failure.take() {
                        self.focus();
                        self.note(FailureCause::Premise(failure));
                    }
                    Next::Backtrack
                }
            };
        }
    }

    /// The question of a judgment whose found places do not matter.
    pub fn question(&mut self, judgment: usize, goal: Term) -> GoalKey {
        let terms = &mut self.ws.terms;
        let givens: Vec<Term> =
            self.system.judgments[judgment].givens.iter().map(|&at| terms.argument(goal, at)).collect();
        let givens = if let [only] = givens[..] { only } else { terms.node(heads::SEQUENCE, &givens) };
        GoalKey { judgment: judgment as u32, givens }
    }

    /// The goal as a judgment, with `?` in the found places.
    pub fn goal(&mut self, question: GoalKey) -> Term {
        let judgment = &self.system.judgments[question.judgment as usize];
        let mut places = vec![Term::HOLE; judgment.sorts.len()];
        for (at, &place) in judgment.givens.iter().enumerate() {
            places[place] = question.given(&self.ws.terms, at);
        }
        self.ws.terms.node(judgment.head, &places)
    }

    /// Asks for the answer with this number.
    #[inline(always)]
    pub fn ask(&mut self, mut question: GoalKey, number: u32) -> Next<'a> {
        if self.frames.len() >= self.max_depth {
            self.was_cut = true;
            return Next::Fail;
        }
        if self.max_depth != usize::MAX {
            question.givens = self.ws.terms.resolve(question.givens);
            if self.is_narrow && narrow::outgrows_assumptions(self.system, &self.ws.terms, question) {
                return Next::Fail;
            }
        }
        if self.target.is_some()
            && let Some(node) = self.stop_at(question)
        {
            self.retry = None;
            return Next::Answer(node);
        }
        let mut row = Row::NONE;
        if !self.ws.terms.has_unknown(question.givens) && !self.may_repeat(question) {
            row = self.table.row(question);
            let state = self.table.state(row);
            if let Some(node) = self.table.answer(row, number) {
                let has_more = state != State::Complete || number + 1 < self.table.count(row);
                self.retry = has_more.then_some(Retry::Tabled(question, number + 1));
                return Next::Answer(node);
            }
            match state {
                State::Open => self.table.set_state(row, State::Running),
                State::Complete => self.failure = self.explanation.as_ref().and_then(|it| it.known(question)),
                State::Running => self.note_loop(question, row),
            }
            if state != State::Open {
                return Next::Fail;
            }
        }
        self.steps += usize::from(number == 0);
        if self.steps > self.ws.terms.limits.steps {
            self.ws.terms.exceed(Limit::Steps);
        }
        self.frames.push(Frame {
            question,
            cursor: Cursor::default(),
            mark: self.ws.mark(),
            row,
            unknowns: self.ws.terms.unknown_count(),
            slots: self.ws.slots.len() as u32,
            premises: self.premises.len() as u32,
            choices: self.choices.len() as u32,
            next_pick: 0,
            next_candidate: 0,
            rule: 0,
            is_retry: number > 0,
        });
        Next::TryRule
    }

    #[cold]
    fn note_loop(&mut self, question: GoalKey, row: Row) {
        self.looping.get_or_insert(question);
        if self.table.note_loop(row) && self.max_depth == usize::MAX {
            self.ws.terms.doubt(UNKEPT);
        }
    }

    /// Under a bound on the depth no answers are kept, so a goal that finds something is searched again inside itself.
    #[inline]
    fn may_repeat(&self, question: GoalKey) -> bool {
        self.max_depth != usize::MAX && self.system.judgments[question.judgment as usize].result.is_some()
    }

    /// The end of the trace, if it has got to the state that the goal asks for before a final one.
    #[cold]
    fn stop_at(&mut self, question: GoalKey) -> Option<&'a Node<'a>> {
        let (goal, stop) = self.target.filter(|it| it.1.conclusion.judgment == question.judgment as usize)?;
        let asked = self.goal(question);
        let ws = &mut *self.ws;
        let [start, state] = [goal, asked].map(|it| ws.terms.arguments(it)[..stop.slots.len()].to_vec());
        let head = ws.terms.head(goal);
        let [whole, last] = [&start, &state].map(|from| ws.terms.node(head, &[&from[..], &state].concat()));
        let before = (ws.terms.moment(), ws.terms.doubt.take());
        let is_there = renaming::towards(ws, whole, goal).is_some();
        ws.terms.restore(before.0);
        ws.terms.doubt = before.1.or(ws.terms.doubt.take());
        (is_there && !self.is_final_in(question.judgment as usize, asked))
            .then(|| self.ws.by_rule(last, stop, &state, &[]))
    }

    /// Forgets which goals have no more answers, if a goal that met itself has gained some since.
    pub fn reopen(&mut self) -> bool {
        let has_grown = std::mem::replace(&mut self.answers_before, self.table.answers()) < self.answers_before;
        let is_worth_it = has_grown && self.table.has_answered_loop();
        if is_worth_it {
            self.ws.terms.spend(self.table.reopen());
        }
        is_worth_it
    }

    /// Keeps the choices for the next run of a match, and gives their position. 0 if this run was the last.
    #[inline]
    fn next_choices(&mut self) -> u32 {
        if !self.ws.picks.advance() {
            return 0;
        }
        self.odometers.push(std::mem::take(&mut self.ws.picks));
        self.odometers.len() as u32
    }

    #[inline]
    fn take_choices(&mut self, position: u32) {
        if position as usize == self.odometers.len() && position > 0 {
            self.ws.picks = self.odometers.pop().unwrap_or_default();
        } else if position > 0 {
            self.ws.picks = std::mem::take(&mut self.odometers[position as usize - 1]);
        } else {
            self.ws.picks.clear();
        }
    }

    pub fn resume(&mut self, retry: Retry<'a>) -> Next<'a> {
        match retry {
            Retry::Rematch(node, choices) => {
                let rule = self.focus();
                self.retry = None;
                self.take_choices(choices);
                self.take_answer(rule, node).unwrap_or_else(|| self.perform(rule))
            }
            Retry::Tabled(question, number) => self.ask(question, number),
            Retry::Pick(pick) => {
                let rule = self.focus();
                match &rule.items[self.top().cursor.item as usize].kind {
                    ItemKind::Condition(condition) => {
                        self.condition(rule, condition, pick).unwrap_or_else(|| self.perform(rule))
                    }
                    ItemKind::Premise(_) => Next::Backtrack,
                }
            }
            Retry::Suspended(number) => {
                let Some(Suspended { mut frame, premises, choices }) = self.suspended[number as usize].take() else {
                    return Next::Fail;
                };
                (frame.premises, frame.choices) = (self.premises.len() as u32, self.choices.len() as u32);
                self.frames.push(Frame { slots: self.ws.slots.len() as u32, row: Row::NONE, is_retry: true, ..frame });
                self.premises.extend(premises);
                self.choices.extend(choices);
                Next::Backtrack
            }
        }
    }

    #[inline]
    pub fn top(&self) -> &Frame {
        &self.frames[self.frames.len() - 1]
    }

    #[inline]
    fn top_mut(&mut self) -> &mut Frame {
        let last = self.frames.len() - 1;
        &mut self.frames[last]
    }

    /// Points the evaluator at the top frame.
    #[inline]
    fn focus(&mut self) -> &'a Rule {
        let frame = &self.frames[self.frames.len() - 1];
        let rule = self.system.rule(frame.rule);
        let evaluator = &mut **self.ws;
        evaluator.base = frame.slots as usize;
        evaluator.index = frame.cursor.index as usize;
        evaluator.emitted_before = frame.mark.emitted;
        evaluator.origin = Some((rule, frame.question.givens));
        evaluator.picks.clear();
        rule
    }

    fn try_rule(&mut self) -> Next<'a> {
        let question = self.top().question;
        let judgment = &self.system.judgments[question.judgment as usize];
        let terms = &self.ws.terms;
        let subject = terms.follow(question.given(terms, judgment.subject_among_givens()));
        let candidates = self.system.candidates(question.judgment as usize, terms.head(subject));
        let is_guess = self.is_narrow && terms.has_unknown(subject);
        while let Some(&number) = candidates.get(usize::from(self.top().next_candidate)) {
            self.top_mut().rule = number;
            let rule = self.focus();
            let last = self.frames.len() - 1;
            self.take_choices(self.frames[last].next_pick);
            let (frame, evaluator) = (&self.frames[last], &mut **self.ws);
            self.premises.truncate(frame.premises as usize);
            evaluator.slots.truncate(frame.slots as usize);
            evaluator.slots.resize(frame.slots as usize + rule.slots.len(), Term::NONE);

            let is_match = rule.match_order.iter().all(|&at| {
                evaluator.matches(&rule.conclusion.places[judgment.givens[at]], question.given(&evaluator.terms, at))
            });
            let next_pick = self.next_choices();
            let (frame, evaluator) = (&mut self.frames[last], &mut **self.ws);
            (frame.next_candidate, frame.next_pick) = (frame.next_candidate + u16::from(next_pick == 0), next_pick);
            if !evaluator.terms.spend(2) {
                break;
            }
            if is_match
                && (!is_guess || narrow::takes_apart(self.system, rule))
                && let Some(cursor) = first_item(evaluator, rule)
            {
                rule.apart.iter().for_each(|apart| evaluator.rename_apart(apart));
                // A final state is not stepped from.
                if rule.role == Role::Done || usize::from(frame.next_candidate) == candidates.len() {
                    frame.next_candidate = NO_CANDIDATE;
                }
                (frame.cursor, evaluator.index) = (cursor, cursor.index as usize);
                return self.perform(rule);
            }
            evaluator.undo(frame.mark);
        }
        self.failure = if self.top().is_retry { None } else { self.explain_failure() };
        // Under a bound on the depth, failing here says nothing of the same goal nearer the root.
        let state = if self.max_depth == usize::MAX { State::Complete } else { State::Open };
        self.pop(state);
        Next::Fail
    }

    /// Goes through the items of the frame in focus, until one fails or needs a frame of its own.
    fn perform(&mut self, rule: &'a Rule) -> Next<'a> {
        loop {
            if !self.ws.waits.is_empty()
                && let Err(obstacle) = self.ws.wake()
            {
                self.note(FailureCause::Wait(obstacle));
                return Next::Backtrack;
            }
            let interruption = match rule.items.get(self.top().cursor.item as usize).map(|it| &it.kind) {
                None => return self.conclude(rule),
                Some(ItemKind::Condition(condition)) => self.condition(rule, condition, 0),
                Some(ItemKind::Premise(claim)) => match self.premise(claim) {
                    Next::Answer(node) => self.take_answer(rule, node),
                    other => Some(other),
                },
            };
            if let Some(next) = interruption {
                return next;
            }
        }
    }

    #[inline]
    fn premise(&mut self, claim: &JudgmentPattern) -> Next<'a> {
        let givens = match self.system.judgments[claim.judgment].givens[..] {
            [only] => self.ws.build(&claim.places[only]),
            ref several => {
                self.places.clear();
                let all_built = several
                    .iter()
                    .try_for_each(|&place| self.ws.build(&claim.places[place]).map(|it| self.places.push(it)));
                all_built.map(|()| self.ws.terms.node(heads::SEQUENCE, &self.places))
            }
        };
        let Some(givens) = givens else {
            self.note(FailureCause::Undefined);
            return Next::Backtrack;
        };
        self.ask(GoalKey { judgment: claim.judgment as u32, givens }, 0)
    }

    /// This and the next give None if the frame can go on with its next item.
    fn condition(&mut self, rule: &'a Rule, condition: &'a Condition, pick: u32) -> Option<Next<'a>> {
        let mark = self.remember_slots();
        self.take_choices(pick);
        let holds = self.ws.holds(&condition.check);
        if let next @ 1.. = self.next_choices() {
            self.leave_choice(mark, Retry::Pick(next));
        }
        if holds { self.step_on(rule) } else { Some(self.fail_item(mark, FailureCause::Condition(condition))) }
    }

    #[inline(always)]
    fn take_answer(&mut self, rule: &'a Rule, node: &'a Node<'a>) -> Option<Next<'a>> {
        let ItemKind::Premise(claim) = &rule.items[self.top().cursor.item as usize].kind else {
            return Some(Next::Backtrack);
        };
        let founds = &self.system.judgments[claim.judgment].founds;
        let is_plain = founds.iter().all(|&at| matches!(claim.places[at], Pattern::Slot { .. }));
        let mark = if self.retry.is_some() || self.explanation.is_some() || !is_plain {
            self.remember_slots()
        } else {
            self.ws.mark()
        };
        // A trace keeps the step that it has taken, until that is known to lead nowhere.
        match self.retry {
            Some(_) if rule.role == Role::Step && !self.tries_every_step => self.has_kept_step = true,
            Some(retry) => self.leave_choice(mark, retry),
            None => {}
        }
        let evaluator = &mut **self.ws;
        let fits = founds
            .iter()
            .all(|&at| evaluator.matches(&claim.places[at], evaluator.terms.argument(node.conclusion, at)));
        if let next @ 1.. = self.next_choices() {
            self.leave_choice(mark, Retry::Rematch(node, next));
        }
        if !fits {
            return Some(self.fail_item(mark, FailureCause::Mismatch(claim, node)));
        }
        self.premises.push(node);
        self.step_on(rule)
    }

    /// Keeps the slots as they are before an item, in `places`.
    #[inline]
    fn remember_slots(&mut self) -> Checkpoint {
        self.places.clear();
        self.places.extend_from_slice(self.ws.bindings());
        self.ws.mark()
    }

    fn leave_choice(&mut self, mark: Checkpoint, retry: Retry<'a>) {
        let (cursor, premises) = (self.top().cursor, self.premises.len() as u32 - self.top().premises);
        self.choices.push(Choice { cursor, premises, mark, slots: SmallVec::from_slice(&self.places), retry });
    }

    fn fail_item(&mut self, mark: Checkpoint, snag: FailureCause<'a>) -> Next<'a> {
        if self.explanation.is_some() {
            let base = self.top().slots as usize;
            self.ws.undo(mark);
            self.ws.slots.splice(base.., self.places.iter().copied());
            self.note(snag);
        }
        Next::Backtrack
    }

    #[inline(always)]
    fn step_on(&mut self, rule: &Rule) -> Option<Next<'a>> {
        let Some(cursor) = self.ws.item_after(rule, self.top().cursor) else {
            self.ws.terms.doubt(UNKNOWN_LENGTH);
            return Some(Next::Backtrack);
        };
        self.top_mut().cursor = cursor;
        self.ws.index = cursor.index as usize;
        None
    }

    fn conclude(&mut self, rule: &'a Rule) -> Next<'a> {
        let Some(conclusion) = self.conclusion(rule) else {
            self.note(FailureCause::Undefined);
            return Next::Backtrack;
        };
        let frame = &self.frames[self.frames.len() - 1];
        let (question, row, first_premise) = (frame.question, frame.row, frame.premises as usize);
        let known = if row == Row::NONE { 0 } else { self.table.count(row) };
        self.ws.terms.spend(6 + known as usize);
        if known > 0 && self.table.has_conclusion(row, conclusion) {
            return Next::Backtrack;
        }
        let is_pure = self.ws.mark() == frame.mark && self.ws.terms.unknown_count() == frame.unknowns;
        // One proof of a closed claim is as good as another.
        let is_settled = row != Row::NONE
            && self.system.judgments[question.judgment as usize].result.is_none()
            && self.ws.mark().emitted == frame.mark.emitted
            && self.ws.waits.is_empty();
        let has_more =
            !is_settled && (frame.next_candidate != NO_CANDIDATE || self.choices.len() > frame.choices as usize);
        let node = self.ws.by_rule(conclusion, rule, self.ws.bindings(), &self.premises[first_premise..]);
        if row != Row::NONE && is_pure && self.max_depth == usize::MAX {
            self.table.add(row, node);
            self.retry = has_more.then_some(Retry::Tabled(question, known + 1));
            self.pop(if has_more { State::Open } else { State::Complete });
        } else {
            if row != Row::NONE && self.max_depth == usize::MAX && self.table.note_unkept_answer(row) {
                self.ws.terms.doubt(UNKEPT);
            }
            self.retry = has_more.then(|| self.suspend());
            self.pop(State::Open);
        }
        Next::Answer(node)
    }

    #[inline]
    fn conclusion(&mut self, rule: &Rule) -> Option<Term> {
        let question = self.top().question;
        let judgment = &self.system.judgments[question.judgment as usize];
        self.places.resize(judgment.sorts.len(), Term::HOLE);
        for (at, &place) in judgment.givens.iter().enumerate() {
            self.places[place] = question.given(&self.ws.terms, at);
        }
        for &place in &judgment.founds {
            let sort = self.system.grammar.sort(judgment.sorts[place]).root;
            self.places[place] =
                self.ws.build(&rule.conclusion.places[place]).filter(|&it| self.ws.terms.fits_sort(it, sort))?;
        }
        Some(self.ws.terms.node(judgment.head, &self.places))
    }

    fn suspend(&mut self) -> Retry<'a> {
        let frame = *self.top();
        let premises = self.premises.drain(frame.premises as usize..).collect();
        let choices = self.choices.drain(frame.choices as usize..).collect();
        self.ws.terms.spend(40);
        self.suspended.push(Some(Suspended { frame, premises, choices }));
        Retry::Suspended(self.suspended.len() as u32 - 1)
    }

    fn backtrack(&mut self) -> Next<'a> {
        let frame = &self.frames[self.frames.len() - 1];
        let has_choice = self.choices.len() > frame.choices as usize;
        let Some(choice) = self.choices.pop_if(|_| has_choice) else {
            self.ws.undo(frame.mark);
            return Next::TryRule;
        };
        self.ws.undo(choice.mark);
        self.ws.terms.spend(4);
        self.premises.truncate((frame.premises + choice.premises) as usize);
        self.ws.slots.truncate(frame.slots as usize);
        self.ws.slots.extend_from_slice(&choice.slots);
        self.top_mut().cursor = choice.cursor;
        self.resume(choice.retry)
    }

    #[inline]
    fn pop(&mut self, state: State) {
        let depth = self.frames.len();
        if let Some(explanation) = &mut self.explanation {
            explanation.forget(depth);
        }
        let frame = &self.frames[depth - 1];
        if frame.row != Row::NONE {
            self.table.set_state(frame.row, state);
        }
        self.ws.slots.truncate(frame.slots as usize);
        self.premises.truncate(frame.premises as usize);
        self.choices.truncate(frame.choices as usize);
        self.frames.truncate(depth - 1);
    }
}

/// None, with a doubt, if the rule cannot be gone through.
#[inline]
fn first_item(evaluator: &mut Evaluator<'_>, rule: &Rule) -> Option<Cursor> {
    let cursor = evaluator.item_from(rule, 0);
    match (&rule.misreading, cursor) {
        (None, Some(_)) => return cursor,
        (None, None) => evaluator.terms.doubt(UNKNOWN_LENGTH),
        (Some(misreading), _) => _ = evaluator.terms.doubt.get_or_insert_with(|| misreading.clone()),
    }
    None
}
