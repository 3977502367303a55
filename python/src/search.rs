//! One search of an index, from what Python gives to what it gets.

use earthtone::{Coloring, Error, Example, Hit, Index, Match, Request, Result, Words};
use pyo3::prelude::*;
use rayon::prelude::*;

use crate::photos::Photo;
use crate::pictures::{Place, Source, place_of, side_for};
use crate::work::Control;

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Asked {
    image: Option<Source>,
    text: Option<String>,
    /// The palette, the accents and the shades, as people write them.
    colors: [Vec<String>; 3],
    /// To like, and to unlike.
    examples: [Vec<Source>; 2],
    locate: bool,
}

/// A hit with its distance, whether its file is missing, the part that matches, and whether it is weak.
type Found = (Photo, f64, bool, Option<Place>, bool);

/// The hits, how many images have no signature of the kind, and what is amiss with the query.
pub type Answer = (Vec<Found>, usize, Option<String>);

impl Asked {
    pub fn answer(&self, index: &Index, mut request: Request, control: &Control) -> Result<Answer> {
        let [palette, accents, shades] = &self.colors;
        let coloring = Coloring::parse(palette, accents, shades)?;
        let colors = coloring.as_ref().map(Coloring::example);
        self.text
            .as_deref()
            .map(|text| Words::check(text).and_then(|()| index.check_keeps(Match::Meaning)))
            .transpose()?;
        let words = self.text.as_deref().map(Words::new).transpose()?;
        let [liked, unliked] = &self.examples;
        for source in liked {
            source.with_example(Match::Meaning.side(), |example| request.like(example))?;
        }
        for source in unliked {
            source.with_example(Match::Meaning.side(), |example| request.unlike(example))?;
        }
        request.colors = coloring.clone();
        let search = |example: Example| request.query(example);
        let query = self.with_lead(side_for(&request), words.as_ref(), colors, search)?;
        let answer = index.search(&query, request.limit()?)?;
        let (side, locate) = (side_for(&request).max(Match::Content.side()), |example: Example| {
            request.locator(example, &query)
        });
        let locator =
            self.locate.then(|| self.with_lead(side, words.as_ref(), colors, locate)).transpose()?;
        let found = |Hit { image, distance, is_weak, .. }: &Hit| {
            let whole = (0, 0, image.width, image.height);
            let locator = locator.as_ref().filter(|_| control.goes_on().is_continue());
            let located =
                locator.and_then(|locator| Some(locator.locate(image).ok()?.map_or(whole, place_of)));
            (Photo::from(image), *distance, image.is_missing(), located, *is_weak)
        };
        // Only locating is worth waking other threads for.
        let hits =
            answer.hits.par_iter().with_min_len(if self.locate { 1 } else { 1024 }).map(found).collect();
        let cut = words
            .filter(Words::is_cut)
            .map(|_| format!("the text is cut after {} tokens", Words::MAX_TOKENS));
        Ok((hits, answer.unseen, cut.or(query.warning().map(|warning| warning.to_string()))))
    }

    /// Runs `work` on the image, else on the words, else on the colours.
    fn with_lead<T>(
        &self,
        side: u32,
        words: Option<&Words>,
        colors: Option<Example>,
        work: impl FnOnce(Example) -> Result<T>,
    ) -> Result<T> {
        match (&self.image, words.map(Example::Words).or(colors)) {
            (Some(image), _) => image.with_example(side, work),
            (None, Some(example)) => work(example),
            (None, None) => Err(Error::Invalid("there are no colours; give at least one".into())),
        }
    }
}
