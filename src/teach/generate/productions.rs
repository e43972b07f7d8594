//! What the grammar offers at each place, and random phrases made of it.

use super::phrase::{Form, Name, Phrase};
use crate::base::random::Random;
use crate::kernel::syntax::{Alternative, Grammar, Part, SortKind};
use crate::kernel::term::{CollectionKind, Head, SortId, SortSet, heads};

/// How many free variables or atoms one goal draws on.
const FREE_NAMES: usize = 4;
/// The height of a sort that has no finite phrase.
const ENDLESS: usize = 1000;

#[derive(Clone)]
pub(super) struct Productions<'g> {
    pub grammar: &'g Grammar,
    /// By sort.
    choices: Vec<Vec<Choice<'g>>>,
    /// By sort, the height of its lowest phrase.
    heights: Vec<usize>,
    /// The classes of names that some production declares that it binds.
    scoped: SortSet,
    /// The classes of names that some production binds or assigns.
    variables: SortSet,
    /// The classes of names that need no binding: atoms, and the variables of a goal that is all types.
    free: SortSet,
    /// Whether a goal holds a program, and not types alone.
    has_program: bool,
}

#[derive(Clone, Copy)]
pub(super) enum Choice<'g> {
    Integer,
    Variable(SortId),
    Collection(SortId),
    Production(Head, &'g [SortId]),
}

impl<'g> Productions<'g> {
    /// `given` are the sorts of a goal's places.
    pub fn new(grammar: &'g Grammar, given: &[SortId]) -> Productions<'g> {
        let choices = grammar.sort_ids().map(|sort| flatten(grammar, sort)).collect();
        let mut productions =
            Productions { grammar, choices, heights: Vec::new(), scoped: 0, variables: 0, free: 0, has_program: false };
        productions.measure_heights();
        let sorts = productions.reachable(given);
        let mut introduced = 0;
        for (head, arguments) in sorts.iter().flat_map(|&sort| productions.of_sort(sort)).collect::<Vec<_>>() {
            introduced |= set_of(arguments.iter().copied());
            for binder in &grammar.signature.constructor(head).binders {
                let names = arguments[binder.argument];
                let in_item = binder.in_item.and_then(|at| productions.of_sort(names).next()?.1.get(at).copied());
                productions.scoped |= 1 << in_item.unwrap_or(names);
            }
        }
        let is_program =
            |&sort: &SortId| matches!(grammar.sort(sort).kind, SortKind::Phrase) && !productions.is_type(sort);
        let has_program = sorts.iter().any(is_program);
        let needs_no_binding =
            |&class: &SortId| if productions.is_type(class) { !has_program } else { !has(introduced, class) };
        productions.free = set_of(grammar.sort_ids().filter(needs_no_binding));
        productions.has_program = has_program;
        productions.variables = introduced
            & set_of(grammar.sort_ids().filter(|&it| grammar.name_class(it).is_some() && grammar.host(it).is_some()));
        productions
    }

    /// Leaves out the productions that `is_kept` refuses.
    pub fn narrow(&mut self, is_kept: impl Fn(Head) -> bool) {
        let is_offered = |choice: &Choice<'_>| !matches!(choice, Choice::Production(head, _) if !is_kept(*head));
        self.choices.iter_mut().for_each(|choices| choices.retain(is_offered));
        self.measure_heights();
    }

    pub fn is_type(&self, sort: SortId) -> bool {
        self.grammar.sort(sort).is_type
    }

    pub fn has_program(&self) -> bool {
        self.has_program
    }

    pub fn is_annotation(&self, sort: SortId) -> bool {
        self.has_program && self.is_type(sort)
    }

    pub fn is_scoped(&self, class: SortId) -> bool {
        has(self.scoped, class)
    }

    /// Whether some names are bound or assigned without the grammar saying where they can be used.
    pub fn has_unscoped_names(&self) -> bool {
        self.variables & !self.scoped != 0
    }

    pub fn is_free(&self, class: SortId) -> bool {
        has(self.free, class)
    }

    pub fn choices(&self, sort: SortId) -> &[Choice<'g>] {
        &self.choices[usize::from(sort)]
    }

    /// Whether a phrase that starts so may stand where `sort` is asked for.
    pub fn admits(&self, sort: SortId, form: Form) -> bool {
        self.choices(sort).iter().any(|choice| match (*choice, form) {
            (Choice::Integer, Form::Integer(_)) => true,
            (Choice::Variable(class), Form::Use(name)) => class == name.class,
            (Choice::Production(offered, _), Form::Node(head)) => offered == head,
            _ => false,
        })
    }

    /// The sorts that can occur in phrases of these, the outermost first.
    pub fn reachable(&self, given: &[SortId]) -> Vec<SortId> {
        let mut sorts = Vec::new();
        let mut pending: std::collections::VecDeque<SortId> = given.iter().copied().collect();
        while let Some(sort) = pending.pop_front() {
            if !sorts.contains(&sort) {
                sorts.push(sort);
                pending.extend(self.choices(sort).iter().flat_map(|choice| self.parts(*choice)));
            }
        }
        sorts
    }

    /// The sort of a collection's entries, unless it starts out empty, as contexts and substitutions do.
    pub fn entries_of(&self, collection: SortId) -> Option<SortId> {
        let form = self.grammar.collection_form(collection)?;
        (form.collection.kind == CollectionKind::Worklist).then_some(form.entry)
    }

    /// A phrase no higher than `height` if the sort has one. Its variables are still to be tied to bindings.
    pub fn phrase(&self, sort: SortId, height: usize, random: &mut Random) -> Option<Phrase> {
        let height = height.max(self.heights[usize::from(sort)]);
        let weight = |choice: &Choice<'_>| match (*choice, self.height(*choice)) {
            (_, own) if own > height || own >= ENDLESS => 0,
            (Choice::Variable(class), _) if self.is_type(class) && !self.is_free(class) => 1,
            (Choice::Integer | Choice::Variable(_), _) => 12,
            (_, 0) => 3,
            _ => 4,
        };
        let choice = *random.pick_weighted(self.choices(sort), weight)?;
        self.build(sort, choice, random, &mut |part, random| self.phrase(part, height.saturating_sub(1), random))
    }

    /// A phrase that starts with `choice`, with operands from `operand`.
    pub fn build(
        &self,
        sort: SortId,
        choice: Choice<'g>,
        random: &mut Random,
        operand: &mut dyn FnMut(SortId, &mut Random) -> Option<Phrase>,
    ) -> Option<Phrase> {
        let (head, sorts) = match choice {
            Choice::Integer => return Some(Phrase::leaf(Form::Integer(small_number(random)), sort)),
            Choice::Variable(class) => {
                return Some(Phrase::leaf(Form::Use(Name { class, number: random.below(FREE_NAMES) }), sort));
            }
            Choice::Collection(collection) => {
                let entry = self.entries_of(collection).map_or(Some(None), |entry| operand(entry, random).map(Some))?;
                return Some(Phrase::node(Form::Collection, collection, entry));
            }
            Choice::Production(head, sorts) => (head, sorts),
        };
        let production = self.grammar.production(head)?;
        let places = production.pieces.iter().filter(|piece| !matches!(piece.part, Part::Literal(_)));
        let mut children = Vec::new();
        for (piece, &part) in places.zip(sorts) {
            let mut child = match piece.part {
                Part::Hole { is_index: true, .. } => Phrase::leaf(Form::Index(1 + random.below(3) as i64), part),
                Part::Sequence { .. } => self.sequence(part, production.is_unordered, random, operand)?,
                _ => self.argument(part, random, operand)?,
            };
            child.0[0].sort = part;
            children.push(child);
        }
        Some(Phrase::node(Form::Node(head), sort, children))
    }

    fn argument(
        &self,
        sort: SortId,
        random: &mut Random,
        operand: &mut dyn FnMut(SortId, &mut Random) -> Option<Phrase>,
    ) -> Option<Phrase> {
        let form = match self.grammar.sort(sort).kind {
            SortKind::Name(_) if self.grammar.host(sort).is_some() => Form::Binding(fresh_name(sort, random)),
            SortKind::Name(_) => Form::Label(Name { class: sort, number: random.below(2) }),
            SortKind::Item => return self.build(sort, *self.choices(sort).first()?, random, operand),
            _ => return operand(sort, random),
        };
        Some(Phrase::leaf(form, sort))
    }

    fn sequence(
        &self,
        item: SortId,
        is_unordered: bool,
        random: &mut Random,
        operand: &mut dyn FnMut(SortId, &mut Random) -> Option<Phrase>,
    ) -> Option<Phrase> {
        let mut items = Vec::new();
        for number in 0..2 + usize::from(random.percent(15)) {
            let mut phrase = self.argument(item, random, operand)?;
            phrase.0[0].sort = item;
            for child in phrase.children(0).collect::<Vec<_>>() {
                if let Form::Label(name) = &mut phrase.0[child].form {
                    name.number = number;
                }
            }
            items.push(phrase);
        }
        Some(Phrase::node(Form::Sequence(if is_unordered { heads::FIELDS } else { heads::SEQUENCE }), item, items))
    }

    fn of_sort(&self, sort: SortId) -> impl Iterator<Item = (Head, &'g [SortId])> {
        self.choices(sort).iter().filter_map(|choice| match *choice {
            Choice::Production(head, sorts) => Some((head, sorts)),
            _ => None,
        })
    }

    fn parts(&self, choice: Choice<'g>) -> Vec<SortId> {
        match choice {
            Choice::Production(_, sorts) => sorts.to_vec(),
            Choice::Collection(collection) => self.entries_of(collection).into_iter().collect(),
            Choice::Integer | Choice::Variable(_) => Vec::new(),
        }
    }

    fn height(&self, choice: Choice<'g>) -> usize {
        let above = |sort: SortId| self.heights[usize::from(sort)] + 1;
        match choice {
            Choice::Production(_, sorts) => sorts.iter().copied().map(above).max().unwrap_or(0),
            Choice::Collection(collection) => self.entries_of(collection).map_or(0, above),
            Choice::Integer | Choice::Variable(_) => 0,
        }
    }

    fn measure_heights(&mut self) {
        self.heights = vec![ENDLESS; self.choices.len()];
        loop {
            let lowest =
                |choices: &Vec<Choice<'g>>| choices.iter().map(|it| self.height(*it)).fold(ENDLESS, usize::min);
            let heights: Vec<usize> = self.choices.iter().map(lowest).collect();
            if heights == self.heights {
                return;
            }
            self.heights = heights;
        }
    }
}

/// A name that no other binding has, for all practical purposes.
pub(super) fn fresh_name(class: SortId, random: &mut Random) -> Name {
    Name { class, number: random.between(FREE_NAMES, u32::MAX as usize) }
}

pub(super) fn small_number(random: &mut Random) -> i64 {
    const NUMBERS: [i64; 20] = [0, 1, 1, 2, 2, 2, 3, 3, 3, 4, 4, 5, 5, 6, 6, 7, 7, 8, 9, 10];
    NUMBERS[random.below(NUMBERS.len())]
}

/// A sort's alternatives, with those of the sorts that it takes in.
fn flatten(grammar: &Grammar, sort: SortId) -> Vec<Choice<'_>> {
    let (mut choices, mut seen, mut pending) = (Vec::new(), Vec::new(), vec![sort]);
    while let Some(id) = pending.pop() {
        if seen.contains(&id) {
            continue;
        }
        seen.push(id);
        match grammar.sort(id).kind {
            SortKind::Integer { .. } => choices.push(Choice::Integer),
            SortKind::Name(_) => choices.push(Choice::Variable(id)),
            SortKind::Collection(_) => choices.push(Choice::Collection(id)),
            _ => {
                for alternative in &grammar.sort(id).alternatives {
                    match alternative {
                        Alternative::Sort(inner) => pending.push(*inner),
                        Alternative::Production(head, _) if is_sugar(grammar, *head) => {}
                        Alternative::Production(head, sorts) => choices.push(Choice::Production(*head, sorts)),
                    }
                }
            }
        }
    }
    choices
}

fn is_sugar(grammar: &Grammar, head: Head) -> bool {
    grammar.production(head).is_none_or(|production| production.sugar.is_some())
}

fn set_of(sorts: impl Iterator<Item = SortId>) -> SortSet {
    sorts.fold(0, |set, sort| set | 1 << sort)
}

fn has(set: SortSet, sort: SortId) -> bool {
    set >> sort & 1 == 1
}
