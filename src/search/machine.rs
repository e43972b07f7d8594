//! Depth-first search over the rules, with its own stack. Goals without unknowns are tabled.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::explain::{Explanation, Failure, Snag};
use crate::derivation::{Node, Workspace};
use crate::error::Result;
use crate::language::{Claim, Cursor, ItemKind, Mark, Picks, Role, Rule, System};
use crate::limits::Limit;
use crate::term::{Arguments, Term, heads};

/// A judgment and its given places: the one term, or a sequence of them.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Question {
    pub judgment: u32,
    pub givens: Term,
}

pub(super) struct Machine<'w, 'a> {
    pub ws: &'w mut Workspace<'a>,
    pub system: &'a System,
    pub frames: Vec<Frame>,
    /// The premises and the choice points of all frames.
    pub premises: Vec<&'a Node<'a>>,
    choices: Vec<Choice>,
    suspended: Vec<Option<Suspended<'a>>>,
    table: FxHashMap<Question, Tabled<'a>>,
    later_answers: FxHashMap<Question, Vec<&'a Node<'a>>>,
    /// Present only in the second run over a goal that failed, which finds out why.
    pub explanation: Option<Explanation<'a>>,
    steps: usize,
    pub max_depth: usize,
    pub was_cut: bool,
    /// A goal that was needed for its own derivation.
    pub looping: Option<Question>,
}

#[derive(Clone, Copy)]
pub(super) struct Frame {
    pub question: Question,
    pub cursor: Cursor,
    mark: Mark,
    unknowns: u32,
    slots: u32,
    pub premises: u32,
    choices: u32,
    /// The next way to match the conclusion: a position among the candidates, and a pick.
    next_pick: u32,
    next_candidate: u16,
    pub rule: u16,
    is_tabled: bool,
}

struct Choice {
    cursor: Cursor,
    premises: u32,
    mark: Mark,
    slots: smallvec::SmallVec<[Term; 8]>,
    retry: Retry,
}

/// How to get another answer.
#[derive(Clone, Copy)]
pub(super) enum Retry {
    Tabled(Question, u32),
    Suspended(u32),
    Pick(u32),
}

struct Suspended<'a> {
    frame: Frame,
    premises: Vec<&'a Node<'a>>,
    choices: Vec<Choice>,
}

#[derive(Clone, Copy)]
struct Tabled<'a> {
    first: Option<&'a Node<'a>>,
    state: State,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Running,
    /// It may have more answers.
    Open,
    Complete,
}

pub(super) enum Next<'a> {
    TryRule,
    Advance,
    Backtrack,
    Answer(&'a Node<'a>, Option<Retry>),
    Fail(Option<Failure<'a>>),
}

impl<'w, 'a> Machine<'w, 'a> {
    pub fn new(ws: &'w mut Workspace<'a>, explains: bool) -> Machine<'w, 'a> {
        let (frames, premises, choices, suspended, table, later_answers) = Default::default();
        let (system, explanation) = (ws.system, explains.then(Explanation::default));
        Machine {
            ws,
            system,
            frames,
            premises,
            choices,
            suspended,
            table,
            later_answers,
            explanation,
            steps: 0,
            max_depth: usize::MAX,
            was_cut: false,
            looping: None,
        }
    }

    /// Runs until the outermost goal has an answer or has failed.
    pub fn run(&mut self, mut next: Next<'a>) -> Result<Next<'a>> {
        loop {
            self.ws.terms.within_limits()?;
            next = match next {
                Next::TryRule => self.try_rule(),
                Next::Advance => self.advance(),
                Next::Backtrack => self.backtrack(),
                _ if self.frames.is_empty() => return Ok(next),
                Next::Answer(node, retry) => self.take_answer(node, retry),
                Next::Fail(failure) => {
                    self.focus();
                    if let Some(failure) = failure {
                        self.note(Snag::Premise(failure));
                    }
                    Next::Backtrack
                }
            };
        }
    }

    pub fn question(&mut self, judgment: usize, givens: &[Term]) -> Question {
        let givens = if let [only] = givens { *only } else { self.ws.terms.node(heads::SEQUENCE, givens) };
        Question { judgment: judgment as u32, givens }
    }

    /// The places of a goal, with `?` in the found ones.
    #[inline]
    pub fn places(&self, question: Question) -> Arguments {
        let terms = &self.ws.terms;
        let givens = if terms.head(question.givens) == heads::SEQUENCE {
            terms.arguments(question.givens)
        } else {
            std::slice::from_ref(&question.givens)
        };
        let mut givens = givens.iter().copied();
        let mut places = Arguments::new();
        for &is_given in &self.system.judgments[question.judgment as usize].is_given {
            places.push(if is_given { givens.next().unwrap_or(Term::HOLE) } else { Term::HOLE });
        }
        places
    }

    /// Asks for the answer with this number.
    pub fn ask(&mut self, question: Question, number: u32) -> Next<'a> {
        if self.frames.len() >= self.max_depth {
            self.was_cut = true;
            return Next::Fail(None);
        }
        let is_tabled = !self.ws.terms.has_unknown(question.givens);
        if is_tabled {
            match self.table.entry(question) {
                Entry::Vacant(entry) => _ = entry.insert(Tabled { first: None, state: State::Running }),
                Entry::Occupied(mut entry) => {
                    let Tabled { first, state } = *entry.get();
                    let later = if self.later_answers.is_empty() { None } else { self.later_answers.get(&question) };
                    let count = usize::from(first.is_some()) + later.map_or(0, Vec::len);
                    if let Some(node) =
                        first.into_iter().chain(later.into_iter().flatten().copied()).nth(number as usize)
                    {
                        let has_more = state != State::Complete || number as usize + 1 < count;
                        return Next::Answer(node, has_more.then_some(Retry::Tabled(question, number + 1)));
                    }
                    match state {
                        State::Open => entry.get_mut().state = State::Running,
                        State::Complete => {
                            return Next::Fail(self.explanation.as_ref().and_then(|it| it.known(question)));
                        }
                        State::Running => {
                            self.looping.get_or_insert(question);
                            return Next::Fail(None);
                        }
                    }
                }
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
            unknowns: self.ws.terms.unknown_count(),
            slots: self.ws.slots.len() as u32,
            premises: self.premises.len() as u32,
            choices: self.choices.len() as u32,
            next_pick: 0,
            next_candidate: 0,
            rule: 0,
            is_tabled,
        });
        Next::TryRule
    }

    pub fn retry(&mut self, retry: Retry) -> Next<'a> {
        match retry {
            Retry::Tabled(question, number) => self.ask(question, number),
            Retry::Pick(pick) => self.condition(pick),
            Retry::Suspended(number) => {
                let Some(Suspended { frame, premises, choices }) = self.suspended[number as usize].take() else {
                    return Next::Fail(None);
                };
                let (slots, first_premise, first_choice) =
                    (self.ws.slots.len() as u32, self.premises.len() as u32, self.choices.len() as u32);
                self.frames.push(Frame {
                    slots,
                    premises: first_premise,
                    choices: first_choice,
                    is_tabled: false,
                    ..frame
                });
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
        let frame = *self.top();
        let rule = self.system.rule(frame.rule);
        let evaluator = &mut **self.ws;
        (evaluator.base, evaluator.index, evaluator.emitted_before) =
            (frame.slots as usize, frame.cursor.index as usize, frame.mark.emitted);
        evaluator.origin = Some((rule, frame.question.givens));
        evaluator.picks = Picks::new(0, true);
        rule
    }

    #[inline]
    fn candidates(&self, judgment: u32, places: &[Term]) -> &'a [u16] {
        let subject = places[self.system.judgments[judgment as usize].subject];
        self.system.candidates(judgment as usize, self.ws.terms.head(self.ws.terms.follow(subject)))
    }

    fn try_rule(&mut self) -> Next<'a> {
        let mut frame = *self.top();
        self.ws.undo(frame.mark);
        let places = self.places(frame.question);
        let candidates = self.candidates(frame.question.judgment, &places);
        let modes = &self.system.judgments[frame.question.judgment as usize].is_given;
        while let Some(&number) = candidates.get(usize::from(frame.next_candidate)).filter(|_| self.ws.terms.spend(2)) {
            self.premises.truncate(frame.premises as usize);
            self.top_mut().rule = number;
            let rule = self.focus();
            let evaluator = &mut **self.ws;
            evaluator.slots.truncate(frame.slots as usize);
            evaluator.slots.resize(frame.slots as usize + rule.slots.len(), Term::NONE);
            evaluator.picks.choice = frame.next_pick as usize;
            let is_match =
                (0..places.len()).all(|at| !modes[at] || evaluator.matches(&rule.conclusion.places[at], places[at]));
            (frame.next_candidate, frame.next_pick) = match frame.next_pick as usize + 1 < evaluator.picks.count {
                true => (frame.next_candidate, frame.next_pick + 1),
                false => (frame.next_candidate + 1, 0),
            };
            if let Some(cursor) = evaluator.item_from(rule, 0).filter(|_| is_match) {
                // A final state is not stepped from, and what is left needs no second look at the index.
                let is_last = rule.role == Role::Done || usize::from(frame.next_candidate) == candidates.len();
                *self.top_mut() = Frame {
                    rule: number,
                    cursor,
                    next_candidate: if is_last { u16::MAX } else { frame.next_candidate },
                    ..frame
                };
                return Next::Advance;
            }
            evaluator.undo(frame.mark);
        }
        let failure = self.explain_failure();
        self.pop();
        if frame.is_tabled && self.max_depth == usize::MAX {
            self.table.entry(frame.question).and_modify(|it| it.state = State::Complete);
        } else if frame.is_tabled {
            self.table.remove(&frame.question);
        }
        Next::Fail(failure)
    }

    fn advance(&mut self) -> Next<'a> {
        let rule = self.focus();
        if let Err(obstacle) = self.ws.wake() {
            self.note(Snag::Wait(obstacle));
            return Next::Backtrack;
        }
        match rule.items.get(self.top().cursor.item as usize).map(|it| &it.kind) {
            None => self.conclude(rule),
            Some(ItemKind::Condition(_)) => self.condition(0),
            Some(ItemKind::Premise(claim)) => {
                let mut givens = Arguments::new();
                for (pattern, _) in
                    claim.places.iter().zip(&self.system.judgments[claim.judgment].is_given).filter(|it| *it.1)
                {
                    let Some(given) = self.ws.build(pattern) else {
                        self.note(Snag::Undefined);
                        return Next::Backtrack;
                    };
                    givens.push(given);
                }
                let question = self.question(claim.judgment, &givens);
                self.ask(question, 0)
            }
        }
    }

    fn condition(&mut self, pick: u32) -> Next<'a> {
        let rule = self.focus();
        let ItemKind::Condition(condition) = &rule.items[self.top().cursor.item as usize].kind else {
            return Next::Backtrack;
        };
        let (mark, slots) = (self.ws.mark(), smallvec::SmallVec::from_slice(self.ws.bindings()));
        self.ws.picks.choice = pick as usize;
        let holds = self.ws.holds(&condition.check);
        if pick as usize + 1 < self.ws.picks.count {
            let premises = self.premises.len() as u32 - self.top().premises;
            self.choices.push(Choice {
                cursor: self.top().cursor,
                premises,
                mark,
                slots: slots.clone(),
                retry: Retry::Pick(pick + 1),
            });
        }
        if holds {
            return self.step_on(rule);
        }
        if self.explanation.is_some() {
            self.ws.undo(mark);
            self.set_slots(&slots);
            self.note(Snag::Condition(condition));
        }
        Next::Backtrack
    }

    fn take_answer(&mut self, node: &'a Node<'a>, retry: Option<Retry>) -> Next<'a> {
        let rule = self.focus();
        let frame = *self.top();
        let ItemKind::Premise(claim) = &rule.items[frame.cursor.item as usize].kind else { return Next::Backtrack };
        // A trace keeps the step that it has taken.
        if let Some(retry) = retry.filter(|_| rule.role != Role::Step) {
            let (premises, slots) =
                (self.premises.len() as u32 - frame.premises, smallvec::SmallVec::from_slice(self.ws.bindings()));
            self.choices.push(Choice { cursor: frame.cursor, premises, mark: self.ws.mark(), slots, retry });
        }
        let before = self.explanation.is_some().then(|| (self.ws.mark(), self.ws.bindings().to_vec()));
        if self.match_found(claim, node.conclusion) {
            self.premises.push(node);
            return self.step_on(rule);
        }
        if let Some((mark, slots)) = before {
            self.ws.undo(mark);
            self.set_slots(&slots);
            self.note(Snag::Mismatch(claim, node));
        }
        Next::Backtrack
    }

    #[inline]
    fn match_found(&mut self, claim: &Claim, conclusion: Term) -> bool {
        let evaluator = &mut **self.ws;
        let modes = &self.system.judgments[claim.judgment].is_given;
        (0..modes.len())
            .all(|at| modes[at] || evaluator.matches(&claim.places[at], evaluator.terms.argument(conclusion, at)))
    }

    #[inline]
    fn step_on(&mut self, rule: &Rule) -> Next<'a> {
        let Some(cursor) = self.ws.item_after(rule, self.top().cursor) else { return Next::Backtrack };
        self.top_mut().cursor = cursor;
        Next::Advance
    }

    fn conclude(&mut self, rule: &'a Rule) -> Next<'a> {
        let frame = *self.top();
        let judgment = &self.system.judgments[frame.question.judgment as usize];
        let mut places = self.places(frame.question);
        for at in (0..places.len()).filter(|&at| !judgment.is_given[at]) {
            let Some(found) = self
                .ws
                .build(&rule.conclusion.places[at])
                .filter(|&it| self.ws.terms.fits_sort(it, self.system.grammar.sort(judgment.sorts[at]).root))
            else {
                self.note(Snag::Undefined);
                return Next::Backtrack;
            };
            places[at] = found;
        }
        let conclusion = self.ws.terms.node(judgment.head, &places);
        let is_pure = self.ws.mark() == frame.mark && self.ws.terms.unknown_count() == frame.unknowns;
        let is_settled = frame.is_tabled
            && judgment.result.is_none()
            && self.ws.mark().emitted == frame.mark.emitted
            && self.ws.waits.is_empty();
        let has_more = !is_settled && (frame.next_candidate != u16::MAX || self.choices.len() > frame.choices as usize);
        let (mut tabled, mut known) = (if frame.is_tabled { self.table.get_mut(&frame.question) } else { None }, 0);
        if let Some(first) = tabled.as_ref().and_then(|it| it.first) {
            let later = self.later_answers.get(&frame.question).map_or(&[][..], Vec::as_slice);
            known = 1 + later.len() as u32;
            self.ws.terms.spend(later.len());
            if first.conclusion == conclusion || later.iter().any(|it| it.conclusion == conclusion) {
                return Next::Backtrack;
            }
        }
        self.ws.terms.spend(6);
        let node = self.ws.by_rule(conclusion, rule, self.ws.bindings(), &self.premises[frame.premises as usize..]);
        let retry = match &mut tabled {
            Some(tabled) if is_pure && self.max_depth == usize::MAX => {
                tabled.state = if has_more { State::Open } else { State::Complete };
                if known == 0 {
                    tabled.first = Some(node)
                } else {
                    self.later_answers.entry(frame.question).or_default().push(node)
                }
                has_more.then_some(Retry::Tabled(frame.question, known + 1))
            }
            _ => {
                match tabled {
                    Some(tabled) if known > 0 => tabled.state = State::Open,
                    Some(_) => _ = self.table.remove(&frame.question),
                    None => {}
                }
                has_more.then(|| {
                    let (premises, choices) = (
                        self.premises.split_off(frame.premises as usize),
                        self.choices.split_off(frame.choices as usize),
                    );
                    self.ws.terms.spend(20);
                    self.suspended.push(Some(Suspended { frame, premises, choices }));
                    Retry::Suspended(self.suspended.len() as u32 - 1)
                })
            }
        };
        self.pop();
        Next::Answer(node, retry)
    }

    fn backtrack(&mut self) -> Next<'a> {
        let frame = *self.top();
        let has_choice = self.choices.len() > frame.choices as usize;
        let Some(choice) = self.choices.pop_if(|_| has_choice) else { return Next::TryRule };
        self.ws.undo(choice.mark);
        self.ws.terms.spend(4);
        self.premises.truncate((frame.premises + choice.premises) as usize);
        self.set_slots(&choice.slots);
        self.top_mut().cursor = choice.cursor;
        self.retry(choice.retry)
    }

    fn set_slots(&mut self, values: &[Term]) {
        let base = self.top().slots as usize;
        self.ws.slots.truncate(base);
        self.ws.slots.extend_from_slice(values);
    }

    #[inline]
    fn pop(&mut self) {
        if let Some(explanation) = &mut self.explanation {
            explanation.forget(self.frames.len());
        }
        if let Some(frame) = self.frames.pop() {
            self.ws.slots.truncate(frame.slots as usize);
            self.premises.truncate(frame.premises as usize);
            self.choices.truncate(frame.choices as usize);
        }
    }
}
