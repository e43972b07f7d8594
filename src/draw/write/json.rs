//! A derivation as flat JSON, in which a shared node stands once.

use rustc_hash::FxHashMap;
use serde::Serialize;

use crate::base::error::{Error, Result};
use crate::base::limits::Limit;
use crate::kernel::derivation::{Node, Outcome, Shown, System, Workspace};
use crate::kernel::syntax::Style;
use crate::kernel::syntax::token::plain;

#[derive(Serialize)]
struct Document<'d> {
    format: u32,
    language: &'d str,
    system: &'d str,
    status: &'static str,
    result: Option<String>,
    message: Option<String>,
    root: Option<usize>,
    nodes: Vec<JsonNode<'d>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    constraints: Option<Vec<String>>,
    #[serde(flatten)]
    findings: serde_json::Map<String, serde_json::Value>,
}

#[derive(Serialize)]
pub(crate) struct JsonNode<'d> {
    pub rule: Option<&'d str>,
    pub judgment: String,
    pub premises: Vec<usize>,
    pub conditions: Vec<String>,
}

impl<'d> Document<'d> {
    fn new(system: &'d System, status: &'static str, message: Option<String>) -> Document<'d> {
        let (result, root, nodes, constraints, findings) = Default::default();
        Document {
            format: 1,
            language: &system.language,
            system: &system.name,
            status,
            result,
            message,
            root,
            nodes,
            constraints,
            findings,
        }
    }

    fn text(&self) -> String {
        serde_json::to_string(self).unwrap_or_default() + "\n"
    }
}

pub(crate) fn outcome<'a>(ws: &mut Workspace<'a>, outcome: &Outcome<'a>) -> Result<String> {
    let mut document = match &outcome.stuck {
        Some(stuck) => Document::new(ws.system, "stuck", Some(ws.sentence(stuck.reason, true))),
        None => Document { result: Some(result(ws, outcome.root, true)?), ..Document::new(ws.system, "derived", None) },
    };
    document.nodes = nodes(ws, outcome.root)?;
    document.root = Some(0);
    document.findings = ws.findings(outcome.root).map(|it| it.fields.clone()).unwrap_or_default();
    if ws.has_constraints() {
        let constraints = ws.constraints(outcome.root);
        ws.terms.within_limits()?;
        document.constraints = Some(constraints.iter().map(|it| ws.text(it.term, true)).collect::<Result<_>>()?);
    }
    Ok(document.text())
}

/// The distinct nodes, with the root first.
pub(crate) fn nodes<'a>(ws: &mut Workspace<'a>, root: &'a Node<'a>) -> Result<Vec<JsonNode<'a>>> {
    let (order, numbers) = number(root);
    let (mut nodes, mut bytes) = (Vec::new(), 0);
    for node in order {
        let mut conditions = Vec::new();
        for item in ws.items(node) {
            match item {
                Shown::Premise(_) => {}
                Shown::Condition(fragments) => {
                    conditions.push(plain(&ws.fragment_tokens(&fragments, Style::default())?, true))
                }
                Shown::Constraint(term) => conditions.push(ws.text(term, true)?),
            }
        }
        let judgment = ws.text(node.conclusion, true)?;
        bytes += judgment.len() + conditions.iter().map(String::len).sum::<usize>() + NODE_OVERHEAD_BYTES;
        if bytes > ws.limits().output_bytes {
            return Err(ws.limits().exceeded(Limit::Output));
        }
        let premises = node.premises.iter().map(|premise| numbers[&premise.id()]).collect();
        nodes.push(JsonNode { rule: node.rule().map(|rule| rule.name.as_str()), judgment, premises, conditions });
    }
    Ok(nodes)
}

/// The keys and punctuation of one node.
const NODE_OVERHEAD_BYTES: usize = 60;

pub(crate) fn limit(system: &System, error: &Error) -> String {
    let message = [Some(error.message()), error.hint()].into_iter().flatten().collect::<Vec<_>>().join("; ");
    Document::new(system, "limit", Some(message)).text()
}

/// The value, type or substitution alone.
pub(crate) fn result(ws: &Workspace<'_>, root: &Node<'_>, ascii: bool) -> Result<String> {
    Ok(plain(&ws.tokens(ws.result(root.conclusion), Style { is_bare: true, ..Style::default() })?, ascii))
}

/// The nodes in preorder, and the number of each.
fn number<'a>(root: &'a Node<'a>) -> (Vec<&'a Node<'a>>, FxHashMap<crate::kernel::derivation::NodeId, usize>) {
    let (mut order, mut numbers, mut pending) = (Vec::new(), FxHashMap::default(), vec![root]);
    while let Some(node) = pending.pop() {
        numbers.entry(node.id()).or_insert_with(|| {
            order.push(node);
            pending.extend(node.premises.iter().rev());
            order.len() - 1
        });
    }
    (order, numbers)
}
