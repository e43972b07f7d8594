//! Chooses which premises are drawn elsewhere under a name, and which are stacked in rows.
//!
//! It works from the leaves down and cuts only where it must, which gives few pieces in one pass.

use super::measure::{Cover, Measure, Size};
use super::node::{Above, Node};
use super::shape::Shape;
use crate::draw::model::figure::StepId;

/// A taller subtree in a stack would be hard to tell from the rows around it.
const MAX_STACKED_LEVELS: usize = 2;

#[derive(Clone, Debug, Default)]
pub(crate) struct Plan {
    /// For each thing above the bar, whether it is cited.
    pub cited: Vec<bool>,
    /// How many things each row has.
    pub rows: Vec<usize>,
    /// A stacked step is always the root of a piece, so that stacks never nest.
    pub stacked: bool,
    pub shape: Shape,
    /// The shape that the step has in a stack.
    pub in_stack: Shape,
}

#[derive(Clone, Copy)]
pub(crate) struct Splitter<'s> {
    pub nodes: &'s [Node],
    pub measure: &'s Measure,
    /// The width of a piece's name.
    pub name: Size,
    /// The steps that are cited wherever they are used. It may be empty.
    pub repeated: &'s [bool],
    pub width: Size,
    pub height: Size,
}

impl Splitter<'_> {
    pub fn plan(&self) -> Vec<Plan> {
        let mut plans = Vec::with_capacity(self.nodes.len());
        for node in self.nodes {
            let plan = self.in_a_row(node, &plans).unwrap_or_else(|| self.in_a_stack(node, &plans));
            plans.push(plan);
        }
        plans
    }

    /// Lowers the height allowed as far as costs no further piece, so that the last piece is not a stub.
    pub fn plan_evenly(&self) -> Vec<Plan> {
        let mut best = self.plan();
        let count = pieces(self.nodes, &best).len();
        let (mut low, mut high) = (self.height / 2, self.height);
        while best.iter().any(|plan| plan.shape.height > low) && high - low > self.measure.line {
            let height = low.midpoint(high);
            let plans = Splitter { height, ..*self }.plan();
            if pieces(self.nodes, &plans).len() <= count {
                (best, high) = (plans, height);
            } else {
                low = height;
            }
        }
        best
    }

    fn in_a_row(&self, node: &Node, plans: &[Plan]) -> Option<Plan> {
        let measure = self.measure;
        if node.is_folded() {
            let shape = node.under_name(node.caption.width, measure);
            return Some(Plan { shape, in_stack: shape, ..Plan::default() });
        }
        if node.above.len() > measure.most_premises {
            return None;
        }
        let spare_height = self.height - measure.bar - node.judgment.height(measure);
        let too_tall = |plan: &Plan| plan.shape.height > spare_height && plan.shape.levels > 1;
        let mut cited = self.must_cite(node, plans, |plan| too_tall(plan) || plan.shape.levels >= measure.most_levels);
        let shape = |cited: &[bool], in_stack: bool| {
            let row = Shape::row(self.shapes(node, cited, plans, in_stack), measure);
            self.conclude(node, row, if in_stack { measure.stack_cover } else { measure.cover })
        };
        if shape(&cited, false).width > self.width {
            let mut savings: Vec<(Size, usize)> = children(node)
                .filter(|&(index, child)| !cited[index] && plans[child].shape.levels > 1)
                .map(|(index, child)| (plans[child].shape.width - self.citation(child).width, index))
                .collect();
            savings.sort_unstable();
            // The bound keeps a rule with thousands of premises from costing their square.
            let citations: Size = savings.len() as Size * measure.gap;
            while shape(&cited, false).width > self.width {
                cited[savings.pop().filter(|_| citations < self.width)?.1] = true;
            }
        }
        let rows = if cited.is_empty() { Vec::new() } else { vec![cited.len()] };
        Some(Plan { shape: shape(&cited, false), in_stack: shape(&cited, true), cited, rows, stacked: false })
    }

    fn in_a_stack(&self, node: &Node, plans: &[Plan]) -> Plan {
        let measure = self.measure;
        let room = self.width - node.caption.width - measure.label_gap - 2 * measure.overhang;
        let unfit = |plan: &Plan| plan.shape.levels > MAX_STACKED_LEVELS || plan.in_stack.width > room;
        let cited = self.must_cite(node, plans, unfit);
        let shapes: Vec<Shape> = self.shapes(node, &cited, plans, true).collect();
        let rows = balanced_rows(&shapes, room, measure.gap);
        let mut rest = shapes.iter().copied();
        let stack = Shape::stack(rows.iter().map(|&length| Shape::row(rest.by_ref().take(length), measure)), measure);
        let stack = Shape { levels: stack.levels, ..Shape::block(stack.width + 2 * measure.overhang, stack.height) };
        let shape = self.conclude(node, stack, measure.cover);
        Plan { stacked: !cited.is_empty(), cited, rows, shape, in_stack: shape }
    }

    fn must_cite(&self, node: &Node, plans: &[Plan], unfit: impl Fn(&Plan) -> bool) -> Vec<bool> {
        let mut cited = vec![false; node.above.len()];
        for (index, child) in children(node) {
            let plan = &plans[child];
            let needs_room = unfit(plan) && !self.nodes[child].is_folded();
            cited[index] = plan.stacked || needs_room || self.repeated.get(child) == Some(&true);
        }
        cited
    }

    fn shapes(&self, node: &Node, cited: &[bool], plans: &[Plan], in_stack: bool) -> impl Iterator<Item = Shape> {
        node.above.iter().zip(cited).map(move |(above, &cited)| match above {
            Above::Step(child) if cited => self.citation(*child),
            Above::Step(child) if in_stack => plans[*child].in_stack,
            Above::Step(child) => plans[*child].shape,
            Above::Aside(_, text) => Shape::block(text.width + 2 * self.measure.overhang, text.height(self.measure)),
        })
    }

    fn citation(&self, step: StepId) -> Shape {
        self.nodes[step].under_name(self.name, self.measure)
    }

    fn conclude(&self, node: &Node, premises: Shape, cover: Cover) -> Shape {
        let conclusion = Shape::block(node.judgment.width, node.judgment.height(self.measure));
        premises.over(conclusion, node.caption.width, cover, self.measure).shape
    }
}

/// The roots of the pieces, in the order in which a reader meets their names.
pub(crate) fn pieces(nodes: &[Node], plans: &[Plan]) -> Vec<StepId> {
    let mut pieces: Vec<StepId> = nodes.len().checked_sub(1).into_iter().collect();
    let mut named = vec![false; nodes.len()];
    let mut walked = vec![false; nodes.len()];
    let mut next = 0;
    while let Some(&root) = pieces.get(next) {
        next += 1;
        let mut pending = vec![(root, false)];
        while let Some((step, cited)) = pending.pop() {
            if cited && !std::mem::replace(&mut named[step], true) {
                pieces.push(step);
            } else if !cited && !std::mem::replace(&mut walked[step], true) {
                pending.extend(children(&nodes[step]).rev().map(|(index, child)| (child, plans[step].cited[index])));
            }
        }
    }
    pieces
}

/// The lengths of the fewest rows that hold the shapes in order, made as equal in width as they can be.
pub(crate) fn balanced_rows(shapes: &[Shape], room: Size, gap: Size) -> Vec<usize> {
    let fill = |room: Size| {
        let mut rows: Vec<usize> = Vec::new();
        let mut used = 0;
        for shape in shapes {
            used += gap + shape.width;
            match rows.last_mut() {
                Some(length) if used <= room => *length += 1,
                _ => {
                    rows.push(1);
                    used = shape.width;
                }
            }
        }
        rows
    };
    let fewest = fill(room).len();
    let (mut low, mut high) = (0, room);
    while high - low > gap {
        let middle = Size::midpoint(low, high);
        if fill(middle).len() > fewest { low = middle } else { high = middle }
    }
    fill(high)
}

/// Each premise that is a step, with its place among the things above the bar.
fn children(node: &Node) -> impl DoubleEndedIterator<Item = (usize, StepId)> {
    let child =
        |(index, above): (usize, &Above)| if let Above::Step(child) = above { Some((index, *child)) } else { None };
    node.above.iter().enumerate().filter_map(child)
}
