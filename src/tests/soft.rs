//! What soft typing writes for seeded random programs is accepted as an answer.

use crate::api::{DrawOptions, Format, Language};
use crate::base::error::Cause;
use crate::base::limits::Limits;
use crate::base::random::seeds;
use crate::languages::exp::tests::programs::Sampler;

#[test]
fn what_is_derived_reads_back_as_valid() {
    let exp = Language::builtin("exp").unwrap();
    let options = DrawOptions { format: Format::Outline, ..Default::default() };
    for seed in seeds(25) {
        let mut random = Sampler::new(seed + 3_000_000);
        let (program, left) = (random.program(), random.regular_type(3, 0, 0));
        let claim = format!("{left} <= {} + {}", left.replace("suc", "(suc + true)"), random.regular_type(2, 0, 0));
        let checked = exp.derive("checks", &program, Limits::default()).unwrap().result.unwrap();
        let goals = [("infer", &program), ("infer", &checked), ("type", &checked), ("checks", &program)];
        for (system, goal) in goals.into_iter().chain([("soft", &program), ("subtype", &claim)]) {
            let outline = match exp.draw(system, goal, &options, Limits::default()) {
                Err(error) if matches!(system, "type" | "subtype") && error.cause() == Cause::Undecided => continue,
                outline => String::from_utf8(outline.unwrap()).unwrap(),
            };
            let renamed = outline.replace('α', "'x").replace('β', "α").replace("'x", "β");
            // The variables of a subtyping are the goal's, and keep their names.
            for answer in [outline].into_iter().chain((system != "subtype").then_some(renamed)) {
                let marks = exp.check(system, &answer, Some(goal), Limits::default()).unwrap();
                assert!(marks.valid, "{system} of {goal}:\n{answer}\n{:?}", marks.faults);
            }
        }
    }
}
