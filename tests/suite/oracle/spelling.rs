//! Writes a model's rule file as text: plainly, or in a random way that the manual says is equivalent.

use super::random::Random;
use super::rules::*;
use super::term::Term::{self, Context, Meta, Node};
use super::term::{BINDING, SYNTAX, part_sorts};

pub fn plain(file: &RuleFile) -> String {
    spell(file, |rule| {
        let above: Vec<String> = rule.above.iter().map(Term::to_string).collect();
        layout(&above.join("    "), &rule.name, &rule.conclusion.to_string())
    })
}

pub fn varied(file: &RuleFile, random: &mut Random) -> String {
    spell(file, |rule| varied_rule(rule, random))
}

fn spell(file: &RuleFile, mut ordinary: impl FnMut(&Rule) -> String) -> String {
    let rules = file.rules.chunk_by(|a, b| a.name == b.name).map(|cases| match cases[0].written {
        Some((above, conclusion)) => layout(above, &cases[0].name, conclusion),
        None => ordinary(&cases[0]),
    });
    heading(file) + &rules.collect::<String>()
}

/// A condition as it may stand after a rule's name.
pub fn beside_the_bar(condition: &str, random: &mut Random) -> String {
    let (before, after) = random.pick(&[("where ", ""), ("if ", ""), ("(", ")"), ("[", "]"), ("", "")]);
    format!("    {before}{condition}{after}")
}

fn heading(file: &RuleFile) -> String {
    let mut text = format!("language random\n\n{SYNTAX}\nsystem s\n");
    for &form in &file.judgments {
        let places: Vec<Term> = part_sorts(form).into_iter().zip(1..).map(|(sort, at)| Meta(sort, at)).collect();
        let given: Vec<String> = places[..given_places(form)].iter().map(Term::to_string).collect();
        text += &format!("  judgment {}    given {}\n", Node(form, places), given.join(", "));
    }
    text.extend(file.search_depth.map(|depth| format!("  search depth {depth}\n")));
    text.extend((file.judgments[0] == STEP).then_some("  trace until v\n"));
    text
}

fn layout(above: &str, label: &str, conclusion: &str) -> String {
    let above = if above.is_empty() { String::new() } else { format!("  {above}\n") };
    format!("\n{above}  ----- {label}\n  {conclusion}\n")
}

fn varied_rule(rule: &Rule, random: &mut Random) -> String {
    let renaming = random.below(1 << 30) as u64;
    let mut above: Vec<String> = rule.premises().iter().map(|it| write(it, renaming, random)).collect();
    let mut label = rule.name.clone();
    let mut conditions = rule.conditions();
    random.shuffle(&mut conditions);
    for condition in conditions {
        let text = write(&condition, renaming, random);
        if random.percent(35) {
            label += &beside_the_bar(&text, random);
        } else {
            above.insert(random.below(above.len() + 1), format!("{}{text}", random.pick(&["", "where "])));
        }
    }
    // In a given place `Γ, x : T` takes a context apart, which an update does not.
    let given = given_places(form_of(&rule.conclusion));
    let place = |(position, place): (usize, &Term)| match position < given {
        true => Term::Name('_', place.write(&mut |it| renamed(it, renaming))),
        false => Term::Name('_', write(place, renaming, random)),
    };
    let places = rule.conclusion.parts().iter().enumerate().map(place).collect();
    layout(&above.join("    "), &label, &Node(form_of(&rule.conclusion), places).to_string())
}

fn write(term: &Term, renaming: u64, random: &mut Random) -> String {
    term.write(&mut |term| {
        let text = |term: &Term| term.write(&mut |it| renamed(it, renaming));
        match (term, term.parts()) {
            _ if random.percent(40) => renamed(term, renaming),
            (Context('Γ', _), [context, Node(BINDING, entry)]) => {
                let (context, name, value) = (text(context), text(&entry[0]), text(&entry[1]));
                Some(random.pick(&[
                    format!("{context}[{name} ↦ {value}]"),
                    format!("{context}[{name} := {value}]"),
                    format!("[{name} ↦ {value}]{context}"),
                ]))
            }
            (Node(BINDS, _), [Node(BINDING, entry), context]) => {
                Some(format!("{}({}) = {}", text(context), text(&entry[0]), text(&entry[1])))
            }
            (Node(form @ (EQUAL | UNEQUAL), _), [left, right]) => {
                Some(text(&Node(form, vec![right.clone(), left.clone()])))
            }
            (Node(LESS, _), [left, right]) => Some(format!("{} > {}", text(right), text(left))),
            (Node(AT_LEAST, _), [left, right]) => Some(format!("not ({} < {})", text(left), text(right))),
            _ => renamed(term, renaming),
        }
    })
}

/// Another name for a metavariable. Its number keeps it apart from the others.
fn renamed(term: &Term, renaming: u64) -> Option<String> {
    let &Meta(sort, index) = term else { return None };
    let letters = ["nm", "xy", "TU", "et", "vw", "φψ", "ΓΣ", "ΔΘ"].iter().find(|it| it.starts_with(sort))?;
    let mut random = Random(renaming + index as u64);
    let letter = letters.chars().nth(random.below(2))?;
    Some(match index - 1 + renaming as usize % 3 {
        0 if random.percent(70) => letter.to_string(),
        number => format!("{letter}{}{number}{}", random.pick(&["", "_"]), random.pick(&["", "", "'"])),
    })
}
