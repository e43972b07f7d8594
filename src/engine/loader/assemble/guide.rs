//! `via`: the directed system that shows a declarative one the way.

use super::Assembly;
use crate::base::error::Result;
use crate::base::snippet::Snippet;
use crate::engine::loader::compile::Scope;
use crate::engine::loader::plan::{Plan, find_system};
use crate::kernel::rules::{Guide, SideCondition};

impl Assembly<'_> {
    /// `via SYSTEM with CONDITION  incomplete`
    pub(super) fn guide(&mut self, line: &Snippet, plan: &Plan) -> Result<Guide> {
        let mut columns = line.columns();
        let claim = columns.pop_if(|it| matches!(it.text(), "complete" | "incomplete"));
        let malformed = || line.error("write it as in `via hm-directed with σ = gen(Γ, τ)`");
        let body =
            columns.first().zip(columns.last()).map(|(first, last)| first.through(last)).ok_or_else(malformed)?;
        let (name, condition) = body.split_once(" with ").map_or((body.clone(), None), |(name, it)| (name, Some(it)));
        let systems = &self.language.file.systems;
        let judgment = self.part(find_system(systems, &name, systems.len())?, &name)?.main;
        let (own, guide) = (&self.system.judgments[self.system.main], &self.system.judgments[judgment]);
        let grammar = &self.system.grammar;
        let place_of = |at: usize| {
            let fits = |&place: &usize| {
                own.is_given[place] == guide.is_given[at] && grammar.admits(own.sorts[place], guide.sorts[at])
            };
            (0..own.sorts.len()).find(fits).filter(|_| judgment != self.system.main)
        };
        let places = (0..guide.sorts.len()).map(place_of).collect::<Option<Vec<usize>>>().ok_or_else(|| {
            name.error(format!(
                "`{}` cannot guide `{}`: each of its places needs one of that sort here",
                guide.form, own.form
            ))
        })?;
        let mut scope = Scope::new(grammar, &self.system.sugars, &[], &[]);
        guide.metavariables.iter().zip(&guide.sorts).for_each(|(name, &sort)| _ = scope.slot(name, sort, None));
        let condition = condition.map(|it| scope.condition(it.text()).map_err(|error| it.locate(error))).transpose()?;
        if condition.is_some() && scope.slots.len() != guide.sorts.len() + 1 {
            return Err(line.error(format!(
                "the condition must find the result of `{}` from the places of `{}`",
                plan.name, guide.form
            )));
        }
        // That generalising at the end loses nothing is the theorem of Damas and Milner, so `with … gen` claims it too.
        let generalises = condition.as_ref().is_some_and(|it| matches!(it.check, SideCondition::Generalise { .. }));
        let claim = claim.map(|it| it.text() == "complete").or(generalises.then_some(true));
        let is_complete = claim.filter(|&it| !it || self.has_counterparts(judgment, line));
        Ok(Guide { name: name.text().into(), judgment, places, condition, is_complete })
    }

    /// Whether the guide has kept up with the rules that another file has added. The claim was not made for those.
    fn has_counterparts(&self, guide: usize, via: &Snippet) -> bool {
        let added = |judgment: usize| {
            let rules = self.system.rules.iter().filter(move |it| it.conclusion.judgment == judgment);
            rules.filter(|it| !it.label.is_in_file_of(via)).map(|it| &it.label)
        };
        let is_same = |own: &Snippet, other: &Snippet| own.follows(other) && other.follows(own);
        let [own, other] = [self.system.main, guide].map(|it| added(it).collect::<Vec<_>>());
        own.iter().all(|own| other.iter().any(|other| is_same(own, other)))
    }
}
