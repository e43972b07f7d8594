//! Finds the language's tokens and rules' names by their TeX, where that is more than one command: `\to_{1}`, `[\![`.

use crate::teach::tex::{Input, Kind, Mode, Token};

/// How many braces and wrappers may stand among the parts of one token.
const MAX_SKIPPED: usize = 64;

/// TeX without what makes no difference to which token it is.
pub(super) type Shape<'t> = Vec<Kind<'t>>;

pub(super) fn shape<'t>(tokens: impl Iterator<Item = Token<'t>>) -> Shape<'t> {
    tokens.map(|token| token.kind).filter(|&kind| !is_wrapper(kind)).collect()
}

/// The shape of a token's TeX. In `\text{ok}` the wrapper is all that tells the token from a name, so there it is kept.
pub(super) fn shape_of(tex: &str) -> Shape<'_> {
    let bare = shape(Input::new(tex, Mode::Tolerant));
    if !bare.iter().all(|kind| matches!(kind, Kind::Letter(letter) if letter.is_alphanumeric())) {
        return bare;
    }
    let kinds = Input::new(tex, Mode::Tolerant).map(|token| token.kind);
    kinds.filter(|&kind| kind == Kind::Command("text") || !is_wrapper(kind)).collect()
}

/// How many of the tokens have this shape, with every group that they open.
pub(super) fn length_of(shape: &[Kind<'_>], tokens: &[Token<'_>]) -> Option<usize> {
    let (mut wanted, mut open) = (shape, 0_usize);
    for (position, token) in tokens.iter().enumerate().take(shape.len() + MAX_SKIPPED) {
        match token.kind {
            Kind::Open(_) => open += 1,
            Kind::Close => open = open.saturating_sub(1),
            kind if wanted.first() == Some(&kind) => wanted = &wanted[1..],
            kind if is_wrapper(kind) => {}
            _ => return None,
        }
        if wanted.is_empty() && open == 0 {
            return Some(position + 1);
        }
    }
    None
}

fn is_wrapper(kind: Kind<'_>) -> bool {
    const WRAPPERS: [&str; 8] = ["mathrel", "mathbin", "mathit", "ensuremath", "text", "dvtext", "dvkw", "dvty"];
    matches!(kind, Kind::Open(_) | Kind::Close | Kind::Letter('$'))
        || matches!(kind, Kind::Command(name) if WRAPPERS.contains(&name))
}
