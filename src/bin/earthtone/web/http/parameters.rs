//! The query string, read one name at a time so that each refusal names its parameter.

use std::ops::{Range, RangeInclusive};

use axum::extract::{FromRequestParts, Query};
use axum::http::request::Parts;

use super::key::Key;
use super::problem::{Problem, Reply};
use earthtone::Match;

/// The length of a page when none is asked for.
const USUAL_PAGE: usize = 100;
/// The longest page of any list, which bounds the memory and the time of one request.
pub(crate) const LONGEST_PAGE: usize = 500;

/// The parameters that have not been taken yet.
pub(crate) struct Parameters(Vec<(String, String)>);

impl<S: Sync> FromRequestParts<S> for Parameters {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Reply<Self> {
        let Query(pairs) =
            Query::try_from_uri(&parts.uri).map_err(|why| Problem::invalid(why.body_text()))?;
        Ok(Self(pairs))
    }
}

impl Parameters {
    pub fn all(&mut self, name: &str) -> Vec<String> {
        self.0.extract_if(.., |(key, _)| key == name).map(|(_, value)| value).collect()
    }

    pub fn text(&mut self, name: &str) -> Reply<Option<String>> {
        let mut values = self.all(name);
        if values.len() > 1 {
            return Err(Problem::invalid(format!("`{name}` is given {} times; give it once", values.len())));
        }
        Ok(values.pop())
    }

    pub fn number(&mut self, name: &str, range: RangeInclusive<usize>) -> Reply<Option<usize>> {
        let Some(text) = self.text(name)? else { return Ok(None) };
        text.trim().parse().ok().filter(|number| range.contains(number)).map(Some).ok_or_else(|| {
            let span = match range.into_inner() {
                (least, usize::MAX) => format!("of {least} or more"),
                (least, most) => format!("from {least} to {most}"),
            };
            Problem::invalid(format!("`{name}` is {text:?}; give a whole number {span}"))
        })
    }

    pub fn decimal(&mut self, name: &str) -> Reply<Option<f64>> {
        let Some(text) = self.text(name)? else { return Ok(None) };
        text.trim()
            .parse()
            .map(Some)
            .map_err(|_| Problem::invalid(format!("`{name}` is {text:?}; give a number")))
    }

    pub fn choice<T: Copy>(&mut self, name: &str, choices: &[(&str, T)]) -> Reply<Option<T>> {
        let Some(text) = self.text(name)? else { return Ok(None) };
        let chosen = choices.iter().find(|(word, _)| word.eq_ignore_ascii_case(&text));
        chosen.map(|&(_, value)| Some(value)).ok_or_else(|| {
            let words: Vec<_> = choices.iter().map(|&(word, _)| word).collect();
            Problem::invalid(format!("`{name}` is {text:?}; give one of {}", words.join(", ")))
        })
    }

    /// False unless it is given.
    pub fn flag(&mut self, name: &str) -> Reply<bool> {
        Ok(self.choice(name, &[("true", true), ("false", false)])?.unwrap_or(false))
    }

    pub fn kind(&mut self) -> Reply<Option<Match>> {
        self.choice("match", &Match::ALL.iter().map(|&kind| (kind.name(), kind)).collect::<Vec<_>>())
    }

    /// An image's id, which must be given.
    pub fn key(&mut self, name: &str) -> Reply<Key> {
        Key::parse(
            &self
                .text(name)?
                .ok_or_else(|| Problem::invalid(format!("give `{name}`, the id of an image")))?,
        )
    }

    pub fn page(&mut self) -> Reply<Page> {
        let offset = self.number("offset", 0..=usize::MAX)?.unwrap_or(0);
        let limit = self.number("limit", 1..=LONGEST_PAGE)?.unwrap_or(USUAL_PAGE);
        Ok(Page(offset..offset.saturating_add(limit)))
    }

    /// Refuses whatever is left: a misspelt name must not silently give the answer to another question.
    pub fn finish(self) -> Reply<()> {
        self.0
            .first()
            .map_or(Ok(()), |(name, _)| Err(Problem::invalid(format!("unknown parameter {name:?}"))))
    }
}

/// The part of a list that `offset` and `limit` ask for.
pub(crate) struct Page(Range<usize>);

impl Page {
    pub fn of<'a, T>(&self, list: &'a [T]) -> &'a [T] {
        &list[self.0.start.min(list.len())..self.0.end.min(list.len())]
    }
}
