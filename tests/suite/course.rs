//! Every document in `exercises/`, and a sample of all the Markdown that is read.

use std::collections::BTreeSet;

use crate::scratch::{Scratch, files_under};
use crate::{browser, support, tex};

/// Builds each document of a folder, which must give no warning, into a folder of its own name.
fn built(folder: &str) -> (Scratch, Vec<String>) {
    let scratch = Scratch::new();
    let files = files_under(&support::project().join(folder));
    files.iter().filter(|(path, _)| !path.contains("build/")).for_each(|(path, bytes)| scratch.write(path, bytes));
    let names: Vec<String> = files.keys().filter_map(|path| path.strip_suffix(".md")).map(String::from).collect();
    for name in &names {
        assert_eq!(scratch.run(&format!("build {name}.md -o {name}")).stderr, "");
    }
    (scratch, names)
}

fn for_each_page(extension: &str, check: impl Fn(&Scratch, &str)) {
    for (scratch, names) in [built("exercises"), built("tests/data/documents")] {
        for page in
            names.iter().flat_map(|name| [format!("{name}/student/handout"), format!("{name}/instructor/solutions")])
        {
            check(&scratch, &format!("{page}.{extension}"));
        }
    }
}

#[test]
fn solutions_get_full_marks_and_blank_sheets_get_none() {
    let (scratch, names) = built("exercises");
    let mut kinds = BTreeSet::new();
    for name in names.iter().filter(|name| scratch.path(&format!("{name}/student/answers.txt")).exists()) {
        let key = scratch.json(&format!("{name}/instructor/key.json"));
        kinds.extend(key["problems"].as_array().unwrap().iter().map(|problem| problem["kind"].to_string()));
        for (side, share) in [("instructor", 1.0), ("student", 0.0)] {
            scratch.run(&format!("grade {name}/instructor/key.json {name}/{side}/answers.txt -o marks/{name}/{side}"));
            let student = &scratch.json(&format!("marks/{name}/{side}/results.json"))["students"][0];
            let most = student["max_score"].as_f64().unwrap();
            assert!(most > 0.0 && student["score"] == share * most, "{name}, {side}: {student:#}");
        }
    }
    assert_eq!(kinds.len(), 7, "{kinds:?}");
}

#[test]
#[ignore = "needs pdflatex"]
fn every_page_compiles_with_no_overfull_box() {
    for_each_page("tex", |scratch, path| {
        let images = scratch.path(path).with_file_name("").display().to_string().replace('\\', "/");
        let source = scratch
            .read(path)
            .replace(r"\begin{document}", &format!(r"\graphicspath{{{{{images}}}}}\begin{{document}}"));
        assert!(tex::compile(&source).starts_with(b"%PDF"), "{path}");
    });
}

#[test]
#[ignore = "needs Chromium"]
fn every_page_opens_and_fits_the_window() {
    let script = "await page.setViewportSize({ width: 900, height: 800 });
        const faults = await page.evaluate(() => {
            const ids = [...document.querySelectorAll('[id]')].map((element) => element.id);
            const links = [...document.querySelectorAll('a[href^=\"#\"]')].map((link) => decodeURIComponent(link.hash.slice(1)));
            const isWide = document.documentElement.scrollWidth > window.innerWidth;
            const repeated = ids.filter((id, index) => ids.indexOf(id) !== index);
            return [...repeated, ...links.filter((id) => !ids.includes(id)), ...(isWide ? ['too wide'] : [])];
        });
        return [...faults, ...(await overlaps())];";
    for_each_page("html", |scratch, path| {
        assert_eq!(browser::visit(&scratch.path(path).display().to_string(), script), serde_json::json!([]), "{path}");
    });
}
