//! Counts work, because types can grow exponentially with the program.

use std::cell::Cell;
use std::rc::Rc;

use crate::base::error::{Advice, Result};
use crate::base::limits::{Limit, Limits};

/// The small operations that are allowed for each rule application of the limit.
pub(super) const WORK_PER_STEP: usize = 8;

/// A handle on the work that is left for one goal. Its clones draw on the same amount.
#[derive(Clone)]
pub(super) struct Budget {
    left: Rc<Cell<usize>>,
    limits: Limits,
}

impl Budget {
    pub fn new(limits: Limits) -> Budget {
        Budget { left: Rc::new(Cell::new(limits.steps.saturating_mul(WORK_PER_STEP))), limits }
    }

    pub fn spent(&self) -> usize {
        self.limits.steps.saturating_mul(WORK_PER_STEP) - self.left.get()
    }

    pub fn spend(&self, work: usize) -> Result<()> {
        let left = self.left.get().checked_sub(work);
        self.left.set(left.unwrap_or(0));
        match left {
            Some(_) => Ok(()),
            None => Err(self.limits.exceeded(Limit::Work).with_remedy(Advice::None, Limit::Work.flag())),
        }
    }
}
