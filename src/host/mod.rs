//! All input and output: `files` on disk, the workbench's server in `http`, and the commands in `cli`.

mod cli;
mod files;
#[cfg(feature = "serve")]
mod http;

pub use self::cli::run;
