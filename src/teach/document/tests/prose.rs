//! Writes the prose of a document in each format.

use super::{Edition, html, load, tex};

#[track_caller]
fn check(markdown: &str, in_html: &str, in_tex: &str) {
    let (page, source) = (html(markdown, Edition::Handout), tex(markdown));
    assert!(page.contains(in_html), "{page}");
    assert!(source.contains(in_tex), "{source}");
}

#[test]
fn special_characters_stay_text() {
    check("a_b 5% #1 & <T> \\\\ ~ ^ {x}", "a_b 5% #1 &amp; &lt;T&gt; \\ ~ ^ {x}", r"a\_b 5\% \#1 \& \textless{}T");
    check("<script>alert(1)</script>", "&lt;script&gt;alert(1)&lt;/script&gt;", r"\textless{}script");
    check("`\\end{document}`", "<code>\\end{document}</code>", r"\texttt{\textbackslash{}end\{document\}}");
    check("Γ ⊢ « é »", "Γ ⊢ « é »", r"\ensuremath{\Gamma} \ensuremath{\vdash} \guillemotleft{} \'{e}");
    check("It costs $5 or $6.", "It costs $5 or $6.", r"It costs \$5 or \$6.");
}

#[test]
fn common_html_works_in_both_formats() {
    check("x<sub>1</sub><br>y", "x<sub>1</sub><br>", r"x\textsubscript{1}\dvnewline");
    check("List<b> and *a <i>b* c</i>", "List&lt;b&gt; and <em>a &lt;i&gt;b</em> c&lt;/i&gt;", r"\emph{a \textless{}i");
    check(
        "<center><img src='pixel.png' width=\"50%\"></center>",
        "width: 50%",
        r"\dvimage[width=0.50\linewidth]{images/pixel-",
    );
}

#[test]
fn links_lead_only_to_pages() {
    check(
        "[a](https://example.org/a_b?c=1&d=%20#e~)",
        "c=1&amp;d=%20#e~\">a</a>",
        r"\href{https://example.org/a_b?c=1\&d=\%20\#e\%7E}{a}",
    );
    check("[a](javascript:alert(1))", "<p>a</p>", "a");
    check("[up](#one-two)\n\n### One two\n\n### One two", r#"<h2 id="one-two-1">"#, r"\hyperlink{one-two}{up}");
}

#[test]
fn lists_keep_their_numbers_at_any_depth() {
    check("3. a\n4. b", r#"<ol start="3">"#, "\\dvstartat{3}\n\\item a");
    let deep: String = (0..7).map(|level| format!("{}1. x\n", "   ".repeat(level))).collect();
    assert_eq!(tex(&deep).matches(r"\begin{enumerate}").count(), 4);
    assert_eq!(tex(&deep).matches(r"\item[1.] x").count(), 3);
}

#[test]
fn footnotes_are_numbered_as_they_are_met() {
    let text = "a[^z] **b[^Y]** c[^z]\n\n[^y]: second[^y]\n[^z]: first\n[^unused]: never";
    check(
        text,
        r#"<li id="note:2"><p>second"#,
        r"\textbf{b\footnotemark[2]{}}\footnotetext[2]{second\footnotemark[2]{}} c\footnotemark[1]",
    );
    assert!(!html(text, Edition::Solutions).contains("never"));
}

#[test]
fn an_image_is_found_in_the_kind_that_each_format_draws() {
    check("![a](both.svg)", "data:image/svg+xml;base64,", "{images/both-");
    check("![a](two%20words.png){width=3cm} after", "%\"> after", "{images/two-words-");
    check("![a tree](alone.svg)", "alt=\"a tree\"", "{[}a tree{]}");
}

#[test]
fn macros_are_expanded_wherever_they_were_defined() {
    let definition = r"\newcommand{\pair}[2][a]{\langle#1,#2\rangle}";
    for start in [
        format!("---\nmacros: |\n  {definition}\n---\n"),
        format!("---\nheader-includes:\n- {definition}\n---\n"),
        format!("```macros\n{definition}\n```\n"),
        format!("${definition}$\n\n"),
        format!("{definition}\n\n"),
    ] {
        let text = format!(r"{start}$\pair b x \pair[c]{{\pair d}}$");
        assert_eq!(tex(&text), r"\(\langle a,b\rangle x \langle c,\langle a,d\rangle\rangle\)", "{text}");
        assert!(html(&text, Edition::Handout).starts_with("<p><math>"), "{text}");
    }
    check("---\nmacros: macros.tex\n---\n$\\overline\\yes \\in \\N$", "ℕ", r"\(\overline{y} \in \mathbb{N}\)");
    check(r"$\DeclareMathOperator{\dom}{dom}\dom Γ$", "dom", r"\(\operatorname{dom} \ensuremath{\Gamma}\)");
}

#[test]
fn math_is_read_in_each_usual_notation() {
    check(
        r"\(a_1 * b_1 * c\) and \[1\] `\(x\)`",
        r"</math> and [1] <code>\(x\)</code>",
        r"\({a_1 * b_1 * c}\) and {[}1{]}",
    );
    for display in ["$$x$$", "\\[\nx\n\\]", "```math\n\nx % why\n\n```"] {
        check(display, r#"<math display="block"><mi>x</mi>"#, r"\[ x \]");
    }
    let align = "\\begin{align*}\na &= b \\\\\nc &= d\n\\end{align*}";
    for written in [align.to_string(), format!("$$\n{align}\n$$")] {
        assert_eq!(tex(&written), format!("\\noindent\n{align}"));
    }
    check(r"$\text{if $x$ is \$1}$", "<mi>x</mi>", r"\text{if }{x}\text{ is \$1}");
    check(r"$$a \\ b \tag{7}$$", "(7)", r"\begin{gather*}a \\ b \tag{7}\end{gather*}");
    check(r"$\begin{array}{@{}l@{\;}r}a\end{array}$", "<mtable", r"\begin{array}{lr}a");
    check(r"$$\inferrule*[right=App]{a \\ b}{c}$$", "<mfrac", r"\dfrac{a \qquad  b}{c}\;\text{App}");
}

#[test]
fn solutions_and_comments_are_left_out_of_the_handout() {
    let text = "- one\n````solution\n- SECRET[^a] [link]\n```text\nSECRET\n```\n````\n- two <!-- SECRET -->\n\n\
        > ~~~Solution\n> SECRET $SECRET$\n> ~~~\n\n1. ```{.solution}\n   SECRET\n   ```\n\n<!--\n\nSECRET\n\n-->\n\n\
        [^a]: SECRET\n\n[link]: https://example.org";
    for handout in [html(text, Edition::Handout), tex(text)] {
        assert!(
            handout.contains("two") && !handout.contains("SECRET") && !handout.contains("example.org"),
            "{handout}"
        );
    }
    let solutions = html(text, Edition::Solutions);
    assert_eq!(solutions.matches("SECRET").count(), 5, "{solutions}");
    assert!(solutions.contains(r#"<a href="https://example.org">link</a>"#));
}

#[test]
fn the_title_is_the_setting_or_the_first_heading_or_the_file() {
    for (text, title) in [
        ("---\ntitle: Week 3: typing #2 # a comment\n---", "Week 3: typing #2"),
        ("\n---\nTitle : 'It''s *on* $\\lambda$'\nauthor:\n  - A\n  - B\n...\n# Part", "It’s on λ"),
        ("---\ntitle: >\n  1. Two\n  lines\n---", "1. Two lines"),
        ("# Alone\n## Part", "Alone"),
        ("# One\n# Two", "notes"),
        ("---\n\nA rule, not settings.\n\n---", "notes"),
        ("", "notes"),
    ] {
        assert_eq!(load(text).ok().unwrap().title(), title, "{text}");
    }
}
