//! Every data set of an IPTC record.

use crate::metadata::readers::iptc::take_data_set;
use crate::metadata::text;
use crate::picture::{FileParts, label};

pub(super) fn sort(mut record: &[u8], parts: &mut FileParts) {
    while let Some((numbers, value)) = take_data_set(&mut record) {
        let text = text::from_bytes(value);
        let label = match numbers {
            // Versions, the format, the character set, the program and a thumbnail.
            [1, 0 | 20 | 22 | 90] | [2, 0 | 65 | 70 | 200..=202] => continue,
            // Facebook's own mark on all that passes through it.
            [2, 40] if value.starts_with(b"FBMD") => continue,
            [2, 5] => label::TITLE,
            [2, 25] => label::KEYWORDS,
            [2, 80] => label::AUTHOR,
            [2, 116] => label::COPYRIGHT,
            [2, 120] => label::CAPTION,
            [record, number] => {
                parts.add(format!("IPTC {record}:{number}"), value);
                continue;
            }
        };
        parts.add_text(label, text.as_bytes());
    }
    parts.add("IPTC that cannot be read", record);
}
