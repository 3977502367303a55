//! What stands wherever an image is accepted: an image file, a file of signatures, or standard input.

use std::path::{Path, PathBuf};
use std::sync::Once;

use rayon::prelude::*;
use serde::Deserialize;
use serde_json::Value;

use super::text_file;
use super::text_file::is_stdin;
use crate::cli::console::{Outcome, warn};
use crate::render::{advised, json};
use earthtone::resolve;
use earthtone::{Description, Error, Example, Limits, Picture, Request, Result, Signature, Warning};

/// Inputs worked on between two writes of results, for each thread. More keep the threads busier.
const INPUTS_PER_THREAD: usize = 64;

pub(crate) struct Input {
    /// As the user wrote it.
    pub path: PathBuf,
    /// What JSON calls it.
    resolved: PathBuf,
    /// Its place in a file of several signatures, from 1.
    pub number: Option<usize>,
    body: Body,
    /// An image may be read several times, and is warned of once.
    warned: Once,
}

enum Body {
    File,
    Piped(Vec<u8>),
    Signature(Signature),
    /// The whole message.
    Refused(String),
}

impl Input {
    /// One input for each image, and for each signature in a file of them. Images are not read yet.
    pub fn all(paths: &[PathBuf], limits: &Limits) -> Vec<Self> {
        let mut inputs = Vec::new();
        for path in paths {
            let bodies = bodies(path, limits).unwrap_or_else(|error| vec![Body::Refused(advised(&error))]);
            let resolved = Some(path).filter(|path| !is_stdin(path)).and_then(|file| resolve(file).ok());
            let several = bodies.len() > 1;
            inputs.extend((1..).zip(bodies).map(|(number, body)| Self {
                path: path.clone(),
                resolved: resolved.as_ref().unwrap_or(path).clone(),
                number: several.then_some(number),
                body,
                warned: Once::new(),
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
        let mut label = json::path(key, &self.resolved);
        if let Some(number) = self.number {
            label["number"] = number.into();
        }
        label
    }

    /// The input, if it is a signature.
    pub fn signature(&self) -> Option<Example<'_>> {
        let Body::Signature(signature) = &self.body else { return None };
        Some(Example::Signature(signature))
    }

    /// The image, with a longer side of at most `side`.
    pub fn picture(&self, side: u32, limits: &Limits) -> Result<Picture> {
        self.as_example(|example| Ok(example.picture(side, limits)?.into_owned()))
            .inspect(|picture| self.warn(picture.warning()))
    }

    pub fn describe(&self, request: &Request) -> Result<Description> {
        self.as_example(|example| request.describe(example))
            .inspect(|description| self.warn(description.warning))
    }

    /// Says so if the image was read in spite of damage.
    pub fn warn(&self, warning: Option<Warning>) {
        if let Some(warning) = warning {
            self.warned.call_once(|| warn(&format!("{}: {warning}", name_of(&self.path).display())));
        }
    }

    /// Runs `work` on the input, and names the input in an error that names no file.
    pub fn as_example<T>(&self, work: impl FnOnce(Example) -> Result<T>) -> Result<T> {
        let example = match &self.body {
            Body::File => Example::File(&self.path),
            Body::Piped(bytes) => Example::Bytes(bytes, "standard input"),
            Body::Signature(signature) => Example::Signature(signature),
            Body::Refused(message) => return Err(Error::Invalid(message.clone())),
        };
        work(example).map_err(|error| blame(&self.path, self.number, error))
    }
}

fn blame(path: &Path, number: Option<usize>, error: Error) -> Error {
    let Error::Invalid(message) = error else { return error };
    let place = number.map_or_else(String::new, |number| format!(", signature {number}"));
    Error::Invalid(format!("{}{place}: {message}", name_of(path).display()))
}

fn name_of(path: &Path) -> &Path {
    if is_stdin(path) { Path::new("standard input") } else { path }
}

/// Does `work` on all threads, and shows each outcome in the order of `items`, as they become ready.
pub(crate) fn in_order<I: Sync, T: Send>(
    items: &[I],
    work: impl Fn(&I) -> T + Sync,
    mut show: impl FnMut(&I, T) -> Outcome<()>,
) -> Outcome<()> {
    if items.len() == 1 || rayon::current_num_threads() == 1 {
        return items.iter().try_for_each(|item| show(item, work(item)));
    }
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
    // The strict check is several times as fast.
    let text = str::from_utf8(&text).map_or_else(|_| String::from_utf8_lossy(&text), Into::into);
    let written = parse(&text).map_err(|error| blame(path, None, error))?;
    let several = written.len() > 1;
    let body = |(number, written): (_, Written)| match written.signature() {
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
    vector: Option<Vec<f64>>,
}

impl Written {
    fn signature(self) -> Result<Signature> {
        self.vector.iter().try_fold(Signature::new(&self.points, &self.weights)?, |signature, vector| {
            signature.with_vector(vector)
        })
    }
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
