//! Options that several commands share.

use std::path::Path;

use clap::builder::{EnumValueParser, PossibleValue, TypedValueParser};
use clap::{Args, ValueEnum};

use crate::base::error::Result;
use crate::base::limits::Limits;
use crate::base::names::{Name, Named};
use crate::engine::loader::Language;
use crate::host::files::io;
use crate::kernel::derivation::System;
use crate::languages::{self, BUILT_IN};

#[derive(Args, Clone, Debug, Default)]
pub(super) struct LanguageOption {
    /// A built-in language or a rule file [default: by the input's extension, or else lambda-plus]
    #[arg(short, long, value_name = "NAME|FILE.rules")]
    pub language: Option<String>,
}

#[derive(Args, Clone, Copy, Debug, Default)]
#[command(next_help_heading = "Limits")]
pub(super) struct LimitOptions {
    /// Bytes of one input
    #[arg(long, global = true, hide_short_help = true, value_name = "N")]
    max_input: Option<usize>,
    /// Levels of nesting in one input
    #[arg(long, global = true, hide_short_help = true, value_name = "N")]
    max_nesting: Option<usize>,
    /// Rule applications in one search
    #[arg(long, global = true, hide_short_help = true, value_name = "N")]
    max_steps: Option<usize>,
    /// Digits of one integer
    #[arg(long, global = true, hide_short_help = true, value_name = "N")]
    max_digits: Option<usize>,
    /// Nodes of a tree that is written out
    #[arg(long, global = true, hide_short_help = true, value_name = "N")]
    max_nodes: Option<usize>,
    /// Parts of one term that is written out
    #[arg(long, global = true, hide_short_help = true, value_name = "N")]
    max_term_size: Option<usize>,
    /// Bytes of all the judgments of one drawing
    #[arg(long, global = true, hide_short_help = true, value_name = "N")]
    max_output: Option<usize>,
}

impl LanguageOption {
    /// The language asked for, or else the one that the input's extension belongs to.
    pub fn load(&self, input: Option<&Path>, limits: Limits) -> Result<Language> {
        let extension = input.and_then(Path::extension).and_then(|it| it.to_str()).unwrap_or_default();
        let by_extension =
            BUILT_IN.iter().find(|it| it.extension.eq_ignore_ascii_case(extension)).unwrap_or(&BUILT_IN[0]);
        io::load_language(self.language.as_deref().unwrap_or(by_extension.name), Path::new(""), limits)
    }

    /// The system. If the language was only a default, the error says which other one has such a system.
    pub fn system<'l>(&self, language: &'l Language, name: &str) -> Result<&'l System> {
        let warn = |system: &&System| system.misreadings().into_iter().for_each(io::warn);
        language.system(name).inspect(warn).map_err(|error| {
            let has_it = |other: &&str| {
                languages::builtin(other).is_ok_and(|it| it.systems().iter().any(|it| it.0.eq_ignore_ascii_case(name)))
            };
            match BUILT_IN.iter().map(|it| it.name).filter(|_| self.language.is_none()).find(has_it) {
                Some(other) => error.with_hint(format!("the language {other} has one: add `-l {other}`")),
                None => error,
            }
        })
    }
}

impl LimitOptions {
    /// These limits, with the ones that flags have changed.
    pub fn over(self, usual: Limits) -> Limits {
        Limits {
            input_bytes: self.max_input.unwrap_or(usual.input_bytes),
            nesting: self.max_nesting.unwrap_or(usual.nesting),
            steps: self.max_steps.unwrap_or(usual.steps),
            digits: self.max_digits.unwrap_or(usual.digits),
            nodes: self.max_nodes.unwrap_or(usual.nodes),
            term_size: self.max_term_size.unwrap_or(usual.term_size),
            output_bytes: self.max_output.unwrap_or(usual.output_bytes),
        }
    }
}

/// Reads a flag's value by the table of its names, which also gives the help and the completions.
pub(super) fn by_name<T: Named + Send + Sync>() -> impl TypedValueParser<Value = T> {
    EnumValueParser::<Name<T>>::new().map(|name| name.value)
}

impl<T: Named> ValueEnum for Name<T> {
    fn value_variants<'a>() -> &'a [Name<T>] {
        T::NAMES
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        Some(PossibleValue::new(self.word).help(self.help))
    }
}
