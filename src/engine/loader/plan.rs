//! Inheritance: what a system consists of once it has taken over, renamed and replaced the parts of the one that it extends.

use super::catalogue::Catalogue;
use super::file::{RuleText, SystemText, renamed};
use super::grammar::Word;
use crate::base::error::{Result, unknown_name};
use crate::base::snippet::Snippet;
use crate::kernel::derivation::Algorithm;
use crate::kernel::rules::is_same_name;
use crate::kernel::syntax::{Grammar, Metavariable};
use crate::kernel::term::SortId;

const MAX_ANCESTORS: usize = 50;
const MAX_DIRECTIVES: usize = 200;
const MAX_DEPTH: usize = 1000;
pub(super) const MAX_RULES: usize = 10_000;

/// Everything is still text, because a rule means something else in each system that inherits it.
#[derive(Clone, Default)]
pub(super) struct Plan {
    pub name: String,
    pub judgments: Vec<Snippet>,
    /// Each with the texts that are carried before its judgments.
    pub rules: Vec<(RuleText, Vec<String>)>,
    pub stuck_cases: Vec<(Snippet, Vec<String>)>,
    pub uses: Vec<Snippet>,
    pub inputs: Vec<Snippet>,
    pub readings: Vec<Snippet>,
    pub result: Option<Snippet>,
    /// The final states of its traces.
    pub until: Vec<Snippet>,
    /// Each `allow overlap`, with the rules that it names.
    pub overlaps: Vec<Vec<Snippet>>,
    pub via: Option<Snippet>,
    pub ignores_annotations: bool,
    /// What derives its goals in place of the search.
    pub algorithm: Option<Algorithm>,
    pub is_replayed: bool,
    pub depth: Option<usize>,
}

/// The last system of this name before position `end`. A file that extends a language may declare a name again, to add to it.
pub(super) fn find_system(systems: &[SystemText], name: &Snippet, end: usize) -> Result<usize> {
    systems[..end].iter().rposition(|it| it.header.name.text().eq_ignore_ascii_case(name.text())).ok_or_else(|| {
        let known: Vec<&str> = systems[..end].iter().map(|it| it.header.name.text()).collect();
        name.locate(unknown_name("system", name.text(), &known))
    })
}

impl Plan {
    pub fn of(catalogue: &Catalogue, grammar: &Grammar, systems: &[SystemText], index: usize) -> Result<Plan> {
        let mut line = vec![index];
        while let Some(parent) = parent_of(systems, line[line.len() - 1])? {
            if line.contains(&parent) || line.len() > MAX_ANCESTORS {
                return Err(systems[index].header.name.error("this system extends itself, by way of others"));
            }
            line.push(parent);
        }
        let mut plan = Plan { name: systems[index].header.name.text().into(), ..Plan::default() };
        line.into_iter().rev().try_for_each(|index| plan.add(catalogue, grammar, &systems[index]))?;
        if plan.judgments.is_empty() {
            return Err(systems[index]
                .header
                .name
                .error("this system has no judgment")
                .with_hint("declare one, as in `judgment e ⇓ v    given e`"));
        }
        Ok(plan)
    }

    fn add(&mut self, catalogue: &Catalogue, grammar: &Grammar, system: &SystemText) -> Result<()> {
        let (mut stuck_cases, mut until) = (Vec::new(), Vec::new());
        let inherited = self.judgments.len();
        if let Some(extra) = system.directives.iter().filter(|it| it.first_word() != "example").nth(MAX_DIRECTIVES) {
            return Err(
                extra.error(format!("a system has at most {MAX_DIRECTIVES} lines beside its rules and examples"))
            );
        }
        for line in &system.directives {
            let rest = line.after(line.first_word().len());
            let words = rest.words();
            let malformed = |example: &str| {
                line.error(format!("this `{}` is malformed", line.first_word()))
                    .with_hint(format!("write it as in `{example}`"))
            };
            match (line.first_word(), &words.iter().map(Snippet::text).collect::<Vec<_>>()[..]) {
                (_, []) => return Err(line.error(format!("`{}` needs something after it", line.first_word()))),
                ("example", _) => {}
                ("allow", ["overlap", ..]) => self.overlaps.push(rest.after("overlap".len()).between_commas()),
                ("allow", _) => return Err(malformed("allow overlap S-Left, S-Right")),
                ("judgment" | "judgement", _) => self.add_judgment(grammar, rest, inherited)?,
                ("uses", _) => self.uses.extend(words),
                ("input", _) => self.inputs.push(rest),
                ("result", _) => self.result = Some(rest),
                ("via", _) => self.via = Some(rest),
                ("builtin", [_] | [_, "replayed"]) => {
                    (self.algorithm, self.is_replayed) = (Some(catalogue.algorithm(&words[0])?), words.len() > 1);
                }
                ("builtin", _) => return Err(malformed("builtin NAME")),
                ("read", _) => self.readings.push(rest),
                ("stuck", _) => stuck_cases.push((rest, Vec::new())),
                ("trace", ["until", _, ..]) => until.extend(rest.strip_word("until")),
                ("trace", _) => return Err(malformed("trace until v")),
                ("ignore", ["annotations"]) => self.ignores_annotations = true,
                ("ignore", _) => return Err(malformed("ignore annotations")),
                ("search", ["depth", number]) => {
                    let depth = number.parse().ok().filter(|it| (1..=MAX_DEPTH).contains(it));
                    let message = format!("the depth of a search is a number from 1 to {MAX_DEPTH}");
                    self.depth = Some(depth.ok_or_else(|| words[1].error(message))?);
                }
                ("search", _) => return Err(malformed("search depth 8")),
                ("rename", [from, "to", to]) => self.rename(&words[0], from, to)?,
                ("rename", _) => return Err(malformed("rename T-* to CT-*")),
                ("remove", _) => rest.between_commas().iter().try_for_each(|name| self.remove(name))?,
                _ => {
                    let carriers = self
                        .rules
                        .iter_mut()
                        .map(|it| &mut it.1)
                        .chain(self.stuck_cases.iter_mut().map(|it| &mut it.1));
                    carriers.for_each(|carried| carried.push(rest.text().into()));
                }
            }
        }
        self.stuck_cases.splice(..0, stuck_cases);
        if !until.is_empty() {
            self.until = until;
        }
        if self.rules.len() + system.rules.len() > MAX_RULES / 10 {
            return Err(system.header.name.error(format!("a system has at most {} written rules", MAX_RULES / 10)));
        }
        let mut replaceable: Vec<_> = self.rules.iter().map(|it| Some(it.0.short_name())).collect();
        for (at, rule) in system.rules.iter().enumerate() {
            let is_twin = |other: &RuleText| is_same_name(&other.name, &rule.name) && other.case == rule.case;
            if system.rules[..at].iter().any(is_twin) {
                let error = rule.label.error(format!("this system already has a rule called {}", rule.name));
                return Err(error.with_hint(format!(
                    "if they are two cases of one rule, tell them apart, as in `{} (second)`",
                    rule.name
                )));
            }
            let own = if replaceable.is_empty() { Default::default() } else { rule.short_name() };
            let has_its_name = |it: &Option<(String, Option<String>)>| {
                it.as_ref().is_some_and(|it| is_same_name(&it.0, &own.0) && it.1 == own.1)
            };
            let twin = self.rules.iter().position(|it| is_twin(&it.0));
            match twin.or_else(|| replaceable.iter().position(has_its_name)) {
                Some(at) => {
                    self.rules[at] = (rule.clone(), Vec::new());
                    replaceable.iter_mut().skip(at).take(1).for_each(|it| *it = None);
                }
                None => self.rules.push((rule.clone(), Vec::new())),
            }
        }
        Ok(())
    }

    /// A judgment replaces an inherited one whose symbols it ends with, if it is given all that the other is.
    fn add_judgment(&mut self, grammar: &Grammar, line: Snippet, inherited: usize) -> Result<()> {
        let outline = |line: &Snippet| -> Result<(Vec<String>, Vec<SortId>)> {
            let (form, given, _) = judgment_parts(line);
            let words = Word::split(&form, &grammar.lexicon)?;
            let symbols = words.iter().map(Word::text).filter(|it| Metavariable::read(grammar, it).is_none());
            let given = given.iter().flat_map(Snippet::words).filter_map(|it| Metavariable::read(grammar, it.text()));
            Ok((
                symbols.map(|it| grammar.lexicon.display(it).spelling(true).to_string()).collect(),
                given.map(|it| grammar.sort(it.sort).root).collect(),
            ))
        };
        let (symbols, given) = outline(&line)?;
        let is_replaced = |old: &&mut Snippet| {
            outline(old).is_ok_and(|old| symbols.ends_with(&old.0) && old.1.iter().all(|it| given.contains(it)))
        };
        match self.judgments[..inherited].iter_mut().find(is_replaced) {
            Some(old) => *old = line,
            None => self.judgments.push(line),
        }
        Ok(())
    }

    fn rename(&mut self, place: &Snippet, from: &str, to: &str) -> Result<()> {
        let mut is_used = false;
        for (rule, _) in &mut self.rules {
            if let Some(name) = renamed(&rule.name, from, to) {
                rule.name = name;
                rule.renamings.push((from.into(), to.into()));
                is_used = true;
            }
        }
        if is_used { Ok(()) } else { Err(self.no_such_rule(place)) }
    }

    fn remove(&mut self, name: &Snippet) -> Result<()> {
        let before = self.rules.len();
        let full_name = |rule: &RuleText| format!("{} ({})", rule.name, rule.case.as_deref().unwrap_or_default());
        let is_named = |rule: &RuleText| {
            [rule.name.clone(), full_name(rule), rule.short_name().0].iter().any(|it| is_same_name(it, name.text()))
        };
        self.rules.retain(|(rule, _)| !is_named(rule));
        if self.rules.len() < before { Ok(()) } else { Err(self.no_such_rule(name)) }
    }

    fn no_such_rule(&self, name: &Snippet) -> crate::base::error::Error {
        let known: Vec<&str> = self.rules.iter().map(|it| it.0.name.as_str()).collect();
        name.locate(unknown_name("inherited rule", name.text(), &known))
    }
}

fn parent_of(systems: &[SystemText], index: usize) -> Result<Option<usize>> {
    let header = &systems[index].header;
    let earlier = find_system(systems, &header.name, index).ok();
    if earlier.is_some_and(|it| systems[it].header.name.is_in_file_of(&header.name)) {
        let error = header.name.error("this file already has a system of this name");
        return Err(error.with_hint(format!("to vary it, write `system NEW extends {}`", header.name.text())));
    }
    match &header.extends {
        Some(name) if name.text() != header.name.text() => find_system(systems, name, systems.len()).map(Some),
        Some(name) => find_system(systems, name, index).map(Some),
        None => Ok(earlier),
    }
}

/// The form of a judgment, what follows `given`, and what follows `reads`.
pub(super) fn judgment_parts(line: &Snippet) -> (Snippet, Option<Snippet>, Option<Snippet>) {
    let split = |text: &Snippet, keyword: &str| match text.words().into_iter().find(|it| it.text() == keyword) {
        Some(word) => {
            let start = text.offset_of(&word);
            (text.slice(0, start).trimmed(), Some(text.after(start + keyword.len())))
        }
        None => (text.clone(), None),
    };
    let (rest, reads) = split(line, "reads");
    let (form, given) = split(&rest, "given");
    (form, given, reads)
}
