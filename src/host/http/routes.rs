//! The routes. Their addresses, statuses and JSON are promised to keep working.

use std::sync::Arc;

use axum::body::Bytes;
use axum::extract::rejection::{BytesRejection, JsonRejection};
use axum::extract::{DefaultBodyLimit, Path, State};
use axum::http::{StatusCode, header};
use axum::response::{Html, IntoResponse, Response};
use axum::routing::{MethodRouter, get, post};
use axum::{Json, Router, middleware};
use serde::de::DeserializeOwned;

use super::guard;
use super::response::Rejection;
use super::site::Site;
use crate::editor::workbench::contents::Contents;
use crate::editor::workbench::reply::Reply;
use crate::editor::workbench::{edit, explore, hint, homework, marks, task};

/// A request holds an input or a sheet of them, with JSON's escapes.
const INPUTS_PER_REQUEST: usize = 4;

pub(super) fn router(site: Site) -> Router {
    let max_bytes = site.limits.input_bytes.saturating_mul(INPUTS_PER_REQUEST);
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
        .fallback(async || Rejection::not_found())
        .layer(DefaultBodyLimit::max(max_bytes))
        .layer(middleware::from_fn(guard::guard))
        .with_state(Arc::new(site))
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
        let Json(asked) = asked.map_err(|it| Rejection::unread(it.status(), it.body_text()))?;
        work(site, move |site| run(&site.current(), asked).map(wrap)).await
    })
}

/// Runs a job on a thread of its own, so that a long one holds up no other request.
async fn work<T: Send + 'static>(
    site: Arc<Site>,
    job: impl FnOnce(&Site) -> Reply<T> + Send + 'static,
) -> Result<T, Rejection> {
    let failed =
        |_| Rejection::new(StatusCode::INTERNAL_SERVER_ERROR, "Derivant failed on this input; the terminal says where");
    tokio::task::spawn_blocking(move || job(&site)).await.map_err(failed)?.map_err(Rejection::from)
}

async fn page(State(site): State<Arc<Site>>) -> Html<String> {
    Html(site.templates.asset("serve/page.html").to_string())
}

/// The name is looked up among the templates, and is never a path on disk.
async fn asset(State(site): State<Arc<Site>>, Path(name): Path<String>) -> Result<Response, Rejection> {
    let kind = match name.rsplit_once('.') {
        Some((_, "js")) => "text/javascript; charset=utf-8",
        Some((_, "css")) => "text/css; charset=utf-8",
        _ => return Err(Rejection::not_found()),
    };
    let (_, text) = site.templates.files().find(|file| file.0 == name).ok_or_else(Rejection::not_found)?;
    Ok(([(header::CONTENT_TYPE, kind)], text.to_string()).into_response())
}

async fn preview(State(site): State<Arc<Site>>, Path(edition): Path<String>) -> Result<Html<String>, Rejection> {
    let contents = site.current();
    let page = contents.served.previews.iter().find(|it| it.0 == edition);
    page.map(|(_, page)| Html(page.clone())).ok_or_else(Rejection::not_found)
}

async fn upload(
    State(site): State<Arc<Site>>,
    bytes: Result<Bytes, BytesRejection>,
) -> Result<Json<homework::Uploaded>, Rejection> {
    let bytes = bytes.map_err(|it| Rejection::unread(it.status(), it.body_text()))?;
    work(site, move |site| homework::upload(&site.current(), &bytes).map(Json)).await
}
