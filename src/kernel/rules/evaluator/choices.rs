//! Goes through every way to make the choices of a match, one run of the match for each.

use smallvec::SmallVec;

/// An odometer. A later choice may depend on the earlier ones, so each run records how many options it met.
#[derive(Clone, Debug, Default)]
pub(crate) struct ChoiceCounter {
    /// The option taken at each choice, and how many there were.
    path: SmallVec<[(u32, u32); 4]>,
    /// How many choices this run has made.
    made: usize,
}

impl ChoiceCounter {
    /// The option to take, from 0.
    pub fn among(&mut self, options: usize) -> usize {
        if options < 2 {
            return 0;
        }
        if self.made == self.path.len() {
            self.path.push((0, options as u32));
        }
        self.made += 1;
        self.path[self.made - 1].0 as usize
    }

    /// Sets up the next run, or the first again if this was the last.
    #[inline]
    pub fn advance(&mut self) -> bool {
        self.path.truncate(std::mem::take(&mut self.made));
        while let Some((taken, options)) = self.path.pop() {
            if taken + 1 < options {
                self.path.push((taken + 1, options));
                return true;
            }
        }
        false
    }

    /// Sets up the same run again.
    pub fn rewind(&mut self) {
        self.made = 0;
    }

    #[inline]
    pub fn clear(&mut self) {
        self.path.clear();
        self.made = 0;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_choice_may_depend_on_an_earlier_one() {
        let (mut choices, mut runs) = (ChoiceCounter::default(), Vec::new());
        while runs.is_empty() || choices.advance() {
            let first = choices.among(3);
            runs.push((first, choices.among([1, 3, 2][first])));
        }
        assert_eq!(runs, [(0, 0), (1, 0), (1, 1), (1, 2), (2, 0), (2, 1)]);
    }
}
