//! The workbench in Chromium. Each visit also fails on a script error, an outside request or a serious axe violation.

use serde_json::{Value, json};

use crate::browser;
use crate::scratch::Scratch;
use crate::serve::assignment;
use crate::server::Server;
use crate::support::project;

const HELPERS: &str = r#"
    const idle = async () => {
        await page.locator(".wb-mode > *").waitFor();
        await page.evaluate(async () => {
            do await new Promise((resolve) => setTimeout(resolve, 20));
            while (document.querySelector("[aria-busy]"));
        });
    };
    const press = async (...keys) => {
        for (const key of keys) await page.keyboard.press(key).then(idle);
    };
    const enter = async (...texts) => {
        for (const text of texts) await page.keyboard.type(text).then(() => press("Enter"));
    };
    const tabTo = async (selector, key = "Tab") => {
        for (let tabs = 0; !(await page.evaluate((it) => document.activeElement.matches(it), selector)); tabs++) {
            if (tabs > 40) throw new Error(`the keyboard does not reach ${selector}`);
            await page.keyboard.press(key);
        }
    };
    const click = (name) => page.getByRole("button", { name, exact: true }).click().then(idle);
    const text = (selector) => page.locator(selector).first().innerText();
    const signs = () => page.locator(".wb-tree .wb-sign").allTextContents().then((all) => all.join(""));
    const saved = async (act) => {
        const [download] = await Promise.all([page.waitForEvent("download"), act()]);
        return [download.suggestedFilename(), Buffer.concat(await (await download.createReadStream()).toArray()).toString()];
    };
    const accessible = async () => {
        for (const colorScheme of ["dark", "light"]) {
            await page.emulateMedia({ colorScheme });
            const violations = await axe();
            if (violations.length > 0) throw new Error(violations.join("\n"));
        }
    };
    await idle();
"#;

fn visit(server: &Server, state: &str, script: &str) -> Value {
    browser::visit(&format!("http://{}/#{state}", server.host), &format!("{HELPERS}{script}"))
}

#[test]
#[ignore = "needs Chromium"]
fn homework_is_done_with_the_keyboard_alone_and_gets_full_marks() {
    let folder = assignment("hint");
    let server = Server::start(folder.root(), &["out/student"]);
    let script = r#"
        await tabTo(".wb-by button");
        await enter("app", "lambda", "rel", "var", "int", "Bool");
        await enter("int", "Int");
        const slip = { signs: await signs(), fault: await text(".wb-fault"), summary: await text(".wb-summary") };
        await accessible();
        await page.reload().then(idle);
        const reloaded = await signs();
        await tabTo(".wb-tree textarea");
        await press("End", "Backspace", "Backspace", "Backspace");
        await enter("Bool");
        const mended = await text(".wb-summary");

        await tabTo(".wb-exercises a:nth-child(2)", "Shift+Tab");
        await press("Enter");
        await tabTo(".wb-by button");
        await enter("arith", "int", "int", "42");
        await tabTo(".wb-exercises a:nth-child(3)", "Shift+Tab");
        await press("Enter");
        await tabTo(".wb-form input");
        await enter("777");
        await tabTo(".wb-primary", "Shift+Tab");
        const sheet = await saved(() => press("Enter"));
        return { slip, reloaded, mended, sheet, all: await page.locator(".wb-exercises .wb-sign").allTextContents() };
    "#;
    let seen = visit(&server, "", script);
    assert_eq!([&seen["slip"]["signs"], &seen["reloaded"]], ["✗✓✓✓✓✓"; 2], "{seen:#}");
    assert!(seen["slip"]["fault"].as_str().unwrap().contains("T-App"), "{seen:#}");
    assert_eq!(seen["mended"], "Complete and right. 6 of 6 points.");
    assert_eq!((&seen["sheet"][0], &seen["all"]), (&json!("answers.txt"), &json!(["✓", "✓", "✓"])));
    folder.write("student-01.txt", seen["sheet"][1].as_str().unwrap());
    folder.derivant(&["grade", "hw.md", "student-01.txt", "-o", "marks"]).exits(0);
    let results = folder.json("marks/results.json");
    assert_eq!(results["students"][0]["score"].as_f64(), Some(10.0), "{results:#}");
}

#[test]
#[ignore = "needs Chromium"]
fn a_sheet_that_was_written_elsewhere_is_opened_only_with_consent() {
    let folder = assignment("none");
    let server = Server::start(folder.root(), &["out/student"]);
    let script = r###"
        const open = async (value) => {
            const buffer = Buffer.from(`## sum\r\n20 + 22 => ${value} by Arith { 20 => 20 by Int {}; 22 => 22 by Int {} }\r\n`);
            await page.setInputFiles("input[type=file]", { name: "answers.txt", mimeType: "text/plain", buffer });
            await idle();
            return page.getByLabel("Step 1", { exact: true }).inputValue();
        };
        const [first, refused] = [await open(41), await open(43)];
        page.once("dialog", (dialog) => dialog.accept());
        return [first, refused, await open(44), await signs(), await text(".wb-summary")];
    "###;
    assert_eq!(
        visit(&server, "mode=homework&exercise=sum", script),
        json!(["20 + 22 => 41", "20 + 22 => 41", "20 + 22 => 44", "", "This answer can be read."])
    );
}

#[test]
#[ignore = "needs Chromium"]
fn exploring_follows_the_keys_and_the_address_holds_it() {
    let server = Server::start(project(), &["--max-steps", "3000"]);
    let script = r#"
        const example = await text(".wb-status");
        const type = (program) => page.getByLabel("Program").fill(program).then(idle).then(() => text(".wb-status"));
        await page.getByLabel("Language").selectOption("fun").then(idle);
        const endless = await type("let rec up n = up (n + 1) in up 0");
        const unread = [await type("(fun x -> x + ) 2"), await text(".wb-overlay u")];
        await accessible();
        await type("(fun x -> x + 1) 2");
        await page.reload().then(idle);
        const result = await text(".wb-status");
        await click("Step through");
        await click("Next");
        const step = await text(".dv-tools output");
        await page.getByLabel("Export as").selectOption("latex bussproofs");
        const [name, latex] = await saved(() => click("Export"));
        await page.getByLabel("System").selectOption("step").then(idle);
        await accessible();
        return { example, endless, unread, result, step, name, latex, states: await page.locator(".wb-drawing .dv-entry").count() };
    "#;
    let seen = visit(&server, "", script);
    for (key, part) in [("example", "Result"), ("endless", "limit"), ("step", "2 of 6"), ("latex", "\\AxiomC")] {
        assert!(seen[key].as_str().unwrap().contains(part), "{seen:#}");
    }
    assert_eq!([&seen["unread"][1], &seen["result"], &seen["name"]], [")", "Result: 3", "derivation.tex"]);
    assert_eq!(seen["states"], 3);
}

#[test]
#[ignore = "needs Chromium"]
fn practice_has_hints_undo_a_text_view_and_new_problems() {
    let server = Server::start(project(), &[]);
    let script = r#"
        const card = (name) => page.locator(`.wb-card[value="${name}"]`).click().then(idle);
        const seen = [];
        await card("Let");
        seen.push(await signs());
        await click("Undo");
        for (let count = 0; count < 3; count++) await click("Hint");
        seen.push(await page.locator(".wb-hint").count());
        await accessible();
        await click("Put it in");
        await card("Int");
        await press("Control+z", "Control+Shift+z");
        seen.push(await signs());
        await click("Text");
        const outline = page.getByLabel("The answer as text");
        seen.push(await outline.inputValue());
        await outline.fill("// mine\n1 + 2 => 3 by Arith\n  1 => 1 by Int\n  2 => 3 by Int").then(idle);
        seen.push(await page.locator(".wb-line").evaluateAll((lines) => lines.map((line) => line.dataset.sign).join("")));
        await accessible();
        await click("Tree");
        await page.getByLabel("Step 3", { exact: true }).fill("2 => 2").then(idle);
        seen.push(await text(".wb-summary"));
        await click("Text");
        seen.push((await outline.inputValue()).split("\n")[0]);
        await click("Tree");
        await click("New problem");
        seen.push(await signs(), (await page.getByLabel("Goal").inputValue()) !== "1 + 2");
        return seen;
    "#;
    let outline = "1 + 2 ⇓ ?   by Arith\n  1 ⇓ 1     by Int\n  2 ⇓ ?     by ?\n";
    assert_eq!(
        visit(&server, "mode=practise&language=lambda-plus&system=eval&goal=1%2B2", script),
        json!(["✗", 3, "?✓?", outline, "✓✓✗", "Complete and right.", "// mine", "?", true])
    );
}

#[test]
#[ignore = "needs Chromium"]
fn a_trace_is_written_state_by_state_and_a_wide_tree_fits_a_tablet() {
    let server = Server::start(project(), &[]);
    let script = r#"
        await page.setViewportSize({ width: 768, height: 1024 });
        await page.getByLabel("Step 2", { exact: true }).focus();
        for (const state of ["2 + 1", "3"]) await press("Control+a").then(() => enter(state));
        const trace = await text(".wb-summary");
        await accessible();
        await page.getByLabel("System").selectOption("type").then(idle);
        await page.getByLabel("Goal").fill("fun first -> fun second -> if first < second then first + second else first * second");
        await press("Enter");
        await enter("fun");
        const layout = () => page.locator(".wb-tree").getAttribute("data-layout");
        const narrow = await layout();
        await enter("int");
        await enter("fun");
        await enter("int");
        await enter("if");
        const overflow = await page.evaluate(() => document.documentElement.scrollWidth - innerWidth);
        return [trace, narrow, await layout(), overflow];
    "#;
    assert_eq!(
        visit(&server, "mode=practise&language=fun&system=step&goal=(fun+x+->+x%2B1)+2", script),
        json!(["Complete and right.", "drawn", "indented", 0])
    );
}

#[test]
#[ignore = "needs Chromium"]
fn what_is_typed_stays_text() {
    let server = Server::start(project(), &[]);
    let script = r#"
        const markup = "<img src=x id=made> `<b id=made>`";
        const made = [];
        const look = async () => made.push([await page.locator('#made').count(), (await page.textContent("main")).includes("<img src=x")]);
        await page.getByLabel("Step 1", { exact: true }).fill(markup).then(idle).then(look);
        await click("Hint").then(look);
        await click("Text");
        await page.getByLabel("The answer as text").fill(`// ${markup}\n1 => 1 by ${markup}`).then(idle).then(look);
        await click("Tree").then(look);
        await page.evaluate((program) => (location.hash = new URLSearchParams({ mode: "explore", program })), markup);
        await idle().then(look);
        return made;
    "#;
    assert_eq!(visit(&server, "mode=practise&goal=1", script), json!(vec![json!([0, true]); 5]));
}

#[test]
#[ignore = "needs Chromium"]
fn a_preview_follows_edits_and_keeps_its_place() {
    let folder = Scratch::new();
    let path = folder.path("notes.md");
    let filler = "A paragraph.\n\n".repeat(60);
    let source = format!("# Notes\n\n{filler}First version.\n\n```exercise eval id=sum\n1 + 2\n```\n");
    folder.write("notes.md", &source);
    let server = Server::start(folder.root(), &["notes.md"]);
    let script = r#"
        const save = (changed) => process.getBuiltinModule("fs").writeFileSync(path, changed);
        const shown = page.frameLocator("iframe:not(.wb-loading)");
        await shown.locator("body").evaluate(() => scrollTo(0, 700));
        save(source.replace("First", "A second"));
        await shown.getByText("A second version").waitFor();
        const place = await shown.locator("body").evaluate(() => scrollY);
        save(source.replace("1 + 2", "1 +"));
        const error = await text(".wb-error");
        await idle().then(accessible);
        const kept = await shown.getByText("A second version").count();
        await click("Solutions");
        await shown.getByRole("button", { name: "Step through" }).waitFor();
        return [place, error.includes("notes.md:126:"), kept];
    "#;
    let script = format!("const [path, source] = {};{script}", json!([path, source]));
    assert_eq!(visit(&server, "", &script), json!([700, true, 1]));
}
