//! Which words belong together, and which are better left in the sentence that they stand in?

use super::sense::{Known, Sense};
use super::tokens::Token;
use crate::error::Result;
use crate::index::{Index, Scope};

/// The most words of a date, a place or a keyword, as in `4 July 2019` or `United States of America`.
const LONGEST_PHRASE: usize = 5;

const ARTICLES: [&str; 3] = ["a", "an", "the"];
const JOINERS: [&str; 11] = ["and", "at", "during", "from", "in", "my", "near", "of", "on", "taken", "with"];
/// Every photo is one of these, so beside a date or a place they ask for nothing.
const PHOTOS: [&str; 6] = ["photo", "photos", "picture", "pictures", "image", "images"];

/// One part of a [`SearchLine`](crate::SearchLine).
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Phrase {
    /// Its words, without quotes or the name of a sense.
    pub text: String,
    /// How it was read.
    pub sense: Sense,
    /// Whether the person gave its sense.
    pub(super) is_settled: bool,
}

impl Phrase {
    fn new(text: String, sense: Sense, is_settled: bool) -> Self {
        Self { text, sense, is_settled }
    }

    /// How else it can be read, by what the images of a scope have.
    pub fn other_senses(&self, index: &Index, scope: &Scope) -> Result<Vec<Sense>> {
        let mut senses = Known { index, scope }.possible(&self.text)?;
        senses.retain(|&other| other != self.sense);
        Ok(senses)
    }

    /// Whether it is a plain word, which joins those beside it.
    fn is_loose(&self) -> bool {
        self.sense == Sense::Thing && !self.is_settled
    }

    fn is_one_of(&self, words: &[&str]) -> bool {
        self.is_loose() && words.iter().any(|word| word.eq_ignore_ascii_case(&self.text))
    }

    fn is_filler(&self) -> bool {
        self.is_one_of(&JOINERS) || self.is_one_of(&ARTICLES)
    }
}

/// `likely` gives the sense that some words have by themselves, if they are no thing.
pub(super) fn phrases(
    tokens: Vec<Token>,
    likely: impl Fn(&str) -> Result<Option<Sense>>,
) -> Result<Vec<Phrase>> {
    let mut phrases = longest_first(&tokens, likely)?;
    for at in 0..phrases.len() {
        if is_within_a_sentence(&phrases, at) {
            phrases[at].sense = Sense::Thing;
        }
    }
    let has_others = !phrases.iter().all(Phrase::is_loose);
    let (mut joined, mut rest) = (Vec::new(), &phrases[..]);
    while let Some(first) = rest.first() {
        let (mut words, later) = rest.split_at(rest.iter().take_while(|word| word.is_loose()).count().max(1));
        rest = later;
        if !first.is_loose() {
            joined.push(first.clone());
            continue;
        }
        while let Some((_, earlier)) =
            words.split_last().filter(|(last, _)| last.is_filler() && !rest.is_empty())
        {
            words = earlier;
        }
        if !(has_others && words.iter().all(|word| word.is_filler() || word.is_one_of(&PHOTOS))) {
            let text = Vec::from_iter(words.iter().map(|word| &*word.text)).join(" ");
            joined.push(Phrase::new(text, Sense::Thing, false));
        }
    }
    Ok(joined)
}

/// At each word, the longest run that has a sense. Any other word is a thing by itself.
fn longest_first(
    mut tokens: &[Token],
    likely: impl Fn(&str) -> Result<Option<Sense>>,
) -> Result<Vec<Phrase>> {
    let mut phrases = Vec::new();
    while let Some(first) = tokens.first() {
        let mut best =
            (1, Phrase::new(first.text.clone(), first.sense.unwrap_or(Sense::Thing), first.sense.is_some()));
        let open = tokens.iter().take(LONGEST_PHRASE).take_while(|token| token.sense.is_none()).count();
        for length in (1..=open).rev() {
            let run = Vec::from_iter(tokens[..length].iter().map(|token| &*token.text)).join(" ");
            let text = run.trim_end_matches(',');
            if let Some(sense) = likely(text)? {
                best = (length, Phrase::new(text.into(), sense, false));
                break;
            }
        }
        tokens = &tokens[best.0..];
        phrases.push(best.1);
    }
    Ok(phrases)
}

/// In `a red car` and `man in red shirt` the colour is of one thing, which only the model can tell. So too for a keyword:
/// `a dog on a beach` does not ask for the photos that are tagged `beach`.
fn is_within_a_sentence(phrases: &[Phrase], at: usize) -> bool {
    let (before, phrase) = (&phrases[..at], &phrases[at]);
    let follows_a_thing = before.iter().rfind(|word| !word.is_filler()).is_some_and(Phrase::is_loose);
    let leads_to_a_thing =
        phrases[at + 1..].iter().find(|word| !word.is_filler()).is_some_and(Phrase::is_loose);
    matches!(phrase.sense, Sense::Shade | Sense::Keyword)
        && !phrase.is_settled
        && (before.last().is_some_and(|word| word.is_one_of(&ARTICLES))
            || (follows_a_thing && leads_to_a_thing))
}
