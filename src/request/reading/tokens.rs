//! The words of a line, with their quotes and the senses that a person gave them.

use super::sense::Sense;

/// A longer line is all one thing. Each word costs a few looks at the index, and the model reads no more than this anyway.
const MOST_WORDS: usize = 64;

/// Phones and word processors curl them.
const QUOTES: [char; 5] = ['"', '“', '”', '„', '＂'];

pub(super) struct Token {
    pub text: String,
    pub sense: Option<Sense>,
}

pub(super) fn of(line: &str) -> Vec<Token> {
    // These come along when text is pasted, and cannot be seen.
    let line = line.replace(['\u{feff}', '\u{200b}', '\u{ad}'], "");
    let (mut tokens, mut rest) = (Vec::new(), line.trim());
    while !rest.is_empty() {
        if tokens.len() == MOST_WORDS {
            return vec![Token { text: line.trim().into(), sense: Some(Sense::Thing) }];
        }
        let named =
            rest.split_once(':').and_then(|(name, after)| Some((Sense::named(name)?, after.trim_start())));
        let (sense, start) = named.map_or((None, rest), |(sense, after)| (Some(sense), after));
        let (sense, (text, later)) = match start.strip_prefix(QUOTES) {
            Some(quoted) => (sense.or(Some(Sense::Thing)), quoted.split_once(QUOTES).unwrap_or((quoted, ""))),
            None => (sense, start.split_once(char::is_whitespace).unwrap_or((start, ""))),
        };
        let text = if sense.is_some() { text.trim().trim_end_matches(',') } else { text };
        tokens.extend((!text.trim_matches(',').is_empty()).then(|| Token { text: text.into(), sense }));
        rest = later.trim_start();
    }
    tokens
}

/// What [`of`] reads as one token of that sense.
pub(super) fn settled(sense: Sense, text: &str) -> String {
    if text.contains(char::is_whitespace) {
        return format!("{}:\"{}\"", sense.name(), text.replace(QUOTES, ""));
    }
    format!("{}:{text}", sense.name())
}
