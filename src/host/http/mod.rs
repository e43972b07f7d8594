//! The workbench's server.
//!
//! `site` reads what is served and watches its files, and `guard` says who may ask. `routes` hands each request to
//! `editor::workbench`, and `response` puts what comes back into HTTP.

mod guard;
mod response;
mod routes;
mod site;

use std::io;
use std::net::{Ipv4Addr, TcpListener};

pub(super) use self::site::{Site, Source};
use crate::base::error::{Error, Result};

/// A browser keeps the work of each port apart, so the port should be the same every time.
pub(super) const USUAL_PORT: u16 = 8642;
const SPARE_PORTS: u16 = 20;
/// Requests that are worked on at once. The others wait, which bounds the memory.
const WORKERS: usize = 8;

/// Listens on loopback, and gives the port.
pub(super) fn listen(wanted: Option<u16>) -> Result<(TcpListener, u16)> {
    let first = wanted.unwrap_or(USUAL_PORT);
    let bind = |port| TcpListener::bind((Ipv4Addr::LOCALHOST, port));
    let spare =
        |cause| (1..=SPARE_PORTS).filter(|_| wanted.is_none()).find_map(|by| bind(first + by).ok()).ok_or(cause);
    let listener = bind(first).or_else(spare).and_then(|listener| Ok((listener.local_addr()?.port(), listener)));
    listener.map(|(port, listener)| (listener, port)).map_err(|cause| {
        let reason =
            if cause.kind() == io::ErrorKind::AddrInUse { "it is taken".into() } else { cause.kind().to_string() };
        Error::input(format!("cannot listen on port {first}: {reason}"))
            .with_hint("choose another with --port, or any that is free with `--port 0`")
    })
}

/// Serves until the process is stopped.
pub(super) fn run(listener: TcpListener, site: Site) -> Result<()> {
    let serve = || {
        listener.set_nonblocking(true)?;
        let runtime =
            tokio::runtime::Builder::new_current_thread().enable_all().max_blocking_threads(WORKERS).build()?;
        runtime
            .block_on(async { axum::serve(tokio::net::TcpListener::from_std(listener)?, routes::router(site)).await })
    };
    serve().map_err(|cause: io::Error| Error::input(format!("the server stopped: {cause}")))
}
