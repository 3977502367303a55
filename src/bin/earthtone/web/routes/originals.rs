//! `/api/images/{id}/original`. The file is only ever offered for saving, so nothing in it can run as this site.

use std::fmt::Write as _;
use std::fs::File;
use std::io::{self, Read, Seek};
use std::path::Path;
use std::pin::Pin;
use std::task::{Context, Poll};

use axum::body::{Body, Bytes};
use axum::extract::State;
use axum::http::{StatusCode, header};
use axum::response::IntoResponse;
use earthtone::{Error, Facts, Refusal, Result};
use tokio::sync::mpsc;

use crate::web::http::{Key, Parameters, Problem, Reply};
use crate::web::state::Shared;

const PIECE: u64 = 256 << 10;

pub(super) async fn get(State(server): Shared, key: Key, parameters: Parameters) -> Reply {
    parameters.finish()?;
    if !server.gives_originals {
        let message =
            "other machines may reach this server, so it gives no originals; start it with --allow-originals";
        return Err(Problem::new(StatusCode::FORBIDDEN, message));
    }
    let place = server.downloads.clone().try_acquire_owned();
    let place = place.map_err(|_| Problem::busy("too many downloads are under way"))?;
    let shared = server.clone();
    let find = move || {
        let path = shared.snapshots.latest()?.image(key)?.path;
        Ok((open_image(&path)?, disposition(&path)))
    };
    let (mut file, disposition) = server.reading.run(find).await?;
    let headers = [
        (header::CONTENT_TYPE, "application/octet-stream".into()),
        (header::CONTENT_LENGTH, file.limit().to_string()),
        (header::CONTENT_DISPOSITION, disposition),
        (header::CONTENT_SECURITY_POLICY, "default-src 'none'; sandbox".into()),
    ];
    let (sender, pieces) = mpsc::channel(1);
    tokio::task::spawn_blocking(move || {
        let _place = place;
        while let Some(piece) = next_piece(&mut file).transpose() {
            let has_failed = piece.is_err();
            if sender.blocking_send(piece).is_err() || has_failed {
                break;
            }
        }
    });
    Ok((headers, Body::from_stream(Pieces(pieces))).into_response())
}

/// Something else may have taken the image's place since it was indexed, such as a link to a private file.
fn open_image(path: &Path) -> Result<io::Take<File>> {
    let failed = |source| Error::Io { path: path.into(), source };
    let refused = |refusal| Error::Picture { path: path.into(), refusal };
    // Opening a pipe could wait for ever.
    let metadata = path.metadata().map_err(failed)?;
    if !metadata.is_file() {
        return Err(refused(Refusal::NotAnImage));
    }
    let mut file = File::open(path).map_err(failed)?;
    Facts::of(&next_piece(&mut file).map_err(failed)?.unwrap_or_default()).map_err(refused)?;
    file.rewind().map_err(failed)?;
    Ok(file.take(metadata.len()))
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
