//! Against a hub on loopback that misbehaves to order.

use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;
use std::ops::ControlFlow::{Break, Continue};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use tempfile::TempDir;

use super::files_in;
use crate::error::Error;
use crate::model::files::MeaningModel;
use crate::model::place::{ModelPlace, open_or_make};
use crate::model::specimens::{FILES, RELEASE, at};

/// How a request for the weights is answered.
#[derive(Clone, Copy)]
enum Manner {
    Well,
    CutAfter(usize),
    IgnoringRanges,
    /// As the real one does.
    Redirecting,
    WithOtherBytes,
    WithAPage,
    NotFound,
    Silently,
}

struct Mock {
    model: MeaningModel,
    /// The first byte of the weights that each request asked for.
    starts: Arc<Mutex<Vec<usize>>>,
    scratch: TempDir,
}

impl Mock {
    /// After these it answers well.
    fn answering(manners: &[Manner]) -> Self {
        let (listener, scratch) = (TcpListener::bind("127.0.0.1:0").unwrap(), tempfile::tempdir().unwrap());
        let mut model = at(ModelPlace::in_hub_cache(scratch.path(), &RELEASE, None));
        (model.hub.endpoint, model.hub.offline_by) =
            (format!("http://{}/", listener.local_addr().unwrap()), None);
        let (starts, manners) = (Arc::<Mutex<Vec<usize>>>::default(), manners.to_vec());
        let log = starts.clone();
        std::thread::spawn(move || {
            let (mut manners, mut ignored) = (manners.into_iter(), Vec::new());
            for mut stream in listener.incoming().flatten() {
                let head = Vec::from_iter(
                    BufReader::new(&stream).lines().map_while(Result::ok).take_while(|line| !line.is_empty()),
                );
                assert!(head[0].starts_with("GET /tests/tiny/resolve/0123456789abcdef/"));
                let range = |line: &String| {
                    line.to_lowercase().strip_prefix("range: bytes=")?.trim_end_matches('-').parse().ok()
                };
                let (start, is_weights) =
                    (head.iter().find_map(range).unwrap_or(0), head[0].contains("safetensors"));
                log.lock().unwrap().extend(is_weights.then_some(start));
                let (file, manner) =
                    (&FILES[usize::from(is_weights)], is_weights.then(|| manners.next()).flatten());
                let (mut status, mut body) = (if start > 0 { 206 } else { 200 }, file[start..].to_vec());
                match manner.unwrap_or(Manner::Well) {
                    Manner::Well | Manner::CutAfter(_) => {}
                    Manner::IgnoringRanges => (status, body) = (200, file.clone()),
                    Manner::WithOtherBytes => body[7] ^= 1,
                    Manner::WithAPage => (status, body) = (200, b"<p>Sign in to use this network".into()),
                    Manner::Redirecting => (status, body) = (302, Vec::new()),
                    Manner::NotFound => (status, body) = (404, Vec::new()),
                    Manner::Silently => {
                        ignored.push(stream);
                        continue;
                    }
                }
                let sent = if let Some(Manner::CutAfter(count)) = manner { count } else { body.len() };
                let head = format!(
                    "HTTP/1.1 {status} -\r\nLocation: model.safetensors?signed\r\nContent-Length: {}\r\nConnection: close\r\n\r\n",
                    body.len()
                );
                _ = stream.write_all(&[head.as_bytes(), &body[..sent]].concat());
            }
        });
        Self { model, starts, scratch }
    }

    fn fetch(&self) -> Result<(), String> {
        self.model.fetch(|_| Continue(())).map_err(|error| error.to_string())
    }

    fn starts(&self) -> Vec<usize> {
        self.starts.lock().unwrap().clone()
    }
}

#[test]
fn a_download_lands_as_the_hub_lays_it_out_and_is_made_once() {
    let (mock, mut last) = (Mock::answering(&[]), None);
    let total = mock.model.bytes_to_fetch() as usize;
    let note = |progress: crate::Progress| {
        last = Some((progress.done, progress.total));
        Continue(())
    };
    mock.model.fetch(note).unwrap();
    assert_eq!(last, Some((total, Some(total))));
    let named = mock.scratch.path().join("models--tests--tiny/snapshots/0123456789abcdef/model.safetensors");
    assert!(fs::read(&named).unwrap() == FILES[1]);
    assert_eq!((mock.fetch(), mock.starts(), mock.model.bytes_to_fetch()), (Ok(()), vec![0], 0));

    // A file that has been damaged since is replaced.
    fs::write(&named, "damaged").unwrap();
    assert!(mock.model.check().unwrap_err().to_string().contains("fetch the model again"));
    assert_eq!((mock.fetch(), mock.starts()), (Ok(()), vec![0, 0]));

    let others = named.with_file_name("config.json");
    fs::write(&others, "another program's").unwrap();
    assert!(mock.model.remove().unwrap() > total as u64);
    assert_eq!(files_in(&mock.scratch.path().join("models--tests--tiny")), [others]);
}

#[test]
fn a_download_that_is_cut_or_stopped_goes_on_where_it_ended() {
    let mock = Mock::answering(&[Manner::CutAfter(1000), Manner::CutAfter(500), Manner::CutAfter(0)]);
    let error = mock.fetch().unwrap_err();
    assert!(error.contains("was cut off") && error.contains("1500 of"), "{error}");
    assert!(
        matches!(mock.model.check(), Err(Error::NoModel { bytes, .. }) if bytes as usize == FILES[1].len() - 1500)
    );
    let stopped = mock.model.fetch(|progress| if progress.done > 1500 { Break(()) } else { Continue(()) });
    assert!(matches!(stopped, Err(Error::Interrupted)));
    assert_eq!(mock.fetch(), Ok(()));
    assert!(matches!(mock.starts()[..], [0, 1000, 1500, 1500, later] if later > 1500));

    let mock = Mock::answering(&[Manner::CutAfter(1000), Manner::Redirecting]);
    assert_eq!((mock.fetch(), mock.starts()), (Ok(()), vec![0, 1000, 1000]));
    let mock = Mock::answering(&[Manner::CutAfter(1000), Manner::IgnoringRanges]);
    assert_eq!((mock.fetch(), mock.starts()), (Ok(()), vec![0, 1000]));
}

#[test]
fn what_is_not_the_file_is_never_taken_for_it() {
    for (manner, cause) in [
        (Manner::WithOtherBytes, "other bytes than those published"),
        (Manner::WithAPage, "the server offers 30 bytes"),
        (Manner::NotFound, "status 404"),
        (Manner::Silently, "does not answer"),
    ] {
        let mut mock = Mock::answering(&[manner]);
        let patience = mock.model.hub.patience;
        if let Manner::Silently = manner {
            mock.model.hub.patience = Duration::from_secs(2);
        }
        let error = mock.fetch().unwrap_err();
        assert!(error.contains(cause) && error.contains("model.safetensors"), "{error}");
        assert_eq!(mock.model.bytes_to_fetch(), FILES[1].len() as u64);
        mock.model.hub.patience = patience;
        assert_eq!(mock.fetch(), Ok(()));
    }
    // A start that an earlier run left is what is wrong here.
    let mock = Mock::answering(&[]);
    open_or_make(&mock.model.place.partial(&RELEASE.weights)).unwrap().write_all(b"rubbish").unwrap();
    assert_eq!((mock.fetch(), mock.starts()), (Ok(()), vec![7, 0]));
}

#[test]
fn offline_nothing_is_asked_for() {
    let mut mock = Mock::answering(&[]);
    mock.model.hub.offline_by = Some("HF_HUB_OFFLINE");
    assert!(mock.fetch().unwrap_err().contains("HF_HUB_OFFLINE forbids"));
    assert_eq!((mock.starts(), files_in(mock.scratch.path())), (vec![], vec![]));
}

#[test]
fn two_programs_at_once_download_it_once() {
    let mock = Mock::answering(&[]);
    let lock = open_or_make(&mock.model.place.lock(&RELEASE.weights)).unwrap();
    lock.lock().unwrap();
    assert!(mock.model.is_being_fetched() && mock.model.remove().is_err());
    std::thread::scope(|scope| {
        let both = [(); 2].map(|()| scope.spawn(|| mock.fetch()));
        while !mock.model.folder().join("tokenizer.json").exists() {
            std::thread::yield_now();
        }
        assert!(mock.starts().is_empty());
        drop(lock);
        assert_eq!(both.map(|thread| thread.join().unwrap()), [Ok(()), Ok(())]);
    });
    assert_eq!(mock.starts(), [0]);
}
