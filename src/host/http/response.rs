//! The workbench's refusals and downloads as HTTP responses, and the server's own refusals.

use axum::Json;
use axum::http::{StatusCode, header};
use axum::response::{IntoResponse, Response};

use crate::editor::workbench::reply::{Download, Notice, Refusal, RefusalKind};

/// A request that is not served. The page reads the notice in the same way whoever refused.
pub(super) struct Rejection {
    status: StatusCode,
    notice: Notice,
}

impl Rejection {
    pub fn new(status: StatusCode, message: impl Into<String>) -> Rejection {
        Rejection { status, notice: Notice::new(message) }
    }

    pub fn not_found() -> Rejection {
        Rejection::new(StatusCode::NOT_FOUND, "there is nothing at this address")
    }

    /// For a body that could not be read.
    pub fn unread(status: StatusCode, cause: String) -> Rejection {
        if status != StatusCode::PAYLOAD_TOO_LARGE {
            return Rejection::new(status, cause);
        }
        let hint = Some("start `derivant serve` with a higher --max-input".into());
        Rejection { status, notice: Notice { hint, ..Notice::new("this is larger than the limit on one request") } }
    }
}

impl From<Refusal> for Rejection {
    fn from(Refusal { kind, notice }: Refusal) -> Rejection {
        let status = match kind {
            RefusalKind::Failed => StatusCode::UNPROCESSABLE_ENTITY,
            RefusalKind::Forbidden => StatusCode::FORBIDDEN,
        };
        Rejection { status, notice }
    }
}

impl IntoResponse for Rejection {
    fn into_response(self) -> Response {
        (self.status, Json(self.notice)).into_response()
    }
}

impl IntoResponse for Download {
    fn into_response(self) -> Response {
        let disposition = format!("attachment; filename=\"{}\"", self.name);
        ([(header::CONTENT_DISPOSITION, disposition)], self.bytes).into_response()
    }
}
