//! Substitution that avoids capture.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Arguments, Term, Terms, WORK_PER_HASH, has_bit, heads};
use crate::base::limits::deep;

/// Below this size a term is cheaper to walk again than to remember.
const REMEMBERED_SIZE: usize = 200;

type Pairs = SmallVec<[(Term, Term); 4]>;
type Memo = FxHashMap<Term, Term>;

impl Terms<'_> {
    pub fn substitute(&mut self, term: Term, name: Term, value: Term) -> Term {
        self.replace(term, &[(name, value)], &mut Memo::default())
    }

    /// Puts in all the values at once. Of two for one name the first counts.
    pub fn substitute_all(&mut self, term: Term, pairs: &[(Term, Term)]) -> Term {
        self.spend(WORK_PER_HASH * pairs.len());
        let mut pairs = Pairs::from_slice(pairs);
        pairs.sort_by_key(|pair| pair.0);
        pairs.dedup_by_key(|pair| pair.0);
        self.replace(term, &pairs, &mut Memo::default())
    }

    /// The same term with other names for the ones that its constructor binds.
    pub fn rename_bound(&mut self, term: Term, names: &[Term]) -> Term {
        let bound = self.bound(term);
        let mut arguments = Arguments::from_slice(self.arguments(term));
        for (position, argument) in arguments.iter_mut().enumerate() {
            let in_scope = bound.iter().zip(names).filter(|((_, scopes), _)| has_bit(*scopes, position));
            let pairs: Pairs = in_scope.map(|(&(old, _), &new)| (old, new)).collect();
            *argument = self.substitute_all(*argument, &pairs);
        }
        let mut names = names.iter().copied();
        for binder in &self.signature.constructor(self.head(term)).binders {
            let old = arguments[binder.argument];
            arguments[binder.argument] = if matches!(self.head(old), heads::SEQUENCE | heads::FIELDS) {
                let mut items = Arguments::from_slice(self.arguments(old));
                for (item, name) in items.iter_mut().zip(names.by_ref()) {
                    let mut parts = Arguments::from_slice(self.arguments(*item));
                    *item = match binder.in_item.and_then(|at| parts.get_mut(at)) {
                        Some(part) => {
                            *part = name;
                            self.rebuild(*item, &parts)
                        }
                        None => name,
                    };
                }
                self.rebuild(old, &items)
            } else {
                names.next().unwrap_or(old)
            };
        }
        self.rebuild(term, &arguments)
    }

    /// Renames the term's own binders that would capture a free name of a value: `y` becomes `y0`, or else `y1`.
    pub fn avoid_capture(&mut self, term: Term, values: &[Term]) -> Term {
        let mut names = self.bound_names(term);
        let mut is_renamed = false;
        for index in 0..names.len() {
            let old = names[index];
            if !self.is_name(old) || !values.iter().any(|&value| self.is_free_in(old, value)) {
                continue;
            }
            let stem = self.spelling(old).unwrap_or_default().to_string();
            let mut avoided = Arguments::from_slice(self.arguments(term));
            avoided.extend_from_slice(values);
            for number in 0usize.. {
                let new = self.name(self.head(old), &format!("{stem}{number}"));
                if !self.spend(8) || !(names.contains(&new) || avoided.iter().any(|&it| self.is_free_in(new, it))) {
                    names.iter_mut().filter(|name| **name == old).for_each(|name| *name = new);
                    break;
                }
            }
            is_renamed = true;
        }
        if is_renamed { self.rename_bound(term, &names) } else { term }
    }

    #[inline]
    fn replace(&mut self, term: Term, pairs: &[(Term, Term)], memo: &mut Memo) -> Term {
        if self.is_closed(term) || !self.may_have_any(term, pairs) {
            return term;
        }
        if self.arguments(term).is_empty() {
            return pairs.binary_search_by_key(&term, |pair| pair.0).map_or(term, |index| pairs[index].1);
        }
        if self.size(term) < REMEMBERED_SIZE {
            return self.replace_inside(term, pairs, memo);
        }
        if let Some(&known) = memo.get(&term) {
            return known;
        }
        self.spend(WORK_PER_HASH);
        let replaced = deep(|| self.replace_inside(term, pairs, memo));
        memo.insert(term, replaced);
        replaced
    }

    fn replace_inside(&mut self, mut term: Term, pairs: &[(Term, Term)], memo: &mut Memo) -> Term {
        if !self.spend(3) {
            return term;
        }
        let constructor = self.signature.constructor(self.head(term));
        if constructor.binders.is_empty()
            && constructor.labels == 0
            && let [left, right] = *self.arguments(term)
        {
            // The commonest case needs no vector.
            let replaced = [self.replace(left, pairs, memo), self.replace(right, pairs, memo)];
            return self.node(self.head(term), &replaced);
        }
        if !constructor.binders.is_empty() && pairs.iter().any(|pair| !self.is_closed(pair.1)) {
            let entering = self.values_entering_scope(term, pairs);
            if !entering.is_empty() {
                term = self.avoid_capture(term, &entering);
            }
        }
        let bound = self.bound(term);
        self.spend(2 * pairs.len() * bound.len());
        let mut arguments = Arguments::from_slice(self.arguments(term));
        for (position, argument) in arguments.iter_mut().enumerate() {
            if has_bit(constructor.labels, position) {
                continue;
            }
            let hides = |name: Term| bound.iter().any(|&(it, scopes)| it == name && has_bit(scopes, position));
            *argument = if !bound.is_empty() && pairs.iter().any(|pair| hides(pair.0)) {
                let visible: Pairs = pairs.iter().copied().filter(|pair| !hides(pair.0)).collect();
                self.replace(*argument, &visible, &mut Memo::default())
            } else {
                self.replace(*argument, pairs, memo)
            };
        }
        self.rebuild(term, &arguments)
    }

    /// The values that mention a name which the term binds, and that would land in that name's scope.
    fn values_entering_scope(&mut self, term: Term, pairs: &[(Term, Term)]) -> Arguments {
        let bound = self.bound(term);
        let mut entering = Arguments::new();
        self.spend(pairs.len());
        for &(name, value) in pairs {
            let threatened = bound.iter().filter(|it| self.may_have(value, it.0)).fold(0, |all, it| all | it.1);
            let hidden = bound.iter().filter(|it| it.0 == name).fold(0, |all, it| all | it.1);
            let scopes = threatened & !hidden;
            if scopes != 0
                && (0..self.arguments(term).len())
                    .any(|position| has_bit(scopes, position) && self.is_free_in(name, self.argument(term, position)))
            {
                entering.push(value);
            }
        }
        entering
    }
}
