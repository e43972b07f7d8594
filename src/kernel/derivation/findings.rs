//! What a built-in system finds beside the derivation, for every format to show.

use std::rc::Rc;

use super::{Fragment, Node, Workspace};
use crate::base::error::Span;

#[derive(Default)]
pub(crate) struct Findings {
    /// Drawn before the derivation: each heading, with its lines.
    pub sections: Vec<(&'static str, Vec<Vec<Fragment>>)>,
    /// Added to the JSON. A term in them is already text.
    pub fields: serde_json::Map<String, serde_json::Value>,
    /// About places in the goal's text.
    pub warnings: Vec<(Option<Span>, Vec<Fragment>)>,
}

impl Workspace<'_> {
    pub fn findings(&self, root: &Node<'_>) -> Option<Rc<Findings>> {
        self.findings.get(&root.id()).cloned()
    }

    pub fn set_findings(&mut self, root: &Node<'_>, findings: Findings) {
        self.findings.insert(root.id(), Rc::new(findings));
    }
}
