//! Grading a class of 1,000 with ten exercises each, feedback pages included, and a class ten times the size.

use std::fmt::Write as _;
use std::fs::{self, File};
use std::io::{BufWriter, Write};

use crate::support::{Bench, compare};

const EXERCISES: [&str; 10] = [
    "eval generate steps=8..14",
    "eval generate steps=12..20 using=App",
    "type generate steps=8..14",
    "type generate steps=12..20 using=T-App",
    "eval kind=result generate steps=8..14",
    "type kind=fill generate steps=8..14",
    "eval kind=spot generate steps=8..14",
    "unify kind=trace generate steps=4..8",
    "constraints kind=constraints generate steps=6..10",
    "type kind=witness result=\"Int -> Int\"",
];
/// Students share this many variants in turn. Nothing is remembered between students, so it saves them no work.
const VARIANTS: usize = 50;

pub fn classes(bench: &Bench) {
    let mut document = String::from("---\ntitle: Homework\n---\n");
    for (index, exercise) in EXERCISES.iter().enumerate() {
        writeln!(document, "```exercise {exercise} id=e{}\n```\n", index + 1).unwrap();
    }
    bench.write("hw.md", &document);
    bench.write("roster.csv", &(0..VARIANTS).fold("id\n".to_string(), |roster, index| roster + &format!("v{index}\n")));
    bench.derivant(&["build", "hw.md", "--roster", "roster.csv"]);
    let [small, large] = [1_000, 10_000].map(|size| {
        make_class(bench, size);
        let measurement = bench.derivant(&["grade", "key.json", "submissions.zip", "-o", "out"]);
        assert_eq!(fs::read_dir(bench.folder().join("out/feedback")).unwrap().count(), size);
        measurement
    });
    let unzip = bench.measure("unzip", &["-qo", "submissions-1000.zip", "-d", "unzipped"]);
    compare("grade 1,000 students × 10 exercises", &small, "`unzip` of the download", unzip.as_ref());
    compare("grade 10,000 students × 10 exercises", &large, "1,000 students", Some(&small));
}

/// A key and a Canvas download in which each student has their own problems, and two in three make slips.
fn make_class(bench: &Bench, size: usize) {
    let read = |name: &str| fs::read_to_string(bench.folder().join("build/hw/instructor").join(name)).unwrap();
    let mut key: serde_json::Value = serde_json::from_str(&read("key.json")).unwrap();
    let path = bench.folder().join("submissions.zip");
    let mut download = zip::ZipWriter::new(BufWriter::new(File::create(&path).unwrap()));
    let students = (0..size).map(|index| {
        let (variant, id) = (index % VARIANTS, (index + 1).to_string());
        let solved = read(&format!("v{variant}/answers.txt"))
            .replace(&format!("student: v{variant}"), &format!("student: {id}"));
        let lines = solved.lines().enumerate().map(|(number, line)| match index % 3 > 0 && (number + index) % 9 == 0 {
            true if !line.starts_with(['#', '/']) => line.replacen("Int", "Bool", 1).replacen('2', "3", 1) + "\n",
            _ => format!("{line}\n"),
        });
        download
            .start_file(format!("student_{id}_{id}_answers.txt"), zip::write::SimpleFileOptions::default())
            .unwrap();
        download.write_all(lines.collect::<String>().as_bytes()).unwrap();
        serde_json::json!({"id": id, "problems": key["students"][variant]["problems"]})
    });
    key["students"] = students.collect();
    download.finish().unwrap().flush().unwrap();
    fs::copy(path, bench.folder().join(format!("submissions-{size}.zip"))).unwrap();
    bench.write("key.json", &key.to_string());
}
