//! Asks the engine for the trees, rule sheets and inline terms that a document requests.

use rayon::prelude::*;

use super::block_options::{BlockOptions, Showing};
use super::findings::Findings;
use super::layout::layouts;
use super::tree::{Markup, Request, RequestKind};
use super::{Document, html, latex};
use crate::base::error::{Error, Result, Span};
use crate::draw::{self, Drawing, Format};
use crate::engine::loader::Language;
use crate::engine::search;
use crate::kernel::derivation::{Arena, Outcome, System, Want, Workspace};
use crate::kernel::syntax::token::{Class, Token};
use crate::kernel::syntax::{Definitions, Style};
use crate::teach::exercise::spec::Spec;

/// One request as it is carried out. Errors point into its source.
struct Job<'a> {
    document: &'a Document,
    request: &'a Request,
    block: &'a BlockOptions,
    language: &'a Language,
    layouts: [draw::Options; 2],
    findings: &'a mut Findings,
}

impl Document {
    /// One for each request. Those that fail are empty.
    pub(super) fn drawings(&self, findings: &mut Findings) -> Vec<Markup> {
        let draw = |(index, request)| {
            let mut own = Findings::default();
            let drawing = self.drawing(index, request, &mut own);
            (own.keep(drawing).unwrap_or_default(), own)
        };
        let outcomes: Vec<(Markup, Findings)> = self.body.requests.par_iter().enumerate().map(draw).collect();
        let report = |((drawing, own), request): (_, &Request)| {
            findings.absorb(own, &request.placed.source);
            drawing
        };
        outcomes.into_iter().zip(&self.body.requests).map(report).collect()
    }

    fn drawing(&self, index: usize, request: &Request, findings: &mut Findings) -> Result<Markup> {
        let block = &BlockOptions::parse(request)?;
        let Some(language) = self.languages.of_block(block) else { return Ok(Markup::default()) };
        let layouts = layouts(&self.front, request.placed.indent, &format!("figure{index}"));
        let mut job = Job { document: self, request, block, language, layouts, findings };
        let misreadings: Vec<Error> = job.system().into_iter().flat_map(|it| it.misreadings()).cloned().collect();
        misreadings.into_iter().for_each(|warning| job.findings.warn(warning));
        match request.kind {
            RequestKind::Derivation => job.derivation(),
            RequestKind::Rules => job.rules(),
            RequestKind::Grammar => job.grammar(),
            RequestKind::InlineTerm => job.term(),
            RequestKind::InlineResult => job.result(),
            RequestKind::InlineRule => job.rule_name(),
        }
    }
}

impl<'a> Job<'a> {
    fn derivation(&mut self) -> Result<Markup> {
        let showing = self.block.showing(self.layouts.clone())?;
        let is_meant_to_stick = self.block.options.flag("stuck")?;
        let arena = Arena::default();
        let mut ws = self.workspace(self.system()?, &arena)?;
        let outcome = self.derive(&mut ws)?;
        match (self.why_stuck(&ws, &outcome), self.block.options.get("stuck")) {
            (Some(why), _) if !is_meant_to_stick => {
                self.findings.warn(why.with_hint("if that is what you want to show, add `stuck` after the system"));
            }
            (None, Some(flag)) if is_meant_to_stick => {
                self.findings.warn(Error::input("this goal has a derivation, so it is not stuck").at(flag.span));
            }
            _ => {}
        }
        self.warn_if_set(&mut ws);
        let code = |text: String| Markup { html: html::listing("", &text), tex: latex::text::listing(&text) };
        let drawn = match showing {
            Showing::Drawn(layouts) => {
                in_both(&layouts, |layout| Drawing::derivation(&mut ws, outcome.root, layout)?.fragment(&ws, layout))
            }
            Showing::AsCode(layout) => {
                Drawing::derivation(&mut ws, outcome.root, &layout)?.fragment(&ws, &layout).map(code)
            }
            Showing::ResultAlone { .. } if outcome.stuck.is_some() => Ok(code("stuck".to_string())),
            Showing::ResultAlone { is_ascii } => draw::write::json::result(&ws, outcome.root, is_ascii).map(code),
        }?;
        Ok(match self.block.options.text("title")? {
            Some(title) => Markup {
                html: format!("<p class=\"dv-caption\">{}</p>\n{}", draw::write::escape::html(title), drawn.html),
                tex: format!("\\dvlabel{{{}}}\n{}", latex::text::prose(title), drawn.tex),
            },
            None => drawn,
        })
    }

    fn rules(&mut self) -> Result<Markup> {
        let system = self.system()?;
        let names = self.names(|name| system.rules_called(name).map(drop));
        let arena = Arena::default();
        let mut ws = self.workspace(system, &arena)?;
        let is_explained = self.block.options.flag("explained")?;
        let drawing = if is_explained { Drawing::sheet(&mut ws, &names, true) } else { Drawing::rules(&ws, &names) }?;
        in_both(&self.block.applied_to(self.layouts.clone())?, |layout| drawing.fragment(&ws, layout))
    }

    fn grammar(&mut self) -> Result<Markup> {
        let grammar = &self.language.grammar;
        let sorts = grammar.sort_ids().map(|id| grammar.sort(id)).filter(|sort| !sort.is_hidden);
        let operators = grammar.operators.iter().map(|class| &class.symbol);
        let known: Vec<&str> =
            sorts.flat_map(|sort| &sort.metavariables).chain(operators).map(String::as_str).collect();
        let hint = format!(
            "list some of {}, or nothing for all; for a grammar that you type yourself, name the block `text`",
            known.join(" ")
        );
        let unknown = |name: &str| Error::input(format!("there is no metavariable called `{name}`")).with_hint(&hint);
        let names = self.names(|name| if known.contains(&name) { Ok(()) } else { Err(unknown(name)) });
        let drawing = Drawing::grammar(self.language, &names);
        in_both(&self.block.applied_to(self.layouts.clone())?, |layout| drawing.fragment_of_tokens(layout))
    }

    /// With a system, a judgment comes first. With none, any phrase does, and then a judgment of any system.
    fn term(&self) -> Result<Markup> {
        let (text, start) = self.request.placed.source.body();
        let systems = match self.block.system {
            Some(_) => vec![self.system()?],
            None => {
                self.language.systems().iter().map(|(name, _)| self.language.system(name)).collect::<Result<_>>()?
            }
        };
        let phrases = systems.iter().take(1).flat_map(|&system| {
            let main = system.main_judgment();
            let others = system.grammar.root_sorts().filter(|&sort| !system.grammar.sort(sort).is_hidden);
            std::iter::once(main.sorts[main.subject]).chain(others).map(move |sort| (system, Want::Sort(sort)))
        });
        let mut readings: Vec<_> = phrases.collect();
        let judgments = systems.iter().map(|&system| (system, Want::Judgment));
        readings.splice(if self.block.system.is_some() { 0..0 } else { readings.len()..readings.len() }, judgments);
        let mut furthest = Error::input("this is no phrase of the language");
        for (system, want) in readings {
            let arena = Arena::default();
            let mut ws = self.workspace(system, &arena)?;
            match ws.parse(text, want, &Definitions::default()) {
                Ok(term) => return Ok(inline(&ws.tokens(term, Style::default())?)),
                Err(error) if error.span().map(|span| span.start) > furthest.span().map(|span| span.start) => {
                    furthest = error
                }
                Err(_) => {}
            }
        }
        Err(furthest.shifted(start).or_at(self.body_span()))
    }

    fn result(&self) -> Result<Markup> {
        let arena = Arena::default();
        let mut ws = self.workspace(self.system()?, &arena)?;
        let outcome = self.derive(&mut ws)?;
        self.why_stuck(&ws, &outcome).map_or(Ok(()), Err)?;
        Ok(inline(&ws.tokens(ws.result(outcome.root.conclusion), Style { is_bare: true, ..Style::default() })?))
    }

    fn rule_name(&self) -> Result<Markup> {
        let rules = self.system()?.rules_called(self.request.placed.source.body().0.trim());
        Ok(inline(&[Token::new(Class::Rule, rules.map_err(|error| error.at(self.body_span()))?[0].name.as_str())]))
    }

    fn derive<'w>(&self, ws: &mut Workspace<'w>) -> Result<Outcome<'w>> {
        let (text, start) = self.request.placed.source.body();
        let outcome = ws.parse_goal(text).and_then(|goal| search::derive(ws, &goal));
        outcome.map_err(|error| error.shifted(start).or_at(self.body_span()))
    }

    fn why_stuck<'w>(&self, ws: &Workspace<'w>, outcome: &Outcome<'w>) -> Option<Error> {
        let stuck = outcome.stuck.as_ref()?;
        let span = stuck.span.map_or(self.body_span(), |span| span.shifted(self.request.placed.source.body().1));
        Some(Error::input(format!("no derivation: {}", ws.sentence(stuck.reason, false))).at(span))
    }

    /// An example that was copied to make an exercise is easily left in.
    fn warn_if_set(&mut self, ws: &mut Workspace<'_>) {
        if self.request.is_in_solution || self.block.language().is_some() {
            return;
        }
        let system = ws.system;
        let mut goal = |text: &str| ws.parse_goal(text).ok().map(|goal| goal.judgment);
        let shown = goal(self.request.placed.source.body().0);
        let is_same = |spec: &&Spec| spec.system.eq_ignore_ascii_case(&system.name) && goal(spec.body()) == shown;
        if let Some(spec) = self.document.exercises().find(is_same) {
            let warning =
                Error::input(format!("this derivation is in the handout, and gives away exercise `{}`", spec.id));
            self.findings.warn(
                warning.at(self.body_span()).with_hint("change one of them, or move this into a `solution` block"),
            );
        }
    }

    /// The words of the body that pass `check`. Each of the others is reported.
    fn names(&mut self, check: impl Fn(&str) -> Result<()>) -> Vec<&'a str> {
        let (body, mut offset) = self.request.placed.source.body();
        let mut names = Vec::new();
        for word in body.split_inclusive(|c: char| c.is_whitespace() || c == ',') {
            let name = word.trim_end_matches(|c: char| c.is_whitespace() || c == ',');
            if !name.is_empty() {
                let checked = check(name).map_err(|error| error.at(Span::new(offset, offset + name.len())));
                names.extend(self.findings.keep(checked).map(|()| name));
            }
            offset += word.len();
        }
        names
    }

    fn system(&self) -> Result<&'a System> {
        let Some(name) = &self.block.system else {
            let names: Vec<&str> = self.language.systems().iter().map(|(name, _)| *name).collect();
            let error = Error::input("this names no system of rules");
            return Err(error.with_hint(format!("put one of {} here", crate::base::wording::one_of(&names))));
        };
        self.language.system(&name.name).map_err(|error| error.or_at(name.span))
    }

    fn workspace<'w>(&self, system: &'w System, arena: &'w Arena<'w>) -> Result<Workspace<'w>> {
        Ok(Workspace::new(system, arena, self.block.limits(self.document.limits)?))
    }

    fn body_span(&self) -> Span {
        let (body, start) = self.request.placed.source.body();
        Span::new(body.len() - body.trim_start().len(), body.len()).shifted(start)
    }
}

fn in_both([html, tex]: &[draw::Options; 2], mut draw: impl FnMut(&draw::Options) -> Result<String>) -> Result<Markup> {
    Ok(Markup { html: draw(html)?, tex: draw(tex)? })
}

fn inline(tokens: &[Token<'_>]) -> Markup {
    Markup { html: draw::inline(tokens, Format::Html), tex: draw::inline(tokens, Format::Latex) }
}
