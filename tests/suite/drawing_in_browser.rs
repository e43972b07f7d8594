//! The HTML and SVG in Chromium. Each visit also fails on a request, a script error or a serious axe violation.

use serde_json::{Value, json};

use crate::browser;
use crate::programs::{self, FACT_4, FIB_5, Input};
use crate::scratch::Scratch;
use crate::support::derivant;

fn visit(page: &str, script: &str) -> Value {
    let folder = Scratch::new();
    folder.write("page.html", page);
    let shown = "const shown = (selector) => page.locator(`${selector}:visible`).allTextContents();";
    browser::visit(folder.path("page.html").to_str().unwrap(), &format!("{shown}\n{script}"))
}

fn page(language: &str, system: &str, text: &str) -> String {
    Input::new(language, system, text).derive(&["-f", "html"])
}

#[test]
#[ignore = "needs chromium"]
fn nothing_overlaps_on_a_screen_a_phone_or_paper() {
    let pages = [
        page("lambda-plus", "eval", FACT_4),
        page("fun", "eval-env", FIB_5),
        page("lambda-plus", "infer", "lambda f, g, x. match f (g x) with Nil -> 0 | h :: t -> h end"),
        programs::input("mini-ml", "infer", 30, 1).derive(&["-f", "html", "--width", "400px"]),
        programs::input("fun", "step", 15, 2).derive(&["-f", "html", "--steps"]),
        derivant(&["derive", "type", "-e", "lambda x: Int. if x then 1 else 2", "-f", "html"]).exits(1).stdout,
        derivant(&["rules", "type", "-l", "mini-ml", "-f", "html"]).exits(0).stdout,
    ];
    let script = r"
        const scrolls = (selector) => page.$eval(selector, (box) => box.scrollWidth > box.clientWidth);
        const found = { overlaps: await overlaps(), scrolls: await scrolls('.dv-body'), axe: await axe() };
        await page.emulateMedia({ media: 'print' });
        await page.setViewportSize({ width: 700, height: 900 });
        found.overlaps.push(...(await overlaps()));
        found.scrolls ||= await scrolls('html');
        await page.emulateMedia({ media: 'screen', colorScheme: 'dark' });
        await page.setViewportSize({ width: 380, height: 700 });
        await page.evaluate(() => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done))));
        found.overlaps.push(...(await overlaps()));
        found.scrolls ||= await scrolls('html');
        return { ...found, isDrawn: (await shown('.dv-judgment')).length > 2 };";
    for (index, page) in pages.iter().enumerate() {
        assert_eq!(
            visit(page, script),
            json!({"overlaps": [], "scrolls": false, "axe": [], "isDrawn": true}),
            "page {index}"
        );
    }
}

#[test]
#[ignore = "needs chromium"]
fn a_page_reads_without_its_script_and_an_overlap_would_be_seen() {
    let page = page("lambda-plus", "eval", FACT_4);
    let bare = page[..page.find("<script>").unwrap()].to_string();
    let script = r"
        const found = [(await shown('.dv-judgment'))[0], await overlaps()];
        await page.addStyleTag({ content: '.dv-row > li { margin-right: -6em }' });
        return [...found, (await overlaps()).length > 0];";
    assert_eq!(visit(&bare, script), json!(["let fact = E1 in fact 4 ⇓ 24", [], true]));
}

#[test]
#[ignore = "needs chromium"]
fn the_keyboard_walks_and_folds_a_tree() {
    let script = r"
        const seen = [];
        const press = async (...keys) => {
            for (const key of keys) await page.keyboard.press(key);
            const step = await page.evaluate(() => document.activeElement.closest('.dv-step').firstChild.textContent);
            seen.push([step, (await shown('.dv-judgment')).length]);
        };
        await press('Tab', 'Tab', 'Tab', 'Tab');
        await press('ArrowUp', 'Enter');
        await press('ArrowRight');
        await press('ArrowDown', 'Space');
        await press('Enter', 'ArrowUp', 'Enter');
        return [seen, await overlaps()];";
    let (whole, sum) = ("(1 + 2) ∗ 3 ⇓ 9", "1 + 2 ⇓ 3");
    let expected = json!([[[whole, 5], [sum, 3], ["3 ⇓ 3", 3], [whole, 1], [sum, 5]], []]);
    assert_eq!(visit(&page("lambda-plus", "eval", "(1 + 2) * 3"), script), expected);
}

const STEP_THROUGH: &str = r"
    const seen = [];
    await page.keyboard.press('Tab');
    for (const key of ['Enter', 'ArrowRight', 'ArrowRight', 'ArrowRight', 'ArrowLeft', 'End']) {
        await page.keyboard.press(key);
        seen.push([(await shown('output'))[0], (await shown(':is(.dv-rule, .dv-entry)')).length]);
    }
    await page.keyboard.press('Home');
    const violations = await axe();
    await page.keyboard.press('Escape');
    return [seen, violations, (await shown(':is(.dv-rule, .dv-entry)')).length];";

#[test]
#[ignore = "needs chromium"]
fn the_keyboard_steps_through_a_tree_in_the_order_derived_across_its_pieces() {
    let page = Input::new("lambda-plus", "eval", "(1 + 2) * 3").derive(&["-f", "html", "--width", "300px"]);
    assert!(page.contains(r##"href="#dv-d1""##));
    let seen = json!([
        ["1 of 5, by Int: 1 ⇓ 1", 1],
        ["2 of 5, by Int: 2 ⇓ 2", 2],
        ["3 of 5, by Arith: 1 + 2 ⇓ 3", 3],
        ["4 of 5, by Int: 3 ⇓ 3", 4],
        ["3 of 5, by Arith: 1 + 2 ⇓ 3", 3],
        ["5 of 5, by Arith: (1 + 2) ∗ 3 ⇓ 9", 5],
    ]);
    assert_eq!(visit(&page, STEP_THROUGH), json!([seen, [], 5]));
}

#[test]
#[ignore = "needs chromium"]
fn the_keyboard_steps_through_a_trace() {
    let seen = visit(&page("fun", "step", "1 + 2 + 3 + 4"), STEP_THROUGH);
    assert_eq!(seen[0][0], json!(["1 of 4: 1 + 2 + 3 + 4", 1]));
    assert_eq!(seen[0][4], json!(["3 of 4, by S-Op: 6 + 4", 3]));
    assert_eq!((&seen[1], &seen[2]), (&json!([]), &json!(4)));
}

#[test]
#[ignore = "needs chromium"]
fn hovering_explains_rules_names_and_type_variables() {
    let script = r"
        const named = (text) => page.locator('.dv-judgment var', { hasText: text }).first();
        await page.locator('.dv-rule', { hasText: 'CT-Lambda' }).first().hover();
        const rule = [await shown('.dv-schema > div:last-child'), await shown('.dv-tip dt'), (await shown('.dv-tip dd')).slice(1, 4)];
        await named('Γ2').hover();
        const name = await shown('.dv-tip');
        await named('X0').hover();
        const lit = await Promise.all(['.dv-piece', '.dv-constraints', '.dv-trace'].map((part) => shown(`${part} .dv-lit`)));
        return [rule, name, lit.map((uses) => [...new Set(uses)])];";
    let rule = json!([["Γ ⊢ λx. e : X → T"], ["T", "X", "e", "x", "Γ"], ["X0", "λx. f (f x)", "f"]]);
    let expected = json!([rule, ["x : X1, Γ1"], [["X0"], ["X0"], ["X0"]]]);
    assert_eq!(visit(&page("lambda-plus", "infer", "lambda f. lambda x. f (f x)"), script), expected);
}

#[test]
#[ignore = "needs chromium"]
fn fragments_and_svg_work_in_a_page_of_ones_own() {
    let input = Input::new("lambda-plus", "eval", FACT_4);
    let fragment = |input: &Input| input.derive(&["-f", "html", "--fragment"]);
    let body = fragment(&input) + &fragment(&Input::new("fun", "eval-env", FIB_5)) + &input.derive(&["-f", "svg"]);
    let script = r"
        return [await overlaps(), await page.evaluate(() => {
            const links = [...document.querySelectorAll('.dv-cite > a')];
            const svg = document.querySelector('svg');
            const parsed = new DOMParser().parseFromString(svg.outerHTML, 'image/svg+xml');
            const [drawn, room] = [svg.getBBox(), svg.viewBox.baseVal];
            return [
                document.querySelectorAll('.dv-tools').length,
                links.every((link) => link.closest('figure').contains(document.getElementById(link.hash.slice(1)))),
                [...svg.querySelectorAll('use')].every((use) => use.getBBox().width > 0),
                drawn.width <= room.width && drawn.height <= room.height && !parsed.querySelector('parsererror'),
            ];
        })];";
    let page =
        format!(r#"<!DOCTYPE html><html lang="en"><meta charset="utf-8"><title>Notes</title><main>{body}</main>"#);
    assert_eq!(visit(&page, script), json!([[], [2, true, true, true]]));
}
