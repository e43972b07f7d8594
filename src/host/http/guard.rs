//! Who may ask, and what a browser may do with the answer.

use axum::extract::Request;
use axum::http::header::{self, HeaderMap, HeaderValue};
use axum::http::{Method, StatusCode};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};

use super::response::Rejection;

/// No script but the page's own files, and no request to elsewhere. Drawings have `style` attributes.
const POLICY: &str = "default-src 'none'; script-src 'self'; connect-src 'self'; frame-src 'self'; \
    style-src 'self' 'unsafe-inline'; img-src data:; base-uri 'none'; form-action 'none'; frame-ancestors 'self'";

pub(super) async fn guard(request: Request, next: Next) -> Response {
    let mut response = match objection(request.method(), request.uri().path(), request.headers()) {
        Some(message) => Rejection::new(StatusCode::FORBIDDEN, message).into_response(),
        None => next.run(request).await,
    };
    for (name, value) in [
        (header::CONTENT_SECURITY_POLICY.as_str(), POLICY),
        ("x-content-type-options", "nosniff"),
        ("cross-origin-resource-policy", "same-origin"),
        ("referrer-policy", "same-origin"),
        ("cache-control", "no-store"),
    ] {
        response.headers_mut().insert(name, HeaderValue::from_static(value));
    }
    response
}

fn objection(method: &Method, path: &str, headers: &HeaderMap) -> Option<&'static str> {
    let values = |name: &str| headers.get_all(name).iter().map(|it| it.to_str().unwrap_or("")).collect::<Vec<_>>();
    // Another site can point its own name at this computer, and would then be of the same origin.
    let [host] = values("host")[..] else { return Some("a request must name one host") };
    if !is_loopback(host) {
        return Some("the workbench answers only at 127.0.0.1 or localhost");
    }
    let is_own = |origin: &&str| origin.strip_prefix("http://").is_some_and(|it| it.eq_ignore_ascii_case(host));
    // A link on a course's site may lead to the page, but to nothing else.
    let is_link = method == Method::GET && path == "/";
    let is_foreign = values("sec-fetch-site").iter().any(|it| !matches!(*it, "same-origin" | "none"));
    (!values("origin").iter().all(is_own) || (is_foreign && !is_link))
        .then_some("the workbench answers only its own page")
}

/// Any port will do, since a tunnel may forward another one.
fn is_loopback(host: &str) -> bool {
    let name = host.rsplit_once(':').filter(|(_, port)| port.parse::<u16>().is_ok()).map_or(host, |(name, _)| name);
    ["127.0.0.1", "localhost", "[::1]"].iter().any(|known| name.eq_ignore_ascii_case(known))
}
