//! PNG's pairs of a keyword and a text.

use crate::metadata::statement::{Statement, Wording};
use crate::metadata::{dates, text};
use crate::picture::PngText;

pub(in crate::metadata) fn read(texts: &[(PngText, impl AsRef<[u8]>)]) -> Statement {
    let mut statement = Statement::default();
    for (kind, bytes) in texts {
        let text = text::from_bytes(bytes.as_ref());
        match kind {
            PngText::CreationTime => {
                statement.original = statement.original.or_else(|| dates::in_field(&text))
            }
            PngText::Description => statement.add(Wording::Description, &text),
            PngText::Title => statement.add(Wording::Title, &text),
        }
    }
    statement
}
