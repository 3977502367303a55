//! RAF. Its header points to one preview, which holds the EXIF, and to a list of records about the sensor data.

use super::survey::Survey;
use crate::picture::container::boxes::Fields;

/// Where the header has the offset and the length of the preview, and then those of the records.
const POINTERS: usize = 84;
/// The record of the photo's height and width.
const CROPPED_SIZE: u64 = 0x111;

pub(super) fn is_raf(head: &[u8]) -> bool {
    head.starts_with(b"FUJIFILMCCD")
}

pub(super) fn read(survey: &mut Survey) -> Option<()> {
    let mut pointers = Fields(survey.part(POINTERS, 16)?);
    let preview = survey.part(pointers.number(4)? as usize, pointers.number(4)? as usize)?;
    survey.add_jpeg(preview);
    let records = survey.part(pointers.number(4)? as usize, pointers.number(4)? as usize)?;
    survey.size = cropped_size(Fields(records));
    Some(())
}

fn cropped_size(mut records: Fields) -> Option<(u32, u32)> {
    for _ in 0..records.number(4)? {
        let (kind, length) = (records.number(2)?, records.number(2)?);
        let mut value = Fields(records.take(length as usize)?);
        if kind == CROPPED_SIZE {
            let (height, width) = (value.number(2)? as u32, value.number(2)? as u32);
            return (width > 0 && height > 0).then_some((width, height));
        }
    }
    None
}
