//! The comment by which earthtone knows its own drawings: the only files that it may replace.

pub(crate) const MARK: &str = "Drawn by earthtone";

/// The mark lies within this many bytes of a file's start.
pub(crate) const MARK_REACH: u64 = 80;

/// Where a PNG's header chunk ends, and the CRC-32 of the text chunk that follows it here.
const PNG_HEADER_END: usize = 33;
const PNG_TEXT_CRC: u32 = 0x21fa_3892;

/// Adds the mark to a PNG or JPEG file that we encoded. Other formats stay as they are.
pub(crate) fn marked(mut file: Vec<u8>) -> Vec<u8> {
    let (at, comment) = match file[..] {
        [0x89, b'P', b'N', b'G', ..] => {
            let text = [b"Comment\0", MARK.as_bytes()].concat();
            let length = (text.len() as u32).to_be_bytes();
            (PNG_HEADER_END, [&length[..], b"tEXt", &text, &PNG_TEXT_CRC.to_be_bytes()].concat())
        }
        // The JFIF segment has to stay first.
        [0xff, 0xd8, 0xff, _, high, low, ..] => {
            let length = (MARK.len() as u16 + 2).to_be_bytes();
            (
                4 + usize::from(u16::from_be_bytes([high, low])),
                [&[0xff, 0xfe], &length, MARK.as_bytes()].concat(),
            )
        }
        _ => return file,
    };
    file.splice(at..at, comment);
    file
}

/// Whether a file that starts with these bytes is one of our drawings.
pub(crate) fn is_marked(head: &[u8]) -> bool {
    memchr::memmem::find(head, MARK.as_bytes()).is_some()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::picture::{encode_jpeg, encode_png};

    #[test]
    fn a_marked_file_is_known_and_shows_the_same() {
        let image = image::RgbaImage::from_pixel(5, 3, [9, 99, 199, 255].into());
        for plain in [encode_png(&image), encode_jpeg(&image, 90)] {
            let marked = marked(plain.clone());
            assert!(is_marked(&marked[..MARK_REACH as usize]) && !is_marked(&plain));
            assert_eq!(image::load_from_memory(&marked).unwrap(), image::load_from_memory(&plain).unwrap());
        }
        // This decoder drops a text chunk whose checksum is wrong.
        let png = png::Decoder::new(std::io::Cursor::new(marked(encode_png(&image)))).read_info().unwrap();
        assert_eq!(png.info().uncompressed_latin1_text[0].text, MARK);
    }
}
