//! One form for all ways of writing a text, so that what a person types finds what a file says.

use std::borrow::Cow;

use unicode_normalization::UnicodeNormalization;

/// Letters whose stroke or second half Unicode does not count as an accent, and people who type them do.
const SPELLED_OUT: [(char, &str); 10] = [
    ('ø', "o"),
    ('ł', "l"),
    ('đ', "d"),
    ('ð', "d"),
    ('ħ', "h"),
    ('ı', "i"),
    ('ß', "ss"),
    ('æ', "ae"),
    ('œ', "oe"),
    ('ς', "σ"),
];

/// With its accents composed, and in lower case outside ASCII: `globset` compares bytes, and knows the cases of ASCII alone.
pub(super) fn folded(text: &str) -> Cow<'_, str> {
    let text = if cfg!(windows) { text.replace('\\', "/").into() } else { Cow::from(text) };
    if text.is_ascii() {
        return text;
    }
    let fold = |letter: char| {
        if letter.is_ascii() { letter } else { letter.to_lowercase().next().unwrap_or(letter) }
    };
    text.nfc().map(fold).collect()
}

/// [`folded`], and without the accents of Latin, Greek and Cyrillic letters. In other scripts a mark is a vowel or makes
/// another sound, so it stays.
pub(super) fn unaccented(text: &str) -> Cow<'_, str> {
    let text = folded(text);
    if text.is_ascii() {
        return text;
    }
    let mut bare = String::with_capacity(text.len());
    for letter in text.nfd().filter(|letter| !('\u{300}'..='\u{36f}').contains(letter)).nfc() {
        match SPELLED_OUT.iter().find(|(special, _)| *special == letter) {
            Some((_, spelled)) => bare.push_str(spelled),
            None => bare.push(letter),
        }
    }
    bare.into()
}

/// The form in which filters compare texts: [`unaccented`], and all in lower case.
pub(super) fn comparable(text: &str) -> String {
    unaccented(text).to_ascii_lowercase()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn case_and_accents_do_not_count_and_the_marks_of_other_scripts_do() {
        for (text, bare) in [
            ("CAFÉ & Cafe\u{301}", "cafe & cafe"),
            ("Tromsø, ŁÓDŹ, Straße", "tromso, lodz, strasse"),
            ("İstanbul, Đà Nẵng", "istanbul, da nang"),
            ("ΡΌΔΟΣ Ρόδος", "ροδοσ ροδοσ"),
            ("がか 서울 किला", "がか 서울 किला"),
        ] {
            assert_eq!(comparable(text), bare);
        }
    }
}
