//! How a request fails: a status, and `{"error": "the cause, and what to do"}`.

use std::io::ErrorKind;

use axum::Json;
use axum::http::{HeaderValue, StatusCode, header};
use axum::response::{IntoResponse, Response};
use serde_json::json;

use crate::render::advised;
use earthtone::{Error, Refusal};

#[derive(Clone, Debug)]
pub(crate) struct Problem {
    pub status: StatusCode,
    pub message: String,
}

pub(crate) type Reply<T = Response> = Result<T, Problem>;

impl Problem {
    pub fn new(status: StatusCode, message: impl Into<String>) -> Self {
        Self { status, message: message.into() }
    }

    pub fn invalid(message: impl Into<String>) -> Self {
        Self::new(StatusCode::BAD_REQUEST, message)
    }

    pub fn busy(cause: &str) -> Self {
        Self::new(StatusCode::SERVICE_UNAVAILABLE, format!("the server is busy: {cause}; try again shortly"))
    }

    pub fn fault() -> Self {
        Self::new(
            StatusCode::INTERNAL_SERVER_ERROR,
            "this is a fault in earthtone; its terminal has the details",
        )
    }
}

impl From<Error> for Problem {
    fn from(error: Error) -> Self {
        let status = match &error {
            Error::Overwritten { .. } => StatusCode::SERVICE_UNAVAILABLE,
            Error::Invalid(_)
            | Error::KindNotKept { .. }
            | Error::NoModel { .. }
            | Error::NoFfmpeg { .. } => StatusCode::BAD_REQUEST,
            Error::Io { path, source } if source.kind() == ErrorKind::NotFound => {
                let remedy = "connect its drive, or refresh the index";
                return Self::new(
                    StatusCode::NOT_FOUND,
                    format!("{}: the file is gone; {remedy}", path.display()),
                );
            }
            Error::Picture {
                refusal: Refusal::TooManyPixels { .. } | Refusal::TooManyBytes { .. }, ..
            } => StatusCode::PAYLOAD_TOO_LARGE,
            Error::Picture { .. } => StatusCode::UNPROCESSABLE_ENTITY,
            _ => StatusCode::INTERNAL_SERVER_ERROR,
        };
        Self::new(status, advised(&error))
    }
}

impl IntoResponse for Problem {
    fn into_response(self) -> Response {
        let mut response = (self.status, Json(json!({ "error": self.message }))).into_response();
        if self.status == StatusCode::SERVICE_UNAVAILABLE {
            response.headers_mut().insert(header::RETRY_AFTER, HeaderValue::from_static("1"));
        }
        response
    }
}
