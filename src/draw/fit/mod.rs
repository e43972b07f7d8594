//! Fits a figure to the page: naming terms, splitting trees and breaking lines.

pub(crate) mod forest;
pub(crate) mod measure;
pub(crate) mod naming;
pub(crate) mod node;
mod numbered;
pub(crate) mod page;
pub(crate) mod shape;
pub(crate) mod split;
pub(crate) mod wrap;
