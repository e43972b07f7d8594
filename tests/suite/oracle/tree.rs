//! The model's derivations.

use super::term::Term;

#[derive(Clone, PartialEq)]
pub struct Tree {
    pub judgment: Term,
    pub rule: String,
    pub premises: Vec<Tree>,
    /// Those that the step was found with. A student may write them or leave them out.
    pub conditions: Vec<Term>,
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
        self.outline_with(false)
    }

    pub fn outline_with(&self, conditions: bool) -> String {
        let written = self.conditions.iter().filter(|_| conditions).map(|it| {
            format!(
                "{it}
"
            )
        });
        let above: String = self.premises.iter().map(|it| it.outline_with(conditions)).chain(written).collect();
        let indented: String = above.lines().map(|line| format!("  {line}\n")).collect();
        format!("{}  by {}\n{indented}", self.judgment, self.rule)
    }
}
