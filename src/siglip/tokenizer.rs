//! From words to tokens, as SentencePiece's unigram model cuts them: the most probable pieces that spell the text.
//!
//! T. Kudo, "Subword regularization", 2018, <https://arxiv.org/abs/1804.10959>.

use std::collections::HashMap;

use serde::Deserialize;
use unicode_normalization::UnicodeNormalization;

/// The tokens that the text tower reads, of which the last is always [`END`].
pub(crate) const MOST_TOKENS: usize = 64;

/// `</s>`, which ends a text and pads it.
const END: u16 = 1;
/// `<0x00>`, the first of 256 tokens that spell in UTF-8 what no piece does.
const FIRST_BYTE: u16 = 3;
const FIRST_PIECE: usize = FIRST_BYTE as usize + 256;

/// Stands for a space, and starts each word.
const SPACE: char = '▁';

/// The characters that are looked at. No piece is longer than 16, so more make too many tokens anyway.
const LONGEST_TEXT: usize = 32 * MOST_TOKENS;

pub(crate) struct Tokenizer {
    /// With their ids and the logarithms of their probabilities.
    pieces: HashMap<String, (u16, f32)>,
    /// In bytes.
    longest: usize,
    /// The score of a character that no piece spells.
    unknown: f32,
}

/// A text as the tower reads it.
#[derive(Debug, PartialEq)]
pub(crate) struct Tokenized {
    pub ids: [u16; MOST_TOKENS],
    /// How many of them are the text's own.
    pub length: usize,
    pub is_cut: bool,
}

impl Tokenizer {
    /// Each piece with its score, by id, from a `tokenizer.json`.
    pub fn vocabulary_in(json: &[u8]) -> Result<Vec<(String, f32)>, String> {
        #[derive(Deserialize)]
        struct TokenizerFile {
            model: Unigram,
        }
        #[derive(Deserialize)]
        struct Unigram {
            vocab: Vec<(String, f32)>,
        }
        serde_json::from_slice(json)
            .map(|file: TokenizerFile| file.model.vocab)
            .map_err(|error| error.to_string())
    }

    pub fn new(vocabulary: Vec<(String, f32)>) -> Self {
        let numbered = (0..=u16::MAX).zip(vocabulary).skip(FIRST_PIECE);
        let pieces: HashMap<_, _> = numbered.map(|(id, (piece, score))| (piece, (id, score))).collect();
        let unknown = pieces.values().map(|piece| piece.1).fold(0.0, f32::min) - 10.0;
        Self { longest: pieces.keys().map(String::len).max().unwrap_or(0), pieces, unknown }
    }

    /// Whether anything is left of a text once it is normalised.
    pub fn has_words(text: &str) -> bool {
        !normalised(text).is_empty()
    }

    pub fn tokenize(&self, text: &str) -> Tokenized {
        let own = self.cut(&normalised(text));
        let (mut ids, length) = ([END; MOST_TOKENS], own.len().min(MOST_TOKENS - 1));
        ids[..length].copy_from_slice(&own[..length]);
        Tokenized { ids, length, is_cut: length < own.len() }
    }

    /// Viterbi's algorithm: for each place, the best score up to it and where its last piece starts.
    fn cut(&self, text: &str) -> Vec<u16> {
        let mut best = vec![(f32::NEG_INFINITY, 0); text.len() + 1];
        best[0].0 = 0.0;
        for (start, letter) in text.char_indices() {
            for end in start + 1..=text.len().min(start + self.longest.max(letter.len_utf8())) {
                let known = text.get(start..end).and_then(|piece| Some(self.pieces.get(piece)?.1));
                let Some(score) = known.or((end == start + letter.len_utf8()).then_some(self.unknown)) else {
                    continue;
                };
                if best[start].0 + score > best[end].0 {
                    best[end] = (best[start].0 + score, start);
                }
            }
        }
        let (mut ids, mut end) = (Vec::new(), text.len());
        while end > 0 {
            let piece = &text[best[end].1..end];
            match self.pieces.get(piece) {
                Some(&(id, _)) => ids.push(id),
                None => ids.extend(piece.bytes().rev().map(|byte| FIRST_BYTE + u16::from(byte))),
            }
            end -= piece.len();
        }
        ids.reverse();
        ids
    }
}

/// In lower case and without ASCII punctuation, as SigLIP was trained; then in SentencePiece's form `nmt_nfkc`.
fn normalised(text: &str) -> String {
    let is_blank = |letter: char| {
        letter.is_whitespace()
            || matches!(letter, '\u{1c}'..='\u{1f}' | '\u{200b}' | '\u{200c}' | '\u{200e}' | '\u{200f}')
            || matches!(letter, '\u{feff}' | '\u{fffd}' | SPACE)
    };
    let lower = text.to_lowercase();
    let kept = lower
        .chars()
        .filter(|&letter| is_blank(letter) || !(letter.is_ascii_punctuation() || letter.is_control()));
    let (mut words, mut starts_word) = (String::new(), true);
    for letter in kept.nfkc() {
        if !is_blank(letter) {
            words.extend(starts_word.then_some(SPACE).into_iter().chain([letter]));
        }
        starts_word = is_blank(letter);
        if words.len() > 4 * LONGEST_TEXT {
            break;
        }
    }
    words
}
