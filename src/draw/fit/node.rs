//! One step of a tree, measured, with what stands on its bar.

use super::measure::{Measure, Size};
use super::shape::Shape;
use super::wrap::Paragraph;
use crate::draw::model::figure::{self, Label, Premise, Step, StepId};
use crate::draw::model::phrase::{self, Phrase};
use crate::kernel::syntax::token::Token;

pub(crate) struct Node {
    pub judgment: Paragraph,
    pub caption: Paragraph,
    pub label: Label,
    /// It is stuck, or marked as a mistake.
    pub is_wrong: bool,
    pub above: Vec<Above>,
    pub schema: Option<usize>,
    pub bindings: Vec<(Phrase, Phrase)>,
}

pub(crate) enum Above {
    Step(StepId),
    Aside(Aside, Paragraph),
}

/// What stands on a bar and has no derivation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Aside {
    Condition,
    Constraint(usize),
    Remark,
}

impl Node {
    pub(super) fn new(step: Step<Phrase>, measure: &Measure) -> Node {
        let caption = match step.label {
            Label::Folded(steps) => phrase::verbatim(&figure::folded(steps)),
            _ => step.caption(),
        };
        let is_wrong = step.is_wrong || matches!(step.label, Label::Stuck(_));
        let remark = Some(step.remark()).filter(|words| !words.is_empty()).map(phrase::reason);
        let aside = |aside: Aside, tokens: Phrase| Above::Aside(aside, Paragraph::new(tokens, measure));
        let premises = step.premises.into_iter().map(|premise| match premise {
            Premise::Step(child) => Above::Step(child),
            Premise::Condition(tokens) => aside(Aside::Condition, tokens),
            Premise::Constraint(number, tokens) => {
                let numbered = [vec![figure::constraint_number(number), Token::Space], tokens].concat();
                aside(Aside::Constraint(number), numbered)
            }
        });
        let judgment = Paragraph::new(step.judgment, measure);
        // A sentence is always wrapped, so that it does not push its neighbours apart.
        let room = judgment.width.max(measure.width * 2 / 5).min(measure.width * 3 / 5);
        let remark =
            remark.map(|text| Above::Aside(Aside::Remark, Paragraph::wrapped(text, room, measure.hang, measure)));
        Node {
            judgment,
            caption: Paragraph::new(caption, measure),
            label: step.label,
            is_wrong,
            above: premises.chain(remark).collect(),
            schema: step.schema,
            bindings: step.bindings,
        }
    }

    pub fn is_folded(&self) -> bool {
        matches!(self.label, Label::Folded(_))
    }

    /// The conclusion under a name of this width, in place of its derivation.
    pub fn under_name(&self, name: Size, measure: &Measure) -> Shape {
        let width = self.judgment.width.max(name + measure.citation_margin) + 2 * measure.overhang;
        Shape::block(width, self.judgment.height(measure) + measure.line)
    }
}
