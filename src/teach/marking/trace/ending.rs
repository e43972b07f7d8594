//! Judges how a trace stops: at a final state, rightly stuck, or too early.

use crate::base::error::Error;
use crate::base::error::Result;
use crate::kernel::term::Term;
use crate::teach::answer::Entry;
use crate::teach::marking::grounds::Grounds;
use crate::teach::marking::instance::merged;
use crate::teach::marking::report::{Fault, Kind, Report};
use crate::teach::marking::session::MarkingSession;
use crate::teach::marking::steps::{self, Decision};

use super::{Row, Tracer};

/// How many entries of a worklist are tried as the one that is stuck. Past that, the ending is undecided.
const MAX_ENTRIES: usize = 1_000;

/// How a trace stops.
pub(super) enum Ending {
    /// At a final state, or the one that the goal asks for. Also where the last state cannot be read.
    Reached,
    /// It has no grounds after a faulty step, which has taken the trace away from the goal.
    Stuck(Option<Grounds>),
    Faulty(Box<Fault>),
}

/// Whether the rules apply to a state, for the entries of its worklist that were tried.
#[derive(Default)]
struct Moves {
    has_step: bool,
    has_dead_entry: bool,
    doubt: Option<Error>,
}

impl<'a> Tracer<'_, 'a> {
    pub(super) fn ending(
        &mut self,
        rows: &[Row<'_, 'a>],
        claim: Option<&Entry<'_>>,
        goal: Term,
        wanted: Option<Term>,
        report: &mut Report,
    ) -> Result<Ending> {
        let last = &rows[rows.len() - 1];
        let span = claim.unwrap_or(last.entry).text.span;
        let faulty = |fault| Ok(Ending::Faulty(Box::new(fault)));
        if last.state == Term::HOLE {
            return Ok(Ending::Reached);
        } else if self.session.ws.terms.has_hole(last.state) {
            return faulty(self.session.fault(Kind::Open, span, "this state has `?` where something must be written"));
        }
        let is_flawless = rows.iter().all(|row| row.fault.as_ref().is_none_or(Fault::is_undecided));
        let ws = &mut self.session.ws;
        let is_wanted = wanted.is_none_or(|it| merged(ws, it, last.state).is_some());
        if claim.is_none() && is_wanted && ws.question(goal) != goal {
            return Ok(Ending::Reached);
        }
        let not_stuck = |session: &MarkingSession<'_>, why: &str| {
            faulty(Fault {
                explanation: Some(why.into()),
                ..session.fault(Kind::Stuck, span, "this state is not stuck")
            })
        };
        let unknown = |session: &MarkingSession<'_>, doubt: &Error| {
            faulty(session.undecided(span, "whether the trace is stuck here", doubt.message()))
        };
        match (steps::done(ws, self.whole, last.state)?, wanted.filter(|_| is_flawless && !is_wanted)) {
            (Decision::Yes(_), _) if claim.is_some() => return not_stuck(self.session, "it is a final state"),
            (Decision::Yes(_), None) => return Ok(Ending::Reached),
            (Decision::Yes(_), Some(wanted)) => {
                let mut fault = self.session.fault(Kind::Goal, span, "this is not the state to end in");
                self.session.compare(&mut fault, &last.entry.text, last.state, wanted);
                return faulty(fault);
            }
            (Decision::Undecided(doubt), _) => return unknown(self.session, &doubt),
            (Decision::No, _) => {}
        }
        let Moves { has_step, has_dead_entry, doubt } = self.moves(last.state, claim.is_some());
        // One entry that can never be solved dooms a worklist, but then the student must say so.
        match (claim, doubt) {
            (Some(_), _) if has_dead_entry => {}
            (None, _) if has_step || report.steps == 0 => {
                let hint = Some("go on to a final state, or end with `by stuck` where no rule applies".into());
                return faulty(Fault {
                    hint,
                    ..self.session.fault(Kind::Open, span, "the trace stops before it is finished")
                });
            }
            (_, Some(doubt)) => return unknown(self.session, &doubt),
            (Some(_), None) => return not_stuck(self.session, "a rule applies to it"),
            (None, None) => {}
        }
        let grounds = match is_flawless.then(|| self.session.derive(goal)) {
            Some(Err(doubt)) => return unknown(self.session, &doubt),
            Some(Ok(outcome)) if outcome.stuck.is_none() => {
                let found = self.session.ws.brief(outcome.root.conclusion, self.session.ascii);
                return faulty(Fault {
                    explanation: Some(format!(
                        "this trace ends at a state that is stuck, but other steps derive `{found}`"
                    )),
                    hint: Some("a goal is stuck only if no choice of steps meets it".into()),
                    ..self.session.fault(Kind::Stuck, span, "the goal is not stuck")
                });
            }
            Some(Ok(outcome)) => Grounds::refusal(&outcome),
            None => None,
        };
        let advice = "no rule applies to this state: say so with `by stuck`";
        report.notes.extend(claim.is_none().then(|| self.session.fault(Kind::Advice, span, advice)));
        Ok(Ending::Stuck(grounds))
    }

    /// Tries the entries until one is dead, if `seeks_dead`, or else until one has a step.
    fn moves(&mut self, state: Term, seeks_dead: bool) -> Moves {
        let mut moves = Moves::default();
        for position in 0.. {
            let Some(state) = self.rotation(state, position, seeks_dead) else { break };
            if position == MAX_ENTRIES {
                moves.doubt = Some(Error::undecided(format!("only its first {MAX_ENTRIES} entries are tried")));
                break;
            }
            let goal = self.judgment(self.step, state, Term::HOLE);
            match self.session.derive_step(goal) {
                Ok(Some(_)) => moves.has_step = true,
                Ok(None) => moves.has_dead_entry = true,
                Err(doubt) => moves.doubt = Some(doubt),
            }
            if if seeks_dead { moves.has_dead_entry } else { moves.has_step } {
                break;
            }
        }
        moves
    }
}
