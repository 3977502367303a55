//! From the bytes that programs and people write to text that is safe to show.

use std::borrow::Cow;

use unicode_normalization::UnicodeNormalization;

/// What Windows-1252 has where Latin-1 has control codes, from 0x80 on.
const WINDOWS: [char; 32] = [
    '€', '\u{81}', '‚', 'ƒ', '„', '…', '†', '‡', 'ˆ', '‰', 'Š', '‹', 'Œ', '\u{8d}', 'Ž', '\u{8f}', '\u{90}',
    '‘', '’', '“', '”', '•', '–', '—', '˜', '™', 'š', '›', 'œ', '\u{9d}', 'ž', 'Ÿ',
];

/// Reads UTF-8, and whatever is not that as Windows-1252, which holds Latin-1. Few writers say truly which they use,
/// and Latin-1 is hardly ever valid UTF-8 by chance.
pub(super) fn from_bytes(bytes: &[u8]) -> Cow<'_, str> {
    let error = match str::from_utf8(bytes) {
        Ok(text) => return text.into(),
        Err(error) => error,
    };
    let sound = &bytes[..error.valid_up_to()];
    // A field of a fixed length may end within a character.
    let is_cut_short = error.error_len().is_none() && !sound.is_ascii();
    let mut text = String::with_capacity(bytes.len());
    for chunk in if is_cut_short { sound } else { bytes }.utf8_chunks() {
        text.push_str(chunk.valid());
        let character = |&byte: &u8| WINDOWS.get(usize::from(byte & 0x7F)).copied().unwrap_or(byte.into());
        text.extend(chunk.invalid().iter().map(character));
    }
    text.into()
}

/// A byte-order mark overrules `big_endian`.
pub(super) fn from_utf16(bytes: &[u8], big_endian: bool) -> String {
    let (bytes, big_endian) = match bytes {
        [0xFE, 0xFF, rest @ ..] => (rest, true),
        [0xFF, 0xFE, rest @ ..] => (rest, false),
        _ => (bytes, big_endian),
    };
    let unit = if big_endian { u16::from_be_bytes } else { u16::from_le_bytes };
    let units = bytes.as_chunks().0.iter().copied().map(unit);
    char::decode_utf16(units).map(|found| found.unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
}

/// Reads XML or JSON. Both start with a byte-order mark or with ASCII, whose zero bytes show the encoding. What an XML
/// declaration says is not heeded: editors save a file in another encoding and leave it as it was.
pub(crate) fn from_document(bytes: &[u8]) -> Cow<'_, str> {
    let from_utf32 = |unit: fn([u8; 4]) -> u32| {
        let characters = bytes.as_chunks().0.iter().filter_map(|&bytes| char::from_u32(unit(bytes)));
        characters.skip_while(|&character| character == '\u{FEFF}').collect()
    };
    match bytes {
        [0, 0, 0xFE, 0xFF, ..] | [0, 0, 0, 1..=0x7F, ..] => from_utf32(u32::from_be_bytes),
        [0xFF, 0xFE, 0, 0, ..] | [1..=0x7F, 0, 0, 0, ..] => from_utf32(u32::from_le_bytes),
        [0xFE, 0xFF, ..] | [0, 1..=0x7F, ..] => from_utf16(bytes, true).into(),
        [0xFF, 0xFE, ..] | [1..=0x7F, 0, ..] => from_utf16(bytes, false).into(),
        [0xEF, 0xBB, 0xBF, rest @ ..] => from_bytes(rest),
        _ => from_bytes(bytes),
    }
}

/// One line in Unicode's composed form, with single spaces for all that is blank or that a terminal would obey.
pub(super) fn line(text: &str) -> String {
    // Marks of byte order, and the codes that turn the direction of all that follows them.
    let is_hidden = |c| matches!(c, '\u{FEFF}' | '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}');
    let is_blank = |c: char| c.is_control() || matches!(c, ' ' | '\u{2028}' | '\u{2029}');
    let shown: Cow<str> =
        if text.is_ascii() { text.into() } else { text.chars().filter(|&c| !is_hidden(c)).nfc().collect() };
    let words: Vec<_> = shown.split(is_blank).map(str::trim).filter(|word| !word.is_empty()).collect();
    words.join(" ")
}

/// As [`line`], but line breaks of every system stay, as `\n`. Empty lines go.
pub(super) fn lines(text: &str) -> String {
    let lines: Vec<_> = text.split(['\n', '\r']).map(line).filter(|line| !line.is_empty()).collect();
    lines.join("\n")
}

/// The first characters.
pub(super) fn start(text: &str, characters: usize) -> &str {
    text.char_indices().nth(characters).map_or(text, |(end, _)| &text[..end])
}
