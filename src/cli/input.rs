//! What stands wherever an image is accepted: an image file, a file of signatures, or standard input.

use std::path::{Path, PathBuf};

use rayon::prelude::*;
use serde::Deserialize;
use serde_json::Value;

use super::Outcome;
use super::options::is_stdin;
use super::text_file;
use crate::index::resolve;
use crate::render::json;
use crate::search::{Part, signature_of_part};
use crate::{Error, Limits, Match, Picture, Rect, Result, Signature};

/// Inputs worked on between two writes of results, for each thread. More keep the threads busier.
const INPUTS_PER_THREAD: usize = 64;

pub(super) struct Input {
    /// As the user wrote it.
    pub path: PathBuf,
    /// Its place in a file of several signatures, from 1.
    pub number: Option<usize>,
    body: Body,
}

enum Body {
    File,
    Piped(Vec<u8>),
    Signature(Signature),
    /// The whole message.
    Refused(String),
}

/// An input's signature.
pub(super) struct Described {
    pub signature: Signature,
    pub kind: Match,
    /// Of the image, if it was one.
    pub size: Option<(u32, u32)>,
    /// The part that the signature describes, if not the whole.
    pub region: Option<Rect>,
}

impl Input {
    /// One input for each image, and for each signature in a file of them. Images are not read yet.
    pub fn all(paths: &[PathBuf], limits: &Limits) -> Vec<Self> {
        let mut inputs = Vec::new();
        for path in paths {
            let bodies = bodies(path, limits).unwrap_or_else(|error| vec![Body::Refused(error.to_string())]);
            let several = bodies.len() > 1;
            inputs.extend((1..).zip(bodies).map(|(number, body)| Self {
                path: path.clone(),
                number: several.then_some(number),
                body,
            }));
        }
        inputs
    }

    /// The file, unless the input is piped.
    pub fn file(&self) -> Option<&Path> {
        Some(&*self.path).filter(|path| !is_stdin(path))
    }

    /// The start of this input's JSON line.
    pub fn label(&self, key: &str) -> Value {
        let mut label = json::path(
            key,
            &self.file().and_then(|file| resolve(file).ok()).unwrap_or_else(|| self.path.clone()),
        );
        if let Some(number) = self.number {
            label["number"] = number.into();
        }
        label
    }

    /// The kind that a given signature must be of, going by its dimensions.
    pub fn implied_kind(&self) -> Option<Match> {
        let Body::Signature(signature) = &self.body else { return None };
        Some(if signature.dimensions() == Match::Look.dimensions() { Match::Look } else { Match::Color })
    }

    /// The image, with a longer side of at most `side`.
    pub fn picture(&self, side: u32, limits: &Limits) -> Result<Picture> {
        match &self.body {
            Body::File => Picture::open_at(&self.path, side, limits),
            Body::Piped(bytes) => Picture::decode(bytes, side, limits)
                .map_err(|refusal| Error::Picture { path: "standard input".into(), refusal }),
            Body::Signature(_) => {
                Err(self.blame(Error::Invalid("this needs an image, not a signature".into())))
            }
            Body::Refused(message) => Err(Error::Invalid(message.clone())),
        }
    }

    /// Without `kind`, a signature keeps its own, a part is taken as the subject, and an image is taken by its look.
    pub fn describe(&self, kind: Option<Match>, part: Option<Part>, limits: &Limits) -> Result<Described> {
        let kind = kind.or(self.implied_kind()).or(part.map(|_| Match::Subject)).unwrap_or_default();
        if let (Body::Signature(signature), None) = (&self.body, part) {
            return Ok(Described { signature: signature.clone(), kind, size: None, region: None });
        }
        let picture = self.picture(crate::picture::ANALYSIS_SIDE, limits)?;
        let described = signature_of_part(&picture, part, kind, |side| self.picture(side, limits));
        let (signature, region) = described.map_err(|error| self.blame(error))?;
        Ok(Described { signature, kind, size: Some((picture.width(), picture.height())), region })
    }

    /// Names this input in an error that names no file.
    pub fn blame(&self, error: Error) -> Error {
        blame(&self.path, self.number, error)
    }
}

fn blame(path: &Path, number: Option<usize>, error: Error) -> Error {
    let Error::Invalid(message) = error else { return error };
    let name = if is_stdin(path) { Path::new("standard input") } else { path };
    let place = number.map_or_else(String::new, |number| format!(", signature {number}"));
    Error::Invalid(format!("{}{place}: {message}", name.display()))
}

/// Does `work` on all threads, and shows each outcome in the order of `items`, as they become ready.
pub(super) fn in_order<I: Sync, T: Send>(
    items: &[I],
    work: impl Fn(&I) -> T + Sync,
    mut show: impl FnMut(&I, T) -> Outcome<()>,
) -> Outcome<()> {
    for chunk in items.chunks(INPUTS_PER_THREAD * rayon::current_num_threads()) {
        let outcomes: Vec<T> = chunk.par_iter().map(&work).collect();
        chunk.iter().zip(outcomes).try_for_each(|(item, outcome)| show(item, outcome))?;
    }
    Ok(())
}

fn bodies(path: &Path, limits: &Limits) -> Result<Vec<Body>> {
    let named_json = path.extension().is_some_and(|extension| {
        ["json", "jsonl", "ndjson"].iter().any(|json| extension.eq_ignore_ascii_case(json))
    });
    // Opening a pipe could wait for ever; as an image, it is refused.
    if !(is_stdin(path) || named_json && path.is_file()) {
        return Ok(vec![Body::File]);
    }
    let bytes = text_file::read(path, limits.max_bytes)?;
    let text = text_file::without_mark(&bytes);
    if !named_json && !matches!(text.trim_ascii_start().first(), Some(b'{' | b'[')) {
        return Ok(vec![Body::Piped(bytes)]);
    }
    let written = parse(&String::from_utf8_lossy(&text)).map_err(|error| blame(path, None, error))?;
    let several = written.len() > 1;
    let body = |(number, Written { points, weights })| match Signature::new(&points, &weights) {
        Ok(signature) => Body::Signature(signature),
        Err(error) => Body::Refused(blame(path, several.then_some(number), error).to_string()),
    };
    Ok((1..).zip(written).map(body).collect())
}

#[derive(Deserialize)]
#[serde(expecting = "an object with points and weights")]
struct Written {
    points: Vec<Vec<f64>>,
    weights: Vec<f64>,
}

/// Objects one after another, or one array of them.
fn parse(text: &str) -> Result<Vec<Written>> {
    let parsed = if text.trim_start().starts_with('[') {
        serde_json::from_str(text)
    } else {
        serde_json::Deserializer::from_str(text).into_iter().collect::<Result<Vec<_>, _>>()
    };
    let cause = match parsed {
        Ok(written) if !written.is_empty() => return Ok(written),
        Ok(_) => "empty: it holds no signature".into(),
        Err(error) => {
            // Python writes these words, which JSON does not have.
            let line = text.lines().nth(error.line().saturating_sub(1)).unwrap_or_default().as_bytes();
            let rest = line.get(error.column().saturating_sub(1)..).unwrap_or_default();
            match ["NaN", "Infinity"].into_iter().find(|word| rest.starts_with(word.as_bytes())) {
                Some(word) => format!(
                    "{word} at line {} column {} is not a finite number",
                    error.line(),
                    error.column()
                ),
                None => error.to_string(),
            }
        }
    };
    Err(Error::Invalid(format!(
        r#"{cause}; write each signature as {{"points": [[x, y, z], ...], "weights": [w, ...]}}"#
    )))
}
