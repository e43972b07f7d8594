//! `trace until`: the judgment `→*` and its rules.

use super::Assembly;
use crate::base::error::Result;
use crate::base::snippet::Snippet;
use crate::engine::loader::file::RuleText;
use crate::engine::loader::grammar::Word;
use crate::engine::loader::plan::judgment_parts;
use crate::kernel::syntax::Metavariable;
use crate::kernel::term::SortId;

impl Assembly<'_> {
    /// Declares `a →* b` for the judgment `a → b`, and writes its rules: one for each final state, then the one that steps.
    pub(super) fn repetition(
        &mut self,
        step: usize,
        line: &Snippet,
        until: &[Snippet],
        readings: &[(SortId, SortId)],
    ) -> Result<Vec<RuleText>> {
        let form = judgment_parts(line).0;
        let grammar = &self.system.grammar;
        let judgment = &self.system.judgments[step];
        let words = Word::split(&form, &grammar.lexicon)?;
        let (left, right) = (&words[..words.len() / 2], &words[words.len().div_ceil(2)..]);
        let count = judgment.sorts.len() / 2;
        let is_symmetric = words.len() % 2 == 1
            && count > 0
            && judgment.sorts[..count] == judgment.sorts[count..]
            && judgment.is_given.iter().enumerate().all(|(place, &given)| given == (place < count));
        if !is_symmetric || Metavariable::read(grammar, words[left.len()].text()).is_some() {
            return Err(form
                .error("a trace needs the system's first judgment to be a given state, an arrow, and a found state of the same form")
                .with_hint("write it as in `judgment e → e'    given e`"));
        }
        let spell = |words: &[Word], mark: &str| {
            let word = |it: &Word| {
                format!(
                    "{}{}{}",
                    if it.has_space_before { " " } else { "" },
                    it.text(),
                    if Metavariable::read(grammar, it.text()).is_some() { mark } else { "" }
                )
            };
            words.iter().map(word).collect::<String>().trim().to_string()
        };
        let (before, between, after, arrow) =
            (spell(left, ""), spell(right, ""), spell(right, "'"), words[left.len()].text());
        let text = |text: String| Snippet::whole("the rules of a trace", &text);
        let declaration =
            text(format!("{before} {arrow}* {between}  given {}", judgment.metavariables[..count].join(", ")));
        let rule = |name: &str, items: Vec<String>, conclusion: String, explanation: &str| {
            let rule = RuleText::new(line, text(name.into()), items.into_iter().map(text).collect(), text(conclusion))?;
            Ok(RuleText { explanation: explanation.into(), ..rule }) as Result<RuleText>
        };
        let done = |state: &Snippet| {
            rule("Done", Vec::new(), format!("{0} {arrow}* {0}", state.text()), "A final state takes no more steps.")
        };
        let mut rules = until.iter().map(done).collect::<Result<Vec<_>>>()?;
        let premises = vec![format!("{before} {arrow} {between}"), format!("{between} {arrow}* {after}")];
        rules.push(rule("Step", premises, format!("{before} {arrow}* {after}"), "Take one step, then the rest.")?);
        self.judgment(&declaration, readings).map_err(|error| form.error(error.message()))?;
        let last = self.system.judgments.len() - 1;
        let state = Some(self.form(&text(before), readings)?);
        (self.system.judgments[last].state, self.system.judgments[step].state) = (state, state);
        self.system.judgments[last].repeats = Some(step);
        self.system.judgments[step].repetition = Some(last);
        Ok(rules)
    }
}
