//! All input and output: files, the terminal and the network.

pub(crate) mod cli;
pub(crate) mod files;
#[cfg(feature = "serve")]
#[cfg(feature = "serve")]
pub(crate) mod http;
