//! A goal may have other names where the search chose new ones.
//!
//! No rule names a particular variable, so renaming what the goal was not given turns a derivation into a derivation.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::kernel::derivation::{Node, Workspace};
use crate::kernel::term::Term;

pub(super) type Renaming = FxHashMap<Term, Term>;

/// The renaming that makes the judgment what the goal asks for. It gives the judgment's unknowns the values for that.
pub(super) fn towards(ws: &mut Workspace<'_>, found: Term, goal: Term) -> Option<Renaming> {
    let question = ws.question(goal);
    let wanted = if question == goal { found } else { ws.terms.open_holes(goal) };
    if ws.terms.unify(wanted, found) {
        return Some(Renaming::default());
    }
    let (before, found) = (ws.terms.moment(), ws.terms.resolve(found));
    let given: FxHashSet<Term> = ws.terms.all_names(question).into_iter().collect();
    let mut chosen = ws.terms.all_names(found);
    chosen.retain(|name| !given.contains(name) && ws.terms.uses_name(*name, found));
    let opening = |name: Term| {
        let class = ws.grammar.sort_of_head(ws.terms.head(name));
        (name, ws.terms.unknown(class))
    };
    let open: Vec<(Term, Term)> = chosen.into_iter().map(opening).collect();
    let opened = (!open.is_empty()).then(|| ws.terms.rename_everywhere(found, &mut open.iter().copied().collect()))?;
    let (mut renaming, mut used) = (Renaming::default(), FxHashSet::default());
    let fits = ws.terms.unify(wanted, opened)
        && open.into_iter().all(|(name, unknown)| {
            // A name that the goal leaves open stays as it is.
            if ws.terms.is_unknown(ws.terms.follow(unknown)) {
                ws.terms.unify(unknown, name);
            }
            let new = ws.terms.follow(unknown);
            renaming.insert(name, new);
            used.insert(new) && !ws.terms.uses_name(new, question)
        });
    if !fits {
        ws.terms.restore(before);
    }
    fits.then_some(renaming)
}

pub(super) fn applied<'a>(ws: &mut Workspace<'a>, root: &'a Node<'a>, mut renaming: Renaming) -> &'a Node<'a> {
    if renaming.is_empty() {
        return root;
    }
    ws.map_tree(
        root,
        |_| true,
        |ws, term| {
            let term = ws.terms.resolve(term);
            ws.terms.rename_everywhere(term, &mut renaming)
        },
    )
}
