//! Interned regular types. A `fix` binds by position, so substitution never captures.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::error::Result;
use crate::base::limits::deep;
use crate::languages::exp::budget::{Budget, WORK_PER_STEP};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Ty(u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Name(u32);

/// What stands at the top of one part of a union.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Head {
    Tag(Name),
    Arrow,
    /// A type variable that someone wrote.
    Variable(Name),
    /// A type variable that inference made. It gets its name when it is first shown.
    Unknown(u32),
    /// A row as a trace shows it. The number is that of its layout.
    Row(u32),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Shape {
    Node(Head, Rc<[Ty]>),
    /// Never of one part, and no part is a union. With no parts it is `empty`.
    Union(Rc<[Ty]>),
    /// The name is only a suggestion for printing.
    Fix(Name, Ty),
    /// The variable of the `fix` that lies this many others further out.
    Bound(u32),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Scheme {
    pub variables: Vec<Ty>,
    pub body: Ty,
}

pub(crate) struct Types {
    pub(in crate::languages::exp) budget: Budget,
    entries: Vec<Entry>,
    ids: FxHashMap<Shape, Ty>,
    heads: FxHashSet<Head>,
    names: Vec<Rc<str>>,
    name_ids: FxHashMap<Rc<str>, Name>,
    canonical: FxHashMap<Ty, Ty>,
    unfolded: FxHashMap<Ty, Ty>,
}

struct Entry {
    shape: Shape,
    /// How many enclosing `fix`es the type reaches out to.
    reach: u32,
    has_arrow: bool,
    has_variable: bool,
}

impl Head {
    pub fn is_variable(self) -> bool {
        matches!(self, Head::Variable(_) | Head::Unknown(_))
    }

    /// Whether the order of types is reversed in this argument.
    pub fn flips(self, argument: usize) -> bool {
        self == Head::Arrow && argument == 0
    }
}

impl Shape {
    pub fn children(&self) -> &[Ty] {
        match self {
            Shape::Node(_, children) | Shape::Union(children) => children,
            Shape::Fix(_, body) => std::slice::from_ref(body),
            Shape::Bound(_) => &[],
        }
    }
}

impl From<Ty> for Scheme {
    fn from(body: Ty) -> Scheme {
        Scheme { variables: Vec::new(), body }
    }
}

impl Types {
    pub(in crate::languages::exp) fn new(budget: Budget) -> Types {
        Types {
            budget,
            entries: Vec::new(),
            heads: FxHashSet::default(),
            ids: FxHashMap::default(),
            names: Vec::new(),
            name_ids: FxHashMap::default(),
            canonical: FxHashMap::default(),
            unfolded: FxHashMap::default(),
        }
    }

    pub fn name(&mut self, text: &str) -> Name {
        if let Some(&name) = self.name_ids.get(text) {
            return name;
        }
        let (name, text) = (Name(self.names.len() as u32), Rc::<str>::from(text));
        self.names.push(text.clone());
        self.name_ids.insert(text, name);
        name
    }

    pub fn spelling(&self, name: Name) -> &str {
        &self.names[name.0 as usize]
    }

    pub fn shape(&self, ty: Ty) -> Shape {
        self.entry(ty).shape.clone()
    }

    /// The head of a constructor, arrow or variable, and its number of arguments.
    pub fn top(&self, ty: Ty) -> Option<(Head, usize)> {
        if let Shape::Node(head, arguments) = &self.entry(ty).shape { Some((*head, arguments.len())) } else { None }
    }

    /// Whether it mentions no variable of a `fix` around it.
    pub fn is_closed(&self, ty: Ty) -> bool {
        self.entry(ty).reach == 0
    }

    pub fn is_first_order(&self, ty: Ty) -> bool {
        !self.entry(ty).has_arrow
    }

    pub fn has_variable(&self, ty: Ty) -> bool {
        self.entry(ty).has_variable
    }

    pub fn node(&mut self, head: Head, arguments: &[Ty]) -> Ty {
        self.intern(Shape::Node(head, arguments.into()))
    }

    pub fn leaf(&mut self, head: Head) -> Ty {
        self.node(head, &[])
    }

    pub fn arrow(&mut self, from: Ty, to: Ty) -> Ty {
        self.node(Head::Arrow, &[from, to])
    }

    pub fn fix(&mut self, name: Name, body: Ty) -> Ty {
        self.intern(Shape::Fix(name, body))
    }

    pub fn bound(&mut self, index: usize) -> Ty {
        self.intern(Shape::Bound(index as u32))
    }

    pub fn union(&mut self, members: &[Ty]) -> Ty {
        let mut seen = FxHashSet::default();
        let parts: Vec<Ty> = members.iter().flat_map(|&ty| self.parts(ty)).filter(|&part| seen.insert(part)).collect();
        match parts[..] {
            [only] => only,
            _ => self.intern(Shape::Union(parts.into())),
        }
    }

    /// The parts of a union as it is written, or else the type alone.
    pub fn parts(&self, ty: Ty) -> Vec<Ty> {
        match &self.entry(ty).shape {
            Shape::Union(parts) => parts.to_vec(),
            _ => vec![ty],
        }
    }

    /// The constructors, arrows and variables that a closed type is the union of, once each `fix` is unfolded.
    pub fn summands(&mut self, ty: Ty) -> Result<Vec<(Head, Rc<[Ty]>)>> {
        let (mut found, mut seen, mut pending) = (Vec::new(), FxHashSet::default(), vec![ty]);
        while let Some(ty) = pending.pop() {
            self.budget.spend(1)?;
            if !seen.insert(ty) {
                continue;
            }
            match self.shape(ty) {
                Shape::Node(head, arguments) => found.push((head, arguments)),
                Shape::Union(parts) => pending.extend(parts.iter().rev()),
                Shape::Fix(..) => pending.push(self.unfold(ty)?),
                Shape::Bound(_) => {}
            }
        }
        Ok(found)
    }

    /// The body of a closed `fix` with the whole put in for its variable. Any other type is left as it is.
    pub fn unfold(&mut self, ty: Ty) -> Result<Ty> {
        let Shape::Fix(_, body) = self.shape(ty) else { return Ok(ty) };
        if let Some(&unfolded) = self.unfolded.get(&ty) {
            return Ok(unfolded);
        }
        let unfolded = self.open(body, ty)?;
        self.unfolded.insert(ty, unfolded);
        Ok(unfolded)
    }

    /// Puts a closed type in for the variable of the `fix` that `body` is the body of.
    pub fn open(&mut self, body: Ty, with: Ty) -> Result<Ty> {
        self.rewrite(body, &mut |types, ty, depth| match types.entry(ty) {
            entry if entry.reach <= depth => Some(ty),
            Entry { shape: Shape::Bound(_), .. } => Some(with),
            _ => None,
        })
    }

    /// The `fix` that binds the leaf `variable` in `body`.
    pub fn close(&mut self, name: Name, variable: Ty, body: Ty) -> Result<Ty> {
        let body = self.rewrite(body, &mut |types, ty, depth| (ty == variable).then(|| types.bound(depth as usize)))?;
        Ok(self.fix(name, body))
    }

    pub fn substitute(&mut self, ty: Ty, values: &FxHashMap<Ty, Ty>) -> Result<Ty> {
        self.rewrite(ty, &mut |types, ty, _| if types.has_variable(ty) { values.get(&ty).copied() } else { Some(ty) })
    }

    /// The type with every arrow left out: its greatest first-order part.
    pub fn without_arrows(&mut self, ty: Ty) -> Result<Ty> {
        self.rewrite(ty, &mut |types, ty, _| match types.shape(ty) {
            Shape::Node(Head::Arrow, _) => Some(types.union(&[])),
            _ => types.is_first_order(ty).then_some(ty),
        })
    }

    /// Every distinct piece of the types that `enter` lets through, from the left.
    pub fn pieces(&self, roots: &[Ty], enter: impl Fn(Ty) -> bool) -> Vec<Ty> {
        let (mut found, mut seen) = (Vec::new(), FxHashSet::default());
        let mut pending: Vec<Ty> = roots.iter().rev().copied().collect();
        while let Some(ty) = pending.pop() {
            if enter(ty) && seen.insert(ty) {
                found.push(ty);
                pending.extend(self.entry(ty).shape.children().iter().rev());
            }
        }
        found
    }

    /// Whether a constructor or variable with this head stands anywhere in the type.
    pub fn mentions(&self, ty: Ty, head: Head) -> Result<bool> {
        if !self.heads.contains(&head) {
            return Ok(false);
        }
        let pieces = self.pieces(&[ty], |_| true);
        self.budget.spend(pieces.len())?;
        Ok(pieces.into_iter().any(|piece| matches!(self.entry(piece).shape, Shape::Node(other, _) if other == head)))
    }

    /// The type variables, from the left.
    pub fn variables(&self, ty: Ty) -> Vec<Ty> {
        let mut pieces = self.pieces(&[ty], |piece| self.has_variable(piece));
        pieces.retain(|&piece| matches!(self.entry(piece).shape, Shape::Node(head, _) if head.is_variable()));
        pieces
    }

    /// Equality up to the names of bound variables, with `+` associative, commutative and idempotent.
    pub fn same(&mut self, left: Ty, right: Ty) -> bool {
        left == right || self.canonical(left) == self.canonical(right)
    }

    /// Whether each part of `left` is the same as some part of `right`.
    pub fn is_among(&mut self, left: Ty, right: Ty) -> bool {
        let (left, right) = (self.canonical(left), self.canonical(right));
        let sorted = match &self.entry(right).shape {
            Shape::Union(parts) => &parts[..],
            _ => std::slice::from_ref(&right),
        };
        self.parts(left).iter().all(|part| sorted.binary_search(part).is_ok())
    }

    /// One type for all that are the [`same`](Types::same).
    pub fn canonical(&mut self, ty: Ty) -> Ty {
        if let Some(&known) = self.canonical.get(&ty) {
            return known;
        }
        let shape = self.shape(ty);
        let mut children: Vec<Ty> = shape.children().iter().map(|&child| deep(|| self.canonical(child))).collect();
        let canonical = match shape {
            Shape::Node(head, _) => self.node(head, &children),
            Shape::Union(_) => {
                children.sort_unstable();
                self.union(&children)
            }
            Shape::Fix(..) => {
                let name = self.name("t");
                self.fix(name, children[0])
            }
            Shape::Bound(_) => ty,
        };
        self.canonical.insert(ty, canonical);
        canonical
    }

    /// Replaces each piece for which `replace`, given the number of `fix`es above it, has an answer.
    fn rewrite(&mut self, ty: Ty, replace: &mut dyn FnMut(&mut Types, Ty, u32) -> Option<Ty>) -> Result<Ty> {
        self.rewrite_at(ty, 0, replace, &mut FxHashMap::default())
    }

    fn rewrite_at(
        &mut self,
        ty: Ty,
        depth: u32,
        replace: &mut dyn FnMut(&mut Types, Ty, u32) -> Option<Ty>,
        done: &mut FxHashMap<(Ty, u32), Ty>,
    ) -> Result<Ty> {
        if let Some(known) = done.get(&(ty, depth)).copied().or_else(|| replace(self, ty, depth)) {
            return Ok(known);
        }
        let shape = self.shape(ty);
        self.budget.spend(WORK_PER_STEP + shape.children().len())?;
        let inside = depth + u32::from(matches!(shape, Shape::Fix(..)));
        let children = shape.children().iter().map(|&child| deep(|| self.rewrite_at(child, inside, replace, done)));
        let children = children.collect::<Result<Vec<Ty>>>()?;
        let rewritten = match shape {
            Shape::Node(head, _) => self.node(head, &children),
            Shape::Union(_) => self.union(&children),
            Shape::Fix(name, _) => self.fix(name, children[0]),
            Shape::Bound(_) => ty,
        };
        done.insert((ty, depth), rewritten);
        Ok(rewritten)
    }

    fn entry(&self, ty: Ty) -> &Entry {
        &self.entries[ty.0 as usize]
    }

    fn intern(&mut self, shape: Shape) -> Ty {
        if let Some(&ty) = self.ids.get(&shape) {
            return ty;
        }
        let children = || shape.children().iter().map(|&child| self.entry(child));
        let inner_reach = children().map(|child| child.reach).max().unwrap_or(0);
        let entry = Entry {
            reach: match shape {
                Shape::Bound(index) => index + 1,
                Shape::Fix(..) => inner_reach.saturating_sub(1),
                _ => inner_reach,
            },
            has_arrow: matches!(shape, Shape::Node(Head::Arrow, _)) || children().any(|child| child.has_arrow),
            has_variable: matches!(shape, Shape::Node(head, _) if head.is_variable())
                || children().any(|child| child.has_variable),
            shape: shape.clone(),
        };
        if let Shape::Node(head, _) = shape {
            self.heads.insert(head);
        }
        let ty = Ty(self.entries.len() as u32);
        self.entries.push(entry);
        self.ids.insert(shape, ty);
        ty
    }
}
