//! Rules with `...`, each beside the ordinary rules that it stands for, one for each length.

use super::rules::{EQUAL, LESS, Rule};
use super::term::Term::{self, Int, Meta, Node};
use super::term::{ARITHMETIC, Form, LISTS};

const EVALUATES: Form = "$e => $e";
const WEIGHS: Form = "$e weighs $n";

/// What is above the bar, and the conclusion.
type Case = (Vec<Term>, Term);

/// The rule as it is written, and its cases for one length.
type Schema = (Form, &'static str, &'static str, fn(usize) -> Vec<Case>);

const SCHEMAS: [Schema; 9] = [
    (EVALUATES, "e1 => t1    ...    ek => tk", "list[e1, ..., ek] => list[t1, ..., tk]", |k| {
        vec![(each(k, |i| evaluates(e(i), e(10 + i))), evaluates(list(k, e), list(k, |i| e(10 + i))))]
    }),
    (EVALUATES, "e1 => v1    ...    ek => vk", "list[e1, ..., ek] => vk", |k| {
        let case = (each(k, |i| evaluates(e(i), Meta('v', i))), evaluates(list(k, e), Meta('v', k)));
        (k > 0).then_some(case).into_iter().collect()
    }),
    (EVALUATES, "e0 => t0    e1 => t0    ...    ek => t0", "pair(e0, list[e1, ..., ek]) => t0", |k| {
        vec![(each(k + 1, |i| evaluates(e(i - 1), e(10))), evaluates(pair(e(0), list(k, e)), e(10)))]
    }),
    (EVALUATES, "e => t", "list[..., e, ...] => t", |k| {
        each(k, |i| (vec![evaluates(e(i), e(10))], evaluates(list(k, e), e(10))))
    }),
    (EVALUATES, "", "list[v1, ..., vk] => nil", |k| {
        vec![(vec![], evaluates(list(k, |i| Meta('v', i)), Node("nil", vec![])))]
    }),
    (WEIGHS, "", "list[e1, ..., en] weighs n", |k| vec![(vec![], weighs(list(k, e), Int(k as i128)))]),
    (WEIGHS, "em weighs n", "pair(m, list[e1, ..., ek]) weighs n", |k| {
        each(k, |i| (vec![weighs(e(i), n(0))], weighs(pair(Int(i as i128), list(k, e)), n(0))))
    }),
    (WEIGHS, "e1 weighs n1    0 < n1    ...    ek weighs nk    0 < nk", "list[e1, ..., ek] weighs 1", |k| {
        let above = each(k, |i| [weighs(e(i), n(i)), Node(LESS, vec![Int(0), n(i)])]).concat();
        vec![(above, weighs(list(k, e), Int(1)))]
    }),
    (
        WEIGHS,
        "m0 = 0    e1 weighs n1    m1 = m0 + n1    ...    ek weighs nk    mk = mk-1 + nk",
        "list[e1, ..., ek] weighs mk",
        |k| {
            let sum = |i| Node(EQUAL, vec![Node(ARITHMETIC[0], vec![n(9 + i), n(i)]), n(10 + i)]);
            let mut above = vec![Node(EQUAL, vec![Int(0), n(10)])];
            above.extend(each(k, |i| [weighs(e(i), n(i)), sum(i)]).concat());
            vec![(above, weighs(list(k, e), n(10 + k)))]
        },
    ),
];

/// For each rule about this judgment, its cases. They share a name and a text.
pub fn rules(judgment: Form) -> Vec<Vec<Rule>> {
    let schemas = SCHEMAS.iter().zip('a'..).filter(|(schema, _)| schema.0 == judgment);
    let expand = |(&(_, above_text, conclusion_text, cases), letter): (&Schema, char)| {
        let written = Some((above_text, conclusion_text));
        let rule = |(above, conclusion)| Rule { name: format!("Seq{letter}"), above, conclusion, written };
        (0..LISTS.len()).flat_map(cases).map(rule).collect()
    };
    schemas.map(expand).collect()
}

fn each<T>(length: usize, item: impl Fn(usize) -> T) -> Vec<T> {
    (1..=length).map(item).collect()
}

fn list(length: usize, item: impl Fn(usize) -> Term) -> Term {
    Node(LISTS[length], each(length, item))
}

fn e(index: usize) -> Term {
    Meta('e', index)
}

fn n(index: usize) -> Term {
    Meta('n', index)
}

fn pair(left: Term, right: Term) -> Term {
    Node("pair($e, $e)", vec![left, right])
}

fn evaluates(term: Term, value: Term) -> Term {
    Node(EVALUATES, vec![term, value])
}

fn weighs(term: Term, weight: Term) -> Term {
    Node(WEIGHS, vec![term, weight])
}
