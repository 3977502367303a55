//! The ids of images.

use std::fmt;
use std::path::Path;
use std::time::Duration;

use axum::extract::{self, FromRequestParts};
use axum::http::request::Parts;
use xxhash_rust::xxh3::xxh3_64;

use super::problem::{Problem, Reply};

/// What an image is called in addresses: the hash of its path, or of its bytes if it was uploaded.
/// Bookmarks hold these, so the hash must never change. Among a million paths, two collide once in 37 million indexes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Key(pub u64);

impl Key {
    pub fn of(bytes: &[u8]) -> Self {
        Self(xxh3_64(bytes))
    }

    pub fn of_path(path: &Path) -> Self {
        Self::of(path.as_os_str().as_encoded_bytes())
    }

    pub fn parse(text: &str) -> Reply<Self> {
        let key = u64::from_str_radix(text, 16).ok().map(Self).filter(|key| key.to_string() == text);
        key.ok_or_else(|| Problem::invalid(format!("{text:?} is not an image id; take one from /api/images")))
    }
}

impl fmt::Display for Key {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{:016x}", self.0)
    }
}

impl<S: Send + Sync> FromRequestParts<S> for Key {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, state: &S) -> Reply<Self> {
        Ok(Reference::from_request_parts(parts, state).await?.key)
    }
}

/// An image, or as `ID@SECONDS` the moment of a video that is nearest to that time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Reference {
    pub key: Key,
    pub time: Option<Duration>,
}

impl Reference {
    pub fn parse(text: &str) -> Reply<Self> {
        let Some((id, seconds)) = text.split_once('@') else {
            return Ok(Self { key: Key::parse(text)?, time: None });
        };
        let time = seconds.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
        let time = time.ok_or_else(|| {
            Problem::invalid(format!("{seconds:?} is no time; give seconds, as in {id:.16}@12.5"))
        })?;
        Ok(Self { key: Key::parse(id)?, time: Some(time) })
    }
}

impl<S: Send + Sync> FromRequestParts<S> for Reference {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, state: &S) -> Reply<Self> {
        let text = extract::Path::<String>::from_request_parts(parts, state).await;
        Self::parse(&text.map_err(|why| Problem::invalid(why.body_text()))?)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ids_are_those_that_bookmarks_hold() {
        // XXH3's published value for no bytes.
        assert_eq!(Key::of(b"").to_string(), "2d06800538d394c2");
        assert_eq!(Key::parse("2d06800538d394c2").unwrap(), Key::of_path(Path::new("")));
        for text in ["", "2d06", "+d06800538d394c2", "2D06800538D394C2", "../../etc/passwd"] {
            assert!(Key::parse(text).is_err(), "{text}");
        }
    }
}
