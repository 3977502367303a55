//! Words, as a direction among pictures' vectors.
//!
//! With t for the direction, an image's distance is
//!
//! ```text
//! 100 × (0.5 − t · whole + w × max(0, 0.18 − the greatest t · part))
//! ```
//!
//! A name is mostly of one thing in a picture, and a sentence of all of it. So w falls as the text grows.

use fearless_simd::Level;

use super::parts::PART_STEP;
use super::space::{LENGTH, SPACE, STEP, WEIGHT, beyond};
use crate::cells::dot;
use crate::error::{Error, Result};
use crate::model::text_tower;
use crate::siglip::{MOST_TOKENS, Tokenizer};
use crate::transport::Direction;

/// A distance for each unit of cosine.
const SCALE: f32 = 100.0;
/// No picture's product with a direction comes near this, so no distance is cut off at zero.
const BASE: f32 = 0.5;
/// A part that is this far along shows the thing, and one that is further shows it no better. That ranks as well as no
/// limit does, and lets the whole vector bound the distance.
const GOAL: f32 = 0.18;

/// The weight of the parts for a text of up to so many tokens.
const PART_WEIGHT: (f32, f32) = (0.8, 3.0);

/// Where an image shows the thing as often as not: t · whole + w × t · part is the first plus w times the second.
/// `benches/peers/words.py` fits them.
const EVEN_ODDS: (f32, f32) = (0.085, 0.085);

/// Some English words, as the model understands them: what [`Query::words`](crate::Query::words) searches for, and
/// [`Picture::regions_named`](crate::Picture::regions_named) boxes.
///
/// ```no_run
/// use earthtone::{Index, Limit, Query, Words};
///
/// let words = Words::new("a dog on a beach")?;
/// for hit in Index::open("index")?.search(&Query::words(&words), Limit::nearest(5))?.hits {
///     println!("{} {}", hit.image.path.display(), if hit.is_weak { "(probably not)" } else { "" });
/// }
/// # Ok::<(), earthtone::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Words {
    text: String,
    direction: Box<[f32; LENGTH]>,
    tokens: usize,
    is_cut: bool,
}

impl Words {
    /// The tokens of a text that the model reads. A common word is one.
    pub const MAX_TOKENS: usize = MOST_TOKENS;

    /// The longer side at which to open a picture in which they are to be boxed.
    pub const SIDE: u32 = 640;

    /// Reads a text with the [model](crate::MeaningModel). Letter case and punctuation do not count.
    ///
    /// Fails if that is not there, and for what [`check`](Self::check) refuses.
    pub fn new(text: &str) -> Result<Self> {
        Self::check(text)?;
        let (tokenizer, tower) = text_tower()?;
        let tokens = tokenizer.tokenize(text);
        let direction = beyond(&tower.read_tokens(Level::new(), &tokens.ids), &SPACE.mean_noun).into();
        Ok(Self { text: text.into(), direction, tokens: tokens.length, is_cut: tokens.is_cut })
    }

    /// Refuses a text that is empty, or only spaces and punctuation. It needs no model.
    pub fn check(text: &str) -> Result<()> {
        if Tokenizer::has_words(text) {
            return Ok(());
        }
        Err(Error::Invalid(
            "the text has no words; say what the photos should show, as in \"a dog on a beach\"".into(),
        ))
    }

    /// As it was given.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// Whether it has more than [`MAX_TOKENS`](Self::MAX_TOKENS), so that its end does not count.
    pub fn is_cut(&self) -> bool {
        self.is_cut
    }

    /// To be multiplied with [patches](super::Sight::patches). 1 is a patch that surely shows the thing.
    pub(crate) fn for_patches(&self) -> Vec<f32> {
        self.direction.iter().map(|value| value / GOAL).collect()
    }

    /// `shift` moves it along stored vectors, and is in their coordinates.
    pub(crate) fn direction(&self, shift: &[f32]) -> Direction {
        let (mut whole, weight) = (SPACE.turned(*self.direction), SCALE * self.part_weight());
        let mut base = BASE - dot(&*self.direction, &SPACE.mean_whole);
        // A picture's vector, less the mean, is shorter than 1.
        base += dot(shift, shift).sqrt() / WEIGHT;
        whole.iter_mut().zip(shift).for_each(|(value, shift)| *value += shift / WEIGHT);
        Direction::new(
            (&whole.map(|value| value * (SCALE * STEP / WEIGHT)), SCALE * base),
            (&self.direction.map(|value| value * (weight * PART_STEP)), weight * GOAL),
        )
    }

    /// The distance, without a shift, beyond which an image probably does not show it.
    pub(crate) fn weak_beyond(&self) -> f64 {
        (SCALE * (BASE - EVEN_ODDS.0 + self.part_weight() * (GOAL - EVEN_ODDS.1))).into()
    }

    fn part_weight(&self) -> f32 {
        let brevity = (PART_WEIGHT.1 / self.tokens as f32).min(1.0);
        PART_WEIGHT.0 * brevity * brevity.sqrt()
    }
}

#[cfg(test)]
impl Words {
    /// The formula above, in floats.
    pub(crate) fn plain_distance<'a>(&self, vector: &[f32], parts: impl Iterator<Item = &'a [f32]>) -> f64 {
        let whole =
            dot(&*self.direction, &SPACE.mean_whole) + dot(&SPACE.turned(*self.direction), vector) / WEIGHT;
        let part = parts.map(|part| dot(&*self.direction, part)).fold(f32::MIN, f32::max);
        (100.0 * (0.5 - whole + self.part_weight() * (0.18 - part).max(0.0))).into()
    }
}
