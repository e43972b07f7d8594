//! A tree fitted to the page: its judgments broken into lines, and its steps shared out among named pieces.

use rustc_hash::FxHashMap;

use super::measure::{Measure, Size, UNBOUNDED};
use super::node::{Above, Aside, Node};
use super::split::{Plan, Splitter};
use super::wrap::Paragraph;
use crate::draw::model::figure::{StepId, Tree};
use crate::draw::model::phrase::{self, Phrase};
use crate::kernel::syntax::token::Token;

pub(crate) struct Forest {
    pub nodes: Vec<Node>,
    pub plans: Vec<Plan>,
    /// The root of each piece, the main one first.
    pub pieces: Vec<StepId>,
    /// The number in the name of each piece but the main one.
    pub numbers: FxHashMap<StepId, usize>,
    /// The room kept for a piece's name.
    pub name_width: Size,
}

/// A premise as a writer meets it.
#[derive(Clone, Copy)]
pub(crate) enum Part<'f> {
    Step(StepId),
    Citation(StepId),
    Aside(Aside, &'f Paragraph),
}

impl Forest {
    /// `last_number` is that of the last piece named in this drawing.
    pub fn new(tree: Tree<Phrase>, fit: bool, measure: &Measure, last_number: &mut usize) -> Forest {
        let repeated = tree.repeated();
        let numbers = tree.piece_numbers(*last_number);
        let mut nodes: Vec<Node> = tree.steps.into_iter().map(|step| Node::new(step, measure)).collect();
        // A piece's number is not known yet, so room is kept for the greatest that it can be.
        let name = Paragraph::new(vec![phrase::piece_name(*last_number + nodes.len())], measure).width;
        let whole = Splitter { nodes: &nodes, measure, name, repeated: &[], width: UNBOUNDED, height: UNBOUNDED };
        let mut plans = whole.plan();
        let too_large = |plan: &Plan| plan.shape.width > measure.width || plan.shape.height > measure.height;
        if fit && plans.iter().any(too_large) {
            break_judgments(&mut nodes, measure);
            let (width, height) = (measure.width, measure.height);
            plans = Splitter { nodes: &nodes, measure, name, repeated: &repeated, width, height }.plan_evenly();
        }
        let pieces = super::split::pieces(&nodes, &plans);
        let numbers: FxHashMap<StepId, usize> = pieces.iter().skip(1).copied().zip(numbers).collect();
        *last_number = numbers.values().copied().max().unwrap_or(*last_number);
        Forest { nodes, plans, pieces, numbers, name_width: name }
    }

    /// The rows of premises of a step, from the top. An axiom has none.
    pub fn rows(&self, step: StepId) -> Vec<Vec<Part<'_>>> {
        let plan = &self.plans[step];
        let mut parts = self.nodes[step].above.iter().zip(&plan.cited).map(|(above, &cited)| match above {
            Above::Step(child) if cited => Part::Citation(*child),
            Above::Step(child) => Part::Step(*child),
            Above::Aside(aside, text) => Part::Aside(*aside, text),
        });
        plan.rows.iter().map(|&length| parts.by_ref().take(length).collect()).collect()
    }

    pub fn name(&self, piece: StepId) -> Option<Token<'static>> {
        self.numbers.get(&piece).map(|&number| phrase::piece_name(number))
    }
}

/// Makes each judgment narrow enough to stand alone on the bar of any step that uses it.
fn break_judgments(nodes: &mut [Node], measure: &Measure) {
    let margin = |node: &Node| node.caption.width + measure.label_gap + 2 * measure.overhang;
    // A stack and each premise in it have their own overhang.
    let room = measure.width - 4 * measure.overhang;
    let mut below = vec![0; nodes.len()];
    for node in nodes.iter() {
        for above in &node.above {
            if let Above::Step(child) = above {
                below[*child] = margin(node).max(below[*child]);
            }
        }
    }
    for (node, below) in nodes.iter_mut().zip(below) {
        let own = margin(node);
        // An axiom is not worth a piece of its own, so it must fit with its label too.
        let taken = if node.above.is_empty() { own + below } else { own.max(below) };
        node.judgment.wrap(room - taken, measure.hang, measure);
        for above in &mut node.above {
            if let Above::Aside(_, text) = above {
                text.wrap(room - own, measure.hang, measure);
            }
        }
    }
}
