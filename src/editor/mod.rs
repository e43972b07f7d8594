//! Requests to replies, with no transport.

pub(crate) mod workbench;
