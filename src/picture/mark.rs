//! The comment by which earthtone knows its own drawings: the only files that it may replace.

/// The comment.
pub const TEXT: &str = "Drawn by earthtone";

/// The mark lies within this many bytes of a file's start.
pub const REACH: usize = 80;

/// Where a PNG's header chunk ends, and the CRC-32 of the text chunk that follows it here.
const PNG_HEADER_END: usize = 33;
const PNG_TEXT_CRC: u32 = 0x21fa_3892;

/// Adds the mark to a PNG or JPEG file. Other formats stay as they are.
pub fn marked(mut file: Vec<u8>) -> Vec<u8> {
    let (at, comment) = match file[..] {
        [0x89, b'P', b'N', b'G', ..] => {
            let text = [b"Comment\0", TEXT.as_bytes()].concat();
            let length = (text.len() as u32).to_be_bytes();
            (PNG_HEADER_END, [&length[..], b"tEXt", &text, &PNG_TEXT_CRC.to_be_bytes()].concat())
        }
        // The JFIF segment has to stay first.
        [0xff, 0xd8, 0xff, _, high, low, ..] => {
            let length = (TEXT.len() as u16 + 2).to_be_bytes();
            (
                4 + usize::from(u16::from_be_bytes([high, low])),
                [&[0xff, 0xfe], &length, TEXT.as_bytes()].concat(),
            )
        }
        _ => return file,
    };
    if at <= file.len() {
        file.splice(at..at, comment);
    }
    file
}

/// Whether a file that starts with these bytes is one of our drawings.
pub fn is_marked(head: &[u8]) -> bool {
    memchr::memmem::find(&head[..head.len().min(REACH)], TEXT.as_bytes()).is_some()
}
