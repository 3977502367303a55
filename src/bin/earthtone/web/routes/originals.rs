//! `/api/images/{id}/original` and `/video`. The file is only ever offered for saving or as a video, so nothing in it can run as this site.

use std::fmt::Write as _;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll};

use axum::body::{Body, Bytes};
use axum::extract::State;
use axum::http::{HeaderMap, StatusCode, header};
use axum::response::IntoResponse;
use earthtone::{Error, Facts, Format, Image, Limits, Refusal, Result};
use tokio::sync::mpsc;

use crate::web::http::{Key, Parameters, Problem, Reply};
use crate::web::state::{Server, Shared};

const PIECE: u64 = 256 << 10;
/// The most that one answer has of a video. A player that pauses then holds no place among the downloads.
const LONGEST_RANGE: u64 = 4 << 20;

pub(super) async fn get(State(server): Shared, key: Key, parameters: Parameters) -> Reply {
    parameters.finish()?;
    let Original { file, length, path, .. } = open(&server, key).await?;
    let headers = [
        (header::CONTENT_TYPE, "application/octet-stream".into()),
        (header::CONTENT_DISPOSITION, disposition(&path)),
    ];
    Ok((headers, stream(&server, file, 0..length)?).into_response())
}

pub(super) async fn video(
    State(server): Shared,
    key: Key,
    parameters: Parameters,
    asked: HeaderMap,
) -> Reply {
    parameters.finish()?;
    let Original { file, length, video_type, .. } = open(&server, key).await?;
    let media_type = video_type.ok_or_else(|| Problem::invalid(format!("the image {key} is no video")))?;
    let headers = [(header::CONTENT_TYPE, media_type), (header::ACCEPT_RANGES, "bytes")];
    Ok(match asked.get(header::RANGE).and_then(|range| range_in(range.to_str().ok()?, length)) {
        None => (headers, stream(&server, file, 0..length)?).into_response(),
        Some(range) if range.is_empty() => {
            (StatusCode::RANGE_NOT_SATISFIABLE, [(header::CONTENT_RANGE, format!("bytes */{length}"))])
                .into_response()
        }
        Some(range) => {
            let place =
                [(header::CONTENT_RANGE, format!("bytes {}-{}/{length}", range.start, range.end - 1))];
            (StatusCode::PARTIAL_CONTENT, headers, place, stream(&server, file, range)?).into_response()
        }
    })
}

/// `bytes=FIRST-LAST`, `bytes=FIRST-` or `bytes=-COUNT`. Anything else asks for the whole.
fn range_in(text: &str, length: u64) -> Option<Range<u64>> {
    let (start, end) = match text.strip_prefix("bytes=")?.split_once('-')? {
        ("", count) => (length.saturating_sub(count.parse().ok()?), length),
        (first, "") => (first.parse().ok()?, length),
        (first, last) => (first.parse().ok()?, last.parse::<u64>().ok()?.saturating_add(1)),
    };
    Some(start..end.min(length).min(start.saturating_add(LONGEST_RANGE)))
}

struct Original {
    file: File,
    length: u64,
    path: PathBuf,
    video_type: Option<&'static str>,
}

async fn open(server: &Arc<Server>, key: Key) -> Reply<Original> {
    if !server.gives_originals {
        let message =
            "other machines may reach this server, so it gives no originals; start it with --allow-originals";
        return Err(Problem::new(StatusCode::FORBIDDEN, message));
    }
    let shared = server.clone();
    server.reading.run(move || Ok(open_image(shared.snapshots.latest()?.image(key)?, &shared.limits)?)).await
}

/// Something else may have taken the image's place since it was indexed, such as a link to a private file.
fn open_image(image: Image, limits: &Limits) -> Result<Original> {
    image.check_here(limits)?;
    let failed = |source| Error::Io { path: image.path.clone(), source };
    let refused = |refusal| Error::Picture { path: image.path.clone(), refusal };
    // Opening a pipe could wait for ever.
    let metadata = image.path.metadata().map_err(failed)?;
    if !metadata.is_file() {
        return Err(refused(Refusal::NotAnImage));
    }
    let mut file = File::open(&image.path).map_err(failed)?;
    let head = next_piece(&mut file).map_err(failed)?.unwrap_or_default();
    let video_type = Format::video_type(&head).filter(|_| image.is_video());
    if video_type.is_none() {
        Facts::of(&head).map_err(refused)?;
    }
    Ok(Original { file, length: metadata.len(), path: image.path, video_type })
}

fn stream(server: &Server, mut file: File, range: Range<u64>) -> Reply<impl IntoResponse + use<>> {
    let place = server.downloads.clone().try_acquire_owned();
    let place = place.map_err(|_| Problem::busy("too many downloads are under way"))?;
    let ((sender, pieces), length) = (mpsc::channel(1), range.end - range.start);
    tokio::task::spawn_blocking(move || {
        let _place = place;
        if let Err(error) = file.seek(SeekFrom::Start(range.start)) {
            return drop(sender.blocking_send(Err(error)));
        }
        let mut file = file.take(length);
        while let Some(piece) = next_piece(&mut file).transpose() {
            let has_failed = piece.is_err();
            if sender.blocking_send(piece).is_err() || has_failed {
                break;
            }
        }
    });
    let headers = [
        (header::CONTENT_LENGTH, length.to_string()),
        (header::CONTENT_SECURITY_POLICY, "default-src 'none'; sandbox".into()),
    ];
    Ok((headers, Body::from_stream(Pieces(pieces))))
}

fn next_piece(file: &mut impl Read) -> io::Result<Option<Bytes>> {
    let mut piece = Vec::with_capacity(PIECE as usize);
    Ok((file.take(PIECE).read_to_end(&mut piece)? > 0).then(|| piece.into()))
}

/// RFC 8187's form, in which no character of the name can end the header.
fn disposition(path: &Path) -> String {
    let mut value = String::from("attachment; filename*=UTF-8''");
    for byte in path.file_name().unwrap_or_default().to_string_lossy().bytes() {
        if byte.is_ascii_alphanumeric() || b"._-".contains(&byte) {
            value.push(byte.into());
        } else {
            let _ = write!(value, "%{byte:02X}");
        }
    }
    value
}

struct Pieces(mpsc::Receiver<io::Result<Bytes>>);

impl futures_core::Stream for Pieces {
    type Item = io::Result<Bytes>;

    fn poll_next(mut self: Pin<&mut Self>, context: &mut Context) -> Poll<Option<Self::Item>> {
        self.0.poll_recv(context)
    }
}
