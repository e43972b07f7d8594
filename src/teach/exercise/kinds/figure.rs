//! The tree or trace that `fill` and `spot` hand to the student. It is stored as text, and judged step by step.

use serde::{Deserialize, Serialize};

use crate::base::error::{Error, Result};
use crate::base::limits::deep;
use crate::draw::{self, Content, Drawing, Label, Premise, State, Tree};
use crate::engine::search;
use crate::kernel::check::{self, ClaimedStep, Mismatch};
use crate::kernel::derivation::{Goal, Node, Outcome, Want, Workspace};
use crate::kernel::syntax::Definitions;
use crate::kernel::term::Term;
use crate::teach::marking::Grounds;
use crate::teach::marking::steps::{self, Decision};

/// The most steps that a student is asked to read.
pub(super) const MAX_STEPS: usize = 200;

/// Premises come before their conclusion. In a trace, each state's one premise is the state before it.
#[derive(Clone, Debug)]
pub(super) struct Figure {
    pub steps: Vec<Step>,
}

#[derive(Clone, Debug)]
pub(super) struct Step {
    /// A judgment, or a state.
    pub term: Term,
    /// None for a trace's first state, and for a hole.
    pub rule: Option<String>,
    pub premises: Vec<usize>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct StoredStep {
    pub judgment: String,
    pub rule: Option<String>,
    pub premises: Vec<usize>,
}

/// A step that does not follow.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Flaw {
    pub step: usize,
    /// The premise that is about something other than what the rule asks for, if that is the fault.
    pub premise: Option<usize>,
}

/// A figure is valid if it has grounds, wrong if it has a flaw, and otherwise undecided.
#[derive(Default)]
pub(super) struct Verdict {
    pub flaws: Vec<Flaw>,
    /// Why some step could not be judged.
    pub doubt: Option<Error>,
    pub grounds: Option<Grounds>,
}

impl Figure {
    /// Refuses a derivation that makes no good figure.
    pub fn of_outcome<'a>(ws: &mut Workspace<'a>, outcome: &Outcome<'a>) -> Result<Figure> {
        if let Some(stuck) = &outcome.stuck {
            let error = Error::input(format!("this goal has no derivation: {}", ws.sentence(stuck.reason, false)));
            return Err(error.with_hint("set it with `kind=derive` or `kind=result`, which allow a stuck goal"));
        }
        let is_trace = |node: &Node<'_>| ws.judgment(node.conclusion).is_some_and(|form| form.repeats.is_some());
        if !is_trace(outcome.root) && outcome.root.premises.iter().any(|premise| is_trace(premise)) {
            let error = Error::input(format!("a derivation of `{}` is a tree and a trace at once", ws.system.name));
            return Err(error.with_hint("set the exercise on one of the systems that it is made of"));
        }
        Figure::of(ws, outcome.root)
    }

    pub fn of<'a>(ws: &mut Workspace<'a>, root: &'a Node<'a>) -> Result<Figure> {
        let rows = ws.trace(root);
        let count = rows.as_ref().map_or(root.size as usize, Vec::len);
        if count > MAX_STEPS {
            return Err(Error::input(format!(
                "this derivation has {count} steps, and the most that can be shown is {MAX_STEPS}"
            )));
        }
        let mut figure = Figure { steps: Vec::new() };
        let Some(rows) = rows else {
            figure.add(root);
            return Ok(figure);
        };
        for (number, row) in rows.iter().enumerate() {
            let before = number.checked_sub(1);
            let rule = before.and_then(|before| ws.redex(rows[before].step?).0.rule()).map(|rule| rule.name.clone());
            figure.steps.push(Step { term: row.state, rule, premises: before.into_iter().collect() });
        }
        Ok(figure)
    }

    pub fn read(ws: &mut Workspace<'_>, stored: &[StoredStep], definitions: &Definitions) -> Result<Figure> {
        let is_ordered = stored.iter().enumerate().all(|(at, step)| step.premises.iter().all(|&premise| premise < at));
        if stored.is_empty() || stored.len() > MAX_STEPS || !is_ordered {
            return Err(Error::input("its steps do not form a tree"));
        }
        let want = ws.system.main_judgment().state.filter(|_| ws.system.is_trace()).map_or(Want::Judgment, Want::Form);
        let read = |StoredStep { judgment, rule, premises }: &StoredStep| {
            Ok(Step { term: ws.parse(judgment, want, definitions)?, rule: rule.clone(), premises: premises.clone() })
        };
        Ok(Figure { steps: stored.iter().map(read).collect::<Result<_>>()? })
    }

    /// `text` writes a term.
    pub fn stored(&self, text: impl Fn(Term) -> Result<String>) -> Result<Vec<StoredStep>> {
        let store = |Step { term, rule, premises }: &Step| {
            Ok(StoredStep { judgment: text(*term)?, rule: rule.clone(), premises: premises.clone() })
        };
        self.steps.iter().map(store).collect()
    }

    /// The steps that do not follow from their premises by their rules. It fails if some step cannot be judged.
    pub fn flaws(&self, ws: &mut Workspace<'_>) -> Result<Vec<Flaw>> {
        let Verdict { flaws, doubt, .. } = self.judge(ws)?;
        doubt.map_or(Ok(flaws), Err)
    }

    pub fn judge(&self, ws: &mut Workspace<'_>) -> Result<Verdict> {
        ws.terms.renew_budget();
        if ws.system.is_trace() { self.judge_trace(ws) } else { self.judge_tree(ws) }
    }

    fn judge_trace(&self, ws: &mut Workspace<'_>) -> Result<Verdict> {
        let (mut verdict, mut reasons) = (Verdict::default(), Vec::new());
        for (step, pair) in (1..).zip(self.steps.windows(2)) {
            match justify(ws, pair[0].term, &pair[1])? {
                Decision::Yes(reason) => reasons.push(reason),
                Decision::No => verdict.flaws.push(Flaw { step, premise: None }),
                Decision::Undecided(doubt) => verdict.doubt = Some(doubt),
            }
        }
        if reasons.len() + 1 == self.steps.len() {
            let (whole, states) = (ws.system.main_judgment(), Vec::from_iter(self.steps.iter().map(|step| step.term)));
            match steps::chain(ws, whole, &states, &reasons)? {
                Ok((root, verified)) => verdict.grounds = Grounds::derivation(ws, verified, root.conclusion),
                Err(refusal) => verdict.refuse(refusal.step + 1, refusal.mismatch),
            }
        }
        Ok(verdict)
    }

    fn judge_tree<'a>(&self, ws: &mut Workspace<'a>) -> Result<Verdict> {
        let (mut flaws, mut doubt) = (Vec::new(), None);
        self.steps.last().map_or(Ok(()), |root| check::replay(ws, root.term))?;
        let (mut nodes, mut fresh): (Vec<&'a Node<'a>>, _) = (Vec::new(), Vec::new());
        for (at, step) in self.steps.iter().enumerate() {
            let rules = step.rule.as_ref().and_then(|name| ws.system.rules_called(name).ok()).unwrap_or_default();
            let above: Vec<&'a Node<'a>> = step.premises.iter().map(|&premise| nodes[premise]).collect();
            let premises: Vec<Term> = above.iter().map(|node| node.conclusion).collect();
            let emitters = above.iter().filter(|_| rules.iter().any(|rule| rule.reads_emitted()));
            let emitted: Vec<Vec<Term>> = emitters.map(|node| ws.emitted_by(node)).collect();
            let written =
                ClaimedStep { conclusion: step.term, premises: &premises, emitted: &emitted, may_stop_early: false };
            let Some(instance) = check::step(ws, &rules, written)? else {
                flaws.push(Flaw { step: at, premise: None });
                nodes.push(ws.open(step.term, &above));
                fresh.push(Vec::new());
                continue;
            };
            if instance.doubt.is_some() {
                doubt = instance.doubt;
            } else if let Some(&fault) = instance.faults.first() {
                let position = misplaced_premise(ws, fault, &premises);
                flaws.push(Flaw { step: at, premise: position.map(|position| step.premises[position]) });
            }
            nodes.push(ws.by_rule(step.term, instance.rule, &instance.bindings, &above));
            fresh.push(instance.fresh);
        }
        for (step, _) in check::stale_names(ws, self.root().term, &fresh) {
            if flaws.iter().all(|flaw| flaw.step != step) {
                flaws.push(Flaw { step, premise: None });
            }
        }
        let mut verdict = Verdict { flaws, doubt, grounds: None };
        if let Some(&root) = nodes.last().filter(|_| verdict.flaws.is_empty() && verdict.doubt.is_none()) {
            match check::verify(ws, root)? {
                Ok(verified) => verdict.grounds = Grounds::derivation(ws, verified, root.conclusion),
                Err(refusal) => {
                    let step = nodes.iter().position(|node| node.id() == refusal.node.id());
                    verdict.refuse(step.unwrap_or(nodes.len() - 1), refusal.mismatch);
                }
            }
        }
        Ok(verdict)
    }

    pub fn root(&self) -> &Step {
        &self.steps[self.steps.len() - 1]
    }

    /// Side conditions are left out, since they would give answers away. `dress` may change each step of the drawing.
    pub fn drawing(&self, is_trace: bool, dress: impl Fn(usize, &mut draw::Step)) -> Drawing {
        let mut tree = Tree::default();
        for (at, Step { term, rule, premises }) in self.steps.iter().enumerate() {
            let label = rule.clone().map_or(Label::Open, Label::Rule);
            let mut step =
                draw::Step::new(Content::Term(*term), label, premises.iter().copied().map(Premise::Step).collect());
            dress(at, &mut step);
            tree.add(step);
        }
        if !is_trace {
            return Drawing::tree(tree);
        }
        let state = |step: draw::Step| {
            let rule = match step.label {
                Label::Rule(name) => Some(name),
                Label::Hole(number) => Some(format!("?{number}")),
                _ => None,
            };
            State { state: step.judgment, rule, is_wrong: step.is_wrong }
        };
        Drawing::trace(tree.steps.into_iter().map(state).collect())
    }

    fn add(&mut self, node: &Node<'_>) -> usize {
        let premises = node.premises.iter().map(|premise| deep(|| self.add(premise))).collect();
        self.steps.push(Step { term: node.conclusion, rule: node.rule().map(|rule| rule.name.clone()), premises });
        self.steps.len() - 1
    }
}

impl Verdict {
    fn refuse(&mut self, step: usize, mismatch: Mismatch) {
        match mismatch {
            Mismatch::Undecided => {
                self.doubt = Some(Error::undecided("the figure does not fix all the metavariables of its rules"))
            }
            _ => self.flaws.push(Flaw { step, premise: None }),
        }
    }
}

/// The derivation by which the step's rule leads to its state, perhaps under congruence rules.
fn justify<'a>(ws: &mut Workspace<'a>, before: Term, step: &Step) -> Result<Decision<&'a Node<'a>>> {
    let (system, name) = (ws.system, step.rule.as_deref().unwrap_or_default());
    let (Some(one_step), Ok(rules)) = (system.main_judgment().repeats, system.rules_called(name)) else {
        return Ok(Decision::No);
    };
    let claim = steps::between(ws, &system.judgments[one_step], before, step.term);
    let derive = |ws: &mut Workspace<'a>, goal: Term| {
        search::derive(ws, &Goal::from(goal)).map(|outcome| outcome.stuck.is_none().then_some(outcome.root))
    };
    let is_named =
        |ws: &Workspace<'a>, root: &'a Node<'a>| ws.redex(root).0.rule().is_some_and(|it| it.is_called(name));
    let doubt = match steps::by_rule(ws, &rules, claim, derive)? {
        Decision::Yes(root) if is_named(ws, root) => return Ok(Decision::Yes(root)),
        Decision::Undecided(doubt) => Some(doubt),
        _ => None,
    };
    let derived = derive(ws, claim);
    ws.terms.renew_budget();
    Ok(match (derived, doubt) {
        (Ok(Some(root)), _) if is_named(ws, root) => Decision::Yes(root),
        (Err(doubt), _) | (_, Some(doubt)) => Decision::Undecided(doubt),
        _ => Decision::No,
    })
}

fn misplaced_premise(ws: &mut Workspace<'_>, fault: Mismatch, premises: &[Term]) -> Option<usize> {
    let Mismatch::Premise { position, expected } = fault else { return None };
    let [expected, written] = [expected, *premises.get(position)?].map(|judgment| {
        let question = ws.question(judgment);
        ws.terms.open_holes(question)
    });
    let before = ws.terms.moment();
    let asks_the_same = ws.terms.unify(expected, written);
    ws.terms.restore(before);
    (!asks_the_same).then_some(position)
}
