//! A rule file cut into its declarations. What they say is read later, with the grammar that they declare.

use crate::base::error::{Result, nearest};
pub(crate) use crate::base::snippet::Snippet;

const SECTIONS: [&str; 4] = ["language", "syntax", "function", "system"];

/// The words that start a line of a system which is not part of a rule.
pub(crate) const DIRECTIVES: [&str; 17] = [
    "judgment",
    "uses",
    "input",
    "result",
    "trace",
    "ignore",
    "stuck",
    "remove",
    "rename",
    "read",
    "carry",
    "via",
    "search",
    "builtin",
    "example",
    "allow",
    "judgement",
];

#[derive(Clone, Debug)]
pub(crate) struct RuleFile {
    pub header: Header,
    pub extension: Option<String>,
    pub has_ordered_premises: bool,
    /// Each declaration is its lines.
    pub syntax: Vec<Vec<Snippet>>,
    pub functions: Vec<FunctionText>,
    pub systems: Vec<SystemText>,
}

/// `NAME "title" extends OTHER hidden`
#[derive(Clone, Debug)]
pub(crate) struct Header {
    pub name: Snippet,
    pub title: String,
    pub extends: Option<Snippet>,
    pub is_hidden: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct FunctionText {
    pub signature: Snippet,
    pub equations: Vec<Snippet>,
}

#[derive(Clone, Debug)]
pub(crate) struct SystemText {
    pub header: Header,
    pub directives: Vec<Snippet>,
    pub rules: Vec<RuleText>,
}

#[derive(Clone, Debug)]
pub(crate) struct RuleText {
    /// What stands at the right of the bar.
    pub label: Snippet,
    pub name: String,
    /// Tells apart rules of one name: `T-Fun (annotated)`.
    pub case: Option<String>,
    pub aliases: Vec<String>,
    /// Each `rename` that has changed its name, as the pattern and its replacement.
    pub renamings: Vec<(String, String)>,
    /// Its conditions are bookkeeping, and are not drawn.
    pub is_quiet: bool,
    pub items: Vec<Snippet>,
    pub conclusion: Snippet,
    pub explanation: String,
    pub otherwise: Option<Snippet>,
    pub undecided: Option<Snippet>,
}

impl RuleFile {
    pub fn read(file: &Snippet) -> Result<RuleFile> {
        let mut sections: Vec<(Snippet, Vec<Snippet>)> = Vec::new();
        for line in file.lines() {
            let is_flush = !line.text().starts_with(char::is_whitespace);
            match sections.last_mut() {
                _ if is_flush && SECTIONS.contains(&line.first_word()) => sections.push((line, Vec::new())),
                Some((_, lines)) => lines.push(line.trimmed()),
                None if line.trimmed().is_empty() => {}
                None => return Err(missing_header(&line)),
            }
        }
        let Some((first, settings)) = sections.first() else { return Err(missing_header(&file.slice(0, 0))) };
        let header = first.strip_word("language").ok_or_else(|| missing_header(first))?;
        let header = Header::read(first, &header)?;
        let mut read = RuleFile {
            header,
            extension: None,
            has_ordered_premises: false,
            syntax: vec![],
            functions: vec![],
            systems: vec![],
        };
        settings.iter().filter(|line| !line.is_empty()).try_for_each(|line| read.setting(line))?;
        for (heading, lines) in &sections[1..] {
            let filled = lines.iter().filter(|line| !line.is_empty()).cloned();
            let rest = heading.after(heading.first_word().len());
            match heading.first_word() {
                "syntax" if !rest.is_empty() => {
                    return Err(rest.error("`syntax` stands alone on its line").with_hint("start a new line here"));
                }
                "syntax" => filled.for_each(|line| match read.syntax.last_mut() {
                    Some(declaration) if continues(declaration, &line) => declaration.push(line),
                    _ => read.syntax.push(vec![line]),
                }),
                "function" => read.functions.push(FunctionText { signature: rest, equations: filled.collect() }),
                "system" => read.systems.push(SystemText::read(Header::read(heading, &rest)?, lines)?),
                _ => {
                    return Err(heading
                        .error("a file holds one language")
                        .with_hint("to build on another, write `language NAME extends OTHER`"));
                }
            }
        }
        Ok(read)
    }

    /// This file on top of the one that it extends.
    pub fn extending(self, mut base: RuleFile) -> RuleFile {
        base.syntax.extend(self.syntax);
        base.functions.extend(self.functions);
        base.systems.extend(self.systems);
        RuleFile {
            header: self.header,
            extension: self.extension.or(base.extension),
            has_ordered_premises: self.has_ordered_premises || base.has_ordered_premises,
            ..base
        }
    }

    fn setting(&mut self, line: &Snippet) -> Result<()> {
        match line.words().iter().map(Snippet::text).collect::<Vec<_>>()[..] {
            ["extension", extension] => self.extension = Some(extension.trim_start_matches('.').into()),
            ["premises", "in", "order"] => self.has_ordered_premises = true,
            _ => {
                let hint = match nearest(line.first_word(), SECTIONS) {
                    Some(section) => format!("a section starts with `{section}` at the left margin"),
                    None => {
                        "a language may have `extension NAME` and `premises in order`; its grammar goes under `syntax`"
                            .into()
                    }
                };
                return Err(line.error("this is not a setting of a language").with_hint(hint));
            }
        }
        Ok(())
    }
}

impl Header {
    fn read(line: &Snippet, rest: &Snippet) -> Result<Header> {
        let usage =
            format!("write `{} NAME \"title\"`, and `extends OTHER` if it builds on another", line.first_word());
        let mut words = rest.words().into_iter();
        let name = words
            .next()
            .filter(|it| !it.is_quotation())
            .ok_or_else(|| line.error("a name is missing").with_hint(&usage))?;
        let mut header = Header { name, title: String::new(), extends: None, is_hidden: false };
        while let Some(word) = words.next() {
            match word.text() {
                _ if word.is_quotation() => header.title = word.quotation()?.text().into(),
                "extends" => {
                    header.extends = Some(words.next().ok_or_else(|| word.error("`extends` needs a name after it"))?)
                }
                "hidden" => header.is_hidden = true,
                other => return Err(word.error(format!("`{other}` is not expected here")).with_hint(usage)),
            }
        }
        Ok(header)
    }
}

impl SystemText {
    fn read(header: Header, lines: &[Snippet]) -> Result<SystemText> {
        let mut system = SystemText { header, directives: Vec::new(), rules: Vec::new() };
        let mut premises: Vec<Snippet> = Vec::new();
        let mut lines = lines.iter().peekable();
        while let Some(line) = lines.next() {
            if let Some(label) = after_bar(line) {
                let conclusion = lines.next_if(|it| !it.is_empty() && !it.is_quotation() && after_bar(it).is_none());
                let conclusion = conclusion.ok_or_else(|| {
                    line.error("this rule has no conclusion").with_hint("write it on the line under the bar")
                })?;
                let mut rule = RuleText::new(line, label, std::mem::take(&mut premises), conclusion.clone())?;
                while let Some(remark) =
                    lines.next_if(|it| it.is_quotation() || matches!(it.first_word(), "otherwise" | "undecided"))
                {
                    rule.add_remark(remark)?;
                }
                system.rules.push(rule);
            } else if line.is_empty() {
                premises.first().map_or(Ok(()), |stray| Err(stray_line(stray)))?;
            } else if premises.is_empty() && is_directive(line) {
                system.directives.push(line.clone());
            } else if matches!(line.first_word(), "judgment" | "judgement" | "example") {
                return Err(stray_line(&premises[0]));
            } else {
                premises.extend(line.columns());
            }
        }
        premises.first().map_or(Ok(system), |stray| Err(stray_line(stray)))
    }
}

impl RuleText {
    pub fn new(bar: &Snippet, label: Snippet, mut items: Vec<Snippet>, mut conclusion: Snippet) -> Result<RuleText> {
        if label.text().contains("---") || label.text().contains("───") {
            return Err(label.error("two rules stand side by side here").with_hint("write one below the other"));
        }
        let mut columns = label.columns();
        let quiet = columns.iter().rposition(|it| it.text() == "quiet").filter(|&at| at > 0 || columns.len() == 1);
        let is_quiet = quiet.map(|at| columns.remove(at)).is_some();
        // Textbooks put side conditions at the right of the bar, or of the conclusion.
        let condition = |it: &Snippet| it.strip_word("where").map(|_| it.clone()).or_else(|| it.strip_word("if"));
        let names = columns.iter().take_while(|it| condition(it).is_none_or(|it| it.is_empty())).count();
        let names = names.min(quiet.unwrap_or(names));
        items.extend(columns.drain(names..).map(|it| condition(&it).unwrap_or(it)));
        let beside = conclusion.columns();
        if let Some(first) = beside.iter().skip(1).position(|it| it.first_word() == "where") {
            conclusion = beside[0].through(&beside[first]);
            items.extend_from_slice(&beside[first + 1..]);
        }
        let (Some(first), Some(last)) = (columns.first(), columns.last()) else {
            return Err(bar.error("this rule has no name").with_hint("write its name at the right of the bar"));
        };
        let label = first.through(last);
        let (name, case, aliases) = names_in(&label);
        if name.trim().is_empty() {
            return Err(label.error("this rule has no name").with_hint("write its name at the right of the bar"));
        }
        if label.words().iter().skip(1).any(|it| it.text() == "where") {
            return Err(label
                .error("this condition runs into the rule's name")
                .with_hint("put two spaces before `where`"));
        }
        let (explanation, otherwise, undecided) = Default::default();
        Ok(RuleText {
            label,
            name,
            case,
            aliases,
            renamings: Vec::new(),
            is_quiet,
            items,
            conclusion,
            explanation,
            otherwise,
            undecided,
        })
    }

    /// Its label up to the first column that is no name or case, and the columns from there on.
    pub fn name_and_asides(&self) -> (Snippet, Vec<Snippet>) {
        let mut columns = self.label.columns();
        let is_name = |pair: &[Snippet]| {
            let word = pair[1].text().trim_start_matches('(').trim_end_matches(')');
            pair[0].text().ends_with(',') || !word.contains([' ', '<', '>', '=', '(', '≠', '≤', '≥', '∈', '∉'])
        };
        let asides = columns.split_off(columns.windows(2).take_while(|pair| is_name(pair)).count() + 1);
        (columns[0].through(&columns[columns.len() - 1]), asides)
    }

    /// The same rule under the names in a part of its label.
    pub fn labelled(&self, label: Snippet) -> RuleText {
        let (mut name, case, mut aliases) = names_in(&label);
        for (from, to) in &self.renamings {
            name = renamed(&name, from, to).unwrap_or(name);
        }
        // Answers may have used the whole label as its name.
        aliases.extend((self.name != name).then(|| self.name.clone()));
        RuleText { label, name, case, aliases, ..self.clone() }
    }

    /// Its name and its case, without a condition that stands beside them.
    pub fn short_name(&self) -> (String, Option<String>) {
        if !self.label.text().contains(char::is_whitespace) {
            return (self.name.clone(), self.case.clone());
        }
        let short = self.labelled(self.name_and_asides().0);
        (short.name, short.case)
    }

    fn add_remark(&mut self, line: &Snippet) -> Result<()> {
        if let Some(message) = line.strip_word("otherwise") {
            self.otherwise = Some(message.quotation()?);
        } else if let Some(message) = line.strip_word("undecided") {
            self.undecided = Some(message.quotation()?);
        } else {
            let space = if self.explanation.is_empty() { "" } else { " " };
            self.explanation = format!("{}{space}{}", self.explanation, line.quotation()?.text());
        }
        Ok(())
    }
}

/// A rule's name, its case, and its further names.
fn names_in(label: &Snippet) -> (String, Option<String>, Vec<String>) {
    let mut names = label.between_commas().into_iter().map(|it| it.text().to_string());
    let first = names.next().unwrap_or_default();
    let (name, case) = match first.strip_suffix(')').and_then(|it| it.split_once('(')) {
        Some((name, case)) if name.trim().is_empty() => (case.trim().to_string(), None),
        Some((name, case)) => (name.trim().to_string(), Some(case.to_string())),
        None => (first.trim_matches(['[', ']']).to_string(), None),
    };
    (name, case, names.collect())
}

/// What `rename FROM to TO` makes of a name, if it matches.
pub(super) fn renamed(name: &str, from: &str, to: &str) -> Option<String> {
    let (prefix, suffix) = from.split_once('*').unwrap_or((from, ""));
    let middle = name.strip_prefix(prefix)?.strip_suffix(suffix)?;
    (from.contains('*') || middle.is_empty()).then(|| to.replace('*', middle))
}

fn continues(declaration: &[Snippet], line: &Snippet) -> bool {
    line.text().starts_with('|') || declaration.last().is_some_and(|it| it.text().ends_with(" |"))
}

fn after_bar(line: &Snippet) -> Option<Snippet> {
    let text = line.text();
    let rest = text.trim_start_matches(['-', '─', '—', '―', '–']);
    (text[..text.len() - rest.len()].chars().count() >= 3).then(|| line.after(text.len() - rest.len()))
}

fn is_directive(line: &Snippet) -> bool {
    match line.first_word() {
        // A language may well have a statement `read x`.
        "read" => line.words().get(2).is_some_and(|it| it.text() == "as"),
        word => DIRECTIVES.contains(&word),
    }
}

fn missing_header(line: &Snippet) -> crate::base::error::Error {
    line.error("a rule file starts with `language`").with_hint("write `language NAME \"title\"` at the left margin")
}

fn stray_line(line: &Snippet) -> crate::base::error::Error {
    let word = line.first_word();
    let is_near = |it: &&str| word.len() > 3 && strsim::damerau_levenshtein(it, word) <= 2;
    let hint = match nearest(word, DIRECTIVES.into_iter().chain(SECTIONS)).filter(is_near) {
        Some(word) if SECTIONS.contains(&word) => format!("a section starts with `{word}` at the left margin"),
        Some(word) => format!("did you mean `{word}`?"),
        None if line.is_quotation() => "an explanation follows its rule's conclusion, with no blank line".into(),
        None if word.starts_with(['#', '%']) => "a comment starts with `//`".into(),
        None if line.text().contains("::=") => "a grammar goes under `syntax`, which starts at the left margin".into(),
        None => "every rule, an axiom too, has a bar `---` with its name, then one line of conclusion, and no blank line inside".into(),
    };
    line.error("this line is not part of any rule").with_hint(hint)
}
