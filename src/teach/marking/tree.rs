//! Marks a derivation that is written as a tree, by running the passes of a [`Marker`] in order.

use super::lines;
use super::marker::Marker;
use super::report::{Kind, Report, Verdict};
use super::session::MarkingSession;
use super::{Marked, score, stuck, verification};
use crate::base::error::{Result, Span};
use crate::kernel::check;
use crate::kernel::term::Term;
use crate::teach::answer;

pub(super) fn mark<'m, 'a>(
    session: &'m mut MarkingSession<'a>,
    written: &'m answer::ParsedAnswer<'m>,
    goal: Option<Term>,
) -> Result<Marked<'a>> {
    let (lines, roots) = lines::read(session, written)?;
    let Some(root) = lines::main_root(session, &lines, &roots, goal) else { return Ok(empty(session, written)) };
    check::replay(&mut session.ws, lines[root].term)?;
    let mut marker = Marker::new(session, lines);
    let roots = marker.roots_to_judge(root, &roots);
    let order = lines::premises_first(&marker.lines, &roots);
    for &line in &order {
        marker.judge(line)?;
    }
    let main = &order[..=order.iter().position(|&line| line == root).unwrap_or_default()];

    let question = goal.unwrap_or_else(|| marker.own_goal(root));
    marker.place_unread(&order, question)?;
    marker.check_freshness(main);
    let is_about_goal = marker.compare_with_goal(root, goal, main)?;
    marker.check_gaps(&order);
    let mut grounds = if is_about_goal { stuck::check(&mut marker, main, question)? } else { None };
    if !order.iter().any(|&line| marker.lines[line].is_faulty()) {
        let claimed = goal.unwrap_or(marker.lines[root].term);
        grounds = verification::check(&mut marker, &order, root, claimed)?.or(grounds);
    }
    let is_flawless = order.iter().all(|&line| marker.lines[line].faults.is_empty());
    let attempted = marker.lines[root].claims_something() || marker.lines[root].verdict == Verdict::Unreadable;
    let is_scored = is_about_goal && attempted && !(is_flawless && grounds.is_some());
    let score = if is_scored { score::of_tree(marker.session, &marker.lines, main, question) } else { 0.0 };
    let node = marker.nodes[root];
    let emitter = node.filter(|_| marker.reads_emitted);
    let emitted = emitter.iter().flat_map(|node| marker.session.ws.constraints(node)).map(|it| it.term).collect();
    let (conclusion, fresh) = (marker.lines[root].term, marker.fresh.drain(..).map(|(.., names)| names).collect());
    let mut report = Report { score, attempted, ..marker.report(&order, root) };
    report.conclude(grounds);
    Ok(Marked { conclusion, emitted, fresh, node, report })
}

pub(super) fn empty<'a>(session: &MarkingSession<'_>, written: &answer::ParsedAnswer<'_>) -> Marked<'a> {
    let flaws = written.flaws.iter().filter(|flaw| !flaw.is_advice).map(|flaw| session.flaw(flaw));
    let faults = flaws.chain([session.fault(Kind::Empty, Span::default(), "there is no derivation here")]).collect();
    Marked::new(Report { problems: faults, ..Report::default() }, Term::HOLE)
}
