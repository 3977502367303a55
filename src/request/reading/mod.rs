//! What does each part of "blue boat lisbon 2019" mean? `tokens` cuts the text into words, `sense` says what some words can
//! mean in an index, and `sentence` decides among that.

mod sense;
mod sentence;
#[cfg(test)]
mod tests;
mod tokens;

pub use sense::Sense;
pub use sentence::Phrase;

use super::coloring::Coloring;
use crate::error::{Error, Result};
use crate::index::{Index, Scope};
use sense::Known;

const MOST_BYTES: usize = 4096;

/// A line as a person types it into a search box, and how each part of it was read.
///
/// Dates, hex codes and everyday colours are known by their form. Places, keywords and names count only if some image
/// has them. All else is the thing that the photos should show. A sense's [name](Sense::name) settles a part, as in
/// `thing:orange` or `folder:"old town"`, and quotes alone make a thing.
///
/// ```
/// use earthtone::{Index, SearchLine, Refresh, Scope, Sense, Writer};
/// # use std::ops::ControlFlow::Continue;
/// # let scratch = tempfile::tempdir().unwrap();
/// # let folder = scratch.path();
/// # Writer::open(folder)?.refresh(&["assets/photos/owl.jpg"], &Refresh::default(), |_| Continue(()))?;
///
/// let reading = SearchLine::new("blue boat in July 2019", &Index::open(folder)?, &Scope::default())?;
/// assert_eq!(reading.texts(Sense::Date), ["July 2019"]);
/// assert_eq!(reading.words().as_deref(), Some("boat"));
/// assert_eq!(reading.with(0, Some(Sense::Thing)), "thing:blue boat July 2019");
/// # Ok::<(), earthtone::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct SearchLine {
    phrases: Vec<Phrase>,
    /// Whether some image lies in all of its places, as in `lisbon portugal`. Else any one of them will do.
    places_nest: bool,
}

impl SearchLine {
    /// Reads a line by what the images of a scope have. The disk is never looked at, so the line may come from anyone.
    pub fn new(line: &str, index: &Index, scope: &Scope) -> Result<Self> {
        if line.len() > MOST_BYTES {
            return Err(Error::Invalid(format!("the search is too long; give at most {MOST_BYTES} bytes")));
        }
        let known = Known { index, scope };
        let phrases = sentence::phrases(tokens::of(line), |text| known.likely(text))?;
        let mut reading = Self { phrases, places_nest: false };
        let places = reading.texts(Sense::Place);
        reading.places_nest = places.len() > 1 && known.finds(Sense::Place, &places.join(","))?;
        Ok(reading)
    }

    /// In the order of the line. Words that only join them, such as `in` before a place, belong to none.
    pub fn phrases(&self) -> &[Phrase] {
        &self.phrases
    }

    /// The texts of the phrases that were read in one sense.
    pub fn texts(&self, sense: Sense) -> Vec<&str> {
        self.phrases.iter().filter(|phrase| phrase.sense == sense).map(|phrase| &*phrase.text).collect()
    }

    /// What the photos should show, for [`Words`](crate::Words).
    pub fn words(&self) -> Option<String> {
        Some(self.texts(Sense::Thing).join(" ")).filter(|words| !words.is_empty())
    }

    /// The colours that they should contain.
    pub fn colors(&self) -> Result<Option<Coloring>> {
        Coloring::parse(&[], &self.texts(Sense::Color), &self.texts(Sense::Shade))
    }

    /// Adds its dates, places, keywords and names to a scope, whose own conditions all stay.
    pub fn narrow(&self, mut scope: Scope) -> Result<Scope> {
        if let [first, second, ..] = self.texts(Sense::Date)[..] {
            return Err(Error::Invalid(format!(
                "{first:?} and {second:?} are two dates; give one, or a span such as 2018..2020"
            )));
        }
        for &sense in Sense::ALL {
            let (texts, is_any_enough) = (self.texts(sense), sense == Sense::Place && !self.places_nest);
            for together in texts.chunks(if is_any_enough { usize::MAX } else { 1 }) {
                scope = sense.narrow(scope, together)?;
            }
        }
        Ok(scope)
    }

    /// The line that has one of the [phrases](Self::phrases) in another sense, or for `None` lacks it.
    pub fn with(&self, changed: usize, sense: Option<Sense>) -> String {
        let spelled = self.phrases.iter().enumerate().filter_map(|(at, phrase)| match at == changed {
            true => sense.map(|sense| tokens::settled(sense, &phrase.text)),
            false if phrase.is_settled => Some(tokens::settled(phrase.sense, &phrase.text)),
            false => Some(phrase.text.clone()),
        });
        Vec::from_iter(spelled).join(" ")
    }
}
