//! Why a goal fails. Of all the rules tried, the one that got furthest makes the partial tree.

use super::delayed_failure::{blame, final_mark, obstacle_reason};
use super::failure::{Attempt, End, Failure, FailureCause};
use super::machine::Machine;
use crate::kernel::derivation::{Fragment, Node, Reason, Workspace};
use crate::kernel::rules::{Condition, JudgmentPattern, Pattern, Role, Rule, SideCondition};
use crate::kernel::syntax::token::Token;
use crate::kernel::syntax::{Call, keys};
use crate::kernel::term::{Term, heads};

impl<'a> Machine<'_, 'a> {
    /// Records that the top frame's rule has failed, if it got further than the others.
    #[inline]
    pub(super) fn note(&mut self, snag: FailureCause<'a>) {
        if self.explanation.is_some() {
            self.record(snag);
        }
    }

    fn record(&mut self, snag: FailureCause<'a>) {
        let (frame, depth) = (*self.top(), self.frames.len());
        let rule = self.system.rule(frame.rule);
        let bindings = self.ws.bindings().to_vec();
        let mut premises = self.premises[frame.premises as usize..].to_vec();
        let progress = (premises.len(), frame.cursor.item);
        let mark = if let FailureCause::Premise(failure) = snag { failure.mark } else { final_mark(self.ws) };
        let (rank, end) = match snag {
            // That a value takes no step is never the reason why the term around it takes none.
            FailureCause::Premise(failure) if rule.role != Role::Step && self.is_final(failure.node.conclusion) => {
                return;
            }
            FailureCause::Premise(failure) => (2, End::Premise(failure.node)),
            FailureCause::Mismatch(claim, found) => (1, mismatch(self.ws, rule, claim, found)),
            FailureCause::Wait(obstacle) => {
                let reason = obstacle_reason(self.ws, obstacle);
                premises.iter_mut().for_each(|premise| *premise = blame(self.ws, premise, obstacle, &reason));
                let is_above = premises.iter().any(|it| it.is_partial);
                (0, premises.pop_if(|_| is_above).map_or(End::Here { reason, is_vague: false }, End::Premise))
            }
            FailureCause::Condition(condition) => (0, failed_condition(self.ws, rule, Some(condition))),
            FailureCause::Undefined => (0, failed_condition(self.ws, rule, None)),
        };
        let attempt =
            Attempt { rule, bindings, progress: (progress.0, rank > 0, progress.1, rank), premises, mark, end };
        let Some(explanation) = &mut self.explanation else { return };
        match (explanation.attempts.get_mut(&depth), attempt) {
            (
                Some(Attempt { end: End::Mismatch { found, needed, needs }, progress, rule: earlier, .. }),
                Attempt { end: End::Mismatch { found: same, needs: more, .. }, progress: now, .. },
            ) if *progress == now && found.conclusion == same.conclusion && !std::ptr::eq(*earlier, rule) => {
                *needed = None;
                if self.ws.sentence(needs, false) != self.ws.sentence(&more, false) {
                    needs.push(Fragment::words(" or "));
                    needs.extend(more);
                }
            }
            (Some(best), attempt) if best.progress >= attempt.progress => {}
            (_, attempt) => _ = explanation.attempts.insert(depth, attempt),
        }
    }

    /// The partial tree of the top frame, all of whose rules have failed.
    pub(super) fn explain_failure(&mut self) -> Option<Failure<'a>> {
        let attempt = self.explanation.as_mut()?.attempts.remove(&self.frames.len());
        let question = self.top().question;
        let goal = self.goal(question);
        let is_vague = attempt.as_ref().is_none_or(|it| matches!(it.end, End::Here { is_vague: true, .. }));
        let declared = is_vague.then(|| declared_reason(self.ws, goal)).flatten();
        let ws = &mut *self.ws;
        let failure = match (attempt, declared) {
            (Some(Attempt { rule, bindings, mut premises, mark, end, .. }), None) => {
                let node = match end {
                    End::Here { reason, .. } => ws.stuck(goal, reason, &premises),
                    End::Premise(premise) => {
                        premises.push(premise);
                        ws.by_rule(goal, rule, &bindings, &premises)
                    }
                    End::Mismatch { found, needed, needs } => {
                        let mut fragments = ws.in_words(found.conclusion);
                        fragments.extend([
                            Fragment::words(", but "),
                            construct(ws, goal, rule),
                            Fragment::words(" needs "),
                        ]);
                        fragments.extend(needs);
                        let reason = Reason { fragments, culprit: ws.subject(found.conclusion) };
                        match needed {
                            Some(needed) => {
                                premises.push(ws.stuck(needed, Reason { culprit: None, ..reason }, &[]));
                                ws.by_rule(goal, rule, &bindings, &premises)
                            }
                            None => ws.stuck(goal, reason, &[premises, vec![found]].concat()),
                        }
                    }
                };
                Failure { node, mark }
            }
            (_, declared) => {
                let subject = ws.subject(goal).filter(|_| ws.result(goal) != goal).unwrap_or(goal);
                let fragments =
                    declared.unwrap_or_else(|| vec![Fragment::words("no rule applies to "), Fragment::term(subject)]);
                Failure { node: ws.stuck(goal, Reason { fragments, culprit: None }, &[]), mark: ws.mark() }
            }
        };
        self.explanation.as_mut()?.failures.entry(question).or_insert(failure);
        Some(failure)
    }

    /// Whether the goal is a step from a final state.
    fn is_final(&mut self, goal: Term) -> bool {
        self.ws.judgment(goal).and_then(|it| it.repetition).is_some_and(|repetition| self.is_final_in(repetition, goal))
    }

    /// Whether the given places of the goal are a final state of this trace.
    pub(super) fn is_final_in(&mut self, repetition: usize, goal: Term) -> bool {
        let system = self.system;
        system.rules_of(repetition).filter(|it| it.role == Role::Done).any(|done| {
            let (outer, mark) = (self.ws.enter(&[], done.slots.len()), self.ws.mark());
            let is_final = matches_givens(self.ws, &done.conclusion, goal);
            self.ws.undo(mark);
            self.ws.leave(outer);
            is_final
        })
    }
}

fn matches_givens(ws: &mut Workspace<'_>, claim: &JudgmentPattern, goal: Term) -> bool {
    let modes = &ws.system.judgments[claim.judgment].is_given;
    (0..modes.len()).filter(|&at| modes[at]).all(|at| {
        let place = ws.terms.argument(goal, at);
        ws.matches(&claim.places[at], place)
    })
}

/// What the rule file says of goals like this one.
pub(super) fn declared_reason(ws: &mut Workspace<'_>, goal: Term) -> Option<Vec<Fragment>> {
    let cases = ws.judgment(goal)?.stuck_cases.iter();
    // A message for every goal was written for the forms that have rules, and may be false of one that was added later.
    let is_unforeseen = has_unruled_form(ws, goal);
    cases.filter(|case| !is_unforeseen || case.claim.places.iter().any(|it| !it.children().is_empty())).find_map(
        |case| {
            let (outer, mark) = (ws.enter(&[], case.slots.len()), ws.mark());
            let is_match = matches_givens(ws, &case.claim, goal) && ws.mark() == mark;
            let fragments = is_match.then(|| ws.message_fragments(&case.message, &case.slots));
            ws.undo(mark);
            ws.leave(outer);
            fragments
        },
    )
}

/// Whether two given places have one constructor over some parts, and no rule of the judgment names it.
fn has_unruled_form(ws: &Workspace<'_>, goal: Term) -> bool {
    let (Some(index), Some(subject)) = (ws.system.judgment_with(ws.terms.head(goal)), ws.subject(goal)) else {
        return false;
    };
    let head_of = |term: Term| ws.terms.head(ws.terms.follow(term));
    let alike = ws.system.judgments[index]
        .givens
        .iter()
        .filter(|&&at| head_of(ws.terms.argument(goal, at)) == head_of(subject));
    let names_it = |rule: &Rule| {
        rule.conclusion.places.iter().any(|it| matches!(it, Pattern::Node(head, _) if *head == head_of(subject)))
    };
    alike.count() > 1
        && !ws.terms.arguments(ws.terms.follow(subject)).is_empty()
        && !ws.system.rules_of(index).any(names_it)
}

/// What to call the construct that a rule is about: its operator or keyword, or else the rule's name.
fn construct(ws: &Workspace<'_>, goal: Term, rule: &Rule) -> Fragment {
    let production = ws.subject(goal).and_then(|it| ws.grammar.production(ws.terms.head(ws.terms.follow(it))));
    match production.map(|it| (it, it.literals().next())) {
        Some((_, Some(first))) if first.key > keys::EMPTY || first.key == keys::MINUS => {
            let is_punctuation = matches!(&*first.text.unicode, "." | ":" | "π");
            if is_punctuation { Fragment::words(&rule.name) } else { Fragment::Token(Token::Text(first.text.clone())) }
        }
        Some((production, None)) if production.is_juxtaposition() => Fragment::words("the application"),
        _ => Fragment::words(&rule.name),
    }
}

fn mismatch<'a>(ws: &mut Workspace<'a>, rule: &Rule, claim: &JudgmentPattern, found: &'a Node<'a>) -> End<'a> {
    let judgment = &ws.system.judgments[claim.judgment];
    let mut places = ws.terms.arguments(found.conclusion).to_vec();
    let result = judgment.result.unwrap_or_default();
    let actual = places[result];
    for at in (0..places.len()).filter(|&at| !judgment.is_given[at]) {
        places[at] = ws.show_with_names(&claim.places[at], &rule.slots);
    }
    let needed = ws.terms.node(judgment.head, &places);
    let mut needs = match &claim.places[result] {
        Pattern::Slot { sort, .. } if ws.terms.head(places[result]) == heads::META => {
            vec![Fragment::words(ws.grammar.a(*sort))]
        }
        Pattern::Having { head, item, .. } => {
            let keyword = ws
                .grammar
                .production(*head)
                .and_then(|it| it.literals().next())
                .map(|it| it.text.unicode.to_string())
                .unwrap_or_default();
            vec![Fragment::words(format!("a {keyword} with ")), Fragment::term(ws.show_with_names(item, &rule.slots))]
        }
        _ if places[result] == Term::HOLE => vec![Fragment::words("something else")],
        _ if ws.terms.has_hole(places[result]) => {
            vec![Fragment::words("something of the form "), Fragment::term(places[result])]
        }
        _ => vec![Fragment::term(places[result])],
    };
    let (actual, wanted) = (ws.terms.follow(actual), ws.terms.follow(places[result]));
    if [(actual, wanted), (wanted, actual)]
        .into_iter()
        .any(|(inner, outer)| ws.terms.is_unknown(inner) && ws.terms.unknowns_in(outer).contains(&inner))
    {
        needs.push(Fragment::words(", and nothing finite contains itself (occurs check)"));
    }
    End::Mismatch { found, needed: (!ws.terms.has_hole(needed)).then_some(needed), needs }
}

fn failed_condition<'a>(ws: &mut Workspace<'a>, rule: &Rule, condition: Option<&Condition>) -> End<'a> {
    let here = |fragments, is_vague| End::Here { reason: Reason { fragments, culprit: None }, is_vague };
    if let Some(message) = &rule.otherwise {
        return here(ws.message_fragments(message, &rule.slots), false);
    }
    let Some(condition) = condition else {
        return here(vec![Fragment::words(format!("{} needs a term that is not defined here", rule.name))], true);
    };
    let mut shown = ws.condition_fragments(condition, &rule.slots);
    if let SideCondition::Equal(left, right) = &condition.check
        && let Some(call @ Pattern::Call(kind, _, arguments)) = [left, right].into_iter().find(|it| it.is_call())
        && ws.show(call) == Term::HOLE
    {
        if let (Call::Lookup, [Pattern::Slot { sort, .. }, key]) = (kind, &arguments[..]) {
            let words = format!(" is not bound in the {}", ws.grammar.sort(*sort).description);
            return here(vec![Fragment::term(ws.show(key)), Fragment::words(words)], false);
        }
        let equals = condition
            .form
            .iter()
            .position(|it| matches!(it, crate::kernel::rules::FormPiece::Token(_, keys::EQUAL)))
            .unwrap_or_default();
        let mut call = if left.is_call() { shown.drain(..equals).collect() } else { shown.split_off(equals + 1) };
        call.retain({
            let mut is_first = true;
            move |it| !(std::mem::take(&mut is_first) && matches!(it, Fragment::Token(Token::Break(_))))
        });
        call.pop_if(|it| matches!(it, Fragment::Token(Token::Break(_))));
        call.push(Fragment::words(" is not defined"));
        return here(call, true);
    }
    shown.insert(0, Fragment::words(format!("{} needs ", rule.name)));
    shown.push(Fragment::words(", which does not hold"));
    here(shown, true)
}
