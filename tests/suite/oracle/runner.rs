//! Runs a property on random rule files and goals, and shrinks the rule file where it fails.

use super::enumerator::derivations;
use super::random::Random;
use super::rules::{Goal, RuleFile, given_places, is_judgment};
use super::tally::{Tally, scaled};
use super::term::{Form, SYNTAX, Term, part_sorts};
use super::verdict::{Finding, System, load};
use super::{generator, spelling};

const GOALS_PER_FILE: usize = 6;
const FAILURES_SHOWN: usize = 10;

pub struct Case<'a> {
    pub file: &'a RuleFile,
    pub system: System<'a>,
    pub goal: &'a Goal,
    pub random: Random,
    pub tally: &'a mut Tally,
}

pub type Property = fn(Case<'_>) -> Finding;

pub fn run(systems: &[&[Form]], files: usize, property: Property) -> Tally {
    let mut tally = Tally::default();
    for seed in 0..scaled(files) {
        let mut random = Random(seed as u64);
        let file = generator::rule_file(systems[seed % systems.len()], &mut random);
        let goals: Vec<_> = (0..GOALS_PER_FILE).map(|_| (goal(&file, &mut random), random.below(1 << 30))).collect();
        if let Err((failed, finding)) = try_goals(&file, &goals, property, &mut tally) {
            let mut report = format!("seed {seed}: {}", finding.lines().next().unwrap_or_default());
            if tally.failures.len() < FAILURES_SHOWN {
                let (file, finding) = match goals.get(failed..=failed) {
                    Some(goal) => shrink(file, finding, goal, property),
                    None => (file, finding),
                };
                report = format!("seed {seed}: {finding}\nwith\n{}", spelling::plain(&file));
            }
            tally.failures.push(report.replace(SYNTAX, "// SYNTAX of term.rs\n"));
        }
    }
    tally
}

/// Most random goals are stuck or have a derivation of one step, so this is often the best of several.
fn goal(file: &RuleFile, random: &mut Random) -> Goal {
    let form = file.judgments[0];
    let (tries, sorts) = (random.pick(&[1, 4]), part_sorts(form));
    let places = if random.percent(25) { sorts.len() } else { given_places(form) };
    let mut goal = || Goal { form, places: sorts[..places].iter().map(|&it| Term::random(it, 2, random)).collect() };
    let goals = (0..tries).map(|_| goal());
    goals.max_by_key(|goal| derivations(file, goal).iter().map(|it| it.steps().len()).max()).unwrap()
}

/// Each goal comes with the seed of its case. An error has the position of the goal that failed, which is past
/// the last if the file does not load.
fn try_goals(
    file: &RuleFile,
    goals: &[(Goal, usize)],
    property: Property,
    tally: &mut Tally,
) -> Result<(), (usize, String)> {
    let language = load(&spelling::plain(file)).map_err(|finding| (goals.len(), finding))?;
    goals.iter().enumerate().try_for_each(|(position, (goal, seed))| {
        let case = Case { file, system: System::random(&language), goal, random: Random(*seed as u64), tally };
        property(case).map_err(|finding| (position, finding))
    })
}

fn shrink(file: RuleFile, finding: String, goal: &[(Goal, usize)], property: Property) -> (RuleFile, String) {
    for smaller in smaller_files(&file) {
        // A finding that starts otherwise is another failure.
        if let Err((0, other)) = try_goals(&smaller, goal, property, &mut Tally::default())
            && other.chars().take(20).eq(finding.chars().take(20))
        {
            return shrink(smaller, other, goal, property);
        }
    }
    (file, finding)
}

fn smaller_files(file: &RuleFile) -> Vec<RuleFile> {
    let (mut fewer_rules, mut shorter_rules) = (vec![], vec![]);
    for (position, rule) in file.rules.iter().enumerate() {
        let mut smaller = file.clone();
        smaller.rules.retain(|it| it.name != rule.name);
        fewer_rules.extend((!smaller.rules.is_empty()).then_some(smaller));
        for item in (0..rule.above.len()).filter(|&at| rule.written.is_none() && !is_judgment(&rule.above[at])) {
            let mut smaller = file.clone();
            smaller.rules[position].above.remove(item);
            shorter_rules.push(smaller);
        }
    }
    [fewer_rules, shorter_rules].concat()
}
