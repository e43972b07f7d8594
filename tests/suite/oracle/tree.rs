//! The model's derivations.

use super::term::Term;

#[derive(Clone, PartialEq)]
pub struct Tree {
    pub judgment: Term,
    pub rule: String,
    pub premises: Vec<Tree>,
}

impl Tree {
    /// The root first.
    pub fn steps(&self) -> Vec<&Tree> {
        [self].into_iter().chain(self.premises.iter().flat_map(Tree::steps)).collect()
    }

    /// The step at this position in [`Tree::steps`].
    pub fn step_mut(&mut self, mut position: usize) -> &mut Tree {
        if position == 0 {
            return self;
        }
        for premise in &mut self.premises {
            let size = premise.steps().len();
            if position <= size {
                return premise.step_mut(position - 1);
            }
            position -= size;
        }
        panic!("the tree has no such step")
    }

    pub fn outline(&self) -> String {
        let above: String = self.premises.iter().map(Tree::outline).collect();
        let indented: String = above.lines().map(|line| format!("  {line}\n")).collect();
        format!("{}  by {}\n{indented}", self.judgment, self.rule)
    }
}
