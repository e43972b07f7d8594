//! Building a lecture, and an assignment for a whole class.

use crate::support::{Bench, compare};

pub fn build(bench: &Bench) {
    bench.write("notation.tex", include_str!("../exercises/notation.tex"));
    bench.write("lecture.md", include_str!("../exercises/lecture-2-typing.md"));
    bench.write("homework.md", include_str!("../exercises/homework-2-typing.md"));

    let pandoc = bench.measure("pandoc", &["lecture.md", "--standalone", "--mathml", "-o", "lecture.html"]);
    let work = "`build` the typing lecture, in both editions and both formats";
    compare(work, &bench.derivant(&["build", "lecture.md"]), "Pandoc, one HTML page with no trees", pandoc.as_ref());

    let class = |students: usize, threads: &str| {
        let ids: String = (0..students).map(|number| format!("student-{number:04}\n")).collect();
        bench.write("class.csv", &format!("id\n{ids}"));
        // Each run starts afresh, since a build that finds an earlier one keeps its problems.
        let script =
            format!("rm -f homework.secret.json; {threads} \"$0\" build homework.md --roster class.csv -o out-$$");
        let measurement = bench.measure("sh", &["-c", &script, env!("CARGO_BIN_EXE_derivant")]).expect("sh starts");
        assert_eq!(measurement.code, Some(0), "a build for {students} students");
        measurement
    };
    let usual = class(300, "");
    let work = "`build` the typing homework for 300 students";
    compare(work, &usual, "on one thread", Some(&class(300, "RAYON_NUM_THREADS=1")));
    compare("the same for 1,200 students", &class(1200, ""), "300 students", Some(&usual));
}
