//! Shows that the declarative rules give a program no type, by following its values forward to a place that refuses one.
//!
//! Read types as sets of values, as `regular::witness` does, so that SUB is inclusion. Any derivation then gives sets
//! with these inclusions: an instance of a constant's scheme is within the constant's type, `parameter -> body` is
//! within a λ's, and what is called is within `argument -> result`. A use of a `let` is an instance of its scheme, so it
//! gives sets of its own to the definition's parts. All that is done here is to draw consequences of those inclusions.
//! So if a value lands in a type that lacks its tag, there is no derivation.
//!
//! Unification merges both sides of an inclusion, which is why a clash in inference shows nothing.

use rustc_hash::{FxHashMap, FxHashSet};

use super::program::{Binder, Expr, Form, Program, Tags};
use super::rows::Clash;
use crate::base::error::Result;
use crate::base::limits::deep;
use crate::languages::exp::budget::WORK_PER_STEP;
use crate::languages::exp::regular::types::{Head, Ty, Types};

/// The application at which a value certainly arrives that is not accepted, or the root if `wanted` lacks it.
pub(crate) fn certain_clash(
    program: &Program,
    tags: &Tags,
    types: &mut Types,
    wanted: Option<Ty>,
) -> Result<Option<(Expr, Clash)>> {
    let (sets, parts, pending, placed, inclusions) = Default::default();
    let meanings = vec![Meaning::Parameter(0); program.binders];
    let binder = |form: &Form| if let Form::Variable(binder) = *form { Some(binder) } else { None };
    let used = program.expressions.iter().filter_map(binder).collect();
    let mut flow = Flow { program, tags, types, used, meanings, sets, parts, pending, placed, inclusions, clash: None };
    let found = flow.of_expression(program.root())?;
    if let Some(wanted) = wanted {
        let wanted = flow.of_type(wanted, &[], &mut FxHashMap::default())?;
        flow.include(found, wanted)?;
        flow.settle(program.root())?;
    }
    Ok(flow.clash)
}

type SetId = usize;
type PartId = usize;

#[derive(Default)]
struct Set {
    /// The parts that it is the union of, if nothing else can be in it.
    exactly: Option<Vec<PartId>>,
    /// Parts that are within it, and that certainly have a value.
    members: Vec<PartId>,
    supersets: Vec<SetId>,
    /// The parts that it is an argument of.
    users: Vec<PartId>,
}

/// A summand of a type.
struct Part {
    head: Head,
    arguments: Vec<SetId>,
    owner: SetId,
}

#[derive(Clone, Copy)]
enum Meaning {
    Parameter(SetId),
    Definition(Expr),
}

struct Flow<'f> {
    program: &'f Program,
    tags: &'f Tags,
    types: &'f mut Types,
    used: FxHashSet<Binder>,
    /// For each binder, in the copy of its scope that is being read.
    meanings: Vec<Meaning>,
    sets: Vec<Set>,
    parts: Vec<Part>,
    /// Parts that are within sets: those whose consequences are yet to be drawn, and the others.
    pending: Vec<(PartId, SetId)>,
    placed: FxHashSet<(PartId, SetId)>,
    inclusions: FxHashSet<(SetId, SetId)>,
    clash: Option<(Expr, Clash)>,
}

impl Flow<'_> {
    /// A set that is within the expression's type. After a clash it means nothing.
    fn of_expression(&mut self, expr: Expr) -> Result<SetId> {
        self.types.budget.spend(WORK_PER_STEP)?;
        deep(|| match &self.program.expressions[expr] {
            _ if self.clash.is_some() => Ok(self.set()),
            Form::Constant(scheme) => self.of_type(scheme.body, &scheme.variables, &mut FxHashMap::default()),
            &Form::Variable(binder) => match self.meanings[binder] {
                Meaning::Parameter(set) => Ok(set),
                Meaning::Definition(definition) => self.of_expression(definition),
            },
            &Form::Lambda(binder, body) => {
                let parameter = self.set();
                self.meanings[binder] = Meaning::Parameter(parameter);
                let result = self.of_expression(body)?;
                Ok(self.arrow(parameter, result))
            }
            &Form::Apply(function, argument) => {
                let (function, argument) = (self.of_expression(function)?, self.of_expression(argument)?);
                let result = self.set();
                let call = self.arrow(argument, result);
                self.include(function, call)?;
                self.settle(expr).map(|()| result)
            }
            &Form::Let(binder, definition, body) => {
                // A definition must have a type even if nothing uses it.
                if !self.used.contains(&binder) {
                    self.of_expression(definition)?;
                }
                self.meanings[binder] = Meaning::Definition(definition);
                self.of_expression(body)
            }
        })
    }

    fn of_type(&mut self, ty: Ty, quantified: &[Ty], made: &mut FxHashMap<Ty, SetId>) -> Result<SetId> {
        if let Some(&set) = made.get(&ty) {
            return Ok(set);
        }
        let set = self.set();
        made.insert(ty, set);
        if quantified.contains(&ty) {
            return Ok(set);
        }
        let (mut parts, mut is_exact) = (Vec::new(), true);
        for (head, arguments) in self.types.summands(ty)? {
            let variable = head.is_variable().then(|| self.types.leaf(head)).filter(|it| quantified.contains(it));
            if let Some(variable) = variable {
                let variable = self.of_type(variable, quantified, made)?;
                self.include(variable, set)?;
                is_exact = false;
            } else {
                let arguments = arguments.iter().map(|&inner| deep(|| self.of_type(inner, quantified, made)));
                let arguments = arguments.collect::<Result<_>>()?;
                parts.push(self.part(head, arguments, set));
            }
        }
        self.sets[set].exactly = is_exact.then_some(parts);
        Ok(set)
    }

    fn set(&mut self) -> SetId {
        self.sets.push(Set::default());
        self.sets.len() - 1
    }

    fn arrow(&mut self, from: SetId, to: SetId) -> SetId {
        let set = self.set();
        let part = self.part(Head::Arrow, vec![from, to], set);
        self.sets[set].exactly = Some(vec![part]);
        set
    }

    fn part(&mut self, head: Head, arguments: Vec<SetId>, owner: SetId) -> PartId {
        let part = self.parts.len();
        arguments.iter().for_each(|&argument| self.sets[argument].users.push(part));
        self.parts.push(Part { head, arguments, owner });
        self.release(part);
        part
    }

    /// `cons(empty)` is below every type, so a constructor counts only once each of its arguments has a value.
    fn release(&mut self, part: PartId) {
        let Part { head, arguments, owner } = &self.parts[part];
        if *head == Head::Arrow || arguments.iter().all(|&argument| !self.sets[argument].members.is_empty()) {
            self.pending.push((part, *owner));
        }
    }

    fn include(&mut self, lower: SetId, upper: SetId) -> Result<()> {
        if self.inclusions.insert((lower, upper)) {
            self.sets[lower].supersets.push(upper);
            self.pending.extend(self.sets[lower].members.iter().map(|&part| (part, upper)));
        }
        self.types.budget.spend(1)
    }

    /// Draws all the consequences, and blames `expr` for a clash.
    fn settle(&mut self, expr: Expr) -> Result<()> {
        while let Some((part, set)) = self.pending.pop().filter(|_| self.clash.is_none()) {
            self.types.budget.spend(1)?;
            if !self.placed.insert((part, set)) {
                continue;
            }
            match self.sets[set].exactly.clone().filter(|_| self.parts[part].owner != set) {
                Some(accepted) => self.compare(part, &accepted, expr)?,
                None => {
                    self.sets[set].members.push(part);
                    self.pending.extend(self.sets[set].supersets.iter().map(|&upper| (part, upper)));
                    std::mem::take(&mut self.sets[set].users).into_iter().for_each(|user| self.release(user));
                }
            }
        }
        Ok(())
    }

    fn compare(&mut self, part: PartId, accepted: &[PartId], expr: Expr) -> Result<()> {
        self.types.budget.spend(accepted.len())?;
        let head = self.parts[part].head;
        match accepted.iter().filter(|&&other| self.parts[other].head == head).collect::<Vec<_>>()[..] {
            [] => {
                let mut allowed: Vec<_> =
                    accepted.iter().filter_map(|&it| self.tags.find(self.parts[it].head)).collect();
                allowed.sort_unstable();
                allowed.dedup();
                self.clash = self.tags.find(head).map(|tag| (expr, Clash { tags: vec![tag], allowed }));
            }
            [&other] => {
                let pairs = self.parts[part].arguments.clone().into_iter().zip(self.parts[other].arguments.clone());
                for (index, (own, other)) in pairs.enumerate() {
                    if head.flips(index) { self.include(other, own)? } else { self.include(own, other)? }
                }
            }
            // Its values may be shared out among them in any way.
            _ => {}
        }
        Ok(())
    }
}
