//! What do the names of a file and of its folder say?

use std::ffi::OsStr;
use std::path::Path;

use crate::metadata::day_in_name;

/// The words in the names that cameras, programs and systems give, in lower case.
const OF_MACHINES: &str = "backup bak bild burst camera canon cimg cover dcim desktop dji download downloaded downloads \
    dsc dscf dscn dump export exported exports file files folder foto fuji gopr hdr image images img import imported \
    imports inbox media mvimg new old original originals pano photo photos pic pics pict picture pictures portrait pxl sam \
    scan screen screenshot shot temp tmp unnamed unsorted untitled";
/// What file managers add to the name of a copy.
const OF_COPIES: &str = "copy copia copie cópia kopi kopia kopie kopio копия コピー 副本 사본";
/// Messengers name a file by the day on which it came.
const OF_MESSENGERS: &str = "fb kakaotalk line micromsg mmexport received signal telegram viber wa whatsapp";

#[derive(Clone, Copy, Debug)]
pub(super) struct Naming {
    /// Whether a person seems to have named it, and its folder.
    pub is_given: bool,
    pub is_folder_given: bool,
    /// Whether it is marked as a copy, as `IMG_1 (2)` is.
    pub is_of_copy: bool,
    /// The date in it, in days since 1970.
    pub day: Option<i64>,
    pub is_of_messenger: bool,
}

impl Naming {
    pub fn of(path: &Path) -> Self {
        let text = |name: Option<&OsStr>| name.unwrap_or_default().to_string_lossy().to_lowercase();
        let (stem, folder) = (text(path.file_stem()), text(path.parent().and_then(Path::file_name)));
        let has = |list| words(&stem).any(|word| is_among(word, list));
        let counted = stem.strip_suffix(')').map(|rest| rest.trim_end_matches(|c: char| c.is_ascii_digit()));
        Self {
            is_given: is_given(&stem),
            is_folder_given: is_given(&folder),
            is_of_copy: has(OF_COPIES)
                || counted.is_some_and(|rest| rest.ends_with('(') && stem.len() - rest.len() <= 3),
            day: day_in_name(&path.file_stem().unwrap_or_default().to_string_lossy()),
            // Telegram's are `photo_2021-06-15_13-30-45` and `photo_1@15-06-2021_13-30-45`.
            is_of_messenger: has(OF_MESSENGERS) || (stem.starts_with("photo_") && !is_given(&stem)),
        }
    }
}

/// The runs of letters, but for those within a code such as `0A1BCD2`.
fn words(name: &str) -> impl Iterator<Item = &str> {
    let runs =
        name.split(|letter: char| !letter.is_alphanumeric()).map(|run| run.trim_matches(char::is_numeric));
    runs.filter(|word| !word.is_empty() && word.chars().all(char::is_alphabetic))
}

fn is_among(word: &str, list: &str) -> bool {
    list.split(' ').any(|known| known == word)
}

fn is_given(name: &str) -> bool {
    words(name).any(|word| {
        word.len() >= 3 && ![OF_MACHINES, OF_COPIES, OF_MESSENGERS].iter().any(|list| is_among(word, list))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_of_people_are_told_from_those_of_machines() {
        let given = ["First dance", "Zoë", "IMG_1 grandma", "東京"];
        let others =
            ["IMG_0001", "DSCF1234 (2)", "0A1BCD2F", "IMG-20190704-WA0001", "IMG_1 - Copy", "P1010001", "a"];
        assert!(given.iter().all(|name| Naming::of(Path::new(&format!("/a/{name}.jpg"))).is_given));
        assert!(others.iter().all(|name| !Naming::of(Path::new(&format!("/a/{name}.jpg"))).is_given));
        let is_of_copy = |name| Naming::of(Path::new(name)).is_of_copy;
        assert_eq!(
            ["a (2).jpg", "a copy 2.jpg", "a (2019).jpg", "a2.jpg"].map(is_of_copy),
            [true, true, false, false]
        );
    }
}
