//! Judgments and rules, as the search and the checker use them.

use std::sync::Arc;

use super::pattern::{Condition, Message, Pattern, SideCondition, Slot, SlotId};
use crate::base::error::Error;
use crate::base::snippet::Snippet;
use crate::kernel::syntax::spelling::in_ascii;
use crate::kernel::syntax::{Grammar, Key, Part, Piece};
use crate::kernel::term::{Head, SortId};

#[derive(Clone, Debug)]
pub(crate) struct Judgment {
    pub head: Head,
    /// As declared: `Γ ⊢ e : T`.
    pub form: String,
    /// These three have an element for each place.
    pub metavariables: Vec<String>,
    pub sorts: Vec<SortId>,
    pub is_given: Vec<bool>,
    /// The positions of the given places and of the found ones, which spare the search a test for each place.
    pub givens: Vec<usize>,
    pub founds: Vec<usize>,
    /// The given place that a program goes in.
    pub subject: usize,
    /// The found place that `-f result` shows.
    pub result: Option<usize>,
    /// How to say it in words. Slot `k` is place `k`.
    pub reads: Option<Message>,
    /// For the repetition of a one-step judgment, that judgment.
    pub repeats: Option<usize>,
    /// For a one-step judgment, its repetition.
    pub repetition: Option<usize>,
    /// For both of those, the form of one state.
    pub state: Option<Head>,
    pub stuck_cases: Vec<StuckCase>,
    /// Its rules, as positions in the system's list, and those that can apply for each head of the subject.
    pub rules: Vec<u16>,
    pub rules_by_head: Vec<Vec<u16>>,
}

/// What to say of goals of some shape when no rule applies.
#[derive(Clone, Debug)]
pub(crate) struct StuckCase {
    pub claim: JudgmentPattern,
    pub message: Message,
    pub slots: Vec<Slot>,
}

/// A judgment with patterns in its places.
#[derive(Clone, Debug)]
pub(crate) struct JudgmentPattern {
    pub judgment: usize,
    pub places: Vec<Pattern>,
}

/// One variant of a written rule: `e1 ⊕ e2` has one for each operator.
#[derive(Clone, Debug)]
pub(crate) struct Rule {
    pub written: Arc<RuleSource>,
    pub role: Role,
    pub conclusion: JudgmentPattern,
    /// The numbers of its given places, from 0. Those that can be matched in several ways come last, when most is known.
    pub match_order: Vec<usize>,
    /// In the order in which they can be tested. The premises keep their written order.
    pub items: Vec<Item>,
    pub slots: Vec<Slot>,
    /// What to say when a condition fails.
    pub otherwise: Option<Message>,
    /// What to say when what it waits for is never known.
    pub undecided: Option<Message>,
    pub apart: Vec<Apart>,
    /// Whether it picks an entry out of a context, or splits one.
    pub takes_context_apart: bool,
    /// Whether a condition or a call in it may take a name as fresh.
    pub takes_fresh_names: bool,
    /// Why it may not mean what its author wrote. No verdict rests on such a rule.
    pub misreading: Option<Error>,
}

/// A name that the conclusion binds in `scopes`, and that must not occur in `avoided`.
#[derive(Clone, Debug)]
pub(crate) struct Apart {
    /// These two hold metavariables, or the current members of families.
    pub name: Pattern,
    pub scopes: Vec<Pattern>,
    pub avoided: Vec<SlotId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Ordinary,
    /// The two rules that make a trace of a one-step judgment.
    Step,
    Done,
    /// Ends a trace at any state, for a goal that asks for one on the way.
    Stop,
}

/// What the variants of a rule share.
#[derive(Debug)]
pub(crate) struct RuleSource {
    pub name: String,
    pub case: Option<String>,
    pub aliases: Vec<String>,
    pub explanation: String,
    /// Its conditions are bookkeeping, and are not drawn.
    pub is_quiet: bool,
    /// It only describes a step of a built-in system, so a step is judged by running that system.
    pub is_replayed: bool,
    pub reads_emitted: bool,
    /// The system that it is a rule of, which may be one that this system uses.
    pub system: String,
    /// Its name in the rule file.
    pub label: Snippet,
    pub item_texts: Vec<String>,
    pub conclusion_text: String,
}

#[derive(Clone, Debug)]
pub(crate) struct Item {
    pub kind: ItemKind,
    pub repeat: Option<Repeat>,
    /// Its position among the items as written. One that the rule only implies has none, and is not drawn.
    pub written: Option<usize>,
    /// Whether the names that the rule takes as fresh may stand in it.
    pub sees_fresh: bool,
}

#[derive(Clone, Debug)]
pub(crate) enum ItemKind {
    Premise(JudgmentPattern),
    Condition(Condition),
}

/// The items from `first` to `last` stand once for each number up to the one in the slot `count`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Repeat {
    pub count: SlotId,
    pub first: usize,
    pub last: usize,
}

impl Judgment {
    /// What makes a goal of its given part, such as `⇓ ?`, if all that is given comes first.
    pub fn open_ending(&self, grammar: &Grammar) -> Option<String> {
        let given = self.is_given.iter().position(|it| !it).filter(|&it| !self.is_given[it..].contains(&true))?;
        let pieces = &grammar.production(self.head)?.pieces;
        let first_found = (0..pieces.len()).filter(|&at| !matches!(pieces[at].part, Part::Literal(_))).nth(given)?;
        // The symbol is the last one before the found places that is not an opening bracket.
        let is_symbol = |piece: &Piece| matches!(&piece.part, Part::Literal(it) if !matches!(&*it.text.unicode, "⟨" | "<" | "(" | "["));
        let spell =
            |piece: &Piece| if let Part::Literal(it) = &piece.part { it.text.unicode.to_string() } else { "?".into() };
        let ending = &pieces[pieces[..first_found].iter().rposition(is_symbol)?..];
        Some(ending.iter().map(spell).collect::<Vec<_>>().join(" "))
    }
}

impl std::ops::Deref for Rule {
    type Target = RuleSource;

    fn deref(&self) -> &RuleSource {
        &self.written
    }
}

impl Judgment {
    /// Whether it is two places with this symbol between them.
    pub fn compares_with(&self, grammar: &Grammar, key: Key, fits: impl Fn(usize, SortId) -> bool) -> bool {
        let form = grammar.production(self.head).filter(|it| it.pieces.len() == 3 && it.key_at(1) == key);
        form.is_some() && self.sorts.len() == 2 && (0..2).all(|at| fits(at, self.sorts[at]))
    }

    #[inline]
    pub fn subject_among_givens(&self) -> usize {
        self.givens.iter().position(|&place| place == self.subject).unwrap_or_default()
    }
}

impl RuleSource {
    /// Letter case, hyphens and spaces make no difference.
    pub fn is_called(&self, word: &str) -> bool {
        [&self.name].into_iter().chain(&self.aliases).any(|name| is_same_name(name, word))
    }
}

impl Item {
    pub fn patterns(&self) -> Vec<&Pattern> {
        match &self.kind {
            ItemKind::Premise(claim) => claim.places.iter().collect(),
            ItemKind::Condition(condition) => condition.check.patterns(),
        }
    }

    pub fn patterns_mut(&mut self) -> Vec<&mut Pattern> {
        match &mut self.kind {
            ItemKind::Premise(claim) => claim.places.iter_mut().collect(),
            ItemKind::Condition(condition) => condition.check.patterns_mut(),
        }
    }

    pub fn check_mut(&mut self) -> Option<&mut SideCondition> {
        if let ItemKind::Condition(condition) = &mut self.kind { Some(&mut condition.check) } else { None }
    }

    pub fn check(&self) -> Option<&SideCondition> {
        if let ItemKind::Condition(condition) = &self.kind { Some(&condition.check) } else { None }
    }
}

impl Rule {
    /// Whether it mentions `emitted`.
    pub fn reads_emitted(&self) -> bool {
        self.written.reads_emitted
    }

    /// Those of its conclusion, then those of its items.
    pub fn patterns(&self) -> Vec<&Pattern> {
        self.conclusion.places.iter().chain(self.items.iter().flat_map(Item::patterns)).collect()
    }

    pub fn conditions(&self) -> impl Iterator<Item = &SideCondition> {
        self.items.iter().filter_map(Item::check)
    }

    pub fn premises(&self) -> impl Iterator<Item = &JudgmentPattern> {
        self.items.iter().filter_map(|item| if let ItemKind::Premise(claim) = &item.kind { Some(claim) } else { None })
    }
}

pub(crate) fn is_same_name(left: &str, right: &str) -> bool {
    let differs = || left.is_ascii() && right.is_ascii() && !name_letters(left).eq(name_letters(right));
    left == right || !differs() && folded_name(left) == folded_name(right)
}

/// What all the ways to write a rule's name have in common. `∧I` may be typed `/\I`.
pub(crate) fn folded_name(name: &str) -> String {
    let typed = if name.is_ascii() { name.to_string() } else { name.chars().map(in_ascii).collect() };
    // The rule for subtraction may be called `-`, which is not the same as no name.
    Some(name_letters(&typed).collect::<String>()).filter(|it| !it.is_empty()).unwrap_or_else(|| typed.trim().into())
}

fn name_letters(name: &str) -> impl Iterator<Item = char> {
    name.chars().filter(|it| !matches!(it, '-' | '_' | ' ' | '‐'..='—' | '−')).flat_map(char::to_lowercase)
}
