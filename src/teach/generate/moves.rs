//! Small changes to a goal. Each is a guess, which the search then accepts or refuses.

use super::phrase::{Form, Name, Phrase};
use super::pool::Pool;
use super::productions::{Productions, fresh_name, small_number};
use crate::base::random::Random;
use crate::kernel::term::SortId;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Move {
    /// Puts a sample in the place of a part, or around it.
    Graft,
    /// Gives a part a name, as `let` and application do.
    Abstract,
    /// Puts a variable in the place of a part.
    Refer,
    /// Repeats a part somewhere else, a little changed.
    Echo,
    /// Puts something new from the grammar in the place of a part.
    Invent,
    /// Wraps both sides of an equation between types in one constructor.
    Mirror,
    /// Changes one leaf.
    Reroll,
    Shrink,
    Append,
    /// Gives two variables one name.
    Shadow,
}

pub(super) struct Mover<'m> {
    pub productions: &'m Productions<'m>,
    pub pool: &'m Pool<'m>,
    /// Samples that use one of these rules are favoured.
    pub wanted: &'m [&'m str],
    pub random: &'m mut Random,
}

impl Mover<'_> {
    pub fn apply(&mut self, kind: Move, goal: &Phrase) -> Option<Phrase> {
        let mut changed = goal.clone();
        match kind {
            Move::Graft => self.graft(&mut changed),
            Move::Abstract => self.abstract_part(&mut changed),
            Move::Refer => self.refer(&mut changed, 0),
            Move::Echo => self.echo(&mut changed),
            Move::Invent => self.invent(&mut changed),
            Move::Mirror => self.mirror(&mut changed),
            Move::Reroll => self.reroll(&mut changed, 0),
            Move::Shrink => self.shrink(&mut changed),
            Move::Append => self.append(&mut changed),
            Move::Shadow => self.shadow(&mut changed),
        }?;
        self.productions.close(changed, self.random).filter(|changed| changed != goal)
    }

    /// A copy that shares no bound name and no number with the original.
    pub fn refreshed(&mut self, original: &Phrase) -> Phrase {
        let mut copy = original.clone();
        for at in 0..copy.0.len() {
            match original.form(at) {
                Form::Binding(name) => copy.rename(name, fresh_name(name.class, self.random)),
                Form::Integer(_) => copy.0[at].form = Form::Integer(small_number(self.random)),
                _ => {}
            }
        }
        copy
    }

    /// Puts a variable in the place of something inside `within`, preferring one that is not used yet.
    pub fn refer(&mut self, goal: &mut Phrase, within: usize) -> Option<()> {
        let unused = self.productions.unused_bindings(goal);
        let mut options: Vec<(usize, Name, usize)> = Vec::new();
        for at in goal.range(within).filter(|&at| at > 0 && goal.form(at).is_operand()) {
            let ease = match goal.form(at) {
                Form::Use(_) => 2,
                _ if goal.is_leaf(at) => 6,
                _ => 1,
            };
            for binding in self.productions.visible(goal, at) {
                let name = goal.form(binding).name()?;
                if self.productions.admits(goal.0[at].sort, Form::Use(name)) && goal.form(at) != Form::Use(name) {
                    options.push((at, name, ease * if unused.contains(&binding) { 10 } else { 1 }));
                }
            }
        }
        let &(at, name, _) = self.random.pick_weighted(&options, |option| option.2)?;
        goal.replace(at, &Phrase::leaf(Form::Use(name), name.class));
        Some(())
    }

    /// A part of `within` that another could replace. `weight` is told whether it is a leaf.
    fn site(&mut self, goal: &Phrase, within: usize, weight: impl Fn(bool) -> usize) -> Option<usize> {
        let sites: Vec<usize> = goal.range(within).filter(|&at| at > 0 && goal.form(at).is_operand()).collect();
        let scale = |at: usize| if self.productions.is_type(goal.0[at].sort) { 1 } else { 4 };
        self.random.pick_weighted(&sites, |&at| weight(goal.is_leaf(at)) * scale(at)).copied()
    }

    fn graft(&mut self, goal: &mut Phrase) -> Option<()> {
        let at = self.site(goal, 0, |_| 1)?;
        let (sort, old) = (goal.0[at].sort, goal.part(at));
        let old_class = self.pool.class_of(old.form(0));
        let is_outermost = goal.ancestors(at).count() == 1;
        let class = old_class.filter(|_| !is_outermost && self.random.percent(90));
        let sample = self.pool.pick(self.wanted, self.random, |sample| {
            sample.phrase.0.len() > 1
                && self.productions.admits(sort, sample.phrase.form(0))
                && class.is_none_or(|class| sample.class.is_none_or(|own| own == class))
        })?;
        let mut new = self.refreshed(&sample.phrase);
        if self.random.percent(if matches!(old.form(0), Form::Use(_)) || !old.is_leaf(0) { 85 } else { 10 }) {
            let places = new.cells_where(|at, cell| at > 0 && self.productions.admits(cell.sort, old.form(0)));
            let likeness = |&at: &usize| match (new.form(at), self.pool.class_of(new.form(at)), old_class) {
                (Form::Use(_), ..) => 1,
                (form, ..) if !form.is_operand() => 0,
                (_, Some(own), Some(old)) if own != old => 1,
                _ => 12,
            };
            if let Some(&place) = self.random.pick_weighted(&places, likeness) {
                new.replace(place, &old);
            }
        }
        goal.replace(at, &new);
        if self.random.percent(35) || !self.productions.unused_bindings(goal).is_empty() {
            self.refer(goal, at);
        }
        Some(())
    }

    fn abstract_part(&mut self, goal: &mut Phrase) -> Option<()> {
        let named = self.site(goal, 0, |is_leaf| if is_leaf { 2 } else { 3 })?;
        let sort = goal.0[named].sort;
        let around: Vec<usize> = goal.ancestors(named).filter(|&at| at > 0 && goal.0[at].sort == sort).collect();
        let &at = self.random.pick_weighted(&around, |&at| goal.0[at].length)?;
        let sample = self.pool.pick(self.wanted, self.random, |sample| {
            self.productions.admits(sort, sample.phrase.form(0)) && Frame::of(&sample.phrase).is_some()
        })?;
        let mut new = self.refreshed(&sample.phrase);
        let frame = Frame::of(&new)?;
        let mut body = goal.part(at);
        body.replace(named - at, &Phrase::leaf(Form::Use(frame.name), sort));
        // The later place goes first, so that the earlier keeps its position.
        let mut places = [(frame.body, body), (frame.definition, goal.part(named))];
        places.sort_by_key(|(place, _)| std::cmp::Reverse(*place));
        places.iter().for_each(|(place, part)| new.replace(*place, part));
        goal.replace(at, &new);
        Some(())
    }

    fn echo(&mut self, goal: &mut Phrase) -> Option<()> {
        let source = self.site(goal, 0, |is_leaf| usize::from(!is_leaf))?;
        let at = self.site(goal, 0, |is_leaf| if is_leaf { 4 } else { 1 })?;
        if !self.productions.admits(goal.0[at].sort, goal.form(source)) {
            return None;
        }
        let copy = self.refreshed(&goal.part(source));
        goal.replace(at, &copy);
        if self.random.percent(60) {
            self.reroll(goal, at);
        }
        Some(())
    }

    fn invent(&mut self, goal: &mut Phrase) -> Option<()> {
        let at = self.site(goal, 0, |is_leaf| if is_leaf { 4 } else { 1 })?;
        let height = 1 + usize::from(self.random.percent(25));
        goal.replace(at, &self.productions.phrase(goal.0[at].sort, height, self.random)?);
        Some(())
    }

    fn mirror(&mut self, goal: &mut Phrase) -> Option<()> {
        let is_type = |at: usize| self.productions.is_type(goal.0[at].sort);
        let is_relation =
            |at: usize| (at == 0 || !is_type(at)) && goal.operands(at).filter(|&it| is_type(it)).count() == 2;
        let &relation = self.random.pick(&goal.cells_where(|at, _| is_relation(at)))?;
        let sides: Vec<usize> = goal.operands(relation).filter(|&it| is_type(it)).collect();
        let mut wrapper = self.productions.phrase(goal.0[sides[0]].sort, 2, self.random).filter(|it| !it.is_leaf(0))?;
        let &place =
            self.random.pick(&wrapper.cells_where(|at, cell| at > 0 && cell.form.is_operand() && cell.length == 1))?;
        for &side in sides.iter().rev() {
            let mut wrapped = wrapper.clone();
            wrapped.replace(place, &goal.part(side));
            goal.replace(side, &wrapped);
            let mut varied = wrapper.clone();
            if self.random.percent(70) && self.reroll(&mut varied, 0).is_some() && varied.0.len() == wrapper.0.len() {
                wrapper = varied;
            }
        }
        Some(())
    }

    fn reroll(&mut self, goal: &mut Phrase, within: usize) -> Option<()> {
        let leaves: Vec<usize> = goal.range(within).filter(|&at| at > 0 && goal.is_leaf(at)).collect();
        let &at = self.random.pick(&leaves)?;
        let leaf = match goal.form(at) {
            Form::Index(_) => Phrase::leaf(Form::Index(1 + self.random.below(3) as i64), 0),
            Form::Integer(_) if self.random.percent(60) => Phrase::leaf(Form::Integer(small_number(self.random)), 0),
            form if form.is_operand() => self.productions.phrase(goal.0[at].sort, 0, self.random)?,
            _ => return None,
        };
        goal.replace(at, &leaf);
        Some(())
    }

    fn shrink(&mut self, goal: &mut Phrase) -> Option<()> {
        let at = self.site(goal, 0, |is_leaf| usize::from(!is_leaf))?;
        let (sort, parent) = (goal.0[at].sort, goal.ancestors(at).next_back()?);
        if goal.form(parent) == Form::Collection && goal.children(parent).count() > 1 {
            let others = goal.children(parent).filter(|&entry| entry != at).map(|entry| goal.part(entry));
            goal.replace(parent, &Phrase::node(Form::Collection, goal.0[parent].sort, others));
            return Some(());
        }
        let inner: Vec<usize> =
            goal.range(at).skip(1).filter(|&it| self.productions.admits(sort, goal.form(it))).collect();
        let smaller = match self.random.pick_weighted(&inner, |&it| goal.0[it].length) {
            Some(&part) if self.random.percent(80) => goal.part(part),
            _ => self.productions.phrase(sort, 0, self.random)?,
        };
        goal.replace(at, &smaller);
        Some(())
    }

    fn append(&mut self, goal: &mut Phrase) -> Option<()> {
        let is_open = |sort: SortId| self.productions.entries_of(sort).is_some();
        let &at = self.random.pick(&goal.cells_where(|_, cell| cell.form == Form::Collection && is_open(cell.sort)))?;
        let sort = goal.0[at].sort;
        let entry =
            self.productions.phrase(self.productions.entries_of(sort)?, self.random.between(2, 3), self.random)?;
        let mut entries: Vec<Phrase> = goal.children(at).map(|entry| goal.part(entry)).collect();
        entries.insert(self.random.between(0, entries.len()), entry);
        goal.replace(at, &Phrase::node(Form::Collection, sort, entries));
        Some(())
    }

    fn shadow(&mut self, goal: &mut Phrase) -> Option<()> {
        let &inner = self.random.pick(&goal.cells_where(|_, cell| matches!(cell.form, Form::Binding(_))))?;
        let &outer = self.random.pick(&self.productions.visible(goal, inner))?;
        let (inner, outer) = (goal.form(inner).name()?, goal.form(outer).name()?);
        (inner.class == outer.class).then(|| goal.rename(inner, outer))
    }
}

/// A phrase such as `let x = definition in body` or `(fun x -> body) definition`.
struct Frame {
    name: Name,
    definition: usize,
    body: usize,
}

impl Frame {
    fn of(phrase: &Phrase) -> Option<Frame> {
        let (binding, name) = (1..phrase.0.len().min(3)).find_map(|at| match phrase.form(at) {
            Form::Binding(name) => Some((at, name)),
            _ => None,
        })?;
        let body = phrase.operands(phrase.ancestors(binding).next_back()?).last()?;
        let definition = phrase
            .operands(0)
            .find(|&at| !phrase.range(at).contains(&body) && phrase.0[at].sort == phrase.0[body].sort)?;
        Some(Frame { name, definition, body })
    }
}
