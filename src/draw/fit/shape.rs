//! The geometry of one inference: where its premises, bar, conclusion and label lie.

use super::measure::{Cover, Measure, Size};

/// The outline of a drawn subtree.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Shape {
    pub width: Size,
    pub height: Size,
    /// The stretch that the bar below must cover.
    pub left: Size,
    pub right: Size,
    pub levels: usize,
}

/// Places across one inference, from its left edge.
pub(crate) struct Inference {
    pub shape: Shape,
    pub premises: Size,
    pub bar_left: Size,
    pub bar_right: Size,
    pub conclusion: Size,
}

impl Shape {
    pub fn block(width: Size, height: Size) -> Shape {
        Shape { width, height, left: 0, right: width, levels: 0 }
    }

    /// Shapes side by side, on one baseline.
    pub fn row(shapes: impl IntoIterator<Item = Shape>, measure: &Measure) -> Shape {
        let beside = |row: Shape, next: Shape| Shape {
            width: row.width + measure.gap + next.width,
            height: row.height.max(next.height),
            left: row.left,
            right: row.width + measure.gap + next.right,
            levels: row.levels.max(next.levels),
        };
        shapes.into_iter().reduce(beside).unwrap_or_default()
    }

    /// Rows over each other, centred.
    pub fn stack(rows: impl IntoIterator<Item = Shape>, measure: &Measure) -> Shape {
        let over = |stack: Shape, next: Shape| Shape {
            levels: stack.levels.max(next.levels),
            ..Shape::block(stack.width.max(next.width), stack.height + measure.skip + next.height)
        };
        rows.into_iter().map(|row| Shape { left: 0, right: row.width, ..row }).reduce(over).unwrap_or_default()
    }

    /// This shape as the premises of `conclusion`.
    pub fn over(self, conclusion: Shape, label: Size, cover: Cover, measure: &Measure) -> Inference {
        let (left, right) = if cover == Cover::Everything { (0, self.width) } else { (self.left, self.right) };
        // Fewer than three dashes would not read as a bar.
        let text = conclusion.width + 2 * measure.overhang;
        let bar = (right - left).max(text).max(3 * measure.space);
        let start = left - (bar - (right - left)) / 2;
        let premises = (-start).max(0);
        let bar_left = start + premises;
        let text_left = bar_left + (bar - text) / 2;
        let width = (premises + self.width).max(bar_left + bar + measure.label_gap + label);
        let (left, right) = match cover {
            Cover::Conclusions => (text_left, text_left + text),
            Cover::Bars => (bar_left, bar_left + bar),
            Cover::Everything => (0, width),
        };
        let height = self.height + measure.bar + conclusion.height;
        Inference {
            shape: Shape { width, height, left, right, levels: self.levels + 1 },
            premises,
            bar_left,
            bar_right: bar_left + bar,
            conclusion: text_left + measure.overhang,
        }
    }
}
