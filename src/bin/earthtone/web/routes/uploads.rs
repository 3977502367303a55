//! `/api/uploads`

use std::future::poll_fn;
use std::pin::Pin;
use std::time::Duration;

use axum::Json;
use axum::body::{Body, Bytes, HttpBody};
use axum::extract::State;
use axum::http::StatusCode;
use axum::response::IntoResponse;
use tokio::time::{Instant, timeout, timeout_at};

use super::images::describe_upload;
use crate::web::http::{Key, Parameters, Problem, Reply};
use crate::web::state::{ImageSource, Shared};
use earthtone::{Match, Picture};

/// How long an upload waits for a place, with its body unread.
const LONGEST_WAIT: Duration = Duration::from_secs(2);
/// An upload may pause for this long...
const LONGEST_PAUSE: Duration = Duration::from_secs(5);
/// ...and fall no further than that behind this many bytes a second, so a trickle cannot hold a place.
const SLOWEST: f64 = 32e3;

pub(super) async fn post(State(server): Shared, parameters: Parameters, body: Body) -> Reply {
    parameters.finish()?;
    let _place = timeout(LONGEST_WAIT, server.uploads.places.acquire())
        .await
        .map_err(|_| Problem::busy("too many uploads are under way"))?;
    let bytes = receive(body, server.uploads.limit).await?;
    let shared = server.clone();
    let keep = move || {
        let picture = ImageSource::Uploaded(bytes.clone()).picture(Picture::ANALYSIS_SIDE, &shared.limits)?;
        let (key, length) = (Key::of(&bytes), bytes.len());
        shared.uploads.kept.insert(key, bytes, length);
        Ok((StatusCode::CREATED, Json(describe_upload(key, length, &picture, Match::Subject)))
            .into_response())
    };
    server.searching.run(keep).await
}

async fn receive(mut body: Body, limit: u64) -> Reply<Bytes> {
    let (mut bytes, started) = (Vec::new(), Instant::now());
    loop {
        // The hint is what Content-Length still promises, so most are refused before any byte is read.
        if (bytes.len() as u64).saturating_add(body.size_hint().lower()) > limit {
            let message = format!("the upload is too large: the limit is {limit} bytes");
            return Err(Problem::new(StatusCode::PAYLOAD_TOO_LARGE, message));
        }
        let paced = started + Duration::from_secs_f64(bytes.len() as f64 / SLOWEST);
        let next = poll_fn(|context| Pin::new(&mut body).poll_frame(context));
        match timeout_at(paced.min(Instant::now()) + LONGEST_PAUSE, next).await {
            Ok(Some(Ok(frame))) => bytes.extend_from_slice(frame.data_ref().map_or(&[], |data| data)),
            Ok(Some(Err(error))) => return Err(Problem::invalid(format!("the upload broke off: {error}"))),
            Ok(None) => return Ok(bytes.into_boxed_slice().into()),
            Err(_) => {
                let message = format!("the upload stalled after {} bytes; send it again", bytes.len());
                return Err(Problem::new(StatusCode::REQUEST_TIMEOUT, message));
            }
        }
    }
}
