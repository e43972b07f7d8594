//! The embedded `templates/` folder and a user's overrides of it.
//!
//! `.html` and `.tex` files are tera templates, each kind with its own escaping. Other files are assets.

use std::collections::BTreeMap;
use std::sync::{Arc, OnceLock};

use include_dir::{Dir, DirEntry, include_dir};
use serde::Serialize;
use tera::{Context, Delimiters, Kwargs, State, Tera, Value};

use super::escape;
use crate::base::error::{Error, Result, Span, unknown_name};

static BUILT_IN: Dir<'_> = include_dir!("$CARGO_MANIFEST_DIR/templates");

pub(crate) struct Templates {
    files: Arc<BTreeMap<String, String>>,
    html: OnceLock<Result<Tera>>,
    tex: OnceLock<Result<Tera>>,
}

impl Default for Templates {
    fn default() -> Templates {
        Templates::of(built_in_files())
    }
}

impl Templates {
    /// The built-in templates, with those named in `overrides` replaced. Names use `/` on every system.
    pub fn with_overrides(overrides: Vec<(String, String)>) -> Result<Templates> {
        let mut files = built_in_files();
        for (name, text) in overrides {
            if !files.contains_key(&name) {
                return Err(unknown_name("template", &name, &files.keys().map(String::as_str).collect::<Vec<_>>()));
            }
            files.insert(name, text);
        }
        Ok(Templates::of(files))
    }

    /// Every file's name and text, in order of name.
    pub fn files(&self) -> impl Iterator<Item = (&str, &str)> {
        self.files.iter().map(|(name, text)| (name.as_str(), text.as_str()))
    }

    /// A file as it is written, or nothing if there is no such file.
    pub fn asset(&self, name: &str) -> &str {
        self.files.get(name).map_or("", String::as_str)
    }

    pub fn render(&self, name: &str, variables: &impl Serialize) -> Result<String> {
        let (engine, extension) = if name.ends_with(".tex") { (&self.tex, ".tex") } else { (&self.html, ".html") };
        let engine = engine.get_or_init(|| self.engine(extension).map_err(|error| self.explain(&error)));
        let engine = engine.as_ref().map_err(Error::clone)?;
        Context::from_serialize(variables)
            .and_then(|context| engine.render(name, &context))
            .map_err(|error| self.explain(&error))
    }

    fn of(files: BTreeMap<String, String>) -> Templates {
        Templates { files: Arc::new(files), html: OnceLock::new(), tex: OnceLock::new() }
    }

    fn engine(&self, extension: &'static str) -> tera::TeraResult<Tera> {
        let mut engine = Tera::new();
        engine.autoescape_on([extension]);
        if extension == ".tex" {
            engine.set_escape_fn(|text, out| out.write_all(escape::tex(text).as_bytes()));
            engine.set_delimiters(Delimiters {
                block_start: "<%".into(),
                block_end: "%>".into(),
                variable_start: "<<".into(),
                variable_end: ">>".into(),
                comment_start: "<#".into(),
                comment_end: "#>".into(),
            })?;
        } else {
            engine.set_escape_fn(|text, out| out.write_all(escape::html(text).as_bytes()));
        }
        let files = self.files.clone();
        engine.register_function("asset", move |arguments: Kwargs, _: &State| -> tera::TeraResult<Value> {
            let name = arguments.must_get::<&str>("name")?;
            let text = files.get(name).ok_or_else(|| tera::Error::message(format!("there is no asset `{name}`")))?;
            Ok(Value::safe_string(text))
        });
        engine.add_raw_templates(self.files().filter(|(name, _)| name.ends_with(extension)))?;
        Ok(engine)
    }

    fn explain(&self, error: &tera::Error) -> Error {
        match error.kind() {
            tera::ErrorKind::SyntaxError(report) | tera::ErrorKind::RenderingError(report) => {
                let range = &report.span().range;
                Error::input(format!("in a template: {}", report.message()))
                    .at(Span::new(range.start, range.end))
                    .in_file(report.filename(), self.asset(report.filename()))
            }
            _ => Error::input(format!("in a template: {error}")),
        }
    }
}

fn built_in_files() -> BTreeMap<String, String> {
    let mut files = BTreeMap::new();
    let mut entries: Vec<&DirEntry<'_>> = BUILT_IN.entries().iter().collect();
    while let Some(entry) = entries.pop() {
        entries.extend(entry.children());
        if let Some(text) = entry.as_file().and_then(|file| file.contents_utf8()) {
            // A checkout on Windows must give the same bytes.
            files.insert(entry.path().to_string_lossy().replace('\\', "/"), text.replace("\r\n", "\n"));
        }
    }
    files
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    fn overridden(name: &str, text: &str) -> Result<String> {
        Templates::with_overrides(vec![(name.into(), text.into())])?.render(name, &json!({"title": "a_b <&>"}))
    }

    #[test]
    fn each_kind_of_template_has_its_own_escaping() {
        assert_eq!(overridden("derivation.html", "{{ title }}").unwrap(), "a_b &lt;&amp;&gt;");
        assert_eq!(overridden("derivation.tex", "{{<< title >>}}").unwrap(), r"{{a\_b \textless{}\&\textgreater{}}}");
    }

    #[test]
    fn a_mistake_has_its_place() {
        let error = overridden("derivation.html", "one\n{{ titel }}").unwrap_err();
        assert_eq!((error.file(), error.span()), (Some("derivation.html"), Some(Span::new(7, 12))));
    }

    #[test]
    fn a_misspelt_override_gets_the_nearest_name() {
        assert_eq!(overridden("derivaton.html", "").unwrap_err().hint(), Some("did you mean `derivation.html`?"));
    }
}
