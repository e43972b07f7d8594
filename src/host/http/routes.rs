//! The routes, and errors as the page reads them. They serve the page alone, and may change with it.

use std::sync::Arc;

use axum::body::Bytes;
use axum::extract::rejection::{BytesRejection, JsonRejection};
use axum::extract::{DefaultBodyLimit, Path, State};
use axum::http::{StatusCode, header};
use axum::response::{Html, IntoResponse, Response};
use axum::routing::{MethodRouter, get, post};
use axum::{Json, Router, middleware};
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::guard;
use super::site::{Contents, Site};
use crate::base::error::{Error, ErrorKind, Span};
use crate::editor::workbench::{edit, explore, hint, homework, marks, task};

/// A request holds an input or a sheet of them, with JSON's escapes.
const INPUTS_PER_REQUEST: usize = 4;

pub(crate) type Reply<T> = Result<T, Refusal>;

#[derive(Debug, Serialize)]
pub(crate) struct Refusal {
    #[serde(skip)]
    status: StatusCode,
    message: String,
    hint: Option<String>,
    range: Option<[usize; 2]>,
}

/// A file to save.
pub(crate) struct Download {
    pub name: &'static str,
    pub bytes: Vec<u8>,
}

pub(crate) fn router(site: Site) -> Router {
    let most_bytes = site.limits.input_bytes.saturating_mul(INPUTS_PER_REQUEST);
    Router::new()
        .route("/", get(page))
        .route("/assets/{*name}", get(asset))
        .route("/preview/{edition}", get(preview))
        .route("/api/version", get(|State(site)| work(site, |site| Ok(Json(site.refreshed().version)))))
        .route("/api/session", get(|State(site)| work(site, |site| Ok(Json(site.refreshed().session())))))
        .route("/api/rules", job(explore::rules, Json))
        .route("/api/derive", job(explore::derive, Json))
        .route("/api/export", job(explore::export, std::convert::identity))
        .route("/api/problem", job(task::problem, Json))
        .route("/api/mark", job(marks::mark, Json))
        .route("/api/edit", job(edit::edit, Json))
        .route("/api/hint", job(hint::hint, Json))
        .route("/api/sheet", job(homework::sheet, std::convert::identity))
        .route("/api/upload", post(upload))
        .fallback(async || Refusal::not_found())
        .layer(DefaultBodyLimit::max(most_bytes))
        .layer(middleware::from_fn(guard::guard))
        .with_state(Arc::new(site))
}

/// A span of a text, in the UTF-16 units that the page counts in.
pub(crate) fn range(text: &str, span: Span) -> [usize; 2] {
    [span.start, span.end].map(|offset| text[..text.floor_char_boundary(offset)].encode_utf16().count())
}

fn job<Asked, Answer, Sent>(
    run: fn(&Contents, Asked) -> Reply<Answer>,
    wrap: fn(Answer) -> Sent,
) -> MethodRouter<Arc<Site>>
where
    Asked: DeserializeOwned + Send + 'static,
    Answer: 'static,
    Sent: IntoResponse + Send + 'static,
{
    post(async move |State(site): State<Arc<Site>>, asked: Result<Json<Asked>, JsonRejection>| {
        let Json(asked) = asked.map_err(|it| Refusal::unread(it.status(), it.body_text()))?;
        work(site, move |site| run(&site.current(), asked).map(wrap)).await
    })
}

/// Runs a job on a thread of its own, so that a long one holds up no other request.
async fn work<T: Send + 'static>(site: Arc<Site>, job: impl FnOnce(&Site) -> Reply<T> + Send + 'static) -> Reply<T> {
    let failed = |_| {
        Err(Refusal::new(StatusCode::INTERNAL_SERVER_ERROR, "Derivant failed on this input; the terminal says where"))
    };
    tokio::task::spawn_blocking(move || job(&site)).await.unwrap_or_else(failed)
}

async fn page(State(site): State<Arc<Site>>) -> Html<String> {
    Html(site.templates.asset("serve/page.html").to_string())
}

/// The name is looked up among the templates, and is never a path on disk.
async fn asset(State(site): State<Arc<Site>>, Path(name): Path<String>) -> Reply<Response> {
    let kind = match name.rsplit_once('.') {
        Some((_, "js")) => "text/javascript; charset=utf-8",
        Some((_, "css")) => "text/css; charset=utf-8",
        _ => return Err(Refusal::not_found()),
    };
    let (_, text) = site.templates.files().find(|file| file.0 == name).ok_or_else(Refusal::not_found)?;
    Ok(([(header::CONTENT_TYPE, kind)], text.to_string()).into_response())
}

async fn preview(State(site): State<Arc<Site>>, Path(edition): Path<String>) -> Reply<Html<String>> {
    let contents = site.current();
    let page = contents.served.previews.iter().find(|it| it.0 == edition);
    page.map(|(_, page)| Html(page.clone())).ok_or_else(Refusal::not_found)
}

async fn upload(
    State(site): State<Arc<Site>>,
    bytes: Result<Bytes, BytesRejection>,
) -> Reply<Json<homework::Uploaded>> {
    let bytes = bytes.map_err(|it| Refusal::unread(it.status(), it.body_text()))?;
    work(site, move |site| homework::upload(&site.current(), &bytes).map(Json)).await
}

impl Refusal {
    pub fn new(status: StatusCode, message: impl Into<String>) -> Refusal {
        Refusal { status, message: message.into(), hint: None, range: None }
    }

    /// An error whose place is in `text`.
    pub fn within(text: &str, error: Error) -> Refusal {
        let span = error.span().filter(|_| error.file().is_none());
        Refusal { range: span.map(|span| range(text, span)), ..error.into() }
    }

    fn not_found() -> Refusal {
        Refusal::new(StatusCode::NOT_FOUND, "there is nothing at this address")
    }

    fn unread(status: StatusCode, cause: String) -> Refusal {
        if status != StatusCode::PAYLOAD_TOO_LARGE {
            return Refusal::new(status, cause);
        }
        let hint = Some("start `derivant serve` with a higher --max-input".into());
        Refusal { hint, ..Refusal::new(status, "this is larger than the limit on one request") }
    }
}

impl From<Error> for Refusal {
    fn from(error: Error) -> Refusal {
        // The flags of `derive` that a hint may name are not on the page.
        let hint = error.hint().map(|hint| match hint.split_once("raise the limit with ") {
            Some((advice, flag)) if error.kind() == ErrorKind::Limit => {
                let advice = if advice.contains("--") { "show fewer levels, or " } else { advice };
                format!("{advice}start `derivant serve` with a higher `{flag}`")
            }
            _ => hint.to_string(),
        });
        Refusal { hint, ..Refusal::new(StatusCode::UNPROCESSABLE_ENTITY, error.message()) }
    }
}

impl IntoResponse for Refusal {
    fn into_response(self) -> Response {
        (self.status, Json(self)).into_response()
    }
}

impl IntoResponse for Download {
    fn into_response(self) -> Response {
        let disposition = format!("attachment; filename=\"{}\"", self.name);
        ([(header::CONTENT_DISPOSITION, disposition)], self.bytes).into_response()
    }
}
