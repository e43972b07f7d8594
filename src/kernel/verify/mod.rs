//! The verifier: the only code that can call a derivation valid.
//!
//! It is given each step with the value of every metavariable. It builds the rule's instance from those values and
//! compares, so it never searches, guesses or waits, and no order of conditions can matter to it. Whatever found the
//! values may be wrong without harm: the derivation is then refused.

mod claim;
mod copies;
mod replay;
mod schemes;
mod step;

use rustc_hash::{FxHashMap, FxHashSet};

pub(crate) use self::claim::{ClaimedStep, Mismatch};
pub(crate) use self::copies::without_copies;
pub(crate) use self::replay::{mismatches_with_run, remember, replay};
pub(crate) use self::schemes::{instantiation, is_generalisation};
pub(crate) use self::step::step;
use crate::base::error::Result;
use crate::kernel::derivation::{Node, NodeId, Step, Workspace, distinct_nodes};
use crate::kernel::rules::Role;
use crate::kernel::term::Term;

/// Proof that a judgment has been derived. Its fields are private, so only [`tree`] makes one.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Verified {
    conclusion: Term,
    /// It needs an entry that a context has twice, so it is about the contexts as they are written.
    uses_copy: bool,
    /// It is a trace that ends before a final state.
    stops_early: bool,
}

/// The first step that does not follow.
#[derive(Clone, Copy)]
pub(crate) struct Refusal<'a> {
    pub node: &'a Node<'a>,
    pub mismatch: Mismatch,
}

impl Verified {
    /// Whether it is what the goal asks for. A `?` in the goal stands for anything.
    pub fn answers(self, ws: &mut Workspace<'_>, goal: Term) -> bool {
        let (before, wanted) = (ws.terms.moment(), ws.terms.open_holes(goal));
        let is_same = ws.terms.unify(wanted, self.conclusion);
        let wanted = ws.terms.resolve(wanted);
        ws.terms.restore(before);
        // With nothing said of where a trace ends, it is asked for to the end.
        is_same
            && !(self.stops_early && ws.question(goal) == goal)
            && !(self.uses_copy && copies::has_surplus(&mut ws.terms, self.conclusion, wanted))
    }
}

/// Verifies each step, and then what no one step can see. It fails only at a limit.
pub(crate) fn tree<'a>(ws: &mut Workspace<'a>, root: &'a Node<'a>) -> Result<Result<Verified, Refusal<'a>>> {
    ws.terms.renew_budget();
    let verdict = judge(ws, root);
    // Past a limit, operations on terms give up early and their results mean nothing.
    ws.terms.within_limits().map(|()| verdict)
}

fn judge<'a>(ws: &mut Workspace<'a>, root: &'a Node<'a>) -> Result<Verified, Refusal<'a>> {
    let has_role = |node: &Node<'_>, role: Role| node.rule().is_some_and(|rule| rule.role == role);
    let links =
        std::iter::successors(Some(root), |&link| link.premises.last().copied().filter(|_| has_role(link, Role::Step)));
    let last_link = links.last().unwrap_or(root);
    // A node is made after its premises, so the graph has no circle, and induction over it is sound.
    let nodes = distinct_nodes(root, |_| true);
    let (mut fresh, mut uses_copy, mut added_copy) = (FxHashMap::default(), false, None);
    let mut premises = Vec::new();
    for &node in &nodes {
        let refuse = |mismatch| Refusal { node, mismatch };
        let Step::Rule(rule, bindings) = node.step else { return Err(refuse(Mismatch::Shape)) };
        // As a premise of any other rule, a trace means the whole of one.
        if rule.role == Role::Stop && node.id() != last_link.id() {
            return Err(refuse(Mismatch::Shape));
        }
        // The premises of a step are the conclusions of the nodes above it, which have been verified by now.
        premises.clear();
        premises.extend(node.premises.iter().map(|premise| premise.conclusion));
        let emitters = node.premises.iter().filter(|_| rule.reads_emitted());
        let emitted: Vec<Vec<Term>> = emitters.map(|premise| ws.emitted_by(premise)).collect();
        let claim =
            ClaimedStep { conclusion: node.conclusion, premises: &premises, emitted: &emitted, may_stop_early: false };
        let facts = step(ws, rule, bindings, claim).map_err(refuse)?;
        uses_copy |= facts.uses_copy;
        added_copy = added_copy.or(facts.adds_copy.map(refuse));
        if !facts.fresh.is_empty() {
            fresh.insert(node.id(), facts.fresh);
        }
    }
    // Writing an entry twice is harmless, unless a rule then gets two uses out of it.
    if let Some(refusal) = added_copy.filter(|_| uses_copy) {
        return Err(refusal);
    }
    require_new_names(ws, &nodes, &fresh)?;
    Ok(Verified { conclusion: root.conclusion, uses_copy, stops_early: has_role(last_link, Role::Stop) })
}

/// No two steps take one name as fresh, and none takes a name of the goal. A step that stands twice takes its names twice.
fn require_new_names<'a>(
    ws: &mut Workspace<'a>,
    nodes: &[&'a Node<'a>],
    fresh: &FxHashMap<NodeId, Vec<Term>>,
) -> Result<(), Refusal<'a>> {
    let Some(root) = nodes.last().filter(|_| !fresh.is_empty()) else { return Ok(()) };
    let mut uses: FxHashMap<NodeId, u8> = FxHashMap::from_iter([(root.id(), 1)]);
    for node in nodes.iter().rev() {
        let own = uses[&node.id()];
        node.premises.iter().for_each(|premise| _ = uses.entry(premise.id()).and_modify(|it| *it = 2).or_insert(own));
    }
    let (question, mut taken) = (ws.question(root.conclusion), FxHashSet::default());
    for &node in nodes {
        for &name in fresh.get(&node.id()).into_iter().flatten() {
            if uses[&node.id()] > 1 || !taken.insert(name) || ws.terms.uses_name(name, question) {
                return Err(Refusal { node, mismatch: Mismatch::NotFresh(name) });
            }
        }
    }
    Ok(())
}
