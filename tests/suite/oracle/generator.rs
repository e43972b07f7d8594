//! Makes up small rule files in which each metavariable gets its value as the manual demands.

use super::random::Random;
use super::rules::*;
use super::sequences;
use super::term::Term::{self, Context, Meta, Node};
use super::term::{ARITHMETIC, BINDING, Form, LOOKUP, SIZE, Sort, atoms, is_context, part_sorts, productions};

/// The judgments that make a system together.
pub const SYSTEMS: [&[Form]; 12] = [
    &["$e => $e"],
    &["$e => $e", "$e ok"],
    &["$e weighs $n"],
    &["$e weighs $n", "$e ok"],
    &["$n gives $n"],
    &["$Γ |- $e : $T"],
    &["$Γ |- $e : $T"],
    &["$Γ |- $e : $T", "$T <: $T"],
    &["$Γ |- $e -| $Γ"],
    &["$Δ |- $φ"],
    &["$Δ |- $φ", "$Δ |= $φ"],
    &["$Δ ||- $Δ"],
];

pub fn rule_file(judgments: &[Form], random: &mut Random) -> RuleFile {
    let search_depth = (judgments[0] != STEP && random.percent(15)).then_some(4);
    let mut rules = vec![];
    for &form in judgments {
        for premises in [0, 0, 1, 2, 1].into_iter().take(3 + random.below(3)) {
            let (above, conclusion) = loop {
                let searches = search_depth.is_some();
                let writer = RuleWriter { random, searches, known: vec![], smaller: vec![], count: 0, is_void: false };
                if let Some(rule) = writer.rule(form, judgments, premises) {
                    break rule;
                }
            };
            rules.push(Rule {
                name: format!("R{}", (b'a' + rules.len() as u8) as char),
                above,
                conclusion,
                written: None,
            });
        }
    }
    random.shuffle(&mut rules);
    for cases in sequences::rules(judgments[0]) {
        if random.percent(40) {
            rules = if random.percent(70) { [cases, rules].concat() } else { [rules, cases].concat() };
        }
    }
    RuleFile { judgments: judgments.to_vec(), search_depth, rules }
}

struct RuleWriter<'a> {
    random: &'a mut Random,
    searches: bool,
    /// The metavariables that have a value so far.
    known: Vec<Term>,
    /// Those that are proper parts of the goal. Most premises are about these, so that most searches end.
    smaller: Vec<Term>,
    count: usize,
    /// The rule needed a name or a formula before it had one, so it is thrown away.
    is_void: bool,
}

impl RuleWriter<'_> {
    fn rule(mut self, form: Form, judgments: &[Form], premises: usize) -> Option<(Vec<Term>, Term)> {
        let sorts = part_sorts(form);
        let (given, found) = sorts.split_at(given_places(form));
        let mut places: Vec<Term> = given.iter().map(|&sort| self.subject(sort, premises > 0)).collect();
        let inside = places.iter().flat_map(Term::parts).flat_map(Term::subterms);
        self.smaller = inside.filter(|it| matches!(it, Meta(..))).cloned().collect();
        let mut above = vec![];
        if form == "$n gives $n" && premises > 0 {
            above.push(Node(LESS, vec![Term::Int(0), places[0].clone()]));
            self.smaller.clear();
        }
        for position in 0..=premises {
            while self.random.percent(if premises == 0 { 45 } else { 25 }) {
                above.extend(self.condition());
            }
            if position < premises {
                let form = self.random.pick(judgments);
                above.push(self.premise(form));
            }
        }
        places.extend(found.iter().map(|&sort| self.computed(sort, true)));
        (!self.is_void).then_some((above, Node(form, places)))
    }

    fn new_meta(&mut self, sort: Sort) -> Term {
        self.count += 1;
        self.known.push(Meta(sort, self.count));
        Meta(sort, self.count)
    }

    fn one_of(&mut self, metas: &[Term], sort: Sort) -> Option<Term> {
        let fitting: Vec<&Term> = metas.iter().filter(|it| it.has_sort(sort)).collect();
        (!fitting.is_empty()).then(|| self.random.pick(&fitting).clone())
    }

    fn known(&mut self, sort: Sort) -> Option<Term> {
        self.one_of(&self.known.clone(), sort)
    }

    fn node(&mut self, sort: Sort, mut part: impl FnMut(&mut Self, Sort) -> Term) -> Term {
        let form = self.random.pick(productions(sort));
        Node(form, part_sorts(form).into_iter().map(|sort| part(self, sort)).collect())
    }

    /// A given place of the conclusion.
    fn subject(&mut self, sort: Sort, has_premises: bool) -> Term {
        if is_context(sort) && self.random.percent(if sort == 'Δ' { 75 } else { 20 }) {
            let (rests, picks) = self.random.pick(&[(1, 1), (1, 1), (1, 1), (1, 2), (2, 0), (2, 0), (2, 1), (0, 1)]);
            let mut items: Vec<Term> = (0..rests).map(|_| self.new_meta(sort)).collect();
            items.extend((0..picks).map(|_| self.entry(sort, |it, sort| it.pattern(sort, 1))));
            if rests == 2 && picks == 1 && self.random.percent(50) {
                items.swap(1, 2);
            }
            return Context(sort, items);
        }
        if sort == 'n' && has_premises {
            return self.new_meta(sort);
        }
        if has_premises && !productions(sort).is_empty() && self.random.percent(90) {
            let form = self.random.pick(&productions(sort).iter().filter(|it| it.contains('$')).collect::<Vec<_>>());
            return Node(form, part_sorts(form).into_iter().map(|sort| self.pattern(sort, 0)).collect());
        }
        self.pattern(sort, 1)
    }

    fn entry(&mut self, context: Sort, mut part: impl FnMut(&mut Self, Sort) -> Term) -> Term {
        if context == 'Γ' { Node(BINDING, vec![part(self, 'x'), part(self, 'T')]) } else { part(self, 'φ') }
    }

    /// A term that is matched, and so gives values to metavariables.
    fn pattern(&mut self, sort: Sort, depth: usize) -> Term {
        if depth > 0 && !productions(sort).is_empty() && self.random.percent(30) {
            return self.node(sort, |it, sort| it.pattern(sort, depth - 1));
        }
        let sort = if sort == 'e' { self.random.pick(&['e', 'e', 'e', 'e', 'v', 'n', 'x']) } else { sort };
        let again = self.random.percent(if matches!(sort, 'φ' | 'x' | 'T') { 30 } else { 8 });
        self.known(sort).filter(|_| again).unwrap_or_else(|| self.new_meta(sort))
    }

    /// A term made of what is known, or with a guess where the manual allows one.
    fn built(&mut self, sort: Sort, depth: usize, may_guess: bool) -> Term {
        if depth > 0 && !productions(sort).is_empty() && self.random.percent(25) {
            return self.node(sort, |it, sort| it.built(sort, depth - 1, may_guess));
        }
        if may_guess && (sort == 'T' || self.searches && sort == 'φ') && self.random.percent(20) {
            return self.new_meta(sort);
        }
        match self.known(sort) {
            // A rule names no particular variable.
            Some(meta) if matches!(sort, 'x' | 'φ' | 'Γ' | 'Δ') || self.random.percent(85) => meta,
            _ if matches!(sort, 'x' | 'φ') => {
                self.is_void = true;
                self.new_meta(sort)
            }
            _ => self.random.pick(&atoms(if sort == 'e' { 'v' } else { sort })[..2.min(atoms(sort).len())]),
        }
    }

    /// As `built`, but also with arithmetic, calls, lookups and longer contexts.
    fn computed(&mut self, sort: Sort, may_guess: bool) -> Term {
        let (context, name, formula) = (self.known('Γ'), self.known('x'), self.known('φ'));
        let chosen = self.random.percent(45);
        match (sort, context, name) {
            ('n', ..) if chosen => match self.known('e').filter(|_| self.random.percent(25)) {
                Some(argument) => Node(SIZE, vec![argument]),
                None => Node(self.random.pick(&ARITHMETIC), vec![self.built('n', 0, false), self.built('n', 0, false)]),
            },
            ('T', Some(context), Some(name)) if chosen => Node(LOOKUP, vec![context, name]),
            ('Γ', Some(context), Some(name)) if chosen => {
                Context('Γ', vec![context, Node(BINDING, vec![name, self.built('T', 1, may_guess)])])
            }
            ('Δ', ..) if chosen && formula.is_some() => {
                let mut items: Vec<Term> = self.known('Δ').into_iter().collect();
                items.extend(self.known('Δ').filter(|it| !items.contains(it)));
                items.extend((0..1 + self.random.below(2)).map(|_| self.built('φ', 0, may_guess)));
                items.dedup();
                Context('Δ', items)
            }
            _ => self.built(sort, 1, may_guess),
        }
    }

    fn premise(&mut self, form: Form) -> Term {
        let mut places = vec![];
        for (position, sort) in part_sorts(form).into_iter().enumerate() {
            let smaller = self.one_of(&self.smaller.clone(), sort);
            places.push(match smaller {
                _ if position >= given_places(form) => self.pattern(sort, 1),
                Some(part) if self.random.percent(if is_context(sort) { 60 } else { 92 }) => part,
                None if sort == 'n' && self.random.percent(90) => {
                    Node(ARITHMETIC[1], vec![self.known[0].clone(), Term::Int(1)])
                }
                _ => self.computed(sort, true),
            });
        }
        Node(form, places)
    }

    fn condition(&mut self) -> Option<Term> {
        if self.known.is_empty() {
            return None;
        }
        let meta = self.random.pick(&self.known);
        let Meta(sort, _) = meta else { return None };
        let wide = if sort == 'v' { 'e' } else { sort };
        let (form, left, right) = match (sort, self.random.below(6)) {
            ('Γ', 0) => (MEMBER, Node(BINDING, vec![self.new_meta('x'), self.pattern('T', 1)]), meta),
            ('Γ', 1) if self.random.percent(50) => (NOT_IN_DOMAIN, self.new_meta('x'), meta),
            ('Γ', 1 | 2) => (self.random.pick(&[IN_DOMAIN, NOT_IN_DOMAIN]), self.known('x')?, meta),
            ('Γ', _) => (BINDS, Node(BINDING, vec![self.known('x')?, self.pattern('T', 1)]), meta),
            ('Δ', 0..3) => (MEMBER, self.pattern('φ', 1), meta),
            ('Δ', 3 | 4) => (NOT_MEMBER, self.known('φ')?, meta),
            ('n', 0..3) => (self.random.pick(&[LESS, AT_LEAST]), meta, self.built('n', 0, false)),
            ('n', 3 | 4) => (EQUAL, self.computed('n', false), self.pattern('n', 0)),
            ('e' | 'v' | 'T' | 'φ', 0 | 1) => {
                // The form's own metavariables stand for anything, and get no value.
                let known = self.known.len();
                let is_value = sort == 'e' && self.random.percent(50);
                let shape = if is_value { self.new_meta('v') } else { self.node(sort, Self::new_meta) };
                self.known.truncate(known);
                (self.random.pick(&[IS, IS_NOT, IS_NOT]), meta, shape)
            }
            ('e' | 'v' | 'T' | 'φ', 2 | 3) => (EQUAL, meta, self.pattern(wide, 1)),
            _ => (UNEQUAL, meta, self.built(wide, 1, false)),
        };
        (left != right).then(|| Node(form, vec![left, right]))
    }
}
