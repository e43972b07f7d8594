//! One tree in the commands of ebproof, bussproofs or mathpartir.

use super::{Writer, math};
use crate::base::limits::deep;
use crate::draw::fit::forest::{Forest, Part};
use crate::draw::fit::node::{Aside, Node};
use crate::draw::fit::wrap::Paragraph;
use crate::draw::model::figure::StepId;
use crate::draw::model::options::Package;
use crate::kernel::syntax::token::{Class, Text, Token};

/// The inferences of bussproofs, by their number of premises.
pub(super) const INFERENCES: [&str; 5] = ["Unary", "Binary", "Trinary", "Quaternary", "Quinary"];

impl Writer {
    /// `in_row` sets the tree on its conclusion's baseline, for text that is in math mode already.
    pub(super) fn tree(&mut self, forest: &Forest, root: StepId, in_row: bool) {
        let (open, close) = match (self.package, in_row) {
            (Package::Ebproof, false) => (r"\begin{prooftree}", r"\end{prooftree}"),
            (Package::Ebproof, true) => (r"\begin{prooftree}[center=false]", r"\end{prooftree}"),
            (Package::Bussproofs, false) => ("", r"\DisplayProof"),
            (Package::Bussproofs, true) => (r"\dvproof{", r"\DisplayProof}"),
            (Package::Mathpartir, false) => ("$", "$"),
            (Package::Mathpartir, true) => ("", ""),
        };
        self.line(open);
        self.indented(usize::from(!open.is_empty()), |writer| writer.step(forest, root));
        self.line(close);
    }

    fn step(&mut self, forest: &Forest, step: StepId) {
        let node = &forest.nodes[step];
        if node.is_folded() {
            return self.hypothesis(&folded(node));
        }
        let (label, conclusion) = (label(&node.caption), lines(&node.judgment));
        let rows = forest.rows(step);
        let stacked = forest.plans[step].stacked;
        let count = if stacked { 1 } else { node.above.len() };
        let premises = |writer: &mut Writer| match &rows[..] {
            [row] if !stacked => writer.row(forest, row),
            [] => {}
            _ => writer.stack(forest, &rows),
        };
        match self.package {
            Package::Ebproof => {
                self.indented(1, premises);
                self.line(&format!(r"\infer{count}[{label}]{{{conclusion}}}"));
            }
            Package::Bussproofs => {
                self.indented(1, premises);
                let (axiom, inference) =
                    if count == 0 { (r"\AxiomC{}", INFERENCES[0]) } else { ("", INFERENCES[count - 1]) };
                self.line(&format!(r"{axiom}\RightLabel{{{label}}}\{inference}InfC{{${conclusion}$}}"));
            }
            Package::Mathpartir => {
                let label = if label.starts_with('$') { format!("{{{label}}}") } else { label };
                if count == 0 {
                    return self.line(&format!(r"\inferrule*[right={label}]{{ }}{{{conclusion}}}"));
                }
                self.line(&format!(r"\inferrule*[right={label}]{{"));
                self.indented(1, premises);
                self.line(&format!("}}{{{conclusion}}}"));
            }
        }
    }

    fn row(&mut self, forest: &Forest, row: &[Part<'_>]) {
        for (index, &part) in row.iter().enumerate() {
            if index > 0 && self.package == Package::Mathpartir {
                self.append(r" \\");
            }
            match part {
                Part::Step(child) => deep(|| self.step(forest, child)),
                _ => self.hypothesis(&leaf(forest, part)),
            }
        }
    }

    fn stack(&mut self, forest: &Forest, rows: &[Vec<Part<'_>>]) {
        let (open, close) = match self.package {
            Package::Ebproof => (r"\hypo{\dvstack{", "}}"),
            Package::Bussproofs => (r"\dvStackC{", "}"),
            Package::Mathpartir => (r"\dvstack{", "}"),
        };
        self.line(open);
        self.indented(1, |writer| {
            for (position, row) in rows.iter().enumerate() {
                for (index, &part) in row.iter().enumerate() {
                    writer.append(if index > 0 {
                        r" \dvand"
                    } else if position > 0 {
                        r" \\"
                    } else {
                        ""
                    });
                    match part {
                        Part::Step(child) if !forest.nodes[child].is_folded() => writer.tree(forest, child, true),
                        _ => writer.line(&leaf(forest, part)),
                    }
                }
            }
        });
        self.line(close);
    }

    fn hypothesis(&mut self, formula: &str) {
        self.line(&match self.package {
            Package::Ebproof => format!(r"\hypo{{{formula}}}"),
            Package::Bussproofs => format!(r"\AxiomC{{${formula}$}}"),
            Package::Mathpartir => formula.into(),
        });
    }
}

/// A premise that has no bar of its own.
fn leaf(forest: &Forest, part: Part<'_>) -> String {
    match part {
        Part::Step(child) => folded(&forest.nodes[child]),
        Part::Citation(child) => {
            let name = math::formula(forest.name(child).as_slice(), false);
            format!(r"\dvcite{{{name}}}{{{}}}", lines(&forest.nodes[child].judgment))
        }
        Part::Aside(Aside::Condition, text) => lines(text),
        Part::Aside(Aside::Constraint(number), text) => {
            lines(text).replacen(&format!(r"\dvtext{{({number})}}"), &format!(r"\dvnum{{{number}}}"), 1)
        }
        Part::Aside(Aside::Remark, text) => format!(r"\dvnote{{{}}}", lines(text)),
    }
}

fn folded(node: &Node) -> String {
    format!(
        r"\dvfolded{{{}}}{{{}}}",
        crate::draw::write::text::line(&node.caption.lines[0].tokens),
        lines(&node.judgment)
    )
}

/// A label is in text mode.
fn label(caption: &Paragraph) -> String {
    let tokens = &caption.lines[0].tokens;
    let is_math = |token: &Token<'_>| matches!(token, Token::Text(Text { class, .. }) if *class != Class::Rule);
    let formula = math::formula(tokens, false);
    if tokens.iter().any(is_math) { format!("${formula}$") } else { formula }
}

/// A paragraph as one box.
fn lines(text: &Paragraph) -> String {
    let formula = super::broken(text);
    if text.lines.len() == 1 { formula } else { format!(r"\dvlines{{{formula}}}") }
}
